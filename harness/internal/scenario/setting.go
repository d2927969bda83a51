package scenario

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/wale/wale/emulator"
	"github.com/wale/wale/harness/internal/catalog"
	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/lossmodule"
	"github.com/wale/wale/units"
)

// setting is a row of linkSettings: all that the harness knows of one key of a link.
type setting struct {
	key string
	// help is for the schema and for exec's flag. It has an example in backquotes, and the default in brackets.
	help  string
	scope scope
	shape shape
	read  settingReader
	// replaces is the key of a setting that cannot be given beside this one.
	replaces string
	// check says how the setting contradicts the others of a direction, or returns nil.
	check func(*Direction) error

	flag flagKind
	// onBottleneck lets --set give it to the slowest links of a scenario.
	onBottleneck bool

	// show returns the words that wale check has for it, or nothing if it is not worth a mention.
	show func(*Direction) string
	// configure hands it to the emulator before a run.
	configure func(*Direction, *emulator.LinkConfig, Streams)
	// change is nil unless changes and wale set can alter it during a run.
	change *changeable
}

// changeable is what a setting needs in order to change during a run.
type changeable struct {
	// apply hands the direction's new value to the emulator.
	apply func(*Direction, RunningLink)
	// refuse, if set, says why a direction cannot take the change, or returns nil.
	refuse func(before, after *Direction) error
	// written, if set, returns the value as a change would give it.
	written func(*Direction) results.Value
	// plannedOnly, if set, is why wale set cannot make the change.
	plannedOnly string
	// shape and read, if set, take the place of the setting's own in a change, and show in what wale set prints.
	shape shape
	read  settingReader
	show  func(*Direction) string
}

// scope is where a scenario can give a setting.
type scope int

const (
	// perDirection settings are keys of a link, and of its reverse.
	perDirection scope = iota
	// wholeLink settings are keys of a link, but not of its reverse.
	wholeLink
	// changeOnly settings are keys of a change alone.
	changeOnly
)

// flagKind is the flag that wale exec has for a setting. Without one, its --set will do.
type flagKind int

const (
	noFlag flagKind = iota
	valueFlag
	switchFlag
)

// assignment gives a direction a value that has been read.
type assignment func(*Direction)

// settingReader reads a setting's value. The assignment is of no use if the decoder has failed.
type settingReader func(d *decoder, key string, n *node) assignment

// Streams gives random numbers to each of a direction's processes, such as "jitter".
type Streams interface {
	Random(process string) *rand.Rand
	// LossModel makes a model that draws from the stream of a process.
	LossModel(process string, newModel catalog.NewLoss) lossmodule.Model
}

func chanceOf(s Streams, process string, p units.Probability) emulator.Chance {
	if p == 0 {
		return emulator.Chance{}
	}
	return emulator.Chance{Probability: p, Random: s.Random(process)}
}

// RunningLink is a direction of a link during a run.
type RunningLink struct {
	*emulator.Link
	// SetRate takes the place of the link's, so that sessions can keep their share.
	SetRate func(units.Rate)
	// SizeBuffer has the buffer sized for the rate and delays that hold once both directions have changed.
	SizeBuffer func()
	// Streams are the change's own.
	Streams Streams
}

// into returns the reader of a setting that is a single value, kept in the field that place points to.
func into[T any](place func(*Direction) *T, parse func(string) (T, error)) settingReader {
	return func(d *decoder, key string, n *node) assignment {
		var value T
		parsed(d, key, &value, parse).read(key, n)
		return func(to *Direction) { *place(to) = value }
	}
}

// sayIf returns nothing unless the words apply.
func sayIf(applies bool, format string, args ...any) string {
	if !applies {
		return ""
	}
	return fmt.Sprintf(format, args...)
}

// given is a setting with the value that a link or a change has for it.
type given struct {
	*setting
	assign assignment
}

// field returns the setting as a key of a mapping, which adds to values what it reads.
func (s *setting) field(d *decoder, form shape, read settingReader, values *[]given) field {
	return custom(s.key, func(key string, n *node) { *values = append(*values, given{s, read(d, key, n)}) }).takes(form, s.help)
}

// settingFields returns the keys of the settings that have one of the scopes.
func (d *decoder) settingFields(values *[]given, scopes ...scope) (fields []field) {
	for _, s := range linkSettings {
		if slices.Contains(scopes, s.scope) {
			fields = append(fields, s.field(d, s.shape, s.read, values))
		}
	}
	return fields
}

// keysOf returns those of the settings that pass a test.
func keysOf(test func(*setting) bool) (keys []string) {
	for _, s := range linkSettings {
		if test(s) {
			keys = append(keys, s.key)
		}
	}
	return keys
}

// Config returns the direction in the emulator's terms. Its Changes and Sessions are left to the caller.
func (d *Direction) Config(streams Streams) emulator.LinkConfig {
	var config emulator.LinkConfig
	for _, s := range linkSettings {
		if s.configure != nil {
			s.configure(d, &config, streams)
		}
	}
	return config
}

// Describe returns the settings that are worth a mention, for wale check.
func (d *Direction) Describe() string {
	var parts []string
	for _, s := range linkSettings {
		if s.show != nil {
			parts = append(parts, s.show(d))
		}
	}
	return joinParts(append(parts, sayIf(len(d.Changes) > 0, "changes: %d", len(d.Changes))))
}

// statusOrder is that in which scripts have come to expect the settings from wale set. Any others follow.
var statusOrder = []string{"down", "rate", "delay", "jitter", "loss"}

// Status returns the settings that can change, for wale set and wale watch.
func (d *Direction) Status() string {
	parts := make([]string, len(statusOrder))
	for _, s := range linkSettings {
		if s.change == nil {
			continue
		}
		show := s.change.show
		if show == nil {
			show = s.show
		}
		switch place := slices.Index(statusOrder, s.key); {
		case show == nil:
		case place >= 0:
			parts[place] = show(d)
		default:
			parts = append(parts, show(d))
		}
	}
	return joinParts(parts)
}

func joinParts(parts []string) string {
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), ", ")
}

// orList joins two or more words as in "a, b or c".
func orList(words []string) string {
	last := len(words) - 1
	return strings.Join(words[:last], ", ") + " or " + words[last]
}

// LinkSetting describes a setting to the command line.
type LinkSetting struct {
	Key, Help         string
	HasFlag, IsSwitch bool
	CanSet            bool
}

// LinkSettings returns them all.
func LinkSettings() (all []LinkSetting) {
	for _, s := range linkSettings {
		all = append(all, LinkSetting{
			Key: s.key, Help: s.help, HasFlag: s.flag != noFlag, IsSwitch: s.flag == switchFlag, CanSet: s.change != nil && s.change.plannedOnly == "",
		})
	}
	return all
}
