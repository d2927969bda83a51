package vegas

import (
	"time"

	"github.com/wale/wale/protocols"
	"github.com/wale/wale/units"
)

// baseMode is where the base RTT τ comes from.
type baseMode string

const (
	// probing drains the flow's own queue now and then, to measure τ afresh.
	probing baseMode = "probe"
	// lifetimeMinimum misses a rise of τ, and favours flows that join a standing queue.
	lifetimeMinimum baseMode = "min"
	// known takes τ from the testbed, as the paper assumes.
	known baseMode = "known"
)

const (
	baseLifetime = 10 * time.Second
	probeRounds  = 2
)

type baseRTT struct {
	mode    baseMode
	path    protocols.Path // for known
	value   time.Duration  // zero until the first sample
	takenAt units.Time

	roundsLeft int           // of a probe
	probed     time.Duration // the smallest sample of this probe
	probedAt   units.Time
}

func (b *baseRTT) isProbing() bool { return b.roundsLeft > 0 }

func (b *baseRTT) sample(now units.Time, rtt time.Duration) {
	if b.mode == known {
		b.value = b.path.BaseRTTAt(now)
		return
	}
	// One flow's probe renews the others' minima too, so probes fall into step and the
	// whole queue drains.
	if b.value == 0 || rtt <= b.value {
		b.value, b.takenAt = rtt, now
	}
	if b.isProbing() && (b.probed == 0 || rtt <= b.probed) {
		b.probed, b.probedAt = rtt, now
	}
}

// probeIfStale reports whether it began a probe.
func (b *baseRTT) probeIfStale(now units.Time) bool {
	if b.mode != probing || b.isProbing() || b.value == 0 || now.Sub(b.takenAt) < baseLifetime {
		return false
	}
	b.roundsLeft, b.probed = probeRounds, 0
	return true
}

// dropProbe leaves τ stale, so the probe is made again later.
func (b *baseRTT) dropProbe() { b.roundsLeft = 0 }

// endProbeRound takes the probe's result after its last round, even if that is larger.
func (b *baseRTT) endProbeRound() {
	b.roundsLeft--
	if b.roundsLeft == 0 {
		b.value, b.takenAt = b.probed, b.probedAt
	}
}
