package scenario

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/internal/spelling"
	"github.com/wale/wale/protocols"
	"github.com/wale/wale/units"
)

const (
	defaultDuration = 10 * time.Second
	defaultSeed     = 1
	maxNodeName     = 63 // bytes: the longest host name
)

// Node names become host names and file names.
var nodeName = regexp.MustCompile(`^[\pL\d_][\pL\pM\d_.-]*$`)

// Case is the scenario with one value for each sweep variable.
type Case struct {
	At               Position
	Params           results.Value
	Duration, Warmup time.Duration
	Seed             int64
	// Dilate is 1 unless DilateAt says where it was set.
	Dilate   float64
	DilateAt Position
	// Tolerance is how late packets may be in a faithful run. Zero leaves that to their paths.
	Tolerance time.Duration
	// Noise is nil if it is left to the plan.
	Noise *time.Duration
	// Nodes are in the order in which the links name them.
	Nodes    []string
	Links    []Link
	Flows    []Flow
	Commands []Command
	Phases   []Phase
	Faults   []Fault
	// IsReplay is set if its changes already have those that its commands would make.
	IsReplay bool
	// Gateway is nil unless programs may reach beyond the network.
	Gateway *Gateway
	// Open is set if a Go program uses the hosts.
	Open bool

	root     *node
	bindings *node // Params, with their places
}

// HasPrograms reports whether more than the flows may use the network.
func (c *Case) HasPrograms() bool { return c.Open || len(c.Commands) > 0 }

// caseReader holds the names that a case has used so far, in lower case.
type caseReader struct {
	*decoder
	Case
	nodes                   map[string]int
	pairs                   map[[2]int][]Position
	flows, commands, phases names
	writtenFlows            int
	tcpDefaults             *node // nil if there are none
}

func (d *decoder) newCaseReader(root *node) *caseReader {
	return &caseReader{
		decoder: d, Case: Case{At: root.at, Open: d.open, Params: d.bindings.value(), root: root, bindings: d.bindings, Duration: defaultDuration, Seed: defaultSeed, Dilate: 1},
		nodes: map[string]int{}, pairs: map[[2]int][]Position{}, flows: names{}, commands: names{}, phases: names{},
	}
}

func (d *decoder) readCase(root *node) Case {
	r := d.newCaseReader(root)
	d.mapping("the scenario", root, withOtherKeys(r.caseFields()))
	r.readGateway(root)
	r.checkChangesFrom()
	if len(r.Flows) == 0 && !r.HasPrograms() {
		d.fail(root.at, "the scenario has no flows and no commands, so nothing would run")
	}
	return r.Case
}

func (r *caseReader) caseFields() []field {
	d := r.decoder
	return []field{
		parsed(d, "duration", &r.Duration, protocols.Positive(units.ParseDuration)).
			takes(scalarLike("30s"), "how long a run lasts, unless its sized flows and foreground commands are done sooner (default: 10s)"),
		parsed(d, "warmup", &r.Warmup, r.parseBeforeEnd).
			takes(aTime, "the start of a run that is left out of rates and distributions"),
		parsed(d, "seed", &r.Seed, protocols.Integer[int64](0, maxSeed)).
			takes(aCount, "decides all random numbers (default: 1)"),
		d.located(&r.DilateAt, parsed(d, "dilate", &r.Dilate, parseDilation)).
			takes(aCount, "live mode runs this many times slower; not with the kernel's TCP or commands"),
		parsed(d, "tolerance", &r.Tolerance, protocols.Positive(units.ParseDuration)).
			takes(scalarLike("10ms"), "how late the packets of programs and of the kernel's TCP may be in a faithful run (default: 5% of their path's RTT, and at least 200us)"),
		parsed(d, "noise", &r.Noise, parseNoise).
			takes(scalarLike("auto", "0", "1ms"), "the most by which hosts delay a packet at random, so that flows do not fall into step (default: auto)"),
		custom("tcp", r.readTCPDefaults).
			takes(mappingOf((*decoder).tcpFields), "default options of all our TCPs; a flow's own options win"),
		custom("links", d.each(r.readLink)).required().
			takes(boundedListOf(mappingOf((*caseReader).linkFields), 1, 0), "the network; each name under between is a node"),
		custom("flows", d.each(r.readFlow)).
			takes(listOf(mappingOf((*caseReader).flowFields)), "the transfers that wale makes and measures"),
		custom("commands", d.each(r.readCommand)).
			takes(listOf(mappingOf((*caseReader).commandFields)), "shell commands to run on the hosts, in live and vm mode"),
		custom("changes", d.each(r.readFault)).
			takes(listOf(mappingOf((*caseReader).plannedFaultFields)), "faults of the whole network at set times, in order of time"),
		parsed(d, "replay", &r.IsReplay, protocols.Bool).
			takes(aBool, "wale set changes nothing when a command runs it, since the changes have what it did"),
		custom("phases", d.each(r.readPhase)).
			takes(listOf(mappingOf((*caseReader).phaseFields)), "stretches of a run that get figures of their own"),
	}
}

func (r *caseReader) parseBeforeEnd(text string) (time.Duration, error) {
	d, err := units.ParseDuration(text)
	if err == nil && d >= r.Duration {
		err = fmt.Errorf("%s is not before the end of the run, whose duration is %v", text, r.Duration)
	}
	return d, err
}

func parseNoise(text string) (*time.Duration, error) {
	if strings.EqualFold(text, "auto") {
		return nil, nil //nolint:nilnil // nil is a value here
	}
	noise, err := units.ParseDuration(text)
	if err != nil {
		return nil, fmt.Errorf("%w, or auto", err)
	}
	return &noise, nil
}

func parseDilation(text string) (float64, error) {
	factor, err := strconv.ParseFloat(text, 64)
	if inRange := factor >= 1 && factor <= maxDilation; err != nil || !inRange {
		return 0, fmt.Errorf("%q is not a number from 1 to %d", text, maxDilation)
	}
	return factor, nil
}

// addNode returns the index of the node, which it adds if it is new.
func (r *caseReader) addNode(name string) (int, error) {
	index, known := r.nodes[strings.ToLower(name)]
	switch {
	case known:
		return index, nil
	case !nodeName.MatchString(name) || len(name) > maxNodeName:
		return 0, fmt.Errorf("%q cannot name a node: use up to %d letters, digits, -, _ and dots, and start with a letter or digit", name, maxNodeName)
	case len(r.Nodes) == MaxNodes:
		return 0, fmt.Errorf("there are more than %d nodes", MaxNodes)
	}
	r.nodes[strings.ToLower(name)], r.Nodes = len(r.Nodes), append(r.Nodes, name)
	return len(r.Nodes) - 1, nil
}

func (r *caseReader) findNode(name string) (int, error) {
	if index, known := r.nodes[strings.ToLower(name)]; known {
		return index, nil
	}
	return 0, spelling.Unknown("node", name, r.Nodes)
}

func parseLabel(text string) (string, error) {
	if strings.ContainsFunc(text, unicode.IsControl) || utf8.RuneCountInString(text) > maxLabel {
		return "", fmt.Errorf("must be one line of plain text, of at most %d characters", maxLabel)
	}
	return text, nil
}

// reserveName fails if a flow, command or phase of that name exists.
func (r *caseReader) reserveName(taken names, what, name string, at Position) {
	if taken.has(name) {
		r.fail(at, "two %ss are named %q", what, name)
	}
	taken.add(name)
}
