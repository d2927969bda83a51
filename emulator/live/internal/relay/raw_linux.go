package relay

import (
	"cmp"
	"errors"
	"math"
	"net/netip"
	"os"
	"syscall"

	"golang.org/x/sys/unix"

	"github.com/wale/wale/internal/wire"
)

const (
	// ownMark is on the packets that a raw socket sends. It never leaves the namespace.
	ownMark = 0x77616c65
	// markField is where a socket filter finds a packet's mark (SKF_AD_MARK).
	markField = math.MaxUint32 - 0x1000 + 1 + 20
	// flagsOffset is where a TCP header has its flags.
	flagsOffset = 13
)

// flow names a conversation by its two ends.
type flow struct{ peer, local netip.AddrPort }

// rawSocket sees the SYNs and resets that arrive in a namespace, and sends whole packets. It serves one version of IP.
type rawSocket struct {
	file *os.File
	conn syscall.RawConn
}

// openRawSocket works in the calling thread's namespace.
func openRawSocket(family int) (*rawSocket, error) {
	fd, err := unix.Socket(family, unix.SOCK_RAW|unix.SOCK_NONBLOCK|unix.SOCK_CLOEXEC, unix.IPPROTO_TCP)
	if err != nil {
		return nil, err
	}
	errs := []error{
		unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_MARK, ownMark),
		unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_RCVBUF, int(burstRoom)),
	}
	// IPv4 hands over the IP header too, and IPv6 only what follows.
	findTCP := unix.SockFilter{Code: unix.BPF_LDX | unix.BPF_B | unix.BPF_MSH}
	if family == unix.AF_INET {
		errs = append(errs, unix.SetsockoptInt(fd, unix.IPPROTO_IP, unix.IP_HDRINCL, 1))
	} else {
		findTCP = unix.SockFilter{Code: unix.BPF_LDX | unix.BPF_IMM}
		errs = append(errs,
			unix.SetsockoptInt(fd, unix.IPPROTO_IPV6, unix.IPV6_HDRINCL, 1),
			unix.SetsockoptInt(fd, unix.IPPROTO_IPV6, unix.IPV6_RECVPKTINFO, 1))
	}
	errs = append(errs, attachFilter(fd,
		findTCP,
		unix.SockFilter{Code: unix.BPF_LD | unix.BPF_B | unix.BPF_IND, K: flagsOffset},
		unix.SockFilter{Code: unix.BPF_JMP | unix.BPF_JSET | unix.BPF_K, K: uint32(wire.SYN | wire.RST), Jf: 3},
		unix.SockFilter{Code: unix.BPF_LD | unix.BPF_W | unix.BPF_ABS, K: markField},
		unix.SockFilter{Code: unix.BPF_JMP | unix.BPF_JEQ | unix.BPF_K, K: ownMark, Jt: 1},
		keepPacket,
		dropPacket,
	))
	if err := cmp.Or(errs...); err != nil {
		_ = unix.Close(fd)
		return nil, err
	}
	s := &rawSocket{file: os.NewFile(uintptr(fd), "raw socket")}
	s.conn, err = s.file.SyscallConn()
	return s, err
}

var (
	keepPacket = unix.SockFilter{Code: unix.BPF_RET | unix.BPF_K, K: math.MaxUint32}
	dropPacket = unix.SockFilter{Code: unix.BPF_RET | unix.BPF_K}
)

// holdSYNs has a listener drop every SYN but those that a raw socket has sent again.
func holdSYNs(listener int) error {
	return attachFilter(listener,
		unix.SockFilter{Code: unix.BPF_LD | unix.BPF_B | unix.BPF_ABS, K: flagsOffset},
		unix.SockFilter{Code: unix.BPF_JMP | unix.BPF_JSET | unix.BPF_K, K: uint32(wire.SYN), Jf: 2},
		unix.SockFilter{Code: unix.BPF_LD | unix.BPF_W | unix.BPF_ABS, K: markField},
		unix.SockFilter{Code: unix.BPF_JMP | unix.BPF_JEQ | unix.BPF_K, K: ownMark, Jf: 1},
		keepPacket,
		dropPacket,
	)
}

