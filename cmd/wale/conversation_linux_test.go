package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"math"
	"math/rand/v2"
	"net"
	"net/netip"
	"os"
	"slices"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

// A conversation is what a client and a server do on one port. Both draw it from the same seed, and each
// writes down what it meets. It has no races, so that those transcripts are the same on any lossless network.
func init() { programs["converse"] = converse }

const (
	firstConversationPort = 4000
	conversationTimeout   = 30 * time.Second
)

// converse HOST FIRST COUNT holds the conversations of so many seeds at once, and prints its transcripts.
// For the host "serve" it is the server.
func converse() {
	host, first, count := os.Args[1], must(strconv.Atoi(os.Args[2])), must(strconv.Atoi(os.Args[3]))
	speakers := make([]*speaker, count)
	var running sync.WaitGroup
	for i := range speakers {
		seed, port := uint64(first+i), firstConversationPort+i
		c := drawConversation(seed)
		s := &speaker{deadline: time.Now().Add(conversationTimeout), payload: rand.NewChaCha8([32]byte{byte(seed), byte(seed >> 8)})}
		speakers[i] = s
		switch {
		case host != "serve":
			address := net.JoinHostPort(host, strconv.Itoa(port))
			running.Go(func() { s.call(address, c.client) })
		case c.hasServer:
			listener := s.listen(port)
			running.Go(func() { s.answer(listener, c.server) })
		}
	}
	if host == "serve" {
		must(os.Create("listening"))
	}
	running.Wait()
	for i, s := range speakers {
		fmt.Printf("seed %d: %s\n", first+i, strings.Join(s.transcript, "; "))
	}
}

type step func(*speaker)

// script is one end's part. The datagrams come first.
type script struct{ datagrams, stream []step }

func (s *script) add(steps ...step) { s.stream = append(s.stream, steps...) }

type conversation struct {
	hasServer      bool
	client, server script
}

func drawConversation(seed uint64) (c conversation) {
	random := rand.New(rand.NewPCG(seed, 0))
	c.hasServer = random.IntN(12) > 0
	if !c.hasServer {
		c.client.datagrams = []step{sendDatagram(10, 0), (*speaker).receiveDatagram}
		return c
	}
	from, to := &c.client, &c.server
	for range random.IntN(5) {
		for range 1 + random.IntN(3) {
			const expeditedForwarding = 46 << 2
			size := []int{0, 1, 1200, 4000}[random.IntN(4)]
			from.datagrams = append(from.datagrams, sendDatagram(size, random.IntN(2)*expeditedForwarding+random.IntN(4)))
			to.datagrams = append(to.datagrams, (*speaker).receiveDatagram)
		}
		from, to = to, from
	}

	size := func() int { return int(math.Pow(500_000, random.Float64())) }
	pause := func() step { return silence(time.Duration(random.IntN(2)*random.IntN(300)) * time.Millisecond) }
	sides := func() (one, other *script) {
		if random.IntN(2) == 0 {
			return &c.client, &c.server
		}
		return &c.server, &c.client
	}
	for range random.IntN(4) {
		one, other := sides()
		there, back := size(), random.IntN(2)*size()
		switch random.IntN(6) {
		case 0:
			one.add((*speaker).sendUrgent, exchange(1, 1))
			other.add((*speaker).receiveUrgent, exchange(1, 0))
		default:
			one.add(pause(), exchange(there, back))
			other.add(pause(), exchange(back, there))
		}
	}

	one, other := sides()
	write, halfClose, readToEnd := exchange(random.IntN(3)*size(), 0), (*speaker).halfClose, (*speaker).readToEnd
	flush, reset := (*speaker).awaitAcknowledgement, (*speaker).reset
	switch random.IntN(8) {
	case 0: // each closes its half in turn
		one.add(write, halfClose, readToEnd)
		other.add(pause(), readToEnd, pause(), exchange(size(), 0))
	case 1: // a reply, and a reset
		one.add(write, flush, pause(), reset)
		other.add(pause(), readToEnd)
	case 2, 3: // the same, while the other still sends
		one.add(write, flush, reset)
		other.add((*speaker).readToEndWhileWriting)
	case 4: // a FIN, and then a reset
		one.add(write, halfClose, flush, pause(), reset)
		other.add(pause(), readToEnd, (*speaker).awaitError)
	case 5: // a reset in answer to a FIN
		one.add(readToEnd, write, flush, reset)
		other.add(halfClose, pause(), readToEnd)
	case 6: // writing to one that has gone
		one.add(write)
		other.add(readToEnd, pause(), (*speaker).writeUntilError)
	case 7: // closing with data unread
		one.add(write, flush, (*speaker).awaitData)
		other.add(exchange(1, 0), pause(), readToEnd)
	}
	return c
}

