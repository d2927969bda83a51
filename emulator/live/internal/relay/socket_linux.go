package relay

import (
	"cmp"
	"errors"
	"io"
	"math"
	"net"
	"net/netip"
	"sync"
	"syscall"
	"unsafe"

	"golang.org/x/sys/unix"
)

// States of TCP, in the kernel's numbers.
const (
	established = unix.BPF_TCP_ESTABLISHED
	synSent     = unix.BPF_TCP_SYN_SENT
	finWait1    = unix.BPF_TCP_FIN_WAIT1
	finWait2    = unix.BPF_TCP_FIN_WAIT2
	closed      = unix.BPF_TCP_CLOSE
)

// descriptor is a socket that Go's poller watches.
type descriptor interface {
	syscall.Conn
	io.Closer
}

// socket is one side of a relayed TCP connection. One goroutine reads, another writes, and any may ask or close.
//
// The kernel reports a reset only once, to a read or a write, and afterwards a read finds what
// looks like a FIN. So each call and the noting of its error are one step, under the mutex.
type socket struct {
	descriptor descriptor
	raw        syscall.RawConn
	is6        bool

	mutex   sync.Mutex
	fd      int   // -1 once closed
	failure error // the first that the kernel has reported
	sentFIN bool
	isMuted bool
}

// newSocket takes a socket of the same version of IP as the address.
func newSocket(d descriptor, addr netip.Addr) *socket {
	s := &socket{descriptor: d, is6: addr.Is6(), fd: -1}
	s.raw, _ = d.SyscallConn() // it fails only for nil
	_ = s.raw.Control(func(fd uintptr) { s.fd = int(fd) })
	return s
}

// chunk is a piece of a stream, in a buffer of the pool.
type chunk struct {
	buffer *[bufferSize]byte
	size   int
	// isUrgent is set for the one byte that was sent with MSG_OOB.
	isUrgent bool
}

// read waits for bytes. After the last, it returns io.EOF if a FIN followed, and else why the connection broke.
func (s *socket) read() (c chunk, err error) {
	closedErr := s.raw.Read(func(uintptr) bool {
		c, err = s.tryRead()
		return !errors.Is(err, unix.EAGAIN)
	})
	if closedErr != nil {
		return chunk{}, net.ErrClosed
	}
	return c, err
}

func (s *socket) tryRead() (chunk, error) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	events := readiness(s.fd, unix.POLLIN|unix.POLLPRI)
	if events == 0 {
		return chunk{}, unix.EAGAIN
	}
	c := chunk{buffer: buffers.Get().(*[bufferSize]byte)}
	room := c.buffer[:]
	if events&unix.POLLPRI != 0 && s.ioctl(unix.SIOCATMARK) == 1 { // a read stops before the mark by itself
		c.isUrgent = true
		room = room[:1]
	}
	size, err := unix.Read(s.fd, room)
	// At the mark, Linux answers EAGAIN while any signal is pending, such as the runtime's. No new event would follow.
	for c.isUrgent && errors.Is(err, unix.EAGAIN) && s.ioctl(unix.SIOCINQ) > 0 {
		size, err = unix.Read(s.fd, room)
	}
	if size > 0 {
		c.size = size
		return c, nil
	}
	buffers.Put(c.buffer)
	if errors.Is(err, unix.EAGAIN) {
		return chunk{}, err
	}
	s.failure = cmp.Or(s.failure, err)
	if s.failure == nil || errors.Is(s.failure, unix.EPIPE) { // which is a reset after a FIN
		return chunk{}, io.EOF
	}
	return chunk{}, s.failure
}