func attachFilter(fd int, program ...unix.SockFilter) error {
	return unix.SetsockoptSockFprog(fd, unix.SOL_SOCKET, unix.SO_ATTACH_FILTER, &unix.SockFprog{Len: uint16(len(program)), Filter: &program[0]})
}

// receive calls f with each TCP segment, until the socket is closed. The bytes are valid only during the call.
func (s *rawSocket) receive(f func(src, dst netip.Addr, segment []byte)) {
	buffer, ancillary := make([]byte, bufferSize), make([]byte, unix.CmsgSpace(unix.SizeofInet6Pktinfo))
	for {
		var size, ancillarySize int
		var from unix.Sockaddr
		var err error
		closedErr := s.conn.Read(func(fd uintptr) bool {
			size, ancillarySize, _, from, err = unix.Recvmsg(int(fd), buffer, ancillary, 0)
			return !errors.Is(err, unix.EAGAIN)
		})
		if closedErr != nil {
			return
		}
		if err != nil {
			continue
		}
		if from6, is6 := from.(*unix.SockaddrInet6); is6 && ancillarySize == len(ancillary) {
			dst := [16]byte(ancillary[unix.CmsgLen(0):])
			f(netip.AddrFrom16(from6.Addr), netip.AddrFrom16(dst), buffer[:size])
		} else if ip, ok := wire.ParseIPv4(buffer[:size]); ok {
			f(netip.AddrFrom4(ip.Src()), netip.AddrFrom4(ip.Dst()), ip.Payload())
		}
	}
}

// packet returns a body with an IP header and checksums.
func packet(protocol uint8, src, dst netip.Addr, body []byte) wire.IP {
	header := wire.IPv4Size
	if src.Is6() {
		header = wire.IPv6Size
	}
	p := wire.PutIP(append(make([]byte, header, header+len(body)), body...), protocol, src, dst)
	p.Seal()
	return p
}

// send may lose the packet, as a network may.
func (s *rawSocket) send(p wire.IP) {
	_ = control(s.conn, func(fd int) error { return unix.Sendto(fd, p, 0, sockaddr(netip.AddrPortFrom(p.Dst(), 0))) })
}

// refuse tells the sender of a packet what its target's kernel has told us.
func (s *rawSocket) refuse(p wire.IP, cause error) {
	protocol, body, _ := p.Transport()
	isClosed := errors.Is(cause, unix.ECONNREFUSED)
	var syn wire.TCP
	if isClosed && protocol == wire.ProtoTCP && syn.Parse(body) {
		reset := wire.TCP{SrcPort: syn.DstPort, DstPort: syn.SrcPort, Ack: syn.Seq + 1, Flags: wire.RST | wire.ACK}
		segment := make([]byte, wire.TCPSize)
		reset.Put(segment)
		s.send(packet(wire.ProtoTCP, p.Dst(), p.Src(), segment))
		return
	}
	s.send(unreachable(p, isClosed))
}

// icmpCodes are those of Destination Unreachable in one version of IP (RFC 792, RFC 1812 and RFC 4443).
type icmpCodes struct{ protocol, kind, host, prohibited, port uint8 }

var (
	codes4 = icmpCodes{protocol: wire.ProtoICMP, kind: 3, host: 1, prohibited: 13, port: 3}
	codes6 = icmpCodes{protocol: wire.ProtoICMPv6, kind: 1, host: 3, prohibited: 1, port: 4}
)

// unreachable returns the ICMP error about a packet whose port is closed, or else whose host cannot be reached.
// Unlike a router's, it may be about loopback addresses.
func unreachable(p wire.IP, portIsClosed bool) wire.IP {
	const longestQuote = 128
	codes := codes4
	if p.IsV6() {
		codes = codes6
	}
	protocol, _, _ := p.Transport()
	message := make([]byte, wire.ICMPSize)
	message[0] = codes.kind
	switch {
	case portIsClosed:
		message[1] = codes.port
	case protocol == wire.ProtoUDP:
		message[1] = codes.prohibited // Linux would keep "host unreachable" from the program, which would wait
	default:
		message[1] = codes.host
	}
	return packet(codes.protocol, p.Dst(), p.Src(), append(message, p[:min(len(p), longestQuote)]...))
}
