package steer

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"net"
	"os"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
	"golang.org/x/term"

	"github.com/wale/wale/internal/signals"
)

const (
	streamCount = 3
	// hangUpGrace is what a program has to end once its client is gone.
	hangUpGrace = time.Second
)

// serveShell follows the agreement to a Shell, and takes the rest of the connection.
func serveShell(ctx context.Context, conn *net.UnixConn, shell Shell, emulation Emulation) {
	streams, err := receiveStreams(conn)
	defer func() {
		for _, stream := range streams {
			_ = stream.Close()
		}
	}()
	if err != nil {
		return
	}
	running, ended := context.WithCancel(ctx)
	defer ended()
	signals := make(chan syscall.Signal)
	go receiveSignals(running, conn, signals)
	status, err := emulation.Run(ctx, Program{Shell: shell, Input: streams[0], Output: streams[1], Errors: streams[2], Signals: signals})
	if err == nil {
		_ = json.NewEncoder(conn).Encode(status)
	}
}

func receiveStreams(conn *net.UnixConn) (streams []*os.File, err error) {
	control := make([]byte, unix.CmsgSpace(4*streamCount))
	size := 0
	for size == 0 && err == nil { // the end of the request's line may come first
		_, size, _, _, err = conn.ReadMsgUnix(make([]byte, 1), control)
	}
	if err != nil {
		return nil, err
	}
	messages, err := unix.ParseSocketControlMessage(control[:size])
	if err != nil {
		return nil, err
	}
	descriptors, err := unix.ParseUnixRights(&messages[0])
	for _, fd := range descriptors {
		streams = append(streams, os.NewFile(uintptr(fd), "a stream of wale shell"))
	}
	if err == nil && len(streams) != streamCount {
		err = io.ErrUnexpectedEOF
	}
	return streams, err
}

func receiveSignals(ctx context.Context, conn net.Conn, signals chan<- syscall.Signal) {
	pass := func(s syscall.Signal) {
		select {
		case signals <- s:
		case <-ctx.Done():
		}
	}
	var s syscall.Signal
	for messages := json.NewDecoder(conn); messages.Decode(&s) == nil; {
		pass(s)
	}
	pass(unix.SIGHUP)
	select {
	case <-time.After(hangUpGrace):
		pass(unix.SIGKILL)
	case <-ctx.Done():
	}
}

// Shell runs a program on a host with this process's streams, directory, variables and signals, and returns its exit status.
// On a terminal, the program gets a terminal of its own, so that job control works there.
func (c *Client) Shell(host string, args []string) (status int, err error) {
	dir, err := os.Getwd()
	if err != nil {
		return 0, err
	}
	shell := Shell{Host: host, Args: args, Env: os.Environ(), Dir: dir, Terminal: isTerminal(os.Stdin) && isTerminal(os.Stdout)}
	if _, err := c.Ask(Request{Shell: &shell}); err != nil {
		return 0, err
	}
	streams := []*os.File{os.Stdin, os.Stdout, os.Stderr}
	if shell.Terminal {
		t, err := openTerminal()
		if err != nil {
			return 0, err
		}
		defer t.close()
		for i, stream := range streams {
			if isTerminal(stream) {
				streams[i] = t.inner
			}
		}
	}
	rights := unix.UnixRights(int(streams[0].Fd()), int(streams[1].Fd()), int(streams[2].Fd()))
	if _, _, err := c.conn.WriteMsgUnix([]byte{'\n'}, rights, nil); err != nil {
		return 0, errors.Join(ErrEnded, err)
	}
	defer c.sendSignals()()
	if c.replies.Decode(&status) != nil {
		return 0, ErrEnded
	}
	return status, nil
}

func isTerminal(file *os.File) bool { return term.IsTerminal(int(file.Fd())) }

// sendSignals passes on those that would end this process, unless they are ignored.
func (c *Client) sendSignals() (stop func()) {
	received := make(chan os.Signal, 4)
	giveBack := signals.Borrow(received, unix.SIGHUP, unix.SIGINT, unix.SIGQUIT, unix.SIGTERM)
	go func() {
		for s := range received {
			_ = json.NewEncoder(c.conn).Encode(s)
		}
	}()
	return func() {
		giveBack()
		close(received)
	}
}
