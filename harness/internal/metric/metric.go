// Package metric names the figures that tables, plots and expectations take from a run.
package metric

import (
	"slices"
	"strings"

	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/internal/spelling"
	"github.com/wale/wale/protocols"
	"github.com/wale/wale/units"
)

// Subject is some flows of a run: one, or all.
type Subject struct {
	Run   *results.Run
	Flows []results.Flow
}

// Better says which way a metric is better.
type Better string

// The ways. A metric for which it is neither names no leader.
const (
	Neither Better = ""
	Higher  Better = "higher"
	Lower   Better = "lower"
)

// ParseBetter reads higher or lower.
func ParseBetter(text string) (Better, error) { return protocols.Choice(Higher, Lower)(text) }

// Metric is one figure.
type Metric struct {
	// Title heads a column, and Noun follows "the" in a sentence.
	Name, Title, Noun string
	Unit              Unit
	Better            Better
	// Of reports false if the figure was not measured.
	Of extractor
	// Needs says what a case must have for that, if not just any flow.
	Needs string
	// IsOfPath is set for a figure of a link or of the flows that share one, which is no one flow's.
	IsOfPath bool
	// IsCount is set if the Noun says what is counted, so that a sentence needs no unit.
	IsCount bool
	// CountsOnlyFinished is set if transfers that did not finish leave no trace in the figure.
	CountsOnlyFinished bool
	// Missing is set for a figure of commands. It says why a run lacks it, or returns nothing.
	Missing func(*results.Run) string
}

// IsOfCommands reports whether the figure belongs to a whole run's commands, and not to flows.
func (m Metric) IsOfCommands() bool { return m.Missing != nil }

type extractor func(Subject) (float64, bool)

// All returns the metrics.
func All() []Metric { return slices.Clone(all) }

var all = slices.Concat(rates(), delays(), counts(), ofPrograms(), limits(), completions(), ofChunks(), ofPaths())

func rates() []Metric {
	goodput := rate(func(f *results.Flow) *units.Rate { return f.Goodput })
	throughput := rate(func(f *results.Flow) *units.Rate { return f.Throughput })
	megabytes := total(func(f *results.Flow) float64 { return float64(f.BytesDelivered) / float64(units.MB) })
	linkRate := func(s Subject) (float64, bool) {
		if link := s.Bottleneck(); link != nil && link.Rate > 0 {
			return float64(link.Rate) / float64(units.Mbit), true
		}
		return 0, false
	}
	ofTransfers := ofFlows("transfer_rate", "transfer rate", "mean transfer rate", Megabits, Higher, transferRate).needing(sizedFlow)
	variation := ofFlows("transfer_rate_variation", "rate variation", "variation of the transfer rates", Percent, Lower, transferRateVariation).needing("two flows that have a size")
	ofTransfers.CountsOnlyFinished, variation.CountsOnlyFinished = true, true
	return []Metric{
		ofFlows("goodput", "goodput", "goodput", Megabits, Higher, goodput).needing("a flow, since the packets of programs do not show it"),
		ofFlows("link_share", "link share", "share of the link", Percent, Higher, quotient(100, goodput, linkRate)).needing("a flow across a link that has a rate"),
		ofFlows("throughput", "throughput", "throughput", Megabits, Higher, throughput),
		ofFlows("throughput_long_run", "long-run throughput", "long-run throughput", Megabits, Higher, longRun(throughput)),
		ofTransfers,
		variation,
		ofFlows("delivered", "delivered", "amount of data delivered", Megabytes, Higher, megabytes),
	}
}

