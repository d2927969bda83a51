package harness_test

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func TestEveryCauseOfADropIsCounted(t *testing.T) {
	run := simulate(t, `
duration: 3s
links:
  - between: [a, b]
    rate: 2Mbit
    delay: 10ms
    loss: 5%
    policer: {rate: 4Mbit, burst: 10kB}
    changes: [{at: 1s, down: true}, {at: 2s, down: false}]
flows: [{from: a, to: b, protocol: {name: udp, rate: 8Mbit}}]
`).Results.Runs[0]
	link := run.Links[0]
	require.Positive(t, min(link.DroppedQueue, link.DroppedLoss, link.DroppedPolicer, link.DroppedDown))
	requireConserved(t, run)
}
