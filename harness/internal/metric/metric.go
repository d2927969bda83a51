// Package metric names the figures that tables, plots and expectations take from a run.
package metric

import (
	"strings"

	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/internal/spelling"
	"github.com/wale/wale/units"
)

// Subject is some flows of a run: one, or all.
type Subject struct {
	Run   *results.Run
	Flows []results.Flow
}

// Metric is one figure.
type Metric struct {
	Name, Title string
	Unit        Unit
	// Of reports false if the figure was not measured.
	Of extractor
	// Missing is set for a figure of commands. It says why a run lacks it, or returns nothing.
	Missing func(*results.Run) string
}

// IsOfCommands reports whether the figure belongs to a whole run's commands, and not to flows.
func (m Metric) IsOfCommands() bool { return m.Missing != nil }

type extractor func(Subject) (float64, bool)

// All returns the metrics.
func All() []Metric {
	rtt := func(f *results.Flow) *results.Delays { return f.RTT }
	oneWay := func(f *results.Flow) *results.Delays { return f.OneWayDelay }
	least := func(d *results.Delays) results.Milliseconds { return d.Min }
	queueing := func(f *results.Flow) *results.Delays { return f.Queueing }
	most := func(d *results.Delays) results.Milliseconds { return d.Max }
	goodput := rate(func(f *results.Flow) *units.Rate { return f.Goodput })
	linkRate := atBottleneck(func(l *results.Link) float64 { return float64(l.Rate) / float64(units.Mbit) })
	throughput := rate(func(f *results.Flow) *units.Rate { return f.Throughput })
	sent := total(func(f *results.Flow) int64 { return f.PacketsSent })
	p50 := func(d *results.Delays) results.Milliseconds { return d.P50 }
	p95 := func(d *results.Delays) results.Milliseconds { return d.P95 }
	p99 := func(d *results.Delays) results.Milliseconds { return d.P99 }
	return []Metric{
		ofFlows("goodput", "goodput", Megabits, goodput),
		ofFlows("link_share", "link share", Percent, quotient(100, goodput, linkRate)),
		ofFlows("throughput", "throughput", Megabits, throughput),
		ofFlows("throughput_long_run", "long-run throughput", Megabits, longRun(throughput)),
		ofFlows("transfer_rate", "transfer rate", Megabits, transferRate),
		ofFlows("delivered", "delivered", Megabytes, total(func(f *results.Flow) float64 { return float64(f.BytesDelivered) / float64(units.MB) })),
		ofFlows("rtt_min", "RTT min", Milliseconds, delay(rtt, least)),
		ofFlows("rtt_p50", "RTT p50", Milliseconds, delay(rtt, p50)),
		ofFlows("rtt_p95", "RTT p95", Milliseconds, delay(rtt, p95)),
		ofFlows("rtt_p99", "RTT p99", Milliseconds, delay(rtt, p99)),
		ofFlows("one_way_p50", "one-way p50", Milliseconds, delay(oneWay, p50)),
		ofFlows("one_way_p95", "one-way p95", Milliseconds, delay(oneWay, p95)),
		ofFlows("one_way_max", "one-way max", Milliseconds, delay(oneWay, most)),
		ofFlows("queue_delay_p50", "queueing p50", Milliseconds, delay(queueing, p50)),
		ofFlows("queue_delay_p95", "queueing p95", Milliseconds, delay(queueing, p95)),
		ofFlows("queue_delay_p99", "queueing p99", Milliseconds, delay(queueing, p99)),
		ofFlows("packets_sent", "sent", Packets, sent),
		ofFlows("packets_delivered", "delivered", Packets, total(delivered)),
		ofFlows("efficiency", "efficiency", Percent, quotient(100, total(delivered), sent)),
		ofFlows("retransmits", "resent", Packets, retransmits),
		ofFlows("retransmits_per_flow", "resent per flow", Packets, quotient(1, retransmits, total(func(*results.Flow) int64 { return 1 }))),
		ofFlows("dropped_queue", "queue drops", Packets, total(func(f *results.Flow) int64 { return f.DroppedQueue })),
		ofFlows("dropped_loss", "loss drops", Packets, total(func(f *results.Flow) int64 { return f.DroppedLoss })),
		ofFlows("dropped_policer", "policer drops", Packets, total(func(f *results.Flow) int64 { return f.DroppedPolicer })),
		ofFlows("dropped_down", "link-down drops", Packets, total(func(f *results.Flow) int64 { return f.DroppedDown })),
		ofFlows("completion", "completion", Seconds, completion(0.5)),
		ofFlows("completion_p95", "completion p95", Seconds, completion(0.95)),
		ofFlows("completion_p99", "completion p99", Seconds, completion(0.99)),
		ofFlows("jain", "Jain", Plain, fairness),
		ofFlows("utilization", "util.", Percent, atBottleneck(func(l *results.Link) float64 { return 100 * *l.Utilization })),
		ofFlows("queue_mean", "queue mean", Packets, atBottleneck(func(l *results.Link) float64 { return l.Queue.Mean })),
		ofFlows("queue_stddev", "queue s.d.", Packets, atBottleneck(func(l *results.Link) float64 { return l.Queue.StdDev })),
		ofFlows("queue_min", "queue min", Packets, atBottleneck(func(l *results.Link) float64 { return float64(l.Queue.Min) })),
		ofFlows("settling", "settling", Milliseconds, settling),
		ofFlows("marked", "marked", Packets, atBottleneck(func(l *results.Link) float64 { return float64(l.Marked) })),
		ofFlows("queue_max", "queue max", Packets, atBottleneck(func(l *results.Link) float64 { return float64(l.Queue.Max) })),
	}
}

func ofFlows(name, title string, unit Unit, of extractor) Metric {
	return Metric{Name: name, Title: title, Unit: unit, Of: of}
}

// Find returns the metric of that name, in any letter case.
func Find(name string) (Metric, error) {
	var names []string
	for _, m := range All() {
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
