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

func (r *caseReader) commandFields(c *Command) []field {
	d := r.decoder
	findAwaited := func(name string) (*int, error) {
		node, err := r.findNode(name)
		return &node, err
	}
	return []field{
		parsed(d, "host", &c.Host, r.findNode).required().
			takes(anyText, "the node on which it runs"),
		d.verbatim("run", &c.Script).required().
			takes(anyText, "the shell text; it starts in wale's working directory"),
		parsed(d, "name", &c.Name, parseLabel).
			takes(anyText, "the command's name in the results (default: command1 and so on)"),
		parsed(d, "start", &c.Start, r.parseBeforeEnd).
			takes(aTime, "when it starts"),
		parsed(d, "background", &c.Background, protocols.Bool).
			takes(aBool, "the run does not wait for it"),
		parsed(d, "wait_for", &c.WaitFor, findAwaited).
			takes(anyText, "a host on which a program must listen before this one starts"),
		custom("congestion", func(key string, n *node) { c.Congestion = r.congestion(key, n) }).
			takes(congestionShape, "the kernel's TCP algorithm for all programs on this host"),
		custom("metrics", func(_ string, n *node) { c.Metrics = d.outputMetrics(n) }).
			takes(either(namesFor(mappingOf((*decoder).outputMetricFields)), blank), "figures from its standard output, by name"),
	}
}

func (r *caseReader) readCommand(n *node) {
	d := r.decoder
	command := Command{At: n.at, Name: fmt.Sprint("command", len(r.Commands)+1)}
	d.mapping("command", n, r.commandFields(&command))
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
