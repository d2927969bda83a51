package metric

import "github.com/wale/wale/harness/results"

// LimitPrefix starts the names of the shares of time for which a cause held flows back. The cause's key in results.json follows.
const LimitPrefix = "limited_by_"

func limits() []Metric {
	share := func(cause, noun string, of func(*results.LimitedBy) float64) Metric {
		return ofFlows(LimitPrefix+cause, "held by "+cause, "share of the time held by "+noun, Percent, Neither, limitedBy(of))
	}
	return []Metric{
		share("link", "the link", func(l *results.LimitedBy) float64 { return l.Link }),
		share("loss", "loss", func(l *results.LimitedBy) float64 { return l.Loss }),
		share("window", "the receiver's window", func(l *results.LimitedBy) float64 { return l.Window }),
		share("application", "the application", func(l *results.LimitedBy) float64 { return l.Application }),
		share("controller", "the controller", func(l *results.LimitedBy) float64 { return l.Controller }),
	}
}

// limitedBy of several flows weighs each by its time.
func limitedBy(of func(*results.LimitedBy) float64) extractor {
	return func(s Subject) (float64, bool) {
		var held, whole float64
		flows := s.WithoutLesserStreams().Flows
		for i := range flows {
			if f := &flows[i]; f.LimitedBy != nil {
				held += of(f.LimitedBy) * float64(f.Active)
				whole += float64(f.Active)
			}
		}
		return 100 * held / whole, whole > 0
	}
}
