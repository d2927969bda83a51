package finding

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/wale/wale/harness/internal/metric"
	"github.com/wale/wale/harness/internal/summary"
	"github.com/wale/wale/harness/internal/table"
	"github.com/wale/wale/harness/internal/words"
	"github.com/wale/wale/harness/results"
)

// mostNamed is the most findings that get a paragraph each, and the most names in a list.
const mostNamed = 4

var certaintyWords = map[Certainty]string{
	AnySeed: "with any seed", BeyondNoise: "beyond noise", EveryRepeat: "in every repeat", WithinNoise: "within noise",
}

var doubtWords = map[Doubt]string{
	Doubt(summary.FewEvents.Word): "it hangs on few random events",
	Doubt(summary.Bursts.Word):    "losses come in bursts",
	Doubt(summary.Skewed.Word):    "the repeats are skewed",
	Doubt(summary.Degraded.Word):  "no run was faithful",
	Doubt(summary.Broken.Word):    "a command failed",
	Survivors:                     "many transfers did not finish",
}

// Tell puts findings into paragraphs.
func Tell(findings []Finding) (paragraphs []string) {
	if len(findings) > mostNamed {
		paragraphs = []string{sumUp(findings)}
	} else {
		for i := range findings {
			paragraphs = append(paragraphs, findings[i].tell())
		}
	}
	if hasContrast(findings, func(c Contrast) bool { return c.Certainty == OneRepeat }) {
		paragraphs = append(paragraphs, "One repeat cannot tell a difference from noise; add repeats for that.")
	}
	return paragraphs
}

func hasContrast(findings []Finding, test func(Contrast) bool) bool {
	return slices.ContainsFunc(findings, func(f Finding) bool { return slices.ContainsFunc(f.Contrasts, test) })
}

func (f *Finding) tell() string {
	var claim string
	switch {
	case len(f.Entries) == 1:
		claim = f.tellOne()
	case len(f.Contrasts) == 0:
		claim = f.tellAllEqual()
	case f.Better == metric.Neither:
		claim = f.tellRange()
	default:
		claim = f.tellLead()
	}
	var conditions []string
	if setting := settingInWords(f.Setting); setting != "" {
		conditions = append(conditions, "with "+setting)
	}
	if f.Metric.CountsOnlyFinished && slices.ContainsFunc(f.Entries, func(e Entry) bool { return e.Unfinished > 0 }) {
		conditions = append(conditions, "among the transfers that finished")
	}
	switch {
	case conditions != nil:
		claim = words.Title(strings.Join(conditions, ", and ")) + ", " + claim
	case !f.startsWithProtocol():
		claim = words.Title(claim)
	}
	return claim + f.tellUnfinished() + f.tellUnmeasured()
}

// startsWithProtocol reports whether the claim opens with a name, which keeps its letters as they are.
func (f *Finding) startsWithProtocol() bool {
	return f.Kind == Protocols && f.Leaders > 0 && len(f.Contrasts) > 0
}

func settingInWords(setting results.Value) string {
	parts := make([]string, len(setting.Keys))
	for i, variable := range setting.Keys {
		parts[i] = variable + " = " + setting.Items[i].Text
	}
	return list(parts)
}

// list names only the first few of many.
func list(names []string) string {
	if len(names) > mostNamed+1 {
		names = append(slices.Clone(names[:mostNamed]), fmt.Sprint(len(names)-mostNamed, " others"))
	}
	return words.List(names)
}

func namesOf(entries []Entry) []string {
	names := make([]string, len(entries))
	for i := range entries {
		names[i] = entries[i].Name
	}
	return names
}

func flowsCalled(names []string) string {
	if len(names) == 1 {
		return "flow " + names[0]
	}
	return "flows " + list(names)
}

// called names some entries: "reno and bbr", "flow a", "delay = 5ms".
func (f *Finding) called(names ...string) string {
	switch f.Kind {
	case Flows:
		return flowsCalled(names)
	case Values:
		return f.Variable + " = " + list(names)
	default:
		return list(names)
	}
}

// under names them after a figure: "with reno", "for flow a".
func (f *Finding) under(names ...string) string {
	if f.Kind == Flows {
		return "for " + f.called(names...)
	}
	return "with " + f.called(names...)
}

