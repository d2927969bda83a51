package timeline

import (
	"cmp"
	"slices"
	"strings"

	"github.com/wale/wale/harness/internal/chart"
	"github.com/wale/wale/harness/internal/view"
	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/units"
)

// Describe puts the settings of a change or a fault into a few words.
func Describe(settings results.Value) string {
	var parts []string
	for i, value := range settings.Items[:len(settings.Keys)] {
		key := strings.ToLower(settings.Keys[i])
		switch {
		case key == "at":
		case key == "down" && strings.EqualFold(value.Text, "false"):
			parts = append(parts, "up")
		case strings.EqualFold(value.Text, "true"):
			parts = append(parts, key)
		case value.Kind == results.List:
			parts = append(parts, key+" "+value.Label())
		default:
			parts = append(parts, key+" "+value.String())
		}
	}
	return strings.Join(parts, "; ")
}

// changesOf returns the links' own changes, those that were steered, the faults and the end of the warm-up. Those of one moment are one.
func changesOf(scenario results.Value, run *results.Run) []chart.Event {
	all := planned(view.Bind(scenario.Get("links"), run.Params), run)
	for _, change := range run.Changes {
		all = append(all, chart.Event{X: float64(change.At), Label: Describe(change.Settings) + " (" + change.From + " → " + change.To + ")"})
	}
	for _, fault := range run.Faults {
		all = append(all, chart.Event{X: float64(fault.At), Label: Describe(fault.Settings)})
	}
	if run.Warmup > 0 {
		all = append(all, chart.Event{X: float64(run.Warmup), Label: "warm-up ends"})
	}
	slices.SortStableFunc(all, func(a, b chart.Event) int { return cmp.Compare(a.X, b.X) })
	changes := []chart.Event{}
	for _, change := range all {
		last := len(changes) - 1
		switch {
		case change.X > float64(run.Duration):
		case last >= 0 && changes[last].X == change.X:
			changes[last].Label += "; " + change.Label
		default:
			changes = append(changes, change)
		}
	}
	return changes
}

// planned returns the changes that the scenario lists under its links.
func planned(links results.Value, run *results.Run) (changes []chart.Event) {
	for _, l := range links.Items {
		ends := l.Get("between").Items
		if len(ends) != 2 {
			continue
		}
		where := ""
		if len(links.Items) > 1 {
			where = " (" + ends[0].Text + " – " + ends[1].Text + ")"
		}
		reverse := l.Get("reverse")
		origin := l.Get("changes_from").Text
		changes = append(changes, listed(l, origin, where, run)...)
		origin = cmp.Or(reverse.Get("changes_from").Text, origin)
		changes = append(changes, listed(reverse, origin, " ("+ends[1].Text+" → "+ends[0].Text+")", run)...)
	}
	return changes
}

// listed returns the changes of one mapping. Their times count from the start of the command called origin, if there is a name.
func listed(direction results.Value, origin, where string, run *results.Run) (changes []chart.Event) {
	var start results.Seconds
	if origin != "" {
		i := slices.IndexFunc(run.Commands, func(c results.Command) bool { return strings.EqualFold(c.Name, origin) })
		if i < 0 || run.Commands[i].Start == nil {
			return nil
		}
		start = *run.Commands[i].Start
	}
	for _, change := range direction.Get("changes").Items {
		at, err := units.ParseDuration(change.Get("at").Text)
		if err == nil {
			changes = append(changes, chart.Event{X: float64(start) + at.Seconds(), Label: Describe(change) + where})
		}
	}
	return changes
}
