// Package transfer moves one file with one of our protocols, over ordinary IPv4 sockets.
//
// A connection of kernel TCP carries the offer, the receiver's consent, the sender's SHA-256
// and then the receiver's, or at any time the reason why one end gives up. The file goes to
// the same address and port, in UDP datagrams or in a second TCP connection.
package transfer

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"strconv"
	"time"

	"github.com/wale/wale/internal/progress"
	"github.com/wale/wale/protocols"
	"github.com/wale/wale/units"
)

// Sending is the job of a sender.
type Sending struct {
	Path, To string
	Protocol protocols.Definition
	// Options holds key=value for the protocol.
	Options []string
	// Rate is for sstp alone.
	Rate    units.Rate
	Timeout time.Duration
	Log     *progress.Log
}

// Receiving is the job of a receiver.
type Receiving struct {
	Path, Listen string
	Overwrite    bool
	// MaxSize is zero to take whatever fits the disk.
	MaxSize units.Bytes
	Timeout time.Duration
	Log     *progress.Log
}

// Result is a transfer on whose digest both ends agree.
type Result struct {
	Size    units.Bytes
	Elapsed time.Duration
	SHA256  [sha256.Size]byte
}

// InputError is a fault in the job, found before anything was sent.
type InputError struct{ error }

func (e InputError) Unwrap() error { return e.error }

// MachineError is a right or a feature that this machine lacks.
type MachineError struct{ error }

// resolve reads HOST:PORT. It yields the wildcard only for the literal 0.0.0.0.
func resolve(ctx context.Context, address string) (netip.AddrPort, error) {
	host, portText, err := net.SplitHostPort(address)
	port, portErr := strconv.ParseUint(portText, 10, 16)
	if err != nil || portErr != nil || host == "" {
		return netip.AddrPort{}, fmt.Errorf("%q is not HOST:PORT, such as server:9000", address)
	}
	addr, err := netip.ParseAddr(host)
	if err != nil {
		addrs, err := net.DefaultResolver.LookupNetIP(ctx, "ip4", host)
		if err != nil {
			return netip.AddrPort{}, errors.Join(fmt.Errorf("%q has no IPv4 address: %w", host, err), ctx.Err())
		}
		addr = addrs[0].Unmap()
		if addr.IsUnspecified() {
			return netip.AddrPort{}, fmt.Errorf("%q stands for 0.0.0.0, which is no host", host)
		}
	}
	if !addr.Is4() {
		return netip.AddrPort{}, fmt.Errorf("%q is IPv6, and transfers use IPv4 only", host)
	}
	return netip.AddrPortFrom(addr, uint16(port)), nil
}

func addressOf(end net.Addr) netip.AddrPort {
	address := end.(*net.TCPAddr).AddrPort()
	return netip.AddrPortFrom(address.Addr().Unmap(), address.Port())
}

// asWork lets the progress bar, which counts microseconds, count bytes.
func asWork(size units.Bytes) time.Duration { return time.Duration(size) * time.Microsecond }

func compare(sent, received [sha256.Size]byte) error {
	if sent != received {
		return fmt.Errorf("SHA-256 mismatch: sent %x, received %x", sent, received)
	}
	return nil
}
