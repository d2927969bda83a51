package live

import (
	"fmt"
	"math"

	"golang.org/x/sys/unix"

	"github.com/wale/wale/emulator"
	"github.com/wale/wale/emulator/live/internal/privilege"
	"github.com/wale/wale/internal/wire"
	"github.com/wale/wale/units"
)

// sendBudget is how many packets an endpoint may send before they are read from the TUN,
// and others get their turn. A longer burst thus leaves as fast as the machine takes it.
const sendBudget = 8

// socket drives one endpoint over a socket of its host: a UDP socket, or else a raw one.
type socket struct {
	host     *Host
	fd       int
	binding  emulator.Binding
	endpoint emulator.Endpoint
	ecn      emulator.ECNEndpoint // nil unless the endpoint is one
	markable bool                 // as the socket is set
	timer    *emulator.Timer
	watch    *watch
	unsent   int64
	paused   bool // in its device's list
}

type socketKey struct {
	transport emulator.Transport
	port      uint16
}

// socketFor returns the socket of the endpoint that a packet is for, or nil.
func (h *Host) socketFor(packet wire.IPv4) *socket {
	if len(h.sockets) == 0 || wire.IP(packet).IsV6() {
		return nil
	}
	_, port, hasPorts := packet.Ports()
	if !hasPorts {
		return nil
	}
	return h.sockets[socketKey{emulator.Transport(packet.Protocol()), port}]
}

// Attach runs endpoint on the host, over a real socket. The host's kernel answers ICMP
// echoes itself, so they need an endpoint only where they are sent.
func (h *Host) Attach(binding emulator.Binding, endpoint emulator.Endpoint) error {
	open := h.openRaw
	if binding.Transport == emulator.UDP {
		open = h.openUDP
	}
	fd, err := open(binding)
	if err == nil {
		h.run.tune("a large receive buffer", growReceiveBuffer(fd, h.config.Window))
		err = privilege.Step{Doing: "connecting a socket"}.Failed(unix.Connect(fd, sockaddr(binding.Peer.Addr(), binding.Port)))
	}
	if err != nil {
		return fmt.Errorf("port %d of %s: %w", binding.Port, h.node.Name(), err)
	}
	s := &socket{host: h, fd: fd, binding: binding, endpoint: endpoint}
	s.ecn, _ = endpoint.(emulator.ECNEndpoint)
	s.timer = h.run.network.Clock().NewTimer(func(units.Time) { s.flush(h.run.now()) })
	s.timer.Set(endpoint.Deadline())
	s.watch = h.run.watch(fd, 0, func() { s.receive() })
	h.sockets[socketKey{binding.Transport, binding.Port}] = s
	return nil
}

func (h *Host) openUDP(binding emulator.Binding) (int, error) {
	fd, err := h.openSocket(unix.SOCK_DGRAM, unix.IPPROTO_UDP)
	if err != nil {
		return 0, err
	}
	return fd, h.bind(fd, binding.Port)
}

func (h *Host) bind(fd int, port uint16) error {
	return privilege.Step{Doing: "binding a socket"}.Failed(unix.Bind(fd, sockaddr(h.node.Addr(), port)))
}

func (h *Host) openRaw(binding emulator.Binding) (int, error) {
	portAt := uint32(4) // an echo's identifier
	if binding.Transport == emulator.TCP {
		portAt = 2
		if err := h.suppressResets(binding.Port); err != nil {
			return 0, err
		}
	}
	fd, err := h.openSocket(unix.SOCK_RAW, int(binding.Transport))
	if err != nil {
		return 0, err
	}
	// This only spares each packet a search for its source address.
	_ = unix.SetsockoptInt(fd, unix.IPPROTO_IP, unix.IP_TRANSPARENT, 1)
	return fd, attachFilter(fd,
		unix.SockFilter{Code: unix.BPF_LDX | unix.BPF_B | unix.BPF_MSH}, // X = the size of the IP header
		unix.SockFilter{Code: unix.BPF_LD | unix.BPF_H | unix.BPF_IND, K: portAt},
		unix.SockFilter{Code: unix.BPF_JMP | unix.BPF_JEQ | unix.BPF_K, K: uint32(binding.Port), Jf: 1},
		unix.SockFilter{Code: unix.BPF_RET | unix.BPF_K, K: math.MaxUint32},
		unix.SockFilter{Code: unix.BPF_RET | unix.BPF_K},
	)
}

// suppressResets keeps the kernel from resetting a connection that it knows nothing of,
// with a listener that drops everything.
func (h *Host) suppressResets(port uint16) error {
	fd, err := h.listen(port)
	if err != nil {
		return err
	}
	return attachFilter(fd, unix.SockFilter{Code: unix.BPF_RET | unix.BPF_K})
}

// onDelivered follows a write to the device. The kernel has normally put the packet in the
// socket by then. If it has not, the socket is watched from now on.
func (s *socket) onDelivered() {
	if !s.receive() && !s.host.run.config.Waits {
		s.watch.change(unix.EPOLLIN)
	}
}

// receive reports whether the socket had a message.
func (s *socket) receive() bool {
	run := s.host.run
	size, errno := s.host.readDue(unix.SYS_RECVFROM, s.fd, run.loop.incoming)
	if errno != 0 {
		return false
	}
	message := run.loop.incoming[:size]
	if s.binding.Transport != emulator.UDP {
		// A raw socket hands over the IP header, and has checked no checksum above it.
		ip, ok := wire.ParseIPv4(message)
		if !ok || !ip.Intact() {
			return true
		}
		message = ip.Payload()
		if s.ecn != nil && wire.IP(ip).ECN() == wire.CE {
			s.ecn.OnMarked()
		}
	}
	now := run.now()
	s.endpoint.Receive(now, message)
	s.flush(now)
	return true
}

func (s *socket) flush(now units.Time) {
	budget := sendBudget
	if s.host.run.config.Waits {
		budget = math.MaxInt
	} else if s.paused {
		budget = 1 // enough to answer what has just arrived
	}
	buffer := s.host.run.loop.outgoing[:s.host.mtu-s.binding.Transport.Overhead()]
	for range budget {
		size := s.endpoint.Transmit(now, buffer)
		if size == 0 {
			s.timer.SetNoLaterThan(s.endpoint.Deadline())
			return
		}
		s.send(now, buffer[:size])
	}
	if !s.paused {
		s.paused = true
		s.host.device.paused.Push(s)
	}
}

func (s *socket) send(now units.Time, message []byte) {
	if transport := s.binding.Transport; transport != emulator.UDP {
		wire.SealPayload(message, uint8(transport), s.host.node.Addr().As4(), s.binding.Peer.Addr().As4())
	}
	if s.ecn != nil && s.ecn.Markable() != s.markable {
		s.toggleMarkable()
	}
	_, errno := transfer(unix.SYS_SENDTO, s.fd, message)
	switch {
	case errno != 0:
		s.unsent++
	case s.host.run.config.Waits:
		s.host.device.fetch()
	default:
		s.host.device.onSent(now)
	}
}

func (s *socket) toggleMarkable() {
	field := wire.NotECT
	s.markable = !s.markable
	if s.markable {
		field = int(emulator.ECT(s.ecn))
	}
	if err := unix.SetsockoptInt(s.fd, unix.IPPROTO_IP, unix.IP_TOS, field); err != nil {
		s.host.run.fail(fmt.Errorf("setting the ECN field: %w", err))
	}
}
