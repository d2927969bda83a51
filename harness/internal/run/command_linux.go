package run

import (
	"cmp"
	"fmt"
	"time"

	"github.com/wale/wale/emulator/live"
	"github.com/wale/wale/harness/internal/steer"
	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/units"
)

// longDrain is how long a user at the terminal waits for a drain before hearing of it.
const longDrain = 2 * time.Second

// leastPatience outlasts a few timeouts of a TCP that delivers what a command has left.
const leastPatience = 3 * time.Second

// SharesTerminal reports whether a Ctrl-C at the terminal reaches an attached command.
func SharesTerminal() bool { return live.InForeground() }

func (t *testbed) addCommand(index int) error {
	planned, result := t.planned.Commands[index], &t.commands[index]
	*result = results.Command{Name: planned.Name, Host: t.planned.Nodes[planned.Host], Background: planned.Background}
	command := live.Command{
		Script: planned.Script, Env: environmentOf(t.planned.Params), Start: units.At(planned.Start),
		Attached: index == 0 && t.options.Attached, Linger: planned.Background,
	}
	if planned.WaitFor != nil {
		command.After = t.hosts[*planned.WaitFor]
	}
	if !command.Attached {
		if err := t.keepOutput(index, &command); err != nil {
			return err
		}
	}
	process := &t.processes[index]
	command.OnStart = func(now units.Time) {
		if process.state == steer.Waiting {
			process.state, result.Start = steer.Running, new(results.Seconds(now.Sub(0).Seconds()))
			t.measured.ScheduleChanges(planned.Name)
		}
	}
	command.OnElapsed = func(elapsed time.Duration) {
		result.Elapsed = new(results.Seconds(elapsed.Round(time.Microsecond).Seconds()))
	}
	if !planned.Background {
		t.measured.Await()
		explainWait := t.waitExplainer(command.Attached)
		command.Drain = &live.Drain{Patience: leastPatience + 2*t.planned.Host(planned.Host).LongestRTT, OnProgress: func(left live.Backlog, over bool) {
			result.CutOffBytes, result.CutOffPackets = left.Stream, left.Datagrams
			explainWait(left)
			if over {
				t.measured.Done()
			}
		}}
	}
	command.OnExit = func(_ units.Time, status int) { t.onExit(index, status) }
	process.command, process.state = command, steer.Waiting
	process.listen()
	t.hosts[planned.Host].AddCommand(process.command)
	return nil
}

func (t *testbed) onExit(index, status int) {
	process, result := &t.processes[index], &t.commands[index]
	process.state, result.ExitStatus = steer.Ended, &status
	switch {
	case status == 0 || result.Killed || process.command.Attached: // an attached command's status is the user's own business
	case t.options.OnUp != nil:
		t.measured.Warn(t.failureOf(index).Error())
		t.options.Observer.OnWarning(t.failureOf(index).Error())
	default:
		t.measured.Fail(t.failureOf(index))
	}
	t.startAgainIfDue(index)
}

// environmentOf has a variable for each sweep value, and name_key for each key of one that is a mapping.
func environmentOf(params results.Value) []string {
	var env []string
	for i, name := range params.Keys {
		value := params.Items[i]
		env = append(env, name+"="+value.Name())
		for j, key := range value.Keys {
			env = append(env, name+"_"+key+"="+value.Items[j].String())
		}
	}
	return env
}

// waitExplainer returns a function that hears a drain's progress, and tells the user once if that takes long.
func (t *testbed) waitExplainer(isAttached bool) func(left live.Backlog) {
	var began time.Time
	explains := isAttached
	return func(left live.Backlog) {
		began = cmp.Or(began, time.Now())
		if explains && time.Since(began) > longDrain {
			explains = false
			// The loop must not wait for a terminal.
			go t.options.Observer.OnWarning(fmt.Sprintf(
				"the program has ended; waiting for what it left on its way (bytes of TCP: %d, other packets: %d). Ctrl-C gives that up", left.Stream, left.Datagrams))
		}
	}
}
