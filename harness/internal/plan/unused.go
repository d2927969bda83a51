package plan

import (
	"fmt"
	"slices"

	"github.com/wale/wale/harness/internal/mode"
	"github.com/wale/wale/harness/internal/scenario"
	"github.com/wale/wale/protocols"
	"github.com/wale/wale/units"
)

// A key that the reader accepts either has its effect or gets a warning. Each case says which of its keys do
// nothing there, and why. This file joins what the cases say, and judges the top-level keys. Those of links
// are in unusedlinks.go, and those of flows in unusedflows.go.

// mostUnused is how many keys get a warning each.
const mostUnused = 10

// Unused is a key that does nothing in any case.
type Unused struct {
	Place
	Warning string
}

// Place is a key as it was written, once for all cases.
type Place struct {
	At  scenario.Position
	Key string
}

// IsOverride reports whether a flag gave it, and not the file.
func (p Place) IsOverride() bool { return p.At.Line == 0 }

// keyUse is what the cases so far have made of the keys.
type keyUse struct {
	used     map[Place]bool
	suspects []Unused
}

// note hears why a key does nothing in a case, or no reason if it has its effect there.
func (u *keyUse) note(key scenario.Written, why string) {
	if why != "" {
		why = key.Key + " does nothing: " + why
	}
	u.record(key, why)
}

// noteSwitch is note for a key whose value may be zero or false. That says what holds anyway, and so gets no warning.
func (u *keyUse) noteSwitch(key scenario.Written, why string) {
	if key.Exists() && (why == "" || !isOff(key.Text())) {
		u.note(key, why)
	}
}

// notePick is note for a key of a sweep's value. Being picked is not yet an effect, so that is a matter apart.
func (u *keyUse) notePick(key scenario.Written, isPicked bool) {
	warning := fmt.Sprintf("%s does nothing: no $name.%[1]s picks it from this value of the sweep", key.Key)
	key.Key = "$" + key.Key
	u.record(key, unless(isPicked, warning))
}

func isOff(text string) bool {
	if on, err := protocols.Bool(text); err == nil {
		return !on
	}
	quantity, err := units.Split(text, "")
	return err == nil && quantity.Value == 0
}

func (u *keyUse) record(key scenario.Written, warning string) {
	if !key.Exists() {
		return
	}
	place := Place{At: key.At, Key: key.Key}
	used, seen := u.used[place]
	if !seen && warning != "" {
		u.suspects = append(u.suspects, Unused{Place: place, Warning: fmt.Sprintf("%v: %s", key.At, warning)})
	}
	u.used[place] = used || warning == ""
}

// unless returns the reason if the condition fails, and else none.
func unless(condition bool, why string) string {
	if condition {
		return ""
	}
	return why
}

func (u *keyUse) addCase(c *Case, traits mode.Traits) {
	root := c.Written()
	if c.Dilate != 1 {
		u.note(root.Get("dilate"), unless(traits.WallClock, "it slows only live mode; put it under live"))
	}
	u.note(root.Get("tolerance"), unless(traits.Kernel && !c.CanWait(), "only programs and the kernel's TCP can be late, in live or vm mode"))
	if c.Noise != nil {
		u.noteSwitch(root.Get("noise"), unless(len(c.Flows) > 0, "it delays only the packets of hosts that send flows, and there are none"))
	}
	u.noteSwitch(root.Get("replay"), unless(len(c.Commands) > 0, "it keeps commands from steering, and there are none"))
	u.note(root.Get("gateway"), unless(c.Gateway != nil, "there is no forward, and outside is off"))
	for _, phase := range root.Get("phases").Items() {
		u.note(phase.Get("band"), unless(phase.Get("settles_at").Exists(), "the phase has no settles_at"))
	}
	for key, isPicked := range c.SweptKeys() {
		// A command may read any from its environment.
		u.notePick(key, isPicked || len(c.Commands) > 0)
	}
	u.addLinks(c, root.Get("links").Items())
	u.addFlows(c, root)
}

// newKeyUse begins with the keys of the presentation, which are the same in all cases.
func newKeyUse(s *scenario.Scenario) *keyUse {
	u := &keyUse{used: map[Place]bool{}}
	root, shown := s.Cases[0].Written(), s.Presentation()
	u.note(root.Get("report").Get("overlay"), unless(len(s.Cases) > 1, "there is only one case"))
	compares := len(shown.Figures) == 0 || len(shown.Columns) > 0 || shown.Pivot != ""
	u.note(root.Get("baseline"), unless(compares, "figures take the comparison's place, unless report chooses metrics too"))
	for _, figure := range root.Get("figures").Items() {
		u.note(figure.Get("by"), unless(figure.Get("paper").Exists(), "it orders the values under paper, and the figure has none"))
		for _, key := range []string{"flow", "phase"} {
			u.note(figure.Get(key), unless(figure.Get("metric").Exists(), "the figure has no metric"))
		}
	}
	return u
}

func (u *keyUse) unused() []Unused {
	return slices.DeleteFunc(slices.Clone(u.suspects), func(key Unused) bool { return u.used[key.Place] })
}

// UnusedKeys returns the keys that do nothing in any case, counting those that are left out. A key of the file
// is not among them if it has its effect without the overrides, or with the values for another mode.
// So narrowing a sweep brings no warnings.
func (p *Plan) UnusedKeys() []Unused {
	keys := p.keys.unused()
	if !slices.ContainsFunc(keys, func(key Unused) bool { return !key.IsOverride() }) {
		return keys
	}
	for _, other := range p.otherReadings() {
		use := newKeyUse(other)
		for _, written := range other.Cases {
			if c, err := newCase(written, len(other.Cases)); err == nil {
				use.addCase(c, p.traits)
			}
		}
		keys = slices.DeleteFunc(keys, func(key Unused) bool { return !key.IsOverride() && use.used[key.Place] })
	}
	return keys
}

// otherReadings returns the file without overrides, and with and without its values for live mode, but not as it is planned.
func (p *Plan) otherReadings() []*scenario.Scenario {
	file := p.scenario
	if file.WithoutOverrides != nil {
		if written, err := file.WithoutOverrides(); err == nil { // or the file needs them
			file = written
		}
	}
	return slices.DeleteFunc([]*scenario.Scenario{file, file.Live}, func(s *scenario.Scenario) bool {
		return s == nil || s == p.scenario.In(p.traits.Name)
	})
}

// UnusedWarnings returns the warnings of the first few UnusedKeys.
func (p *Plan) UnusedWarnings() (warnings []string) {
	keys := p.UnusedKeys()
	for _, key := range keys[:min(len(keys), mostUnused)] {
		warnings = append(warnings, key.Warning)
	}
	if len(keys) > mostUnused {
		warnings = append(warnings, fmt.Sprintf("%d more keys do nothing", len(keys)-mostUnused))
	}
	return warnings
}
