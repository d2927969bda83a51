package scenario

import (
	"fmt"
	"time"

	"github.com/wale/wale/harness/internal/output"
	"github.com/wale/wale/internal/spelling"
	"github.com/wale/wale/protocols"
)

// Command is a shell script for a host.
type Command struct {
	At   Position
	Name string
	// Host is an index into the case's Nodes.
	Host   int
	Script string
	Start  time.Duration
	// Background commands do not keep the run going.
	Background bool
	// WaitFor, if set, is the node on which a program must listen before this one starts.
	WaitFor *int
	Metrics []output.Metric
	// Congestion, if set, is the algorithm of all programs on the host.
	Congestion *Protocol
}

func (r *caseReader) readCommand(n *node) {
	d := r.decoder
	command := Command{At: n.at, Name: fmt.Sprint("command", len(r.Commands)+1)}
	d.mapping("command", n, []field{
		parsed(d, "host", &command.Host, r.findNode),
		d.verbatim("run", &command.Script),
		parsed(d, "name", &command.Name, parseLabel),
		parsed(d, "start", &command.Start, r.parseBeforeEnd),
		parsed(d, "background", &command.Background, protocols.Bool),
		parsed(d, "wait_for", &command.WaitFor, func(name string) (*int, error) {
			node, err := r.findNode(name)
			return &node, err
		}),
		{key: "congestion", read: func(key string, n *node) { command.Congestion = r.congestion(key, n) }},
		{key: "metrics", read: func(_ string, n *node) { command.Metrics = d.outputMetrics(n) }},
	}, "host", "run")
	if command.Script == "" {
		d.fail(n.at, "command %s has nothing to run", command.Name)
	}
	if len(r.Commands) == maxCommands {
		d.fail(n.at, "there are more than %d commands", maxCommands)
	}
	r.reserveName(r.commands, "command", command.Name, n.at)
	r.Commands = append(r.Commands, command)
}

func (r *caseReader) checkChangesFrom() {
	for _, link := range r.Links {
		if link.ChangesFrom == "" || r.commands.has(link.ChangesFrom) {
			continue
		}
		var known []string
		for _, command := range r.Commands {
			known = append(known, command.Name)
		}
		if known == nil {
			r.fail(link.ChangesFromAt, "changes_from names a command, and there are none")
		}
		r.fail(link.ChangesFromAt, "changes_from: %w", spelling.Unknown("command", link.ChangesFrom, known))
	}
}
