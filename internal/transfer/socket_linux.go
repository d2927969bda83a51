package transfer

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"net/netip"

	"golang.org/x/sys/unix"

	"github.com/wale/wale/emulator"
	"github.com/wale/wale/internal/wire"
)

const socketBuffer = 4 << 20

// socket carries an endpoint's messages to and from one peer: a UDP socket, or a raw one for TCP.
type socket struct {
	transport   emulator.Transport
	fd          int
	placeholder int // holds the port of a raw socket; else -1
	local, peer netip.AddrPort
	markable    bool
}

func openSocket(transport emulator.Transport) (*socket, error) {
	style := unix.SOCK_DGRAM
	if transport == emulator.TCP {
		style = unix.SOCK_RAW
	}
	fd, err := unix.Socket(unix.AF_INET, style|unix.SOCK_NONBLOCK|unix.SOCK_CLOEXEC, int(transport))
	if transport == emulator.TCP && (errors.Is(err, unix.EPERM) || errors.Is(err, unix.EACCES)) {
		return nil, MachineError{errors.New("our TCPs send through a raw socket, which needs CAP_NET_RAW: " +
			"run inside `wale exec` or with sudo, or use alpha or sstp")}
	} else if err != nil {
		return nil, fmt.Errorf("opening a socket: %w", err)
	}
	// The kernel grants what it may.
	_ = unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_RCVBUF, socketBuffer)
	_ = unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_SNDBUF, socketBuffer)
	return &socket{transport: transport, fd: fd, placeholder: -1}, nil
}

func (s *socket) close() {
	_ = unix.Close(s.fd)
	if s.placeholder >= 0 {
		_ = unix.Close(s.placeholder)
	}
}

func sockaddr(address netip.AddrPort) *unix.SockaddrInet4 {
	return &unix.SockaddrInet4{Addr: address.Addr().As4(), Port: int(address.Port())}
}

// bind takes a free port if the address has none.
func (s *socket) bind(local netip.AddrPort) (err error) {
	holder := s.fd
	if err = unix.Bind(s.fd, sockaddr(local)); err == nil && s.transport == emulator.TCP {
		err = s.holdPort(local)
		holder = s.placeholder
	}
	var name unix.Sockaddr
	if err == nil {
		name, err = unix.Getsockname(holder)
	}
	if err != nil {
		return fmt.Errorf("opening %v for the data: %w", local, err)
	}
	s.local = netip.AddrPortFrom(local.Addr(), uint16(name.(*unix.SockaddrInet4).Port))
	return nil
}

// holdPort keeps the kernel from resetting a connection that it knows nothing of, with a
// listener that drops everything.
func (s *socket) holdPort(local netip.AddrPort) (err error) {
	if s.placeholder, err = unix.Socket(unix.AF_INET, unix.SOCK_STREAM|unix.SOCK_CLOEXEC, 0); err != nil {
		return err
	}
	if err := errors.Join(attachFilter(s.placeholder, dropPacket), unix.Bind(s.placeholder, sockaddr(local))); err != nil {
		return err
	}
	return unix.Listen(s.placeholder, 0)
}

var dropPacket = unix.SockFilter{Code: unix.BPF_RET | unix.BPF_K}

func attachFilter(fd int, program ...unix.SockFilter) error {
	return unix.SetsockoptSockFprog(fd, unix.SOL_SOCKET, unix.SO_ATTACH_FILTER, &unix.SockFprog{Len: uint16(len(program)), Filter: &program[0]})
}

// connect shuts out everyone but the peer, and discards what came before.
func (s *socket) connect(peer netip.AddrPort) error {
	s.peer = peer
	err := unix.Connect(s.fd, sockaddr(peer))
	if err == nil && s.transport == emulator.TCP {
		err = attachFilter(s.fd,
			unix.SockFilter{Code: unix.BPF_LDX | unix.BPF_B | unix.BPF_MSH}, // X = the size of the IP header
			unix.SockFilter{Code: unix.BPF_LD | unix.BPF_W | unix.BPF_IND},  // both ports
			unix.SockFilter{Code: unix.BPF_JMP | unix.BPF_JEQ | unix.BPF_K, K: uint32(peer.Port())<<16 | uint32(s.local.Port()), Jf: 1},
			unix.SockFilter{Code: unix.BPF_RET | unix.BPF_K, K: math.MaxUint32},
			dropPacket)
	}
	if err != nil {
		return fmt.Errorf("connecting to %v for the data: %w", peer, err)
	}
	scrap := make([]byte, 1)
	for err == nil {
		_, err = unix.Read(s.fd, scrap)
	}
	return nil
}

// read returns the next message, which is nil if it was damaged, or false if none waits.
// Errors are ICMP's hints, which the protocols outlast or the session times.
func (s *socket) read(buf []byte) (message []byte, ok bool) {
	size, err := unix.Read(s.fd, buf)
	switch {
	case err != nil:
		return nil, false
	case s.transport == emulator.UDP:
		return buf[:size], true
	}
	return segmentOf(buf[:size]), true
}

// segmentOf returns the segment in a packet from a raw socket, or nil. Our TCPs expect their
// own port at both ends.
func segmentOf(packet []byte) []byte {
	ip, ok := wire.ParseIPv4(packet)
	if !ok || len(ip.Payload()) < wire.TCPSize || (!ip.Intact() && !isChecksumDeferred(ip)) {
		return nil
	}
	segment := ip.Payload()
	copy(segment[0:2], segment[2:4])
	return segment
}

// isChecksumDeferred reports whether a segment has only the sum of its pseudo-header. The
// kernel leaves the rest to a network card, and loopback and veth devices have none.
func isChecksumDeferred(ip wire.IPv4) bool {
	src, dst, order := ip.Src(), ip.Dst(), binary.BigEndian
	sum := uint64(order.Uint32(src[:])) + uint64(order.Uint32(dst[:])) + wire.ProtoTCP + uint64(len(ip.Payload()))
	return uint64(order.Uint16(ip.Payload()[16:]))%0xffff == sum%0xffff
}

// write takes a message that the kernel refuses for one that the path has lost.
func (s *socket) write(message []byte, markable bool) {
	if s.transport == emulator.TCP {
		binary.BigEndian.PutUint16(message[2:], s.peer.Port())
		wire.SealPayload(message, wire.ProtoTCP, s.local.Addr().As4(), s.peer.Addr().As4())
	}
	if markable != s.markable {
		field := wire.NotECT
		s.markable = markable
		if markable {
			field = wire.ECT0
		}
		_ = unix.SetsockoptInt(s.fd, unix.IPPROTO_IP, unix.IP_TOS, field)
	}
	_, _ = unix.Write(s.fd, message)
}
