package procnet

import (
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"net/netip"
	"os"
	"strconv"
	"strings"

	"github.com/wale/wale/units"
)

const folder = "/proc/thread-self/net/"

// Table names the sockets of one protocol and one version of IP.
type Table string

// The tables of sockets.
const (
	TCP4 Table = "tcp"
	TCP6 Table = "tcp6"
	UDP4 Table = "udp"
	UDP6 Table = "udp6"
)

// States of a socket, in the kernel's numbers.
const (
	unconnected = 7
	listening   = 10
)

// Socket is a line of a table. An IPv4 address is given as such, also that of an IPv6 socket.
type Socket struct {
	Local, Remote netip.AddrPort
	// Listens is set for a TCP socket that listens, and a UDP socket that is not connected.
	Listens bool
	// For TCP, Unacknowledged counts a FIN as a byte, and so does Unread.
	Unacknowledged, Unread units.Bytes
	// Orphan is set if no process has it open.
	Orphan bool
}

// Sockets returns those of the tables. A table that the kernel lacks is empty.
func Sockets(tables ...Table) (sockets []Socket) {
	for _, table := range tables {
		text, _ := os.ReadFile(folder + string(table))
		for line := range strings.Lines(string(text)) {
			if socket, err := table.parse(line); err == nil {
				sockets = append(sockets, socket)
			}
		}
	}
	return sockets
}

func (t Table) parse(line string) (s Socket, err error) {
	const local, remote, state, queues, inode = 1, 2, 3, 4, 9
	fields := strings.Fields(line)
	if len(fields) <= inode {
		return s, errors.New("too few columns")
	}
	var number int
	var errs [3]error
	s.Local, errs[0] = parseAddress(fields[local])
	s.Remote, errs[1] = parseAddress(fields[remote])
	_, errs[2] = fmt.Sscanf(fields[state]+" "+fields[queues], "%x %x:%x", &number, &s.Unacknowledged, &s.Unread)
	isUDP := t == UDP4 || t == UDP6
	s.Listens = number == listening || (isUDP && number == unconnected)
	s.Orphan = fields[inode] == "0"
	return s, errors.Join(errs[:]...)
}

// parseAddress reads hexadecimal, in which each 32 bits of the address are in the machine's byte order.
func parseAddress(text string) (netip.AddrPort, error) {
	addrText, portText, _ := strings.Cut(text, ":")
	words, addrErr := hex.DecodeString(addrText)
	port, portErr := strconv.ParseUint(portText, 16, 16)
	for word := words; len(word) >= 4; word = word[4:] {
		binary.NativeEndian.PutUint32(word, binary.BigEndian.Uint32(word))
	}
	addr, ok := netip.AddrFromSlice(words)
	if !ok || addrErr != nil || portErr != nil {
		return netip.AddrPort{}, fmt.Errorf("%q is not an address and a port", text)
	}
	return netip.AddrPortFrom(addr.Unmap(), uint16(port)), nil
}
