package live

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"strings"
	"time"

	"golang.org/x/sys/unix"

	"github.com/wale/wale/emulator"
	"github.com/wale/wale/emulator/live/internal/privilege"
	"github.com/wale/wale/internal/wire"
	"github.com/wale/wale/units"
)

const (
	rttSampling   = 10 * time.Millisecond
	defaultUnsent = 256 * units.KiB
	largestWrite  = 128 * units.KiB
)

// TCPConfig describes a stream that the kernel's TCP sends.
type TCPConfig struct {
	Peer *emulator.Node
	// Port is the port at both ends.
	Port uint16
	// Algorithm is the congestion control, as the kernel names it.
	Algorithm string
	// PacketSize is the IP size of a full segment; zero means the MTU.
	PacketSize units.Bytes
	// Start and Stop bound the time in which the socket is given data. Zero in Stop is never.
	Start, Stop units.Time
	// Size is the payload to send; zero is endless.
	Size units.Bytes
	// Unsent is how much may wait in the socket, and so leaves after Stop; zero means 256 KiB.
	Unsent units.Bytes
	Tuning TCPTuning
	// ReceiveWindow, unless zero, is the most that ReceiveTCPWith advertises.
	ReceiveWindow units.Bytes
}

// TCPApplication feeds a kernel sender, and hears how it fares.
type TCPApplication interface {
	// Fill writes the payload that starts at offset into dst.
	Fill(dst []byte, offset units.Bytes)
	// OnRTT reports the kernel's smoothed RTT, every 10 ms in which data was acknowledged.
	OnRTT(now units.Time, rtt time.Duration)
	// OnFinished reports that the peer has read all the data and closed.
	OnFinished(now units.Time)
	// OnFailed reports that the connection broke.
	OnFailed(now units.Time, err error)
}

// RTTWeigher is a TCPApplication that hears, in the place of OnRTT, how many segments each sample stands for.
// Unweighted, the samples would count a slow time as much as a fast one.
type RTTWeigher interface {
	OnWeightedRTT(now units.Time, rtt time.Duration, segments int64)
}

// TCPChunker is a TCPApplication that has its payload only part by part.
type TCPChunker interface {
	// ChunkAt returns when the byte at offset may be written, and where the payload ends that comes with it.
	ChunkAt(offset units.Bytes) (due units.Time, end units.Bytes)
}

// TCPSender is a sending socket of the kernel.
type TCPSender struct {
	host    *Host
	config  TCPConfig
	app     TCPApplication
	fd      int
	watch   *watch
	sampler *emulator.Timer
	waker   *emulator.Timer // ends a pause
	written units.Bytes
	closing bool
	info    unix.TCPInfo
	// resentFlags counts the SYNs and FINs among the kernel's retransmissions.
	resentFlags uint32
}

// SendTCP has the host's kernel connect and send at config.Start.
func (h *Host) SendTCP(config TCPConfig, app TCPApplication) (*TCPSender, error) {
	config.Stop, config.Size = cmp.Or(config.Stop, units.Never), cmp.Or(config.Size, math.MaxInt64)
	config.Unsent, config.PacketSize = cmp.Or(config.Unsent, defaultUnsent), cmp.Or(config.PacketSize, h.mtu)
	// Naming the protocol rules out Multipath TCP.
	fd, err := h.openSocket(unix.SOCK_STREAM, unix.IPPROTO_TCP)
	if err != nil {
		return nil, err
	}
	h.run.tune("a limit on unsent data", unix.SetsockoptInt(fd, unix.IPPROTO_TCP, unix.TCP_NOTSENT_LOWAT, int(config.Unsent)))
	err = cmp.Or(
		setAlgorithm(fd, config.Algorithm),
		h.tuneSocket(fd, config.Tuning),
		privilege.Step{Doing: "setting the segment size"}.Failed(unix.SetsockoptInt(fd, unix.IPPROTO_TCP, unix.TCP_MAXSEG, int(config.PacketSize-wire.IPv4Size-wire.TCPSize))),
		h.bind(fd, config.Port),
	)
	if err != nil {
		return nil, fmt.Errorf("TCP sender on %s: %w", h.node.Name(), err)
	}
	s := &TCPSender{host: h, config: config, app: app, fd: fd}
	if _, end := s.chunk(); end < config.Size {
		// As a video server does. The end of a chunk would otherwise wait for the ACK of an earlier short segment.
		h.run.tune("sending short segments at once", unix.SetsockoptInt(fd, unix.IPPROTO_TCP, unix.TCP_NODELAY, 1))
	}
	h.device.expectKernel()
	clock := h.run.network.Clock()
	s.sampler = clock.NewTimer(s.sample)
	s.waker = clock.NewTimer(func(units.Time) { s.watch.change(unix.EPOLLOUT) })
	clock.NewTimer(s.connect).Set(config.Start)
	h.run.atEnd = append(h.run.atEnd, s.readInfo)
	return s, nil
}

