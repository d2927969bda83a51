package finding

import (
	"cmp"
	"slices"

	"github.com/wale/wale/harness/internal/metric"
	"github.com/wale/wale/harness/internal/summary"
	"github.com/wale/wale/harness/results"
)

// most is the share, in percent, beyond which a cause is the main one.
const most = 50

// Cause is what holds a flow back, by its key in results.json.
type Cause string

// The causes, and what stands for none.
const (
	ByLink        Cause = "link"
	ByLoss        Cause = "loss"
	ByWindow      Cause = "window"
	ByApplication Cause = "application"
	ByController  Cause = "controller"
	// Undecided is the time for which the evidence does not decide.
	Undecided Cause = "undecided"
	// Mixed is the main cause if none has most of the time.
	Mixed Cause = "mixed"
)

// Limit says what held back one flow, or one group, of a case.
type Limit struct {
	// Setting has the values of the variables that vary.
	Setting results.Value
	// Flow is empty for the only flow of a case, or for all of very many.
	Flow      string
	IsSeveral bool
	// Shares are means over the repeats, the largest first. They include Undecided.
	Shares []Share
	Main   Cause
}

// Share is a cause's part of the time.
type Share struct {
	Cause   Cause
	Percent float64
}

// Limits returns one for each flow of each case that is worth a word. It takes the variables that vary.
func Limits(s *summary.Summary, varying []string) (limits []Limit) {
	for _, c := range s.Cases {
		for _, flow := range limitedFlows(c) {
			subject, _ := c.Subject(c.Runs[0], flow)
			l := Limit{Setting: settingOf(c, varying), Flow: flow, IsSeveral: len(subject.WithoutLesserStreams().Flows) > 1, Shares: sharesOf(c, flow)}
			if l.Shares == nil {
				continue
			}
			l.Main = Mixed
			if l.Shares[0].Percent > most {
				l.Main = l.Shares[0].Cause
			}
			limits = append(limits, l)
		}
	}
	return limits
}

// limitedFlows leaves out pings, and of programs' flows those with under a tenth of the largest one's bytes, such as requests and ACKs.
func limitedFlows(c *summary.Case) []string {
	flows := c.Flows()
	if len(flows) == 0 {
		return nil
	}
	largest := slices.MaxFunc(flows, func(a, b results.Flow) int { return cmp.Compare(a.BytesDelivered, b.BytesDelivered) })
	isMinor := func(f results.Flow) bool {
		return f.Protocol == "ping" || f.Protocol == "icmp" || (f.Observed && 10*f.BytesDelivered < largest.BytesDelivered)
	}
	subjects := c.Subjects(summary.FlowsShown)
	switch {
	case len(subjects) > 1:
		subjects = subjects[:len(subjects)-1]
	case largest.Observed:
		subjects = []string{largest.Name}
	}
	return slices.DeleteFunc(subjects, func(name string) bool {
		subject, _ := c.Subject(c.Runs[0], name)
		return !slices.ContainsFunc(subject.Flows, func(f results.Flow) bool { return !isMinor(f) })
	})
}

// sharesOf returns nil if they were not measured.
func sharesOf(c *summary.Case, flow string) (shares []Share) {
	rest := 100.0
	for _, cause := range []Cause{ByLink, ByLoss, ByWindow, ByApplication, ByController} {
		figure := c.Figure(flow, metric.Named(metric.LimitPrefix+string(cause))).Figure
		if !figure.Known() {
			return nil
		}
		shares = append(shares, Share{cause, figure.Value})
		rest -= figure.Value
	}
	shares = append(shares, Share{Undecided, max(rest, 0)})
	slices.SortStableFunc(shares, func(a, b Share) int { return cmp.Compare(b.Percent, a.Percent) })
	return shares
}
