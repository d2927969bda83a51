package live

import (
	"net"
	"time"

	"golang.org/x/sys/unix"

	"github.com/wale/wale/emulator/live/internal/privilege"
)

// A supervisor's own start and end take milliseconds, so it tells when the script starts, by
// this word, and then how long that took. It has no descriptor to spare, so it sends datagrams.
const (
	startedWord = "started"
	closingWord = "closing"
)

// stopwatch hears a supervisor.
type stopwatch struct {
	conn *net.UnixConn
	done chan struct{}
}

// newStopwatch opens a socket in the calling thread's namespace, under a name that the kernel chooses.
func (h *Host) newStopwatch(c Command) (*stopwatch, error) {
	conn, err := net.ListenUnixgram("unixgram", &net.UnixAddr{})
	if err != nil {
		return nil, privilege.Step{Doing: "opening a socket to time a command"}.Failed(err)
	}
	s, r := &stopwatch{conn: conn, done: make(chan struct{})}, h.run
	go func() {
		defer close(s.done)
		for buffer := make([]byte, 64); ; {
			size, err := conn.Read(buffer)
			word := string(buffer[:max(size, 0)])
			switch elapsed, notElapsed := time.ParseDuration(word); {
			case err != nil || word == closingWord:
				return
			case word == startedWord && c.OnStart != nil:
				r.Post(func() { c.OnStart(r.now()) })
			case notElapsed == nil && c.OnElapsed != nil:
				r.Post(func() { c.OnElapsed(elapsed) })
			}
		}
	}()
	return s, nil
}

func (s *stopwatch) address() string { return s.conn.LocalAddr().String() }

// close returns once all that the supervisor has said is heard.
func (s *stopwatch) close() {
	if _, err := s.conn.WriteTo([]byte(closingWord), s.conn.LocalAddr()); err == nil {
		<-s.done
	}
	_ = s.conn.Close()
}

func tellStopwatch(address, word string) {
	if fd, err := unix.Socket(unix.AF_UNIX, unix.SOCK_DGRAM|unix.SOCK_CLOEXEC, 0); err == nil {
		_ = unix.Sendto(fd, []byte(word), unix.MSG_DONTWAIT, &unix.SockaddrUnix{Name: address})
		closeFD(fd)
	}
}