func delays() []Metric {
	const timedOneWay = "a flow of udp or sstp, or a program"
	least := func(d *results.Delays) results.Milliseconds { return d.Min }
	p50 := func(d *results.Delays) results.Milliseconds { return d.P50 }
	p95 := func(d *results.Delays) results.Milliseconds { return d.P95 }
	p99 := func(d *results.Delays) results.Milliseconds { return d.P99 }
	most := func(d *results.Delays) results.Milliseconds { return d.Max }
	type pick = func(*results.Delays) results.Milliseconds
	kind := func(of func(*results.Flow) *results.Delays, needs string) func(name, title, noun string, p pick) Metric {
		return func(name, title, noun string, p pick) Metric {
			return ofFlows(name, title, noun, Milliseconds, Lower, ownFirst(delay(of, p))).needing(needs)
		}
	}
	rtt := kind(func(f *results.Flow) *results.Delays { return f.RTT }, "a flow that gets replies, which udp does not, or a program that uses TCP")
	oneWay := kind(func(f *results.Flow) *results.Delays { return f.OneWayDelay }, timedOneWay)
	queueing := func(name, title, noun string, p pick) Metric {
		return ofFlows(name, title, noun, Milliseconds, Lower, delay(func(f *results.Flow) *results.Delays { return f.Queueing }, p))
	}
	meanOneWay := ownFirst(median(func(f *results.Flow) *results.Milliseconds { return f.MeanOneWayDelay }))
	jitter := ownFirst(median(func(f *results.Flow) *results.Milliseconds { return f.Jitter }))
	return []Metric{
		rtt("rtt_min", "RTT min", "minimum RTT", least),
		rtt("rtt_p50", "RTT p50", "median RTT", p50),
		rtt("rtt_p95", "RTT p95", "95th-percentile RTT", p95),
		rtt("rtt_p99", "RTT p99", "99th-percentile RTT", p99),
		ofFlows("one_way_mean", "one-way mean", "mean one-way delay", Milliseconds, Lower, meanOneWay).needing(timedOneWay),
		oneWay("one_way_p50", "one-way p50", "median one-way delay", p50),
		oneWay("one_way_p95", "one-way p95", "95th-percentile one-way delay", p95),
		oneWay("one_way_max", "one-way max", "maximum one-way delay", most),
		ofFlows("jitter", "jitter", "jitter", Milliseconds, Lower, jitter).needing(timedOneWay),
		queueing("queue_delay_p50", "queueing p50", "median queueing delay", p50),
		queueing("queue_delay_p95", "queueing p95", "95th-percentile queueing delay", p95),
		queueing("queue_delay_p99", "queueing p99", "99th-percentile queueing delay", p99),
		ofFlows("queued", "queued", "mean number of packets in queues", Packets, Lower, queued).needing("a flow"),
		ofFlows("queued_peak", "queued peak", "peak number of packets in queues", Packets, Lower, queuedPeak).needing("a flow of fixed start and size"),
	}
}

// counts of random and of link-down drops have no better way: whoever sends less has fewer.
func counts() []Metric {
	const ownCount = "a flow, or a program that uses TCP"
	count := func(name, title, noun string, better Better, of func(*results.Flow) int64) Metric {
		return ofFlows(name, title, "number of "+noun, Packets, better, total(of)).asCount()
	}
	perFlow := quotient(1, ownFirst(retransmits), total(func(*results.Flow) int64 { return 1 }))
	return []Metric{
		count("packets_sent", "sent", "packets sent", Neither, func(f *results.Flow) int64 { return f.PacketsSent }),
		count("packets_delivered", "delivered", "packets delivered", Higher, delivered),
		ofFlows("efficiency", "efficiency", "efficiency", Percent, Higher, quotient(100, total(deliveredAfterWarmup), total(sentAfterWarmup))),
		ofFlows("retransmits", "resent", "number of retransmissions", Packets, Lower, ownFirst(retransmits)).needing(ownCount).asCount(),
		ofFlows("retransmits_per_flow", "resent per flow", "number of retransmissions per flow", Packets, Lower, perFlow).needing(ownCount).asCount(),
		count("dropped_queue", "queue drops", "drops at queues", Lower, func(f *results.Flow) int64 { return f.DroppedQueue }),
		count("dropped_loss", "loss drops", "packets lost on links", Neither, func(f *results.Flow) int64 { return f.DroppedLoss }),
		count("dropped_policer", "policer drops", "drops at policers", Lower, func(f *results.Flow) int64 { return f.DroppedPolicer }),
		count("dropped_down", "link-down drops", "drops at links that were down", Neither, func(f *results.Flow) int64 { return f.DroppedDown }),
		count("dropped_syns", "SYN drops", "dropped SYNs and SYN-ACKs", Lower, func(f *results.Flow) int64 { return f.DroppedSYNs }),
	}
}