// setAlgorithm reads the choice back, as the kernel cuts long names short.
func setAlgorithm(fd int, name string) error {
	if err := unix.SetsockoptString(fd, unix.IPPROTO_TCP, unix.TCP_CONGESTION, name); err != nil {
		return fmt.Errorf("congestion control %q: %w", name, err)
	}
	chosen, err := unix.GetsockoptString(fd, unix.IPPROTO_TCP, unix.TCP_CONGESTION)
	chosen = strings.TrimRight(chosen, "\x00")
	if err == nil && chosen != name {
		err = fmt.Errorf("the kernel chose congestion control %q, not %q", chosen, name)
	}
	return err
}

// Counts returns the data segments sent, and how many of them were retransmissions.
// Until the run is over, only its loop may ask.
func (s *TCPSender) Counts() (sent, retransmitted int64) {
	if s.host.run.active {
		s.readInfo()
	}
	return int64(s.info.Data_segs_out), int64(s.info.Total_retrans - s.resentFlags)
}

// Descriptor returns the socket's, which is valid until the run is closed.
func (s *TCPSender) Descriptor() int { return s.fd }

// Window returns the congestion window in segments, as of 10 ms ago at most. It is zero at first.
func (s *TCPSender) Window() int { return int(s.info.Snd_cwnd) }

func (s *TCPSender) connect(now units.Time) {
	if err := unix.Connect(s.fd, sockaddr(s.config.Peer.Addr(), s.config.Port)); !errors.Is(err, unix.EINPROGRESS) {
		s.app.OnFailed(now, fmt.Errorf("connecting: %w", err))
		return
	}
	s.watch = s.host.run.watch(s.fd, unix.EPOLLOUT, s.onReady)
	s.sampler.Set(now.Add(rttSampling))
}

func (s *TCPSender) onReady() {
	run := s.host.run
	now := run.now()
	due, end := s.chunk()
	var errno unix.Errno
	switch {
	case s.closing:
		_, errno = read(s.fd, run.loop.buffer)
		if errno == 0 {
			s.stop()
			s.app.OnFinished(now)
		}
	case now >= s.config.Stop || s.written == s.config.Size:
		s.closing = true
		_ = unix.Shutdown(s.fd, unix.SHUT_WR) // a broken connection shows in the read
		s.watch.change(unix.EPOLLIN)
	case now < due:
		s.watch.change(0)
		s.waker.Set(min(due, s.config.Stop))
	default:
		data := run.loop.buffer[:min(end-s.written, s.config.Unsent, largestWrite)]
		s.app.Fill(data, s.written)
		var size int
		size, errno = write(s.fd, data)
		if errno == 0 {
			s.written += units.Bytes(size)
		}
	}
	if errno != 0 && errno != unix.EAGAIN {
		s.stop()
		s.app.OnFailed(now, fmt.Errorf("the kernel's TCP gave up: %w", errno))
	}
}

// chunk returns when the next byte may be written, and up to where.
func (s *TCPSender) chunk() (due units.Time, end units.Bytes) {
	chunker, ok := s.app.(TCPChunker)
	if !ok || s.written == s.config.Size {
		return 0, s.config.Size
	}
	due, end = chunker.ChunkAt(s.written)
	return due, min(end, s.config.Size)
}

func (s *TCPSender) stop() {
	s.watch.change(0)
	s.sample(s.host.run.now())
	s.sampler.Set(units.Never)
}

func (s *TCPSender) readInfo() {
	segments, bytes := s.info.Total_retrans, s.info.Bytes_retrans
	_ = getOption(s.fd, unix.IPPROTO_TCP, unix.TCP_INFO, &s.info) // the last reading stands
	if s.info.Bytes_retrans == bytes {
		s.resentFlags += s.info.Total_retrans - segments
	}
}

func (s *TCPSender) sample(now units.Time) {
	acked := max(s.info.Bytes_acked, 1) // the SYN counts as a byte
	delivered := s.info.Delivered
	s.readInfo()
	rtt := time.Duration(s.info.Rtt) * time.Microsecond
	weigher, weighs := s.app.(RTTWeigher)
	switch {
	case s.info.Bytes_acked <= acked:
	case weighs:
		weigher.OnWeightedRTT(now, rtt, int64(max(s.info.Delivered-delivered, 1)))
	default:
		s.app.OnRTT(now, rtt)
	}
	s.sampler.Set(now.Add(rttSampling))
}
