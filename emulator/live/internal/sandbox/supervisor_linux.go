package sandbox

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
	"github.com/wale/wale/internal/signals"
)

const (
	// supervisorName is the name under which this program runs again, as the first process of a
	// command's PID namespace. When that ends, the kernel kills all the others.
	supervisorName = "wale: supervisor"
	// stopSignal asks a supervisor to end its processes. A stray pkill never sends it.
	stopSignal = unix.SIGPWR
	// busyGrace lets programs finish with what they have just received, before they are told to end.
	busyGrace = 200 * time.Millisecond
	// TerminationGrace then lets them save their state.
	TerminationGrace = time.Second
)

// supervisor holds the settings that are a supervisor's first argument. The command's variables follow, and then the shell's
// arguments. So nothing that a scenario says can affect the supervisor, which may be root.
type supervisor struct {
	Variables int
	Linger    bool
	// Attached is set for a command that shares wale's terminal, and so ignores the signals that wale was started to ignore.
	Attached bool
	User     *syscall.Credential
	// Timing is the address of the socket that hears of the script's start and end.
	Timing string
}

func init() {
	var s supervisor
	if len(os.Args) <= 2 || os.Args[0] != supervisorName {
		return
	}
	if err := json.Unmarshal([]byte(os.Args[1]), &s); err == nil {
		unix.Exit(s.supervise(os.Args[2:][:s.Variables], os.Args[2+s.Variables:]))
	}
}

func (s supervisor) command(variables, shellArgs []string) *exec.Cmd {
	s.Variables = len(variables)
	text, _ := json.Marshal(s) // it holds only numbers and text
	return &exec.Cmd{Path: "/proc/self/exe", Args: slices.Concat([]string{supervisorName, string(text)}, variables, shellArgs)}
}

// supervise returns the shell's exit status. It opens no descriptor that the shell would inherit,
// and leaves it all of those that wale was given.
func (s supervisor) supervise(variables, shellArgs []string) (status int) {
	received, stop := make(chan os.Signal, 8), make(chan os.Signal, 1)
	notify := signal.Notify
	if s.Attached {
		signals.KeepIgnored()
		notify = signals.Notify
	}
	notify(received, unix.SIGINT, unix.SIGQUIT, unix.SIGTSTP, unix.SIGCONT, unix.SIGWINCH, unix.SIGHUP, unix.SIGTERM)
	signal.Notify(stop, stopSignal)
	wasAskedToEnd := broadcastRelayed()
	// A container that masks parts of /proc forbids this, which only ps and pkill mind.
	ownProc := unix.Mount("proc", "/proc", "proc", unix.MS_NOSUID|unix.MS_NODEV|unix.MS_NOEXEC, "") == nil

	shell := exec.Command("/bin/sh", shellArgs...)
	shell.Stdin, shell.Stdout, shell.Stderr = os.Stdin, os.Stdout, os.Stderr
	shell.Env = append(undisguise(os.Environ()), variables...)
	shell.SysProcAttr = &syscall.SysProcAttr{Credential: s.User}
	if s.User != nil && privilege.NetRaw.IsHeld() {
		shell.SysProcAttr.AmbientCaps = []uintptr{privilege.NetRaw.Bit}
	}
	began := time.Now()
	if err := shell.Start(); err != nil {
		fmt.Fprintln(os.Stderr, "wale: starting a command:", err)
		return 127
	}
	reportTiming(s.Timing, startedMessage)
	go forwardSignals(received, shell.Process.Pid)
	exited, allGone := make(chan int, 1), make(chan struct{})
	go reap(shell.Process.Pid, exited, allGone)

	select {
	case status = <-exited:
		reportTiming(s.Timing, time.Since(began).String())
		if (s.Linger && status == 0) || wasAskedToEnd.Load() {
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
	case <-time.After(TerminationGrace):
	}
	return status
}

// forwardSignals passes the terminal's signals to a program that has made a process group of its own.
// Started by a shell, it would have led the terminal's group already, and so stayed in it.
func forwardSignals(received <-chan os.Signal, program int) {
	for s := range received {
		if group, _ := unix.Getpgid(program); group == program && s != unix.SIGTERM {
			_ = unix.Kill(-group, s.(unix.Signal))
		}
	}
}

func reap(shell int, exited chan<- int, allGone chan<- struct{}) {
	for {
		var status syscall.WaitStatus
		pid, err := syscall.Wait4(-1, &status, 0, nil)
		switch {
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
