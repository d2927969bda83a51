package live

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"slices"
	"syscall"
	"time"

	"golang.org/x/sys/unix"

	"github.com/wale/wale/emulator/live/internal/exitstatus"
	"github.com/wale/wale/emulator/live/internal/privilege"
)

const (
	// supervisorName is the name under which this program runs again, as the first process of a
	// command's PID namespace. When that ends, the kernel kills all the others.
	supervisorName = "wale: supervisor"
	// stopSignal asks a supervisor to end its processes. A stray pkill never sends it.
	stopSignal = unix.SIGPWR
	// busyGrace lets programs finish with what they have just received, before they are told to end.
	busyGrace = 200 * time.Millisecond
	// terminationGrace then lets them save their state.
	terminationGrace = time.Second
)

// orders are a supervisor's first argument. The command's variables follow, and then the shell's
// arguments. So nothing that a scenario says can sway the supervisor, which may be root.
type orders struct {
	Variables int
	Linger    bool
	User      *syscall.Credential
	Stopwatch string
}

func init() {
	var o orders
	if len(os.Args) > 2 && os.Args[0] == supervisorName && json.Unmarshal([]byte(os.Args[1]), &o) == nil {
		unix.Exit(o.supervise(os.Args[2:][:o.Variables], os.Args[2+o.Variables:]))
	}
}

func (o orders) command(variables, shellArgs []string) *exec.Cmd {
	o.Variables = len(variables)
	text, _ := json.Marshal(o) // it holds only numbers and text
	return &exec.Cmd{Path: "/proc/self/exe", Args: slices.Concat([]string{supervisorName, string(text)}, variables, shellArgs)}
}

// supervise returns the shell's exit status. It opens no descriptor that the shell would inherit,
// and leaves it all of those that wale was given.
func (o orders) supervise(variables, shellArgs []string) (status int) {
	keys, stop := make(chan os.Signal, 8), make(chan os.Signal, 1)
	signal.Notify(keys, unix.SIGINT, unix.SIGQUIT, unix.SIGTSTP, unix.SIGCONT, unix.SIGWINCH, unix.SIGHUP, unix.SIGTERM)
	signal.Notify(stop, stopSignal)
	// A container that masks parts of /proc forbids this, which only ps and pkill mind.
	ownProc := unix.Mount("proc", "/proc", "proc", unix.MS_NOSUID|unix.MS_NODEV|unix.MS_NOEXEC, "") == nil

	shell := exec.Command("/bin/sh", shellArgs...)
	shell.Stdin, shell.Stdout, shell.Stderr, shell.Env = os.Stdin, os.Stdout, os.Stderr, append(os.Environ(), variables...)
	if shell.SysProcAttr = (&syscall.SysProcAttr{Credential: o.User}); o.User != nil && privilege.NetRaw.IsHeld() {
		shell.SysProcAttr.AmbientCaps = []uintptr{privilege.NetRaw.Bit}
	}
	began := time.Now()
	if err := shell.Start(); err != nil {
		fmt.Fprintln(os.Stderr, "wale: starting a command:", err)
		return 127
	}
	tellStopwatch(o.Stopwatch, startedWord)
	go passOn(keys, shell.Process.Pid)
	exited, allGone := make(chan int, 1), make(chan struct{})
	go reap(shell.Process.Pid, exited, allGone)

	select {
	case status = <-exited:
		tellStopwatch(o.Stopwatch, time.Since(began).String())
		if o.Linger && status == 0 {
			select {
			case <-allGone:
			case <-stop:
			}
		}
	case <-stop:
		status = 128 + int(unix.SIGTERM)
	}
	for began := time.Now(); ownProc && time.Since(began) < busyGrace && anyIsBusy(); {
		time.Sleep(2 * time.Millisecond)
	}
	_ = unix.Kill(-1, unix.SIGTERM)
	_ = unix.Kill(-1, unix.SIGCONT)
	select {
	case <-allGone:
	case <-time.After(terminationGrace):
	}
	return status
}

// passOn passes the terminal's signals to a program that has made a process group of its own.
// Started by a shell, it would have led the terminal's group already, and so stayed in it.
func passOn(signals <-chan os.Signal, program int) {
	for s := range signals {
		if group, _ := unix.Getpgid(program); group == program && s != unix.SIGTERM {
			_ = unix.Kill(-group, s.(unix.Signal))
		}
	}
}

func reap(shell int, exited chan<- int, allGone chan<- struct{}) {
	for {
		var status syscall.WaitStatus
		switch pid, err := syscall.Wait4(-1, &status, 0, nil); {
		case err == unix.ECHILD: //nolint:errorlint // a bare errno
			close(allGone)
			return
		case pid == shell:
			exited <- exitstatus.Of(status)
		}
	}
}

// anyIsBusy reports whether a thread of another process runs, or waits for a disk.
func anyIsBusy() bool {
	threads, _ := filepath.Glob("/proc/[0-9]*/task/*/stat")
	return slices.ContainsFunc(threads, func(path string) bool {
		if ours, _ := filepath.Match("/proc/1/*/*/*", path); ours {
			return false
		}
		stat, _ := os.ReadFile(path)
		state := stat[bytes.LastIndexByte(stat, ')')+1:] // the name before it may hold anything
		return bytes.HasPrefix(state, []byte(" R")) || bytes.HasPrefix(state, []byte(" D"))
	})
}