// speaker is one end of a conversation.
type speaker struct {
	deadline   time.Time
	payload    *rand.ChaCha8
	stream     *net.TCPConn
	datagrams  *net.UDPConn
	client     *net.UDPAddr // nil on the client
	transcript []string
}

func (s *speaker) note(format string, args ...any) {
	s.transcript = append(s.transcript, fmt.Sprintf(format, args...))
}

// outcome leaves out the addresses, which differ.
func outcome(err error) string {
	errno, isErrno := errors.AsType[syscall.Errno](err)
	switch {
	case err == nil:
		return "ok"
	case isErrno:
		return unix.ErrnoName(errno)
	case errors.Is(err, os.ErrDeadlineExceeded):
		return "hung"
	}
	return err.Error()
}

func withDescriptor(conn syscall.Conn, f func(fd int)) {
	_ = must(conn.SyscallConn()).Control(func(fd uintptr) { f(int(fd)) })
}

func (s *speaker) useDatagrams(conn *net.UDPConn) {
	s.datagrams = conn
	_ = conn.SetDeadline(s.deadline)
	withDescriptor(conn, func(fd int) {
		_ = unix.SetsockoptInt(fd, unix.IPPROTO_IP, unix.IP_RECVTOS, 1)
		_ = unix.SetsockoptInt(fd, unix.IPPROTO_IPV6, unix.IPV6_RECVTCLASS, 1)
	})
}

func (s *speaker) listen(port int) *net.TCPListener {
	s.useDatagrams(must(net.ListenUDP("udp", &net.UDPAddr{Port: port})))
	config := net.ListenConfig{KeepAlive: -1}
	config.SetMultipathTCP(false)
	return must(config.Listen(context.Background(), "tcp", fmt.Sprint(":", port))).(*net.TCPListener)
}

func (s *speaker) answer(listener *net.TCPListener, part script) {
	s.perform(part.datagrams)
	_ = listener.SetDeadline(s.deadline)
	conn, err := listener.AcceptTCP()
	s.note("accept: %s", outcome(err))
	if err == nil {
		s.useStream(conn, part.stream)
	}
}

func (s *speaker) call(address string, part script) {
	s.useDatagrams(must(net.Dial("udp", address)).(*net.UDPConn))
	s.perform(part.datagrams)
	conn, err := connect(s.datagrams.RemoteAddr().(*net.UDPAddr).AddrPort(), s.deadline)
	s.note("connect: %s", outcome(err))
	if err == nil {
		s.useStream(conn, part.stream)
	}
}

// connect leaves a reset for the first read, where net.Dial would report it if that came early enough.
func connect(to netip.AddrPort, deadline time.Time) (*net.TCPConn, error) {
	family, address := unix.AF_INET6, unix.Sockaddr(&unix.SockaddrInet6{Addr: to.Addr().As16(), Port: int(to.Port())})
	if to.Addr().Unmap().Is4() {
		family, address = unix.AF_INET, &unix.SockaddrInet4{Addr: to.Addr().As4(), Port: int(to.Port())}
	}
	fd := must(unix.Socket(family, unix.SOCK_STREAM|unix.SOCK_NONBLOCK, 0))
	file := os.NewFile(uintptr(fd), "socket")
	defer file.Close()
	if err := unix.Connect(fd, address); !errors.Is(err, unix.EINPROGRESS) {
		return nil, err
	}
	if !awaitEvent(fd, unix.POLLOUT, deadline) {
		return nil, os.ErrDeadlineExceeded
	}
	if must(unix.GetsockoptTCPInfo(fd, unix.IPPROTO_TCP, unix.TCP_INFO)).Bytes_acked == 0 {
		return nil, syscall.Errno(must(unix.GetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_ERROR)))
	}
	conn := must(net.FileConn(file)).(*net.TCPConn)
	return conn, conn.SetKeepAlive(false)
}

// awaitEvent returns at an error of the socket too.
func awaitEvent(fd int, event int16, deadline time.Time) bool {
	for time.Now().Before(deadline) {
		if count, _ := unix.Poll([]unix.PollFd{{Fd: int32(fd), Events: event}}, 100); count > 0 {
			return true
		}
	}
	return false
}

func (s *speaker) useStream(conn *net.TCPConn, steps []step) {
	s.stream = conn
	_ = conn.SetDeadline(s.deadline)
	s.perform(steps)
	_ = conn.Close()
}

func (s *speaker) perform(steps []step) {
	for _, step := range steps {
		step(s)
	}
}

func (s *speaker) draw(size int) []byte {
	data := make([]byte, size)
	_, _ = s.payload.Read(data)
	return data
}

func digest(data []byte) string {
	return fmt.Sprintf("%d bytes (%08x)", len(data), crc32.ChecksumIEEE(data))
}

