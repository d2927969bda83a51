package live

import (
	"cmp"
	"fmt"

	"golang.org/x/sys/unix"

	"github.com/wale/wale/emulator/live/internal/privilege"
	"github.com/wale/wale/units"
)

// tcpReceiver accepts one connection, reads it to its end and closes.
type tcpReceiver struct {
	host   *Host
	watch  *watch
	window units.Bytes
	onData func(now units.Time, data []byte)
}

// ReceiveTCP has an ordinary socket of the host's kernel take one stream on port.
// The data is valid only during the call of onData.
func (h *Host) ReceiveTCP(port uint16, onData func(now units.Time, data []byte)) error {
	return h.ReceiveTCPWith(TCPConfig{Port: port}, onData)
}

// ReceiveTCPWith is ReceiveTCP with a sender's Port, Tuning, ReceiveWindow and Algorithm, which may change
// how a receiver answers: DCTCP echoes marks exactly. An empty Algorithm is the machine's default.
func (h *Host) ReceiveTCPWith(config TCPConfig, onData func(now units.Time, data []byte)) error {
	fd, err := h.listen(config.Port)
	if err == nil {
		err = cmp.Or(h.tuneSocket(fd, config.Tuning), limitWindow(fd, config.ReceiveWindow))
	}
	if err == nil && config.Algorithm != "" {
		err = setAlgorithm(fd, config.Algorithm)
	}
	if err != nil {
		return fmt.Errorf("TCP receiver on %s: %w", h.node.Name(), err)
	}
	h.device.expectKernel()
	r := &tcpReceiver{host: h, window: config.ReceiveWindow, onData: onData}
	r.watch = h.run.watch(fd, unix.EPOLLIN, r.accept)
	return nil
}

func limitWindow(fd int, window units.Bytes) error {
	if window == 0 {
		return nil
	}
	return privilege.Step{Doing: "limiting the receive window"}.Failed(unix.SetsockoptInt(fd, unix.IPPROTO_TCP, unix.TCP_WINDOW_CLAMP, int(window)))
}

func (h *Host) listen(port uint16) (int, error) {
	fd, err := h.openSocket(unix.SOCK_STREAM, unix.IPPROTO_TCP)
	if err != nil {
		return 0, err
	}
	return fd, cmp.Or(h.bind(fd, port), privilege.Step{Doing: "listening"}.Failed(unix.Listen(fd, 1)))
}

func (r *tcpReceiver) accept() {
	fd, _, err := unix.Accept4(r.watch.fd, unix.SOCK_NONBLOCK|unix.SOCK_CLOEXEC)
	if err != nil {
		r.host.run.fail(fmt.Errorf("accepting a connection on %s: %w", r.host.node.Name(), err))
		return
	}
	r.host.fds = append(r.host.fds, fd)
	r.watch.change(0)
	r.watch = r.host.run.watch(fd, unix.EPOLLIN, r.read)
}

func (r *tcpReceiver) read() {
	run := r.host.run
	size, errno := read(r.watch.fd, run.loop.buffer)
	switch {
	case errno == unix.EAGAIN:
	case errno != 0 || size == 0:
		// The sender learns of a broken connection for itself.
		r.watch.change(0)
		_ = unix.Shutdown(r.watch.fd, unix.SHUT_WR)
	default:
		_ = limitWindow(r.watch.fd, r.window) // the kernel lifts it as it learns the segments' size
		r.onData(run.now(), run.loop.buffer[:size])
	}
}
