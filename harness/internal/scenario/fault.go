package scenario

import (
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/internal/spelling"
	"github.com/wale/wale/protocols"
	"github.com/wale/wale/units"
)

// Fault is a change of the whole network. Its parts take effect in the order of its fields.
type Fault struct {
	Place Position
	At    time.Duration
	// Written has its keys as they were given, without the time.
	Written results.Value

	Heal bool
	// Partition is nil for none.
	Partition *Partition
	Actions   []CommandAction
}

// Partition keeps the nodes To from hearing those From. They are indexes into the case's Nodes, and an
// empty side stands for all hosts that the other lacks.
type Partition struct {
	From, To []int
	BothWays bool
}

// Action is what can be done to a command.
type Action string

// The actions.
const (
	Kill   Action = "kill"
	Stop   Action = "stop"
	Pause  Action = "pause"
	Resume Action = "resume"
	Start  Action = "start"
)

// CommandAction is one for a command, given as an index into the case's Commands.
type CommandAction struct {
	Action  Action
	Command int
}

var actionHelp = []struct {
	Action
	help string
}{
	{Kill, "commands to end by SIGKILL, which does not fail the run"},
	{Stop, "commands to end by SIGTERM, which does not fail the run"},
	{Pause, "commands to freeze, by SIGSTOP"},
	{Resume, "paused commands to let go on"},
	{Start, "commands that have ended, to start again"},
}

// faultFields are the keys of a fault, apart from its time.
func (r *caseReader) faultFields(f *Fault) []field {
	fields := []field{
		custom("partition", func(key string, n *node) { f.Partition = r.readPartition(key, n) }).
			takes(either(oneOrMoreOf(anyText), mappingOf((*caseReader).sideFields)),
				"nodes to cut off from all other hosts, in silence; {from: A, to: B} is one way"),
		parsed(r.decoder, "heal", &f.Heal, parseHeal).
			takes(aBool, "true ends all partitions"),
	}
	for _, a := range actionHelp {
		add := func(command int) { f.Actions = append(f.Actions, CommandAction{a.Action, command}) }
		fields = append(fields, r.indexes(string(a.Action), r.findCommand, add).takes(oneOrMoreOf(anyText), a.help))
	}
	return fields
}

func (r *caseReader) plannedFaultFields(f *Fault) []field {
	at := parsed(r.decoder, "at", &f.At, units.ParseDuration).required().takes(aTime, "when the change takes effect")
	return append([]field{at}, r.faultFields(f)...)
}

func parseHeal(text string) (bool, error) {
	heals, err := protocols.Bool(text)
	if err == nil && !heals {
		err = errors.New("can only be true; partition splits the network")
	}
	return heals, err
}

// indexes returns a field of one name or several.
func (r *caseReader) indexes(key string, find func(name string) (int, error), add func(index int)) field {
	return custom(key, func(key string, n *node) {
		items := r.oneOrMore(n)
		if len(items) == 0 {
			r.fail(n.at, "%s: the list is empty", key)
		}
		for _, item := range items {
			var index int
			parsed(r.decoder, key, &index, find).read(key, item)
			add(index)
		}
	})
}

func (r *caseReader) side(key string, nodes *[]int) field {
	return r.indexes(key, r.findNode, func(node int) { *nodes = append(*nodes, node) })
}

func (r *caseReader) sideFields(p *Partition) []field {
	return []field{
		r.side("from", &p.From).takes(oneOrMoreOf(anyText), "the nodes whose packets are lost (default: all other hosts)"),
		r.side("to", &p.To).takes(oneOrMoreOf(anyText), "the nodes that do not hear them (default: all other hosts)"),
	}
}

func (r *caseReader) readPartition(key string, n *node) *Partition {
	p := &Partition{}
	if r.resolve(n).kind != results.Mapping {
		p.BothWays = true
		r.side(key, &p.From).read(key, n)
		return p
	}
	r.mapping(key, n, r.sideFields(p))
	if both := slices.IndexFunc(p.From, func(node int) bool { return slices.Contains(p.To, node) }); both >= 0 && r.err == nil {
		r.fail(n.at, "%s: %s is on both sides", key, r.Nodes[p.From[both]])
	}
	if p.From == nil && p.To == nil {
		r.fail(n.at, "%s needs from, to or both", key)
	}
	return p
}

func (r *caseReader) findCommand(name string) (int, error) {
	var known []string
	for i, command := range r.Commands {
		if strings.EqualFold(command.Name, name) {
			return i, nil
		}
		known = append(known, command.Name)
	}
	return 0, spelling.Unknown("command", name, known)
}

func (r *caseReader) readFault(n *node) {
	f := Fault{Place: n.at}
	for _, key := range n.keys {
		if slices.ContainsFunc(linkSettings, func(s *setting) bool { return strings.EqualFold(s.key, key.text) }) {
			r.fail(key.at, "change: %s is a setting of a link, so it goes under that link's own changes", key.text)
		}
	}
	r.mapping("change", n, r.plannedFaultFields(&f))
	f.Written = r.expand(r.without(n, "at", results.LabelKey))
	if len(f.Written.Keys) == 0 {
		r.fail(n.at, "a change needs %s", orList(faultKeys()))
	}
	if last := len(r.Faults) - 1; last >= 0 && f.At < r.Faults[last].At {
		r.fail(n.at, "changes must come in order of time, and %v is before %v", f.At, r.Faults[last].At)
	}
	r.Faults = append(r.Faults, f)
}

// FaultSettings describes the keys of a fault to the command line.
func FaultSettings() (all []LinkSetting) {
	for _, f := range (&caseReader{decoder: &decoder{}}).faultFields(&Fault{}) {
		all = append(all, LinkSetting{Key: f.key, Help: f.help, CanSet: true})
	}
	return all
}

func faultKeys() (keys []string) {
	for _, s := range FaultSettings() {
		keys = append(keys, s.Key)
	}
	return keys
}

func isFaultKey(key string) bool { return slices.Contains(faultKeys(), strings.ToLower(key)) }