func silence(length time.Duration) step { return func(*speaker) { time.Sleep(length) } }

func sendDatagram(size, class int) step {
	return func(s *speaker) {
		withDescriptor(s.datagrams, func(fd int) {
			_ = unix.SetsockoptInt(fd, unix.IPPROTO_IP, unix.IP_TOS, class)
			_ = unix.SetsockoptInt(fd, unix.IPPROTO_IPV6, unix.IPV6_TCLASS, class)
		})
		_, _, err := s.datagrams.WriteMsgUDP(s.draw(size), nil, s.client)
		s.note("send: %s", outcome(err))
	}
}

func (s *speaker) receiveDatagram() {
	data, ancillary := make([]byte, 5000), make([]byte, 100)
	size, ancillarySize, _, from, err := s.datagrams.ReadMsgUDP(data, ancillary)
	if err != nil {
		s.note("datagram: %s", outcome(err))
		return
	}
	if s.datagrams.RemoteAddr() == nil {
		s.client = from
	}
	class := slices.Max(must(unix.ParseSocketControlMessage(ancillary[:ancillarySize]))[0].Data) // in a byte, or an int
	s.note("datagram of %s with DSCP %d and ECN %d", digest(data[:size]), class>>2, class&3)
}

// exchange writes and reads at the same time.
func exchange(write, read int) step {
	return func(s *speaker) {
		written := make(chan error, 1)
		go func() {
			var err error
			if write > 0 {
				_, err = s.stream.Write(s.draw(write))
			}
			written <- err
		}()
		data := make([]byte, read)
		size, err := io.ReadFull(s.stream, data)
		s.note("write %d: %s, read %s: %s", write, outcome(<-written), digest(data[:size]), outcome(err))
	}
}

func (s *speaker) sendUrgent() {
	withDescriptor(s.stream, func(fd int) {
		awaitEvent(fd, unix.POLLOUT, s.deadline)
		s.note("urgent: %s", outcome(unix.Send(fd, s.draw(1), unix.MSG_OOB)))
	})
}

// receiveUrgent also reads the byte that follows. At the mark, Linux answers EAGAIN while a signal is pending,
// and Go's own Read would then wait for an event that has passed.
func (s *speaker) receiveUrgent() {
	withDescriptor(s.stream, func(fd int) {
		awaitEvent(fd, unix.POLLPRI, s.deadline)
		data := make([]byte, 1)
		_, _, err := unix.Recvfrom(fd, data, unix.MSG_OOB)
		s.note("urgent byte %x: %s", data, outcome(err))
		for err = unix.EAGAIN; errors.Is(err, unix.EAGAIN) && time.Now().Before(s.deadline); {
			awaitEvent(fd, unix.POLLIN, s.deadline)
			_, err = unix.Read(fd, data)
		}
		s.note("and then %x: %s", data, outcome(err))
	})
}

func (s *speaker) halfClose() { s.note("half-close: %s", outcome(s.stream.CloseWrite())) }

func (s *speaker) reset() { _ = s.stream.SetLinger(0) }

func (s *speaker) noteEnd(data []byte, err error) {
	s.note("read %s and then %s", digest(data), outcome(cmp.Or(err, io.EOF)))
}

func (s *speaker) readToEnd() { s.noteEnd(io.ReadAll(s.stream)) }

// readToEndWhileWriting takes a reset from either call, since the kernel reports it only to one.
func (s *speaker) readToEndWhileWriting() {
	written := make(chan error)
	go func() { written <- s.keepWriting() }()
	data, err := io.ReadAll(s.stream)
	if writeErr := <-written; err == nil && errors.Is(writeErr, unix.ECONNRESET) {
		err = writeErr
	}
	s.noteEnd(data, err)
}

func (s *speaker) keepWriting() error {
	for {
		if _, err := s.stream.Write(make([]byte, 200)); err != nil {
			return err
		}
		time.Sleep(2 * time.Millisecond)
	}
}

func (s *speaker) writeUntilError() { s.note("wrote until %s", outcome(s.keepWriting())) }

func (s *speaker) awaitAcknowledgement() {
	withDescriptor(s.stream, func(fd int) {
		for must(unix.IoctlGetUint32(fd, unix.SIOCOUTQ)) > 0 && time.Now().Before(s.deadline) {
			time.Sleep(time.Millisecond)
		}
	})
}

func (s *speaker) awaitData() {
	withDescriptor(s.stream, func(fd int) { s.note("data waits: %t", awaitEvent(fd, unix.POLLIN, s.deadline)) })
}

func (s *speaker) awaitError() {
	withDescriptor(s.stream, func(fd int) {
		awaitEvent(fd, 0, s.deadline)
		s.note("error: %s", unix.ErrnoName(syscall.Errno(must(unix.GetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_ERROR)))))
	})
}