// quantity is the metric with the flows that it is of, unless the entries say that.
func (f *Finding) quantity() string {
	first := &f.Entries[0]
	switch {
	case f.Kind == Flows:
		return f.Metric.Noun
	case slices.ContainsFunc(f.Entries, func(e Entry) bool { return !slices.Equal(e.Flows, first.Flows) }):
		return f.Metric.Noun + " for the flows that " + f.Variable + " sets"
	case first.Flows != nil:
		return f.Metric.Noun + " for " + flowsCalled(first.Flows)
	case slices.ContainsFunc(f.Entries, func(e Entry) bool { return e.isSeveral }):
		return f.Metric.Noun + " for all flows together"
	}
	return f.Metric.Noun
}

func spoken(value float64, unit string, counts bool) string {
	number := table.PrintFigure(table.Number(value), table.Decimals(counts, value)).Value
	if unit == metric.Percent.Symbol {
		return number + unit
	}
	return strings.TrimSpace(number + " " + unit)
}

func (f *Finding) figure(e *Entry) string {
	if f.Metric.IsCount {
		return spoken(e.Value, "", true)
	}
	return spoken(e.Value, f.Unit, false)
}

// tiedFigure gives both ends if they are rounded apart, so that the sentence agrees with the table.
func (f *Finding) tiedFigure(tied []Entry) string {
	low, high := &tied[len(tied)-1], &tied[0]
	if low.Value > high.Value {
		low, high = high, low
	}
	if f.figure(low) == f.figure(high) {
		return f.figure(high)
	}
	return f.figure(low) + " to " + f.figure(high)
}

func (f *Finding) figureWithRTT(e *Entry) string {
	if e.RTT == nil {
		return f.figure(e)
	}
	return f.figure(e) + ", at a median RTT of " + spoken(float64(*e.RTT), "ms", false)
}

func (f *Finding) tellOne() string {
	only, subject := &f.Entries[0], f.quantity()
	switch {
	case f.Kind == Protocols && only.Flows == nil && !only.isSeveral && !f.Metric.IsCount:
		subject += " of " + only.Name
	case f.Kind != Nothing:
		subject += " " + f.under(only.Name)
	}
	return fmt.Sprintf("the %s is %s.", subject, f.figureWithRTT(only))
}

func (f *Finding) tellAllEqual() string {
	return fmt.Sprintf("the %s is the same %s: %s.", f.quantity(), f.under(namesOf(f.Entries)...), f.tiedFigure(f.Entries))
}

func (f *Finding) tellRange() string {
	high, low := &f.Entries[0], &f.Entries[f.Contrasts[0].To]
	return fmt.Sprintf("the %s ranges from %s %s to %s %s%s.",
		f.quantity(), f.figure(low), f.under(low.Name), f.figure(high), f.under(high.Name), f.Contrasts[0].aside())
}

func (f *Finding) superlative() string {
	if f.Better == metric.Lower {
		return "lowest"
	}
	return "highest"
}

func (f *Finding) tellLead() string {
	best, leaders := &f.Entries[0], namesOf(f.Entries[:f.Leaders])
	var claim string
	switch {
	case f.Kind == Values && f.Leaders > 1:
		claim = fmt.Sprintf("the %s is %s, and the same, %s: %s", f.quantity(), f.superlative(), f.under(leaders...), f.tiedFigure(f.Entries[:f.Leaders]))
	case f.Kind == Values:
		claim = fmt.Sprintf("the %s is %s %s: %s", f.quantity(), f.superlative(), f.under(leaders...), f.figureWithRTT(best))
	case f.Leaders > 1:
		claim = fmt.Sprintf("%s tie for the %s %s, %s", f.called(leaders...), f.superlative(), f.quantity(), f.tiedFigure(f.Entries[:f.Leaders]))
	default:
		claim = fmt.Sprintf("%s has the %s %s, %s", f.called(leaders...), f.superlative(), f.quantity(), f.figureWithRTT(best))
	}
	margins := make([]string, len(f.Contrasts))
	for i, c := range f.Contrasts {
		margins[i] = f.margin(c) + c.aside()
	}
	return claim + ". That is " + strings.Join(margins, ", and ") + "."
}

func (f *Finding) margin(c Contrast) string {
	best, other := &f.Entries[0], &f.Entries[c.To]
	name := f.called(other.Name)
	rival := "that of " + name
	if f.Kind == Values {
		rival = "that with " + name
		name = rival
	}
	if best.Value <= 0 || other.Value <= 0 {
		return fmt.Sprintf("%s the %s %s", c.Direction, f.figure(other), f.under(other.Name))
	}
	ratio := best.Value / other.Value
	if ratio >= 2 {
		return fmt.Sprintf("%.1f times %s", ratio, rival)
	}
	percent, decimals := 100*math.Abs(ratio-1), 0
	if percent < 10 || percent > 99 {
		decimals = 1
	}
	return fmt.Sprintf("%.*f%% %s %s", decimals, percent, c.Direction, name)
}

