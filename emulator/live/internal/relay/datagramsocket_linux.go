package relay

import (
	"encoding/binary"
	"net"
	"net/netip"
	"syscall"
	"unsafe"

	"golang.org/x/sys/unix"
)

// datagram is a payload with the byte of its IP header that holds the DSCP and the ECN field.
type datagram struct {
	payload      []byte
	trafficClass uint8
}

// datagramSocket is a UDP socket that receives and sends the traffic class of each datagram. One goroutine receives.
type datagramSocket struct {
	conn *net.UDPConn
	raw  syscall.RawConn
	is6  bool
	// ancillary takes the control message of the datagram being received.
	ancillary []byte
}

// classSize is that of a traffic class in a control message, which is an int except where IPv4 receives it.
const classSize = 4

func newDatagramSocket(conn *net.UDPConn) *datagramSocket {
	s := &datagramSocket{conn: conn, ancillary: make([]byte, unix.CmsgSpace(classSize))}
	s.is6 = conn.LocalAddr().(*net.UDPAddr).IP.To4() == nil
	s.raw, _ = conn.SyscallConn() // it fails only for nil
	_ = conn.SetReadBuffer(int(burstRoom))
	_ = control(s.raw, func(fd int) error {
		if s.is6 {
			return unix.SetsockoptInt(fd, unix.IPPROTO_IPV6, unix.IPV6_RECVTCLASS, 1)
		}
		return unix.SetsockoptInt(fd, unix.IPPROTO_IP, unix.IP_RECVTOS, 1)
	})
	return s
}

func hasInput(fd uintptr) bool { return readiness(int(fd), unix.POLLIN) != 0 }

// await returns nil once there is a datagram or an ICMP error to receive.
func (s *datagramSocket) await() error { return s.raw.Read(hasInput) }

func (s *datagramSocket) isReadable() (readable bool) {
	_ = s.raw.Control(func(fd uintptr) { readable = hasInput(fd) })
	return readable
}

// receive calls f with the next datagram, whose payload is valid only during the call.
func (s *datagramSocket) receive(f func(from netip.AddrPort, d datagram)) error {
	buffer := buffers.Get().(*[bufferSize]byte)
	defer buffers.Put(buffer)
	size, ancillarySize, _, from, err := s.conn.ReadMsgUDPAddrPort(buffer[:], s.ancillary)
	if err != nil {
		return err
	}
	d := datagram{payload: buffer[:size]}
	class := s.ancillary[unix.CmsgLen(0):]
	switch {
	case ancillarySize == 0:
	case s.is6:
		d.trafficClass = uint8(binary.NativeEndian.Uint32(class))
	default:
		d.trafficClass = class[0]
	}
	f(from, d)
	return nil
}

// send takes the zero address for that of a connected socket.
func (s *datagramSocket) send(to netip.AddrPort, d datagram) error {
	var ancillary []byte
	if d.trafficClass != 0 {
		ancillary = make([]byte, unix.CmsgSpace(classSize))
		header := (*unix.Cmsghdr)(unsafe.Pointer(&ancillary[0]))
		header.Level, header.Type = unix.IPPROTO_IP, unix.IP_TOS
		if s.is6 {
			header.Level, header.Type = unix.IPPROTO_IPV6, unix.IPV6_TCLASS
		}
		header.SetLen(unix.CmsgLen(classSize))
		binary.NativeEndian.PutUint32(ancillary[unix.CmsgLen(0):], uint32(d.trafficClass))
	}
	_, _, err := s.conn.WriteMsgUDPAddrPort(d.payload, ancillary, to)
	return err
}
