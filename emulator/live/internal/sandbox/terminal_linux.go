package sandbox

import (
	"os"
	"os/signal"

	"golang.org/x/sys/unix"
)

// InForeground reports whether a Ctrl-C on this process's terminal reaches it, and so its
// attached commands too.
func InForeground() bool {
	terminal, err := os.Open("/dev/tty")
	if err != nil {
		return false
	}
	defer terminal.Close()
	group, err := unix.IoctlGetUint32(int(terminal.Fd()), unix.TIOCGPGRP)
	return err == nil && int(group) == unix.Getpgrp()
}

// holdTerminal returns a function that takes the terminal back from a shell that has ended.
// In its PID namespace, a shell cannot name the group to hand it back to.
func holdTerminal() (takeBack func()) {
	if !InForeground() {
		return func() {}
	}
	return func() {
		terminal, err := os.Open("/dev/tty")
		if err != nil {
			return
		}
		defer terminal.Close()
		group, err := unix.IoctlGetUint32(int(terminal.Fd()), unix.TIOCGPGRP)
		if err == nil && unix.Kill(-int(group), 0) == unix.ESRCH {
			signal.Ignore(unix.SIGTTOU)
			defer signal.Reset(unix.SIGTTOU)
			_ = unix.IoctlSetPointerInt(int(terminal.Fd()), unix.TIOCSPGRP, unix.Getpgrp())
		}
	}
}
