package live

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"syscall"
	"time"

	"golang.org/x/sys/unix"

	"github.com/wale/wale/emulator"
	"github.com/wale/wale/emulator/live/internal/exitstatus"
	"github.com/wale/wale/emulator/live/internal/namespace"
	"github.com/wale/wale/emulator/live/internal/privilege"
	"github.com/wale/wale/internal/sudo"
	"github.com/wale/wale/units"
)

// Command is a shell script to run on a host. It finds the network's nodes by name.
// When it ends, or the run does, every process that it started gets SIGTERM and a second to end.
// None outlives this process.
// Under sudo it runs as the user who invoked that, with the right to open raw sockets.
type Command struct {
	Script string
	// Args are the script's $1 and so on.
	Args []string
	// Env holds NAME=value pairs, which are added to this process's environment.
	Env []string
	// Dir is the working directory; empty means this process's.
	Dir string
	// Output takes standard output and standard error; nil discards them.
	Output *os.File
	// Errors, if set, takes standard error in the place of Output.
	Errors *os.File
	// Attached gives it this process's standard streams and terminal instead.
	Attached bool
	// Linger has a script that succeeds last until all that it started has ended too.
	Linger bool
	Start  units.Time
	// After, if set, holds the command back until a program listens on that host, for up to 10 s.
	After *Host
	// OnStart hears when the script has started. OnElapsed hears, before OnExit, how long it took,
	// without the time in which what it left running was ended.
	OnStart   func(now units.Time)
	OnElapsed func(time.Duration)
	// OnExit hears the exit status, unless the run ends first.
	OnExit func(now units.Time, status int)
	// Drain, if set, follows what the command has sent until that has arrived.
	Drain *Drain
}

// AddCommand has the host run c at c.Start. Add all hosts and endpoints first.
func (h *Host) AddCommand(c Command) {
	r := h.run
	for _, other := range r.hosts {
		other.expectKernel()
	}
	if h.ownListeners, h.hasCommands = h.listeners(), true; c.Drain != nil {
		h.datagrams = &emulator.Cohort{}
	}
	awaitListener := c.After.listenerAwaiter()
	r.network.Clock().NewTimer(func(units.Time) {
		r.commands.Go(func() {
			awaitListener(r.commandContext)
			h.follow(c)
		})
	}).Set(c.Start)
}

// follow sees a command through, from its start.
func (h *Host) follow(c Command) {
	r := h.run
	var keys interruptions
	if c.Attached {
		defer keys.listen()()
	}
	var status int
	result := make(chan error)
	namespace.OnDisposableThread(func() {
		var err error
		status, err = h.execute(r.commandContext, c)
		result <- err
	})
	err := <-result
	if !c.Linger && r.commandContext.Err() == nil {
		h.warnOfHiddenServers()
	}
	r.Post(func() {
		if err != nil {
			r.fail(fmt.Errorf("starting a command on %s: %w", h.node.Name(), err))
		} else if c.OnExit != nil {
			c.OnExit(r.now(), status)
		}
	})
	if c.Drain != nil {
		h.drain(*c.Drain, keys.isFresh)
	}
}

// execute ruins the calling thread for any other use.
func (h *Host) execute(ctx context.Context, c Command) (status int, err error) {
	if err := cmp.Or(ctx.Err(), h.moveIn()); err != nil {
		return 0, err
	}
	// Without this, or the same in /etc/host.conf, glibc finds only the first of a name's two addresses.
	o, variables := orders{Linger: c.Linger}, append([]string{"RESOLV_MULTI=on"}, c.Env...)
	if user, isSudo := sudo.Invoker(); isSudo {
		o.User, variables = &syscall.Credential{Uid: uint32(user.UID), Gid: uint32(user.GID), Groups: user.Groups}, append(user.Env, variables...)
	}
	stopwatch, err := h.newStopwatch(c)
	if err != nil {
		return 0, err
	}
	defer stopwatch.close()
	o.Stopwatch = stopwatch.address()
	cmd := o.command(variables, append([]string{"-c", c.Script, "sh"}, c.Args...))
	cmd.Dir, cmd.SysProcAttr = c.Dir, &syscall.SysProcAttr{Cloneflags: unix.CLONE_NEWPID, Setsid: !c.Attached, Pdeathsig: unix.SIGKILL}
	if c.Attached {
		cmd.Stdin, cmd.Stdout, cmd.Stderr = os.Stdin, os.Stdout, os.Stderr
		defer holdTerminal()()
	} else if c.Output != nil {
		cmd.Stdout, cmd.Stderr = c.Output, c.Output
	}
	if c.Errors != nil && !c.Attached {
		cmd.Stderr = c.Errors
	}
	if err := cmd.Start(); errors.Is(err, unix.ENOSPC) || errors.Is(err, unix.EPERM) || errors.Is(err, unix.EAGAIN) {
		return 0, privilege.NamespaceStep("making a PID namespace", "pid").Failed(errors.Unwrap(err))
	} else if err != nil {
		return 0, err
	}
	defer context.AfterFunc(ctx, func() { dismiss(cmd.Process) })()
	return exitstatus.Wait(cmd)
}

// dismiss keeps asking, since a supervisor that has only just started does not listen yet.
func dismiss(supervisor *os.Process) {
	for began := time.Now(); time.Since(began) < 5*terminationGrace; time.Sleep(10 * time.Millisecond) {
		if supervisor.Signal(stopSignal) != nil {
			return
		}
	}
	_ = supervisor.Kill()
}
