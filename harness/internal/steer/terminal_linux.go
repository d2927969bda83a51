package steer

import (
	"fmt"
	"io"
	"os"
	"os/signal"
	"time"

	"golang.org/x/sys/unix"
	"golang.org/x/term"
)

// lastOutput is how long a terminal may take to show what its program printed last.
const lastOutput = time.Second

// terminal is a pseudo-terminal that mirrors this process's own.
type terminal struct {
	// outer is this process's side, and inner the program's.
	outer, inner *os.File
	before       *term.State
	resizes      chan os.Signal
	drained      chan struct{}
}

// openTerminal leaves a read of standard input waiting, even once it is closed.
func openTerminal() (*terminal, error) {
	outer, inner, err := openPair()
	if err != nil {
		return nil, fmt.Errorf("opening a terminal: %w", err)
	}
	t := &terminal{outer: outer, inner: inner, resizes: make(chan os.Signal, 1), drained: make(chan struct{})}
	own := int(os.Stdin.Fd())
	if modes, err := unix.IoctlGetTermios(own, unix.TCGETS); err == nil {
		_ = unix.IoctlSetTermios(int(inner.Fd()), unix.TCSETS, modes)
	}
	t.before, _ = term.MakeRaw(own)
	t.copySize()
	signal.Notify(t.resizes, unix.SIGWINCH)
	go func() {
		for range t.resizes {
			t.copySize()
		}
	}()
	go func() { _, _ = io.Copy(outer, os.Stdin) }()
	go func() {
		_, _ = io.Copy(os.Stdout, outer)
		close(t.drained)
	}()
	return t, nil
}

func openPair() (outer, inner *os.File, err error) {
	const flags = unix.O_RDWR | unix.O_NOCTTY | unix.O_CLOEXEC
	fd, err := unix.Open("/dev/ptmx", flags, 0)
	if err != nil {
		return nil, nil, err
	}
	outer = os.NewFile(uintptr(fd), "/dev/ptmx")
	if err := unix.IoctlSetPointerInt(fd, unix.TIOCSPTLCK, 0); err != nil {
		_ = outer.Close()
		return nil, nil, err
	}
	peer, _, errno := unix.Syscall(unix.SYS_IOCTL, uintptr(fd), unix.TIOCGPTPEER, flags)
	if errno != 0 {
		_ = outer.Close()
		return nil, nil, errno
	}
	return outer, os.NewFile(peer, "a pseudo-terminal"), nil
}

func (t *terminal) copySize() {
	if size, err := unix.IoctlGetWinsize(int(os.Stdin.Fd()), unix.TIOCGWINSZ); err == nil {
		_ = unix.IoctlSetWinsize(int(t.outer.Fd()), unix.TIOCSWINSZ, size)
	}
}

func (t *terminal) close() {
	signal.Stop(t.resizes)
	close(t.resizes)
	_ = t.inner.Close()
	select {
	case <-t.drained:
	case <-time.After(lastOutput):
	}
	if t.before != nil {
		_ = term.Restore(int(os.Stdin.Fd()), t.before)
	}
}
