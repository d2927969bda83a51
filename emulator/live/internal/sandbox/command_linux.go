package sandbox

import (
	"cmp"
	"context"
	"errors"
	"os"
	"os/exec"
	"sync"
	"syscall"
	"time"

	"golang.org/x/sys/unix"

	"github.com/wale/wale/emulator/live/internal/exitstatus"
	"github.com/wale/wale/emulator/live/internal/namespace"
	"github.com/wale/wale/emulator/live/internal/privilege"
	"github.com/wale/wale/internal/sudo"
)

// Command is a shell script. Its fields mean what they do in live.Command.
type Command struct {
	Script                     string
	Args, Env, PrivateEnv      []string
	Dir                        string
	Input, Output, Errors      *os.File
	Attached, Terminal, Linger bool
	Signals                    <-chan syscall.Signal
	// OnStart and OnElapsed may be nil. They are called from another goroutine, before Run returns.
	OnStart   func()
	OnElapsed func(time.Duration)
}

// Run returns the script's exit status once all its processes are gone. The end of ctx ends them.
func (h Host) Run(ctx context.Context, c Command) (status int, err error) {
	done := make(chan struct{})
	namespace.OnDisposableThread(func() {
		defer close(done)
		status, err = h.runOnThisThread(ctx, c)
	})
	<-done
	return status, err
}

// runOnThisThread leaves the calling thread in the host's namespaces.
func (h Host) runOnThisThread(ctx context.Context, c Command) (status int, err error) {
	if err := cmp.Or(ctx.Err(), h.enter()); err != nil {
		return 0, err
	}
	started, onStart := make(chan struct{}), c.OnStart
	c.OnStart = sync.OnceFunc(func() {
		close(started)
		if onStart != nil {
			onStart()
		}
	})
	timing, err := listenForTiming(c)
	if err != nil {
		return 0, err
	}
	defer timing.close()
	cmd := c.supervised(timing.address())
	if c.Attached {
		defer holdTerminal()()
	}
	err = cmd.Start()
	if errors.Is(err, unix.ENOSPC) || errors.Is(err, unix.EPERM) || errors.Is(err, unix.EAGAIN) {
		return 0, privilege.NamespaceStep("making a PID namespace", "pid").Failed(errors.Unwrap(err))
	}
	if err != nil {
		return 0, err
	}
	defer context.AfterFunc(ctx, func() { stopSupervisor(cmd.Process) })()
	running, ended := context.WithCancel(ctx)
	defer ended()
	go relaySignals(running, started, c.Signals, cmd.Process)
	return exitstatus.Wait(cmd)
}

// supervised returns the supervisor that will run the script.
func (c Command) supervised(timingAddress string) *exec.Cmd {
	s := supervisor{Linger: c.Linger, Attached: c.Attached, Timing: timingAddress}
	// Without this, or the same in /etc/host.conf, glibc finds only the first of a name's two addresses.
	variables := append([]string{"RESOLV_MULTI=on"}, c.Env...)
	if user, isSudo := sudo.Invoker(); isSudo {
		s.User = &syscall.Credential{Uid: uint32(user.UID), Gid: uint32(user.GID), Groups: user.Groups}
		variables = append(user.Env, variables...)
	}
	cmd := s.command(variables, append([]string{"-c", c.Script, "sh"}, c.Args...))
	cmd.Dir, cmd.Env = c.Dir, append(os.Environ(), disguise(c.PrivateEnv)...)
	cmd.SysProcAttr = &syscall.SysProcAttr{Cloneflags: unix.CLONE_NEWPID, Setsid: !c.Attached, Setctty: c.Terminal, Pdeathsig: unix.SIGKILL}
	if c.Attached {
		cmd.Stdin, cmd.Stdout, cmd.Stderr = os.Stdin, os.Stdout, os.Stderr
		return cmd
	}
	if c.Input != nil {
		cmd.Stdin = c.Input
	}
	if c.Output != nil {
		cmd.Stdout, cmd.Stderr = c.Output, c.Output
	}
	if c.Errors != nil {
		cmd.Stderr = c.Errors
	}
	return cmd
}

// stopSupervisor repeats its signal, since a supervisor that has only just started does not listen yet.
func stopSupervisor(process *os.Process) {
	began := time.Now()
	for time.Since(began) < 5*TerminationGrace {
		if err := process.Signal(stopSignal); err != nil {
			return
		}
		time.Sleep(10 * time.Millisecond)
	}
	_ = process.Kill()
}
