package alpha

import (
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wale/wale/emulator"
	"github.com/wale/wale/internal/wire"
	"github.com/wale/wale/units"
)

// station is a router on a link of 12 Mbit/s, whose queue the test moves by hand.
type station struct {
	t      *testing.T
	marker *marker
	now    units.Time
}

// packets33 gives the thresholds Q_l = 2, Q_h = 5 and Q_goal = 19.
var packets33 = emulator.Buffer{Bytes: 50 * units.KB}

func newStation(t *testing.T, configured router, buffer emulator.Buffer) *station {
	t.Helper()
	network := emulator.NewNetwork(emulator.Config{})
	link := network.Connect(network.AddNode("a"), network.AddNode("b"), emulator.LinkConfig{Rate: 12 * units.Mbit, Buffer: buffer}, emulator.LinkConfig{})
	return &station{t: t, marker: &marker{link: link, configured: configured}}
}

func inUDP(port uint16, message []byte) wire.IPv4 {
	ip := wire.PutIPv4(append(make([]byte, emulator.UDP.Overhead()), message...), wire.ProtoUDP, wire.Addr{1}, wire.Addr{2})
	wire.PutUDP(ip.Payload(), port, port)
	ip.Seal()
	return ip
}

func (s *station) queue(lengths ...int) {
	for _, packets := range lengths {
		s.marker.OnQueueChange(s.now, packets)
	}
}

// pass returns the control packet of the flow on port as it leaves the router.
func (s *station) pass(port uint16, c control) control {
	s.t.Helper()
	c.packetSize = 1500
	ip := inUDP(port, controlMessage(c))
	handling := s.marker.OnArrival(s.now, &emulator.Packet{Data: ip})
	require.True(s.t, ip.Intact())
	require.NotZero(s.t, handling&emulator.Expedited)
	out := parseControl(ip.Message())
	require.Equal(s.t, out.flags&^c.flags&flagCN != 0, handling&emulator.Marked != 0)
	return out
}

func TestCNIsSetAboveHighAndClearedBelowLow(t *testing.T) {
	s := newStation(t, router{}, packets33)
	for _, step := range []struct {
		queue int
		want  flags
	}{{5, 0}, {6, flagCN}, {5, flagCN}, {2, flagCN}, {1, 0}, {5, 0}} {
		s.queue(step.queue)
		require.Equal(t, step.want, s.pass(1, control{}).flags, "queue of %d", step.queue)
	}
}

func TestBCNRemembersEachFlowsPeakUntilItsNextCycle(t *testing.T) {
	s := newStation(t, router{}, packets33)
	bcn := func(port uint16, cycle uint32) bool { return s.pass(port, control{cycle: cycle}).flags&flagBCN != 0 }
	require.False(t, bcn(1, 0) || bcn(2, 0))
	s.queue(19, 0)
	require.False(t, bcn(1, 0), "at the goal")
	s.queue(20, 0)
	require.True(t, bcn(1, 0), "above the goal")
	require.False(t, bcn(1, 1), "a new cycle")
	require.True(t, bcn(2, 0), "another flow's cycle goes on")
	require.False(t, bcn(3, 0), "a flow that came after the peak")
	s.queue(20)
	require.True(t, bcn(2, 1), "a cycle starts at the current length")
	s.queue(0)
	require.True(t, bcn(1, 0), "a late packet restarts nothing")
}

func TestShareCountsFlowsUntilTheyCloseOrFallSilent(t *testing.T) {
	s := newStation(t, router{}, packets33)
	s.pass(1, control{})
	s.pass(2, control{})
	want := control{packetSize: 1500, flows: 3, rate: 12 * units.Mbit, share: 4 * units.Mbit, high: 5, goal: 19}
	require.Equal(t, want, s.pass(3, control{}))
	s.pass(1, control{flags: flagClose})
	require.Equal(t, 6*units.Mbit, s.pass(3, control{}).share)
	s.now = units.At(time.Second)
	require.Equal(t, 12*units.Mbit, s.pass(3, control{}).share)
}