const sizedFlow = "a flow that has a size"

func completions() []Metric {
	return []Metric{
		ofFlows("completion", "completion", "completion time", Seconds, Lower, completion(0.5)).needing(sizedFlow),
		ofFlows("completion_p95", "completion p95", "95th-percentile completion time", Seconds, Lower, completion(0.95)).needing(sizedFlow),
		ofFlows("completion_p99", "completion p99", "99th-percentile completion time", Seconds, Lower, completion(0.99)).needing(sizedFlow),
	}
}

func ofChunks() []Metric {
	const needs = "a flow that has chunks, one of them due after the warm-up"
	return []Metric{
		ofFlows("chunk_completion", "chunk time", "completion time of a chunk", Seconds, Lower, chunkCompletion(0.5)).needing(needs),
		ofFlows("chunk_completion_p95", "chunk time p95", "95th-percentile completion time of a chunk", Seconds, Lower, chunkCompletion(0.95)).needing(needs),
		ofFlows("chunk_completion_max", "chunk time max", "longest completion time of a chunk", Seconds, Lower, chunkCompletion(1)).needing(needs),
		ofFlows("chunks_late", "late chunks", "share of late chunks", Percent, Lower, lateChunks).needing(needs),
	}
}

func ofPaths() []Metric {
	ofLink := func(name, title, noun string, unit Unit, better Better, of func(*results.Link) float64) Metric {
		return ofFlows(name, title, noun, unit, better, atBottleneck(of)).needing("a link on the path that has a rate")
	}
	metrics := []Metric{
		ofFlows("jain", "Jain", "fairness (Jain's index)", Plain, Higher, fairness).needing("two flows, of fixed start and size, that share a link which has a rate"),
		ofLink("utilization", "util.", "utilization", Percent, Higher, func(l *results.Link) float64 { return 100 * *l.Utilization }),
		ofLink("queue_mean", "queue mean", "mean queue length", Packets, Lower, func(l *results.Link) float64 { return l.Queue.Mean }),
		ofLink("queue_stddev", "queue s.d.", "standard deviation of the queue", Packets, Lower, func(l *results.Link) float64 { return l.Queue.StdDev }),
		ofFlows("queue_variation", "queue variation", "variation of the queue", Percent, Lower, queueVariation).needing("a link on the path that has a rate and a queue"),
		ofLink("queue_min", "queue min", "minimum queue length", Packets, Neither, func(l *results.Link) float64 { return float64(l.Queue.Min) }),
		ofFlows("settling", "settling", "settling time", Milliseconds, Lower, settling).needing("a phase that has settles_at, and a link that has a rate"),
		ofLink("marked", "marked", "number of marked packets", Packets, Neither, func(l *results.Link) float64 { return float64(l.Marked) }).asCount(),
		ofLink("queue_max", "queue max", "maximum queue length", Packets, Lower, func(l *results.Link) float64 { return float64(l.Queue.Max) }),
	}
	for i := range metrics {
		metrics[i].IsOfPath = true
	}
	return metrics
}

func ofFlows(name, title, noun string, unit Unit, better Better, of extractor) Metric {
	return Metric{Name: name, Title: title, Noun: noun, Unit: unit, Better: better, Of: of}
}

func (m Metric) asCount() Metric {
	m.IsCount = true
	return m
}

func (m Metric) needing(needs string) Metric {
	m.Needs = needs
	return m
}

// Find returns the metric of that name, in any letter case.
func Find(name string) (Metric, error) {
	var names []string
	for _, m := range all {
		if strings.EqualFold(m.Name, name) {
			return m, nil
		}
		names = append(names, m.Name)
	}
	return Metric{}, spelling.Unknown("metric", name, names)
}

// Named returns a metric that the program itself names.
func Named(name string) Metric {
	m, err := Find(name)
	if err != nil {
		panic(err)
	}
	return m
}
