package scenario

import (
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/protocols"
	"github.com/wale/wale/units"
)

// PerSecond is the rate of a Poisson process.
type PerSecond float64

const maxArrivals PerSecond = 1e6

func parsePerSecond(text string) (PerSecond, error) {
	q, err := units.Split(text, "0.5/s")
	seconds := map[string]float64{"/ms": 1e-3, "/s": 1, "/sec": 1, "/min": 60, "/h": 3600}[strings.ToLower(strings.ReplaceAll(q.Unit, " ", ""))]
	switch {
	case err != nil || (q.Value == 0 && q.Unit == ""):
		return 0, err
	case seconds == 0:
		return 0, fmt.Errorf("%q is not a rate of arrivals; write %s/s or %s/min", text, q.Number, q.Number)
	case PerSecond(q.Value/seconds) > maxArrivals:
		return 0, fmt.Errorf("%q is more than %g/s", text, maxArrivals)
	}
	return PerSecond(q.Value / seconds), nil
}

// Distribution is how the sizes of flows vary around their mean.
type Distribution string

// The distributions.
const (
	Fixed       Distribution = ""
	Exponential Distribution = "exponential"
	Pareto      Distribution = "pareto"
)

// Workload is what each run draws for the copies of a flow. The zero value is nothing.
type Workload struct {
	// Arrivals, if set, starts the copies one after another, from the flow's Start until its Stop.
	Arrivals PerSecond
	Sizes    Distribution
	Shape    float64 // of Pareto's
}

func (d *decoder) readSize(key string, n *node, flow *Flow) {
	n = d.resolve(n)
	if n.kind != results.Mapping {
		parsed(d, key, &flow.Size, protocols.Positive(units.ParseBytes)).read(key, n)
		return
	}
	flow.Shape = 1.5
	d.mapping(key, n, d.distributionFields(flow))
	if flow.Sizes != Pareto && n.get("shape") != nil {
		d.fail(n.get("shape").at, "only the pareto distribution has a shape")
	}
}

func (d *decoder) distributionFields(flow *Flow) []field {
	return []field{
		choice(d, "distribution", &flow.Sizes, "how the sizes vary around their mean", Exponential, Pareto).required(),
		parsed(d, "mean", &flow.Size, protocols.Positive(units.ParseBytes)).required().
			takes(aSize, "the mean payload"),
		parsed(d, "shape", &flow.Shape, protocols.Number(1, 100)).
			takes(scalarLike("1.2"), "of a pareto distribution; the nearer to 1, the heavier its tail (default: 1.5)"),
	}
}

// ampleCount is more arrivals than all but one in a billion runs have in that time.
func (w Workload) ampleCount(span time.Duration) int {
	mean := float64(w.Arrivals) * span.Seconds()
	return int(min(mean+6*math.Sqrt(mean)+12, MaxFlows+1))
}