func TestRouterKeepsUpstreamMarksAndTheSmallerOfEachRate(t *testing.T) {
	s := newStation(t, router{}, packets33)
	crowded := control{flags: flagCN | flagBCN, packetSize: 1500, flows: 10, rate: 100 * units.Mbit, share: 10 * units.Mbit, high: 50, goal: 300}
	want := crowded
	want.rate = 12 * units.Mbit
	require.Equal(t, want, s.pass(1, crowded))
}

func TestThresholds(t *testing.T) {
	for name, test := range map[string]struct {
		configured router
		buffer     emulator.Buffer
		want       router
	}{
		"no limit":    {want: router{16, 8, 60}},
		"one packet":  {buffer: emulator.Buffer{Packets: 1}, want: router{0, 1, 1}},
		"ten packets": {buffer: emulator.Buffer{Packets: 10}, want: router{2, 1, 6}},
		"configured":  {router{high: 50, goal: 300}, packets33, router{50, 25, 300}},
	} {
		s := newStation(t, test.configured, test.buffer)
		s.pass(1, control{})
		require.Equal(t, test.want, s.marker.thresholds, name)
	}
}

func FuzzRouter(f *testing.F) {
	for _, message := range [][]byte{controlMessage(control{}), feedbackMessage(control{}, report{}), dataMessage(0, 1)[:controlSize], nil} {
		f.Add([]byte(inUDP(1, message)), uint8(30))
	}
	f.Fuzz(func(t *testing.T, packet []byte, queue uint8) {
		s, p := newStation(t, router{}, packets33), &emulator.Packet{Data: slices.Clone(packet)}
		s.queue(int(queue))
		if s.marker.OnArrival(0, p) == 0 {
			require.Equal(t, packet, p.Data)
			return
		}
		require.Equal(t, kindControl, kindOf(wire.IPv4(packet).Message()), "only control packets are touched")
		require.Len(t, p.Data, len(packet))
		require.True(t, wire.IPv4(p.Data).Intact())
		require.Positive(t, parseControl(wire.IPv4(p.Data).Message()).rate)
	})
}

func TestARouterThatMarksDataLetsControlPacketsQueueUnmarked(t *testing.T) {
	s := newStation(t, router{}, packets33)
	s.marker.marks = marksData
	pass := func(message []byte) (emulator.Handling, flags) {
		ip := inUDP(1, message)
		handling := s.marker.OnArrival(0, &emulator.Packet{Data: ip})
		require.True(t, ip.Intact())
		return handling, flags(ip.Message()[3])
	}
	for queue, want := range []flags{0, 0, 0, 0, 0, 0, flagCN} {
		s.queue(queue)
		handling, got := pass(controlMessage(control{packetSize: 1500}))
		require.Zero(t, handling)
		require.Zero(t, got)
		handling, got = pass(dataMessage(0, 1))
		require.Equal(t, want, got)
		require.Equal(t, want != 0, handling == emulator.Marked)
	}
}

func TestWithASharedPeakOneFlowsCycleErasesAnothersSignal(t *testing.T) {
	for shared, want := range map[bool]flags{false: flagBCN, true: 0} {
		s := newStation(t, router{}, packets33)
		s.marker.sharesPeak = shared
		s.pass(1, control{})
		s.queue(20, 0)
		s.pass(2, control{})
		require.Equal(t, want, s.pass(1, control{}).flags)
	}
}

func TestARouterThatMarksFeedbackLeavesControlPacketsAlone(t *testing.T) {
	s := newStation(t, router{}, packets33)
	s.marker.marks = marksFeedback
	forward := func() flags {
		ip := inUDP(1, controlMessage(control{packetSize: 1500}))
		s.marker.OnArrival(0, &emulator.Packet{Data: ip})
		return parseControl(ip.Message()).flags
	}
	forward()
	s.queue(20)
	require.Zero(t, forward())

	back := wire.PutIPv4(append(make([]byte, emulator.UDP.Overhead()), feedbackMessage(control{}, report{})...), wire.ProtoUDP, wire.Addr{2}, wire.Addr{1})
	wire.PutUDP(back.Payload(), 1, 1)
	feedbackMarker{s.marker}.OnArrival(0, &emulator.Packet{Data: back})
	require.True(t, back.Intact())
	require.Equal(t, flagBCN, parseControl(back.Message()).flags, "the link's queue is empty by now, but its peak stands")
}
