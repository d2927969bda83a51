package metric

import "github.com/wale/wale/harness/results"

// ofPrograms are the counts that only the packets of programs have.
func ofPrograms() []Metric {
	const needs = "a program"
	followed := func(of extractor) extractor {
		return func(s Subject) (float64, bool) {
			return of(s.only(func(f *results.Flow) bool { return f.LossBursts != nil && f.Reordered != nil }))
		}
	}
	reordered := followed(total(func(f *results.Flow) int64 { return *f.Reordered }))
	bursts := followed(total(func(f *results.Flow) int64 { return f.LossBursts.Count }))
	inBursts := followed(total(func(f *results.Flow) int64 { return f.LossBursts.Packets }))
	return []Metric{
		ofFlows("reordered", "reordered", "number of reordered packets", Packets, Lower, reordered).needing(needs).asCount(),
		ofFlows("loss_bursts", "loss bursts", "number of bursts of loss", Packets, Neither, bursts).needing(needs).asCount(),
		ofFlows("loss_burst_mean", "burst mean", "mean length of a burst of loss", Packets, Lower, quotient(1, inBursts, bursts)).needing(needs),
		ofFlows("loss_burst_max", "burst max", "longest burst of loss", Packets, Lower, followed(longestBurst)).needing(needs),
	}
}

func longestBurst(s Subject) (longest float64, measured bool) {
	for i := range s.Flows {
		longest = max(longest, float64(s.Flows[i].LossBursts.Longest))
	}
	return longest, len(s.Flows) > 0
}
