package run

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/wale/wale/emulator/live"
	"github.com/wale/wale/harness/internal/steer"
	"github.com/wale/wale/internal/spelling"
	"github.com/wale/wale/units"
)

// shellScript changes the directory as the user, since wale may be root. Its arguments are that directory and the program's.
const shellScript = `cd "$1" && shift && exec "$@"`

func (s steering) hostFor(name string) (*live.Host, error) {
	if !s.planned.HasPrograms() {
		return nil, errors.New("this run has only flows, and its hosts are not set up for programs; `wale up` brings its network up for them")
	}
	for node, known := range s.planned.Nodes {
		if strings.EqualFold(known, name) && s.hosts[node] == nil {
			return nil, fmt.Errorf("%s is a router, on which nothing runs; the hosts are %s", known, strings.Join(s.planned.HostNames(), ", "))
		} else if strings.EqualFold(known, name) {
			return s.hosts[node], nil
		}
	}
	return nil, spelling.Unknown("host", name, s.planned.HostNames())
}

// Run implements steer.Emulation.
func (s steering) Run(ctx context.Context, program steer.Program) (int, error) {
	host, err := s.hostFor(program.Host)
	if err != nil {
		return 0, err
	}
	exited := make(chan int, 1)
	command := live.Command{
		Script: shellScript, Args: append([]string{program.Dir}, program.Args...), Env: environmentOf(s.planned.Params), PrivateEnv: program.Env,
		Input: program.Input, Output: program.Output, Errors: program.Errors, Terminal: program.Terminal, Signals: program.Signals,
		OnExit: func(_ units.Time, status int) { exited <- status },
	}
	if err := s.onLoop(ctx, func() { host.StartCommand(command) }); err != nil {
		return 0, err
	}
	select {
	case status := <-exited:
		return status, nil
	case <-ctx.Done():
		return 0, errStopped
	}
}