func (c Contrast) aside() string {
	switch c.Certainty {
	case OneRepeat:
		return ""
	case Uncertain:
		return " (uncertain, as " + doubtWords[c.Doubt] + ")"
	default:
		return " (" + certaintyWords[c.Certainty] + ")"
	}
}

func (f *Finding) tellUnfinished() string {
	var counts []string
	for _, e := range f.Entries {
		if e.Unfinished == 0 {
			continue
		}
		count := fmt.Sprintf("%d of %d", e.Unfinished, e.Transfers)
		if f.Kind != Nothing {
			count += " " + f.under(e.Name)
		}
		counts = append(counts, count)
	}
	if counts == nil {
		return ""
	}
	return " Some transfers did not finish: " + list(counts) + "."
}

func (f *Finding) tellUnmeasured() string {
	if f.Unmeasured == nil {
		return ""
	}
	return " It was not measured " + f.under(f.Unmeasured...) + "."
}

// standing is how one entry fares over many findings.
type standing struct {
	name                  string
	leads, firm           int
	transfers, unfinished int
	unmeasured            int
}

func standingsOf(findings []Finding) (all []*standing, ties, alone int) {
	byName := map[string]*standing{}
	of := func(name string) *standing {
		if byName[name] == nil {
			byName[name] = &standing{name: name}
			all = append(all, byName[name])
		}
		return byName[name]
	}
	for _, f := range findings {
		for _, e := range f.Entries {
			of(e.Name).transfers += e.Transfers
			of(e.Name).unfinished += e.Unfinished
		}
		for _, name := range f.Unmeasured {
			of(name).unmeasured++
		}
		switch {
		case f.Leaders > 1:
			ties++
		case f.Leaders == 0:
			alone++
		case f.Contrasts[0].Certainty.IsFirm():
			of(f.Entries[0].Name).firm++
			fallthrough
		default:
			of(f.Entries[0].Name).leads++
		}
	}
	slices.SortStableFunc(all, func(a, b *standing) int { return cmp.Compare(b.leads, a.leads) })
	return all, ties, alone
}

// sumUp counts how often each entry leads, or gives the range if none can.
func sumUp(findings []Finding) string {
	whole := findings[0]
	whole.Entries = nil
	for _, f := range findings {
		whole.Entries = append(whole.Entries, f.Entries...)
	}
	standings, ties, alone := standingsOf(findings)
	var leads, unfinished, unmeasured []string
	for _, s := range standings {
		if s.leads > 0 {
			leads = append(leads, fmt.Sprintf("%s in %d (%d beyond noise)", whole.under(s.name), s.leads, s.firm))
		}
		if s.unfinished > 0 {
			unfinished = append(unfinished, fmt.Sprintf("%d of %d %s", s.unfinished, s.transfers, whole.under(s.name)))
		}
		if s.unmeasured > 0 {
			unmeasured = append(unmeasured, fmt.Sprintf("%s in %d", whole.under(s.name), s.unmeasured))
		}
	}

	var text string
	switch count := len(findings); {
	case alone == count:
		byValue := func(a, b Entry) int { return cmp.Compare(a.Value, b.Value) }
		low, high := slices.MinFunc(whole.Entries, byValue), slices.MaxFunc(whole.Entries, byValue)
		text = fmt.Sprintf("Over %d settings, the %s ranges from %s to %s.", count, whole.quantity(), whole.figure(&low), whole.figure(&high))
	case ties == count:
		text = fmt.Sprintf("In all %d settings, there is a tie for the %s %s.", count, whole.superlative(), whole.quantity())
	case leads == nil:
		text = fmt.Sprintf("In %d of %d settings, there is a tie for the %s %s.", ties, count, whole.superlative(), whole.quantity())
	default:
		text = fmt.Sprintf("Of %d settings, the %s is %s %s.", count, whole.quantity(), whole.superlative(), list(leads))
		if ties > 0 {
			text += fmt.Sprintf(" There is a tie in %d.", ties)
		}
	}
	if unfinished != nil {
		text += " Some transfers did not finish: " + list(unfinished) + "."
	}
	if unmeasured != nil {
		text += " It was not measured " + list(unmeasured) + "."
	}
	return text
}
