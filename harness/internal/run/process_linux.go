package run

import (
	"slices"
	"syscall"

	"github.com/wale/wale/emulator/live"
	"github.com/wale/wale/harness/internal/scenario"
	"github.com/wale/wale/harness/internal/steer"
	"github.com/wale/wale/units"
)

// pendingSignals is more than can pile up while a command starts.
const pendingSignals = 64

// process is a command as changes act on it.
type process struct {
	command live.Command
	signals chan syscall.Signal
	state   steer.State
	// startsAgain is set if a start has come while it was ending.
	startsAgain bool
}

func (p *process) listen() {
	p.signals = make(chan syscall.Signal, pendingSignals)
	p.command.Signals = p.signals
}

func (p *process) send(signal syscall.Signal, next steer.State) {
	select {
	case p.signals <- signal:
		p.state = next
	default:
	}
}

var statesInWords = map[steer.State]string{
	steer.Waiting: "has not started yet", steer.Running: "is running", steer.Paused: "is paused", steer.Ending: "is ending", steer.Ended: "has ended",
}

// act returns the command's state in words, if that leaves nothing to do.
func (t *testbed) act(a scenario.CommandAction) (whyNot string) {
	p := &t.processes[a.Command]
	isAlive := p.state == steer.Running || p.state == steer.Paused
	switch {
	case a.Action == scenario.Kill && (isAlive || p.state == steer.Ending):
		p.send(syscall.SIGKILL, steer.Ending)
		t.commands[a.Command].Killed = true
	case a.Action == scenario.Stop && isAlive:
		p.send(syscall.SIGTERM, steer.Ending)
		t.commands[a.Command].Killed = true
	case a.Action == scenario.Pause && p.state == steer.Running:
		p.send(syscall.SIGSTOP, steer.Paused)
	case a.Action == scenario.Resume && p.state == steer.Paused:
		p.send(syscall.SIGCONT, steer.Running)
	case a.Action == scenario.Start && (p.state == steer.Ended || (p.state == steer.Ending && !p.startsAgain)):
		if !t.planned.Commands[a.Command].Background {
			t.measured.Await()
		}
		p.startsAgain = true
		t.startAgainIfDue(a.Command)
	default:
		return statesInWords[p.state]
	}
	return ""
}

func (t *testbed) startAgainIfDue(index int) {
	p, result := &t.processes[index], &t.commands[index]
	if !p.startsAgain || p.state != steer.Ended {
		return
	}
	result.ExitStatus, result.Elapsed, result.Killed = nil, nil, false
	result.Restarts++
	p.state, p.startsAgain = steer.Running, false
	p.listen()
	t.hosts[t.planned.Commands[index].Host].StartCommand(p.command)
}

// awaitPlannedStarts keeps the run going for each command in the foreground that a change will start again.
func (t *testbed) awaitPlannedStarts() {
	startsInForeground := func(a scenario.CommandAction) bool {
		return a.Action == scenario.Start && !t.planned.Commands[a.Command].Background
	}
	for _, fault := range t.planned.Faults {
		if fault.At < t.planned.Duration && slices.ContainsFunc(fault.Actions, startsInForeground) {
			t.measured.Await()
			t.measured.Network.Clock().NewTimer(func(units.Time) { t.measured.Done() }).Set(units.At(fault.At) + 1)
		}
	}
}
