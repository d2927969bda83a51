package sandbox

import (
	"net"
	"time"

	"golang.org/x/sys/unix"

	"github.com/wale/wale/emulator/live/internal/privilege"
)

// A supervisor's own start and end take milliseconds, so it reports when the script starts, and then
// how long that took. The shell would inherit a descriptor for this, so it sends datagrams.
const (
	startedMessage = "started"
	closingMessage = "closing"
)

// timingListener receives the reports of a supervisor.
type timingListener struct {
	conn *net.UnixConn
	done chan struct{}
}

// listenForTiming opens a socket in the calling thread's namespace, under a name that the kernel chooses.
func listenForTiming(c Command) (*timingListener, error) {
	conn, err := net.ListenUnixgram("unixgram", &net.UnixAddr{})
	if err != nil {
		return nil, privilege.Step{Doing: "opening a socket to time a command"}.Failed(err)
	}
	l := &timingListener{conn: conn, done: make(chan struct{})}
	go l.receive(c)
	return l, nil
}

func (l *timingListener) receive(c Command) {
	defer close(l.done)
	buffer := make([]byte, 64)
	for {
		size, err := l.conn.Read(buffer)
		if err != nil {
			return
		}
		message := string(buffer[:size])
		elapsed, parseErr := time.ParseDuration(message)
		switch {
		case message == closingMessage:
			return
		case message == startedMessage && c.OnStart != nil:
			c.OnStart()
		case parseErr == nil && c.OnElapsed != nil:
			c.OnElapsed(elapsed)
		}
	}
}

func (l *timingListener) address() string { return l.conn.LocalAddr().String() }

// close returns once all the supervisor's reports have been received.
func (l *timingListener) close() {
	_, err := l.conn.WriteTo([]byte(closingMessage), l.conn.LocalAddr())
	if err == nil {
		<-l.done
	}
	_ = l.conn.Close()
}

func reportTiming(address, message string) {
	fd, err := unix.Socket(unix.AF_UNIX, unix.SOCK_DGRAM|unix.SOCK_CLOEXEC, 0)
	if err != nil {
		return
	}
	_ = unix.Sendto(fd, []byte(message), unix.MSG_DONTWAIT, &unix.SockaddrUnix{Name: address})
	_ = unix.Close(fd)
}
