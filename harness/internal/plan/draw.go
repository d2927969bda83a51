package plan

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/wale/wale/harness/internal/scenario"
	"github.com/wale/wale/units"
)

// largestDraw keeps Pareto's tail in range.
const largestDraw = 1e15

// IsRandom reports whether each run draws the flow's start or size.
func (f *Flow) IsRandom() bool { return f.Workload != scenario.Workload{} }

// Drawn returns the run with the starts and sizes of its random flows decided.
// Those that would arrive too late are gone.
func (r Run) Drawn() Run {
	r.randomness = &randomness{losses: map[int][]*countedLoss{}}
	if !slices.ContainsFunc(r.Flows, func(f Flow) bool { return f.IsRandom() }) {
		return r
	}
	drawn := *r.Case
	drawn.Flows = nil
	var arrivals, sizes *rand.Rand
	var group string
	var waited float64 // seconds
	for _, flow := range r.Flows {
		if name := cmp.Or(flow.Group, flow.Name); name != group {
			group, waited, arrivals, sizes = name, 0, r.Random("arrivals "+name), r.Random("sizes "+name)
		}
		if flow.Arrivals > 0 {
			waited += arrivals.ExpFloat64() / float64(flow.Arrivals)
			if waited >= (min(cmp.Or(flow.Stop, r.Duration), r.Duration) - flow.Start).Seconds() {
				continue
			}
			// Stop ends the arrivals, not the transfers.
			flow.Start += time.Duration(waited * float64(time.Second))
			flow.Demand.Start, flow.Demand.Stop = units.At(flow.Start), units.Never
		}
		flow.Size = flow.drawSize(sizes)
		flow.Demand.Size, flow.Port = flow.Size, uint16(FirstPort+len(drawn.Flows))
		drawn.Flows = append(drawn.Flows, flow)
	}
	drawn.divideAmongArrivals()
	r.Case = &drawn
	return r
}

func (f *Flow) drawSize(random *rand.Rand) units.Bytes {
	size := float64(f.Size)
	switch f.Sizes {
	case scenario.Fixed:
		return f.Size
	case scenario.Exponential:
		size *= random.ExpFloat64()
	case scenario.Pareto:
		size *= (f.Shape - 1) / f.Shape * math.Exp(random.ExpFloat64()/f.Shape)
	}
	return units.Bytes(min(math.Floor(size)+1, largestDraw))
}
