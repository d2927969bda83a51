package live

import (
	"fmt"
	"os"
	"syscall"
	"time"

	"github.com/wale/wale/emulator"
	"github.com/wale/wale/emulator/live/internal/sandbox"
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
	// PrivateEnv is like Env, but kept from the eyes of other users.
	PrivateEnv []string
	// Dir is the working directory; empty means this process's.
	Dir string
	// Input is standard input; nil is an empty one. With Terminal, it becomes the controlling terminal.
	Input    *os.File
	Terminal bool
	// Output takes standard output and standard error; nil discards them.
	Output *os.File
	// Errors, if set, takes standard error in the place of Output.
	Errors *os.File
	// Attached gives it this process's standard streams and terminal instead.
	Attached bool
	// Signals go to all its processes. They may be SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGSTOP, SIGCONT and SIGKILL.
	Signals <-chan syscall.Signal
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
	h.ownListeners = h.listeners()
	h.hasCommands = true
	if c.Drain != nil {
		h.datagrams = &emulator.Cohort{}
	}
	awaitListener := c.After.listenerAwaiter()
	r.network.Clock().NewTimer(func(units.Time) {
		r.commands.Go(func() {
			awaitListener(r.commandContext)
			h.runCommand(c)
		})
	}).Set(c.Start)
}

// StartCommand has the host run c at once, whatever its Start and After are. It is for the loop, in a run that has programs.
func (h *Host) StartCommand(c Command) {
	h.run.commands.Go(func() { h.runCommand(c) })
}

// runCommand lasts from a command's start to the end of its drain.
func (h *Host) runCommand(c Command) {
	r := h.run
	var interrupts interruptions
	if c.Attached {
		defer interrupts.listen()()
	}
	status, err := h.execute(c)
	if !c.Linger && r.commandContext.Err() == nil {
		h.warnOfLoopbackServers()
	}
	r.Post(func() {
		if err != nil {
			r.fail(fmt.Errorf("starting a command on %s: %w", h.node.Name(), err))
		} else if c.OnExit != nil {
			c.OnExit(r.now(), status)
		}
	})
	if c.Drain != nil {
		h.drain(*c.Drain, interrupts.isRecent)
	}
}

// execute returns the exit status.
func (h *Host) execute(c Command) (int, error) {
	r := h.run
	script := sandbox.Command{
		Script: c.Script, Args: c.Args, Env: c.Env, PrivateEnv: c.PrivateEnv, Dir: c.Dir, Signals: c.Signals,
		Input: c.Input, Terminal: c.Terminal, Output: c.Output, Errors: c.Errors, Attached: c.Attached, Linger: c.Linger,
	}
	if c.OnStart != nil {
		script.OnStart = func() { r.Post(func() { c.OnStart(r.now()) }) }
	}
	if c.OnElapsed != nil {
		script.OnElapsed = func(elapsed time.Duration) { r.Post(func() { c.OnElapsed(elapsed) }) }
	}
	return h.sandbox().Run(r.commandContext, script)
}
