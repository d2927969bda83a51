package sstp

import (
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wale/wale/emulator"
	"github.com/wale/wale/lossmodule"
	"github.com/wale/wale/protocols"
	"github.com/wale/wale/protocols/internal/protocoltest"
	"github.com/wale/wale/protocols/tcp"
	"github.com/wale/wale/units"
)

func lose(p units.Probability, link *emulator.LinkConfig) {
	link.Loss = lossmodule.Bernoulli(p, rand.New(rand.NewPCG(1, uint64(link.Delay))))
}

// modelHop is the path of the model's defaults. The way back adds the receiver's 3 t_p, less
// 1 µs so that an answer comes just before its tick.
func modelHop(data, control units.Probability) protocoltest.Hop {
	hop := protocoltest.NewHop(86_240*units.Kbit, 15_850*time.Microsecond, 0)
	hop.Reverse = emulator.LinkConfig{Delay: 16_149 * time.Microsecond}
	lose(data, &hop.Forward)
	lose(control, &hop.Reverse)
	return hop
}

// The values come from an independent simulation of the same rules.
func TestEfficiencyMatchesTheReference(t *testing.T) {
	for _, row := range []struct {
		data, control units.Probability
		options       string
		want, within  float64
	}{
		{0.01, 0, "window=10", 0.304, 0.02},
		{0.01, 0, "window=50", 0.972, 0.02},
		{0.1, 0.1, "window=21", 0.286, 0.02},
		{0.01, 0, "window=50 buffer=5", 0.27, 0.04},
		{0.01, 0, "window=50 buffer=5 ack=soft", 0.21, 0.04},
		{0, 0, "window=6 consumer_rate=21.56Mbit resize=false", 0.24, 0.005},
	} {
		chain := protocoltest.NewChain(t, modelHop(row.data, row.control))
		protocol := protocoltest.Build(t, Define(), strings.Fields("burst_rate=625/s rtd=31.7ms "+row.options)...)
		chain.Add(protocol, protocols.Demand{PacketSize: 1078})
		chain.Run(200 * ms)
		require.InDelta(t, row.want, float64(chain.Goodputs(8 * time.Second)[0])/81.92e6, row.within, "%+v", row)
	}
}

func TestDefaultsFillThePathWithoutAQueue(t *testing.T) {
	for _, path := range []struct {
		rate         units.Rate
		oneWay, span time.Duration
	}{{units.Gbit, 20 * ms, 200 * ms}, {100 * units.Mbit, 50 * time.Microsecond, 200 * ms}, {units.Mbit, 300 * ms, time.Minute}} {
		chain := protocoltest.NewChain(t, protocoltest.NewHop(path.rate, path.oneWay, 1))
		flow := chain.Add(protocoltest.Build(t, Define()), protocols.Demand{})
		chain.Run(path.span)
		require.InEpsilon(t, 0.99*float64(path.rate)*1446/1500, float64(chain.Goodputs(path.span)[0]), 0.01, "%+v", path)
		require.Zero(t, flow.Retransmits)
		require.InDelta(t, flow.Path.BaseRTT, flow.RTT.Max, float64(2*time.Microsecond))
	}
}

func TestDefaultWindowRidesOutLoss(t *testing.T) {
	hop := protocoltest.NewHop(50*units.Mbit, 20*ms, 100)
	lose(0.05, &hop.Forward)
	chain := protocoltest.NewChain(t, hop)
	chain.Add(protocoltest.Build(t, Define()), protocols.Demand{})
	chain.Run(time.Second)
	require.InEpsilon(t, 0.95*0.99*50e6*1446/1500, float64(chain.Goodputs(5 * time.Second)[0]), 0.03)
}

func TestTransferCompletesWithThirtyPercentOfControlLost(t *testing.T) {
	for _, options := range []string{"", "window=1", "window=50 buffer=5", "window=50 buffer=5 ack=soft"} {
		chain := protocoltest.NewChain(t, modelHop(0.01, 0.3))
		flow := chain.Add(protocoltest.Build(t, Define(), strings.Fields(options)...), protocols.Demand{Size: 3 * units.MB})
		chain.Run(time.Hour)
		require.True(t, flow.Finished, options)
		require.Equal(t, 3*units.MB, flow.Delivered, options)
	}
}

func TestSteadyStateDoesNotAllocate(t *testing.T) {
	for _, options := range []string{"window=8", "window=8 buffer=3", "window=8 buffer=3 ack=soft"} {
		t.Run(options, func(t *testing.T) {
			hop := protocoltest.NewHop(10*units.Mbit, 30*ms, 10)
			lose(0.05, &hop.Forward)
			chain := protocoltest.NewChain(t, hop)
			flow := chain.Add(protocoltest.Build(t, Define(), strings.Fields(options)...), protocols.Demand{})
			chain.Run(20 * time.Second)
			require.Zero(t, chain.Allocations(5*time.Second))
			require.Greater(t, flow.Retransmits, 500)
		})
	}
}

// The paper's Table 1 sets the processor time for a packet beside TCP's. This has both ends, and the link between them.
func BenchmarkPacket(b *testing.B) {
	reno, err := (&tcp.Config{Recovery: tcp.Reno}).Build()
	require.NoError(b, err)
	for name, protocol := range map[string]protocols.Protocol{"sstp": protocoltest.Build(b, Define()), "reno": reno} {
		b.Run(name, func(b *testing.B) {
			chain := protocoltest.NewChain(b, protocoltest.NewHop(10*units.Mbit, ms, 100))
			flow := chain.Add(protocol, protocols.Demand{PacketSize: 1078})
			for b.Loop() {
				chain.Run(time.Second)
			}
			b.ReportMetric(float64(b.Elapsed())/float64(flow.Sent), "ns/packet")
		})
	}
}
