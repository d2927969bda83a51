// Package scenario reads scenario files into validated data. Every error names its place.
package scenario

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/wale/wale/harness/internal/mode"
	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/internal/plaintext"
	"github.com/wale/wale/protocols"
)

var topLevelKeys = []string{
	"name", "description", "duration", "warmup", "seed", "repeats", "dilate", "tolerance", "noise", "tcp", "links", "flows", "commands",
	"changes", "replay", "forward", "outside", "gateway", "phases", "sweep", "search", "live", "baseline", "report", "figures", "expect",
}

// RunKeys are the top-level keys that shape the runs, as opposed to how they are shown.
var RunKeys = []string{"duration", "warmup", "seed", "repeats", "dilate", "tolerance", "noise", "tcp", "links", "flows", "commands", "changes", "replay", "forward", "outside", "gateway", "phases", "sweep"}

// The bounds of "repeats: auto".
const (
	LeastAutoRepeats = 10
	MostAutoRepeats  = 1000
)

// Scenario is a whole file.
type Scenario struct {
	At                Position
	Name, Description string
	// Repeats is the most that there may be if AutoRepeats is set.
	Repeats int
	// AutoRepeats has runs go on until the intervals are narrow.
	AutoRepeats bool
	RepeatsAt   Position
	// Cases are the cross product of the sweep, with its last variable changing fastest.
	Cases []Case
	// Resolved is the file with the overrides applied and the top-level defaults filled in.
	Resolved results.Value
	Files    Files
	// Warnings are about text that may have been read otherwise than it was meant.
	Warnings []string
	// Live is the scenario with the settings under its key "live", or nil if it has none.
	Live *Scenario
	// Search is set if the file has that key. All else is then of one of its draws.
	Search *Search
	// WithoutOverrides reads the file again as it stands. It is nil if there were none.
	WithoutOverrides func() (*Scenario, error)

	presentation Presentation
}

// In returns the scenario as it runs in a mode.
func (s *Scenario) In(name results.Mode) *Scenario {
	if mode.Of(name).LiveValues && s.Live != nil {
		return s.Live
	}
	return s
}

// Parse reads a scenario. Errors call it source. Each override is key=value, for a sweep
// variable or else a top-level key.
func Parse(source string, data []byte, overrides []string) (*Scenario, error) {
	root, err := parseFile(source, data)
	if err != nil {
		return nil, err
	}
	var s *Scenario
	if hasSearch(root, overrides) {
		s, err = parseSearch(source, root, overrides)
	} else {
		s, err = readFile(source, root, overrides, Files{})
	}
	if err != nil {
		return nil, err
	}
	s.Warnings = slices.Concat(encodingWarnings(source, data), s.Warnings)
	return s, nil
}

// readFile reads the scenario as it is in each mode.
func readFile(source string, root *node, overrides []string, files Files) (*Scenario, error) {
	s, err := (&decoder{files: files}).read(source, root.shallowCopy(), sweepOf(root), overrides)
	if err == nil && root.get("live") != nil {
		s.Live, err = readLive(source, root.shallowCopy(), overrides, files)
	}
	if err != nil {
		return nil, err
	}
	s.Warnings = commaWarnings(sweepOf(root))
	if len(overrides) > 0 {
		s.WithoutOverrides = func() (*Scenario, error) { return readFile(source, root, nil, Files{}) }
	}
	return s, nil
}

