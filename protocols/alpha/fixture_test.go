package alpha

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wale/wale/emulator"
	"github.com/wale/wale/protocols"
	"github.com/wale/wale/protocols/internal/protocoltest"
	"github.com/wale/wale/units"
)

const (
	ms         = time.Millisecond
	payload    = 1000
	window     = 8192
	packetSize = payload + dataOverhead
	// linkRate is μ = 1000 packets per second, so a flow starts with one every 4 ms.
	linkRate = units.Rate(packetSize) * 8 * 1000
	// steady makes α too small to move the rate.
	steady = "alpha=1e-30p/s2"
)

// advertised returns c as a router of linkRate with one flow passes it on.
func advertised(c control) control {
	c.flows, c.rate, c.share, c.high, c.goal = 1, linkRate, linkRate, 2, 16
	return c
}

func controlMessage(c control) []byte {
	message := make([]byte, controlSize)
	c.put(message, kindControl)
	return message
}

func feedbackMessage(c control, r report) []byte {
	message := make([]byte, feedbackSize)
	c.put(message, kindFeedback)
	r.put(message)
	return append(message, r.bits...)
}

func describe(message []byte) string {
	switch k := kindOf(message); {
	case k == kindData:
		return fmt.Sprint("data ", parseData(message).sequence)
	case k == kindProbe:
		return "probe"
	case parseControl(message).flags&flagClose != 0:
		return "close"
	}
	return "control"
}

// timeline joins a sender and a receiver by 20 ms each way and no queue, so Δ is 8 ms and
// data starts at 40 ms. The test plays the router.
type timeline struct {
	*protocoltest.Recorder
	t        *testing.T
	clock    emulator.Clock
	wake     *emulator.Timer
	sender   emulator.Endpoint
	receiver emulator.Endpoint

	router func(control) control
	down   bool     // the forward path loses everything
	doomed []string // each is lost once
	log    []string
}

func newTimeline(t *testing.T, demand protocols.Demand, options ...string) *timeline {
	t.Helper()
	demand.PacketSize = packetSize
	flow, recorder := protocoltest.NewFlow(1, demand)
	protocol := protocoltest.Build(t, Define(), options...)
	l := &timeline{Recorder: recorder, t: t, sender: protocol.NewSender(flow), receiver: protocol.NewReceiver(flow), router: advertised}
	l.wake = l.clock.NewTimer(l.transmit)
	l.wake.Set(l.sender.Deadline())
	return l
}

func (l *timeline) transmit(now units.Time) {
	for _, message := range protocoltest.Drain(l.t, l.sender, now) {
		name := describe(message)
		l.log = append(l.log, fmt.Sprint(now, " ", name))
		if kindOf(message) == kindControl {
			message = controlMessage(l.router(parseControl(message)))
		}
		if i := slices.Index(l.doomed, name); i >= 0 {
			l.doomed = slices.Delete(l.doomed, i, i+1)
		} else if !l.down {
			l.carry(message, l.receiver, l.answer)
		}
	}
	l.wake.Set(l.sender.Deadline())
}

func (l *timeline) answer(now units.Time) {
	for _, message := range protocoltest.Drain(l.t, l.receiver, now) {
		l.carry(message, l.sender, l.transmit)
	}
}

func (l *timeline) carry(message []byte, to emulator.Endpoint, then func(units.Time)) {
	l.clock.NewTimer(func(now units.Time) {
		to.Receive(now, message)
		then(now)
	}).Set(l.clock.Now().Add(20 * ms))
}

func (l *timeline) lose(names ...string) { l.doomed = names }

// skipTo runs up to and including the instant end, and forgets what was sent.
func (l *timeline) skipTo(end time.Duration) {
	l.clock.RunUntil(units.At(end))
	l.log = nil
}

// expect runs to end and checks all that the sender sent meanwhile.
func (l *timeline) expect(end time.Duration, want ...string) {
	l.t.Helper()
	l.expectOnly("", end, want...)
}

// expectOnly is expect for the messages of one kind.
func (l *timeline) expectOnly(kind string, end time.Duration, want ...string) {
	l.t.Helper()
	l.clock.RunUntil(units.At(end))
	got := slices.DeleteFunc(l.log, func(entry string) bool { return !strings.Contains(entry, kind) })
	l.log = nil
	require.Equal(l.t, strings.Join(want, "\n"), strings.Join(got, "\n"))
	require.NoError(l.t, l.Err)
}