// write waits until the kernel has taken the chunk, and returns its buffer to the pool.
func (s *socket) write(c chunk) (err error) {
	defer buffers.Put(c.buffer)
	data, flags := c.buffer[:c.size], unix.MSG_NOSIGNAL
	if c.isUrgent {
		flags |= unix.MSG_OOB
	}
	closedErr := s.raw.Write(func(uintptr) bool {
		s.mutex.Lock()
		defer s.mutex.Unlock()
		s.setMutedLocked(false)
		for len(data) > 0 {
			var size int
			size, err = unix.SendmsgN(s.fd, data, nil, nil, flags)
			if errors.Is(err, unix.EAGAIN) {
				return false
			}
			if err != nil {
				s.failure = cmp.Or(s.failure, err)
				return true
			}
			data = data[size:]
		}
		return true
	})
	return cmp.Or(closedErr, err)
}

func (s *socket) closeWrite() {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.setMutedLocked(false)
	s.sentFIN = true
	_ = unix.Shutdown(s.fd, unix.SHUT_WR) // the reader learns of a broken connection
}

// awaitEnd comes after io.EOF. It waits until the other direction has ended too, and returns nil if that was orderly.
func (s *socket) awaitEnd() error {
	if err := s.raw.Read(func(uintptr) bool { return s.info().State == closed }); err != nil {
		return net.ErrClosed
	}
	s.mutex.Lock()
	defer s.mutex.Unlock()
	errno, _ := unix.GetsockoptInt(s.fd, unix.SOL_SOCKET, unix.SO_ERROR)
	if s.failure == nil && errno != 0 {
		s.failure = unix.Errno(errno)
	}
	return s.failure
}

// info allocates nothing, as it is asked of every connection several times a second.
func (s *socket) info() (info unix.TCPInfo) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	size := uint32(unsafe.Sizeof(info))
	_, _, errno := unix.Syscall6(unix.SYS_GETSOCKOPT, uintptr(s.fd), unix.IPPROTO_TCP, unix.TCP_INFO,
		uintptr(unsafe.Pointer(&info)), uintptr(unsafe.Pointer(&size)), 0)
	if errno != 0 {
		info.State = closed
	}
	return info
}

// hasOutstanding reports whether something that was written, or a FIN, has yet to be acknowledged.
func hasOutstanding(info unix.TCPInfo) bool {
	return info.State != closed && (info.Unacked > 0 || info.Notsent_bytes > 0)
}

func (s *socket) ioctl(request uint) uint32 {
	value, _ := unix.IoctlGetUint32(s.fd, request)
	return value
}

func (s *socket) setOption(level, name, value int) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	_ = unix.SetsockoptInt(s.fd, level, name, value)
}

// setMuted has the kernel drop all that arrives for the socket, as a dead link would. Writing to it ends that.
func (s *socket) setMuted(muted bool) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.setMutedLocked(muted)
}

// setMutedLocked demands a TTL that packets do not have (RFC 5082), since a filter on a TCP socket may need privileges.
func (s *socket) setMutedLocked(muted bool) {
	if muted == s.isMuted {
		return
	}
	s.isMuted = muted
	least := 0
	if muted {
		least = math.MaxUint8
	}
	if s.is6 {
		_ = unix.SetsockoptInt(s.fd, unix.IPPROTO_IPV6, unix.IPV6_MINHOPCOUNT, least)
	} else {
		_ = unix.SetsockoptInt(s.fd, unix.IPPROTO_IP, unix.IP_MINTTL, least)
	}
}

// reset closes the socket, with a reset unless its connection has ended. It may be nil, or closed already.
func (s *socket) reset() {
	if s != nil {
		s.close(true)
	}
}

// closeOrReset resets the connection unless it has been sent a FIN, so that a stream that was cut off never looks whole.
func (s *socket) closeOrReset() {
	s.mutex.Lock()
	isWhole := s.sentFIN
	s.mutex.Unlock()
	s.close(!isWhole)
}

func (s *socket) close(withReset bool) {
	s.mutex.Lock()
	s.setMutedLocked(false)
	if withReset {
		_ = unix.SetsockoptLinger(s.fd, unix.SOL_SOCKET, unix.SO_LINGER, &unix.Linger{Onoff: 1})
	}
	s.fd = -1
	s.mutex.Unlock()
	_ = s.descriptor.Close() // it waits for a read or a write, which may need the mutex
}
