package fit

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/units"
)

// controller is a protocol that may have sent the transfer.
type controller struct{ name, options string }

// The controllers that are tried, with the commonest first.
var (
	withSACK    = []controller{{"cubic", "stack: modern"}, {"bbr", "stack: modern"}, {"reno", "stack: modern"}}
	withoutSACK = []controller{{"newreno", "stack: classic"}, {"cubic", "stack: classic, sack: false"}}
)

// replay is the mean of a controller's runs on the fitted path.
type replay struct {
	controller
	// completion is zero if a run did not finish.
	completion time.Duration
	// quickest and slowest are the completions of single runs.
	quickest, slowest time.Duration
	rtt               time.Duration
	lost              float64
}

// Replay has simulate run the scenario with each controller, and keeps the one that comes nearest to the capture.
// It changes nothing of the path, so that the outcome remains a check of it.
func (f *Fit) Replay(simulate func(scenario []byte) ([]results.Run, error)) error {
	candidates := withSACK
	if f.handshake.withoutSACK {
		candidates = withoutSACK
	}
	f.replays = nil
	for _, candidate := range candidates {
		runs, err := simulate([]byte(f.body(candidate, f.flow.size)))
		if err != nil {
			return err
		}
		f.replays = append(f.replays, replayOf(candidate, runs))
	}
	slices.SortStableFunc(f.replays, func(a, b replay) int { return cmp.Compare(f.distance(a), f.distance(b)) })
	return nil
}

func replayOf(c controller, runs []results.Run) replay {
	r := replay{controller: c, quickest: unknown}
	count := float64(len(runs))
	for _, run := range runs {
		if len(run.Flows) == 0 || run.Flows[0].Completion == nil {
			return replay{controller: c}
		}
		flow := run.Flows[0]
		completion := time.Duration(float64(*flow.Completion) * float64(time.Second))
		r.completion += completion / time.Duration(len(runs))
		r.quickest, r.slowest = min(r.quickest, completion), max(r.slowest, completion)
		r.lost += float64(flow.DroppedQueue+flow.DroppedLoss) / float64(max(1, flow.PacketsSent)) / count
		if flow.RTT != nil {
			r.rtt += time.Duration(float64(flow.RTT.P50) * float64(time.Millisecond) / count)
		}
	}
	return r
}

// distance adds up by what factors a replay's completion, RTT and losses differ from the capture's.
func (f *Fit) distance(r replay) float64 {
	if r.completion == 0 {
		return math.Inf(1)
	}
	apart := func(a, b float64) float64 { return math.Abs(math.Log(a / b)) }
	// Losses count for less, and a few for nothing, since one slow start can double them.
	const fewLosses, lossWeight = 0.005, 0.25
	distance := apart(float64(r.completion), float64(f.flow.completion)) + lossWeight*apart(r.lost+fewLosses, f.loss.share()+fewLosses)
	if r.rtt > 0 && f.flow.rtt > 0 {
		distance += apart(float64(r.rtt), float64(f.flow.rtt))
	}
	return distance
}

// nearEnough is the share by which a replay's completion may be off without a warning.
const nearEnough = 0.2

// miss is by what share the replay took longer than the capture.
func (f *Fit) miss(r replay) float64 { return float64(r.completion)/float64(f.flow.completion) - 1 }

// explains reports whether the replay came near the capture, or its runs lie on both sides of it.
func (f *Fit) explains(r replay) bool {
	return math.Abs(f.miss(r)) <= nearEnough || (r.quickest <= f.flow.completion && f.flow.completion <= r.slowest)
}

// repeats evens out the chance in random loss, unless the transfer is long enough to do that itself.
func (f *Fit) repeats() int {
	if f.loss.random == 0 {
		return 1
	}
	return max(1, min(10, mostPackets/f.loss.packets))
}

// duration leaves a slower controller or path time to finish.
func (f *Fit) duration(size units.Bytes) time.Duration {
	const longest = 1000 * time.Hour
	expected := f.flow.completion.Seconds() * float64(size) / float64(f.flow.size)
	return time.Duration(min(max(60, math.Ceil(expected/12)*60), longest.Seconds())) * time.Second
}

// buffer is in packets. One that never overflowed gets room above the longest queue, and the usual size at least.
func (f *Fit) buffer() int {
	if f.loss.overflows > 0 {
		return max(1, f.loss.queue)
	}
	const smallest = 10
	product := min(mostPackets, float64(f.rtt)/float64(f.rate.value.TimeFor(f.packetSize)))
	return max(2*f.loss.queue, int(product), smallest)
}
