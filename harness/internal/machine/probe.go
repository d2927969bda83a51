package machine

import (
	"context"
	"time"

	"github.com/wale/wale/harness/results"
)

// Trial is one flow, alone on one link.
type Trial struct {
	// Link holds the link's settings and Protocol the flow's protocol, as a scenario spells them.
	Link, Protocol string
	Duration       time.Duration
	// MayWait lets the clock wait for the machine, as in a user's run. Otherwise it is the wall clock.
	MayWait bool
}

// Probe runs a trial live.
type Probe func(ctx context.Context, trial Trial) (results.Run, error)