// read takes the sweep as it was written in the file.
func (d *decoder) read(source string, root, written *node, overrides []string) (*Scenario, error) {
	// A new rate comes last, since it may make another link the bottleneck.
	for _, ofRate := range []bool{false, true} {
		for _, override := range overrides {
			if key, _, _ := strings.Cut(override, "="); strings.EqualFold(strings.TrimSpace(key), "rate") != ofRate {
				continue
			}
			if err := apply(root, override); err != nil {
				return nil, err
			}
		}
	}

	if err := sweepTraces(root); err != nil {
		return nil, err
	}
	s := &Scenario{At: Position{Source: source}, Repeats: 1, Files: d.files}
	d.used = names{}
	d.readHeading(root, s)
	sweep := d.sweep(root.get("sweep"), s.Repeats)
	s.Cases = d.cases(root, sweep)
	s.presentation = d.presentation(root, newChoices(sweep, written, s.Cases))
	d.checkUsed(sweep, s.Cases)
	if d.err != nil {
		return nil, d.err
	}

	if s.AutoRepeats {
		s.Repeats = min(MostAutoRepeats, maxRuns/len(s.Cases))
	}
	s.Name = cmp.Or(s.Name, strings.TrimSuffix(filepath.Base(source), filepath.Ext(source)))
	s.Resolved = resolved(root, sweep, map[string]string{
		"name": s.Name, "duration": defaultDuration.String(), "warmup": "0s", "seed": strconv.Itoa(defaultSeed), "repeats": "1",
	})
	return s, nil
}

func (d *decoder) readHeading(root *node, s *Scenario) {
	d.mapping("the scenario", root, withOtherKeys(d.headingFields(s)))
}

func (d *decoder) headingFields(s *Scenario) []field {
	return []field{
		d.verbatim("name", &s.Name).
			takes(anyText, "the scenario's name in reports (default: the file's)"),
		d.verbatim("description", &s.Description).
			takes(anyText, "free text for the report"),
		d.located(&s.RepeatsAt, custom("repeats", d.text(s.setRepeats))).
			takes(scalarLike("5", "auto"), "how often each case runs, with other random numbers; auto goes on until the intervals are narrow (default: 1)"),
		ignored("sweep").
			takes(either(aMapping, blank), "variables with their lists of values; each combination is a case, and $name stands for a value"),
		ignored("search").
			takes(searchShape, "variables that wale search draws: each a range, such as {from: 1Mbit, to: 1Gbit}, or a list to pick from"),
		ignored("live").
			takes(aMapping, "values for "+strings.Join(liveKeys, ", ")+" and sweep variables that hold in live and vm mode only"),
	}
}

func (s *Scenario) setRepeats(text string) (err error) {
	s.AutoRepeats = strings.EqualFold(text, "auto")
	if s.AutoRepeats {
		s.Repeats = LeastAutoRepeats
		return nil
	}
	s.Repeats, err = protocols.Integer(1, maxRuns)(text)
	if err != nil {
		return fmt.Errorf("%w, or auto", err)
	}
	return nil
}

func parseFile(source string, data []byte) (*node, error) {
	file := Position{Source: source}
	if len(data) > int(MaxFileSize) {
		return nil, file.Errorf("the file is larger than %v", MaxFileSize)
	}
	text, err := plaintext.ToUTF8(data)
	if err != nil {
		return nil, file.Errorf("%w", err)
	}
	builder := treeBuilder{place: func(line, column int) Position { return Position{Source: source, Line: line, Column: column} }}
	root, err := builder.parse(text)
	if err == nil && root.kind != results.Mapping {
		err = root.at.Errorf("this is not a scenario, which has keys such as links and flows; `wale show compare` prints one")
	}
	return root, err
}

// withOtherKeys lets the top-level keys that fields do not read pass.
func withOtherKeys(fields []field) []field {
	for _, key := range topLevelKeys {
		if !slices.ContainsFunc(fields, func(f field) bool { return f.key == key }) {
			fields = append(fields, ignored(key))
		}
	}
	return fields
}

func resolved(root, sweep *node, defaults map[string]string) results.Value {
	ordered := &node{}
	for _, key := range topLevelKeys {
		switch value := root.get(key); {
		case key == "sweep" && len(sweep.keys) > 0:
			ordered.set(key, sweep)
		case value != nil && !value.isBlank():
			ordered.set(key, value)
		case defaults[key] != "":
			ordered.set(key, scalar(root.at, defaults[key]))
		}
	}
	return ordered.value()
}
