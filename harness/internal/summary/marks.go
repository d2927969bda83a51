package summary

import (
	"fmt"
	"slices"

	"github.com/wale/wale/harness/internal/metric"
	"github.com/wale/wale/harness/internal/stats"
	"github.com/wale/wale/harness/internal/table"
	"github.com/wale/wale/harness/results"
)

// leastRepeatsOfBursts are needed where senders meet losses in bursts. Each further loss in a burst doubles a
// timeout, so the mean hangs on bursts that only hundreds of repeats contain.
const leastRepeatsOfBursts = 500

// The marks on figures.
var (
	WithinNoise = table.Mark{Symbol: "≈", Word: "within-noise", Meaning: "The difference is within noise: the interval includes 1."}
	LeftOut     = table.Mark{Symbol: "†", Word: "runs-left-out", Meaning: "Degraded or failed runs are left out of this figure."}
	Degraded    = table.Mark{Symbol: "‡", Word: "degraded", Meaning: "From degraded runs, as no faithful one exists. Do not trust it."}
	Broken      = table.Mark{Symbol: "¶", Word: "command-failed", Meaning: "From runs in which a command failed, up to that moment."}
	CutShort    = table.Mark{Symbol: "#", Word: "cut-short", Meaning: "A run was cut short by an interruption, so this figure is from the time before that."}
	AboveRate   = table.Mark{
		Symbol: "§", Word: "above-link-rate",
		Meaning: "More than the link carried in that time: a repair let data from before it be delivered. Measure for longer, or start later.",
	}
	FewEvents = table.Mark{
		Symbol: "*", Word: "few-events",
		Meaning: "It hangs on few random events, such as losses, so its interval may well miss. Run for longer, or add repeats; in sim, repeats: auto does that.",
	}
	Bursts = table.Mark{
		Symbol: "^", Word: "loss-bursts",
		Meaning: fmt.Sprintf("Losses come in bursts, and a rare long one stalls a flow, so its interval may well miss. It takes %d repeats; "+
			"in sim, repeats: auto makes them.", leastRepeatsOfBursts),
	}
	Skewed = table.Mark{
		Symbol: "!", Word: "skewed",
		Meaning: "A few repeats lie far from the rest, as after a rare timeout, so its interval may well miss. Add repeats; in sim, repeats: auto does that.",
	}
)

// IsOfChance reports whether a mark says that more repeats are needed.
func IsOfChance(mark table.Mark) bool { return mark == FewEvents || mark == Bursts || mark == Skewed }

// UnderminesInterval reports whether a figure with the mark can settle no difference.
func UnderminesInterval(mark table.Mark) bool {
	return IsOfChance(mark) || mark == Degraded || mark == Broken
}

// Marks says what became of the runs that were not faithful.
func (c *Case) Marks() []table.Mark {
	var marks []table.Mark
	if len(c.Trusted) < len(c.Runs) {
		marks = append(marks, LeftOut)
	}
	if len(c.Trusted) > 0 && c.Trusted[0].Verdict == results.Degraded {
		marks = append(marks, Degraded)
	}
	if len(c.Trusted) > 0 && c.Trusted[0].Verdict == results.Failed {
		marks = append(marks, Broken)
	}
	if slices.ContainsFunc(c.Trusted, func(run *results.Run) bool { return run.CutShort }) {
		marks = append(marks, CutShort)
	}
	return marks
}

func (c *Case) marksOf(flow string, m metric.Metric, figure stats.Estimate) []table.Mark {
	marks := c.Marks()
	exceeds := func(run *results.Run) bool {
		subject, _ := c.Subject(run, flow)
		return subject.ExceedsALink()
	}
	if !m.IsOfCommands() && (m.Name == "goodput" || m.Name == "throughput") && slices.ContainsFunc(c.Trusted, exceeds) {
		marks = append(marks, AboveRate)
	}
	// The events go first, since repeats that met nothing rare look fine.
	switch {
	case !figure.HasInterval():
	case c.events(flow).AreFew():
		marks = append(marks, FewEvents)
	case c.events(flow).StallInBursts() && figure.Samples < leastRepeatsOfBursts:
		marks = append(marks, Bursts)
	case figure.Spread == stats.Skewed:
		marks = append(marks, Skewed)
	}
	return marks
}

// events returns the random ones that some flows met in all trusted runs.
func (c *Case) events(flow string) *metric.Events {
	if c.met[flow] == nil {
		c.met[flow] = &metric.Events{}
		for _, run := range c.Trusted {
			subject, _ := c.Subject(run, flow)
			c.met[flow].Add(subject)
		}
	}
	return c.met[flow]
}
