package harness

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/wale/wale/harness/internal/meter"
	"github.com/wale/wale/harness/internal/steer"
	"github.com/wale/wale/internal/plaintext"
)

// RunningLink is some links of an emulation that the same user runs in another process.
// The zero value is the slowest link of the only emulation, in both directions.
type RunningLink struct {
	// PID chooses among several emulations. It may be that of a process which started one.
	PID int
	// Between is two nodes with a comma between them, or one node for all its links. Spaces part several such.
	Between string
	// From is a node, for just the directions that leave it. Without Between, that is on all its links.
	From string
}

// Steering is what to do to a running emulation.
type Steering struct {
	// Settings are such as "delay=80ms loss=2%" or "partition=us,eu".
	Settings string
	// Reset first brings back the scenario's own settings. If no link is named, it does so for all, and for the partitions.
	Reset bool
	// JSON asks for the state as JSON. If no link is named or changed, that has all links.
	JSON bool
	// Log takes warnings. Nil discards them.
	Log io.Writer
}

// Set applies settings such as "delay=80ms loss=2%", if there are any. It returns a line for
// each direction with those that then hold.
func (l RunningLink) Set(settings string) (lines string, err error) {
	return l.Steer(Steering{Settings: settings})
}

// Steer is Set with more choices.
func (l RunningLink) Steer(s Steering) (state string, err error) {
	err = use(l.PID, func(client *steer.Client) error {
		request := l.request()
		request.Settings, request.Reset, request.All = s.Settings, s.Reset, s.JSON
		reply, err := client.Ask(request)
		if err != nil {
			return err
		}
		for i := 0; i < len(reply.Warnings) && s.Log != nil; i++ {
			_, _ = fmt.Fprintln(s.Log, "warning:", plaintext.Line(reply.Warnings[i]))
		}
		state = reply.Lines()
		if s.JSON {
			state = reply.JSON()
		}
		return nil
	})
	return state, err
}

// Watch draws the link on a terminal and takes keys that change it, or else prints CSV. It returns
// when ctx is done, the emulation ends or the user quits, and may leave a read of keys waiting.
func (l RunningLink) Watch(ctx context.Context, keys, screen *os.File) error {
	return use(l.PID, func(client *steer.Client) error { return meter.Watch(ctx, client.Ask, l.request(), keys, screen) })
}

func (l RunningLink) request() steer.Request {
	return steer.Request{Links: strings.Fields(l.Between), From: l.From}
}

// Shell runs a program on a host of a running emulation, which pid chooses as in RunningLink, and returns its exit status.
// The program has this process's standard streams, directory and variables, and gets its signals.
func Shell(pid int, host string, args []string) (status int, err error) {
	if len(args) == 0 {
		return 0, badInput(errors.New("there is no program to run"))
	}
	err = use(pid, func(client *steer.Client) (err error) {
		status, err = client.Shell(host, args)
		return err
	})
	return status, err
}

func use(pid int, f func(*steer.Client) error) error {
	client, err := steer.Dial(pid)
	if err != nil {
		return badInput(err)
	}
	defer client.Close()
	err = f(client)
	if errors.As(err, new(steer.Refused)) {
		return badInput(err)
	}
	return err
}
