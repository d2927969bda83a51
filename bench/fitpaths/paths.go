package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"time"

	"github.com/wale/wale/units"
)

const (
	pathCount  = 50
	packetBits = 1500 * 8
	// transferTime is about how long each transfer takes.
	transferTime = 8 * time.Second
)

var controllers = []string{"cubic", "reno", "bbr"}

// path is a planted truth.
type path struct {
	name       string
	rate       units.Rate
	rtt        time.Duration
	buffer     int // packets
	loss       units.Probability
	controller string
	size       units.Bytes
}

// drawPath draws each quantity evenly on a logarithmic scale. Half of the paths lose at random.
func drawPath(seed int) path {
	random := rand.New(rand.NewPCG(uint64(seed), 0))
	between := func(low, high float64) float64 { return low * math.Pow(high/low, random.Float64()) }
	p := path{name: fmt.Sprint("path", seed), controller: controllers[seed%len(controllers)]}
	p.rate = units.Rate(between(2000, 30_000)) * units.Kbit
	p.rtt = 2 * time.Duration(between(10_000, 100_000)) * time.Microsecond
	p.buffer = max(8, int(between(0.25, 4)*float64(p.rate)*p.rtt.Seconds()/packetBits))
	expected := p.rate
	if random.IntN(2) == 0 {
		p.loss = units.Probability(math.Round(between(50, 2000)) / 100_000)
		mathis := packetBits / p.rtt.Seconds() * math.Sqrt(1.5/float64(p.loss))
		expected = min(expected, units.Rate(mathis))
	}
	p.size = expected.BytesIn(transferTime)
	return p
}

// sweepOf gives each path a sender of its own name, and so its own random losses.
// The prefix turns a controller's name into a protocol's.
func sweepOf(paths []path, prefix string) string {
	var text strings.Builder
	text.WriteString(`duration: 60s
tcp: {stack: modern}
links:
  - {between: [$path.label, receiver], rate: $path.rate, delay: $path.delay, buffer: $path.buffer, loss: $path.loss, reverse: {loss: 0%}}
flows:
  - {from: $path.label, to: receiver, protocol: $path.protocol, size: $path.size}
sweep:
  path:
`)
	for _, p := range paths {
		fmt.Fprintf(&text, "    - {label: %s, rate: %v, delay: %v, buffer: %dp, loss: %v, protocol: %s, size: %v}\n",
			p.name, p.rate, p.rtt/2, p.buffer, p.loss, prefix+p.controller, p.size)
	}
	return text.String()
}
