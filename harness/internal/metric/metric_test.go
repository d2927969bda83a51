package metric_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wale/wale/harness/internal/metric"
	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/units"
)

// mixedRun has 10 s after its warm-up. Two flows and a ping share r → b, and one flow goes elsewhere.
func mixedRun() *results.Run {
	shared := []string{"a", "r", "b"}
	return &results.Run{
		Duration: 12, Warmup: 2,
		Flows: []results.Flow{
			{
				Path: shared, Active: 10, Goodput: new(6 * units.Mbit), Throughput: new(7 * units.Mbit), BytesDelivered: 9 * units.MB,
				PacketsSent: 100, Retransmits: 5, DroppedQueue: 3, DroppedLoss: 2, RTT: &results.Delays{Min: 10, P50: 20, P95: 30, P99: 40},
			},
			{
				Path: shared, Active: 5, Goodput: new(2 * units.Mbit), Retransmits: 1, Size: units.MB, Completion: new(results.Seconds(5)),
				RTT: &results.Delays{P50: 50},
			},
			{Path: shared, Protocol: "ping", Active: 10, Goodput: new(units.Rate(0)), RTT: &results.Delays{P50: 90}},
			{Path: []string{"a", "r", "c"}, Active: 10, Goodput: new(1 * units.Mbit), Size: units.MB},
		},
		Links: []results.Link{
			{From: "a", To: "r", Utilization: new(0.1), Queue: &results.Queue{}},
			{From: "r", To: "b", Rate: 8 * units.Mbit, Utilization: new(0.9), Queue: &results.Queue{Mean: 4, StdDev: 2, Max: 8}},
			{From: "r", To: "c", Utilization: new(0.95), Queue: &results.Queue{}},
		},
	}
}

func requireFigures(t *testing.T, s metric.Subject, want map[string]float64, absent ...string) {
	t.Helper()
	for name, value := range want {
		got, measured := metric.Named(name).Of(s)
		require.True(t, measured, name)
		require.InDelta(t, value, got, 1e-9, name)
	}
	for _, name := range absent {
		_, measured := metric.Named(name).Of(s)
		require.False(t, measured, name)
	}
}

func TestOneFlowHasItsOwnFiguresAndThoseOfItsBusiestLink(t *testing.T) {
	run := mixedRun()
	requireFigures(t, metric.Subject{Run: run, Flows: run.Flows[:1]}, map[string]float64{
		"goodput": 6, "throughput": 7, "delivered": 9, "rtt_min": 10, "rtt_p50": 20, "rtt_p95": 30, "rtt_p99": 40,
		"packets_sent": 100, "retransmits": 5, "dropped_queue": 3, "dropped_loss": 2,
		"utilization": 90, "queue_mean": 4, "queue_stddev": 2, "queue_max": 8, "link_share": 75,
	}, "jain", "completion", "one_way_p50")
	requireFigures(t, metric.Subject{Run: run, Flows: run.Flows[1:2]}, map[string]float64{"goodput": 2, "completion": 5})
}

func TestFlowsTogether(t *testing.T) {
	run := mixedRun()
	requireFigures(t, metric.Subject{Run: run, Flows: run.Flows}, map[string]float64{
		"goodput":     (6*10 + 2*5 + 1*10) / 10.0,
		"jain":        8 * 8 / (2 * (36 + 4.0)), // of the two on r → b
		"retransmits": 6, "rtt_p50": 50, "completion": 5,
	}, "completion_p95") // it falls on the flow that did not finish
}

func TestBoundsAreReadInAMetricsUnit(t *testing.T) {
	for name, text := range map[string]string{"goodput": "2500kbit", "rtt_p50": "2500us", "utilization": "2.5%", "queue_mean": "2.5p"} {
		value, err := metric.Named(name).Unit.Parse(text)
		require.NoError(t, err)
		require.InDelta(t, 2.5, value, 1e-9, name)
	}
	_, err := metric.Named("jain").Unit.Parse("1ms")
	require.ErrorContains(t, err, "plain number")
	_, err = metric.Find("godput")
	require.ErrorContains(t, err, "goodput")
}
