package alpha

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wale/wale/protocols"
	"github.com/wale/wale/protocols/internal/protocoltest"
)

func TestEachOptionSetsItsField(t *testing.T) {
	flow, _ := protocoltest.NewFlow(1, protocols.Demand{})
	protocol := protocoltest.Build(t, Define(), "alpha=8.5p/ms²", "alpha_step=3 p/s^2", "alpha_factor=0.8", "fixed_alpha=true",
		"interval=1ms", "initial_rate=30kpps", "bw_est=link", "q_high=50", "q_low=20", "q_goal=300", "alpha_floor=false", "rate_limit=false",
		"follow_share=false", "mark_drops=false", "marking=data", "rate_floor=false", "heed_silence=false", "window=100", "last_bcn=echo", "peak=shared")
	rules := markingRules{marks: marksData, ignoresDrops: true, sharesPeak: true}
	require.Equal(t, newSender(flow, config{
		alpha: 8.5e6, step: 3, decrease: 0.8, fixedAlpha: true, interval: ms, initialRate: 30_000, estimate: wholeLink, router: router{50, 20, 300},
		noAlphaFloor: true, noRateLimit: true, noFollowing: true, markingRules: rules,
		noRateFloor: true, ignoresSilence: true, window: 100, savesEachBCN: true,
	}), protocol.NewSender(flow))
	require.Equal(t, routing{router{50, 20, 300}, rules}, protocol.Router)
}

func TestBadOptionsAreRefused(t *testing.T) {
	for options, message := range map[string]string{
		"alpha=8.7": "p/ms2", "alpha=0p/s2": "positive", "alpha=fast": "8.7p/ms2", "alpha_factor=1": "below 1", "interval=0": "more than zero",
		"q_high=5": "together", "q_goal=20": "together", "q_high=5 q_goal=10": "2 × q_high", "q_high=5 q_goal=20 q_low=6": "q_low",
	} {
		_, err := protocoltest.TryBuild(Define(), strings.Fields(options)...)
		require.ErrorContains(t, err, message, options)
	}
}

func TestPathWithoutFeedbackIsRefused(t *testing.T) {
	require.ErrorIs(t, protocoltest.Build(t, Define()).Check(protocols.Demand{}), errNoRouter)
}
