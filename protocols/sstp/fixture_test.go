package sstp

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
	packetSize = payload + dataOverhead
)

// packetsPerSecond sets an option that is a rate.
func packetsPerSecond(option string, packets units.Rate) string {
	return fmt.Sprint(option, "=", packets*8*units.Rate(packetSize))
}

// describe writes a position as segment.packet, and a window as lowest-limit.
func describe(message []byte) string {
	if s, ok := parseSenderMessage(message); ok {
		return fmt.Sprintf("%s %d.%d", []string{"data", "alive", "end"}[s.kind], s.segment, s.packet)
	}
	c, _ := parseControl(message)
	if c.kind == kindPACK {
		return fmt.Sprintf("PACK %d %d-%d", int32(c.segment), c.lowest, c.limit)
	}
	return fmt.Sprintf("SNAK %d %02b", c.segment, c.bitmap[0]>>6)
}

// timeline joins the two ends by 12 ms each way. Every 10 ms a segment of two packets leaves,
// 1 ms apart. So t_a is 27 ms, and a SNAK is repeated after 53.75 ms.
type timeline struct {
	*protocoltest.Recorder
	t      *testing.T
	clock  emulator.Clock
	ends   [2]emulator.Endpoint // the sender, then the receiver
	wakes  [2]*emulator.Timer
	down   bool     // everything is lost
	doomed []string // each is lost once
	log    []string
}

func newEnds(tb testing.TB, demand protocols.Demand, options ...string) (*sender, *receiver, *protocoltest.Recorder) {
	tb.Helper()
	demand.PacketSize = packetSize
	flow, recorder := protocoltest.NewFlow(1, demand)
	defaults := []string{"segment=2", "burst_rate=100/s", packetsPerSecond("peak_rate", 1000), "rtd=24ms"}
	protocol := protocoltest.Build(tb, Define(), append(defaults, options...)...)
	require.NoError(tb, protocol.Check(flow.Demand))
	return protocol.NewSender(flow).(*sender), protocol.NewReceiver(flow).(*receiver), recorder
}

func newTimeline(t *testing.T, demand protocols.Demand, options ...string) *timeline {
	t.Helper()
	l := &timeline{t: t}
	l.ends[0], l.ends[1], l.Recorder = newEnds(t, demand, options...)
	for i, end := range l.ends {
		l.wakes[i] = l.clock.NewTimer(func(now units.Time) { l.transmit(now, i) })
		l.wakes[i].Set(end.Deadline())
	}
	return l
}

func (l *timeline) transmit(now units.Time, from int) {
	for _, message := range protocoltest.Drain(l.t, l.ends[from], now) {
		name := describe(message)
		l.log = append(l.log, fmt.Sprint(now, " ", name))
		if i := slices.Index(l.doomed, name); i >= 0 {
			l.doomed = slices.Delete(l.doomed, i, i+1)
		} else if !l.down {
			l.clock.NewTimer(func(now units.Time) {
				l.ends[1-from].Receive(now, message)
				l.transmit(now, 1-from)
			}).Set(now.Add(12 * ms))
		}
	}
	l.wakes[from].Set(l.ends[from].Deadline())
}

func (l *timeline) lose(names ...string) { l.doomed = names }

// skipTo runs up to and including the instant end, and forgets what was sent.
func (l *timeline) skipTo(end time.Duration) {
	l.clock.RunUntil(units.At(end))
	l.log = nil
}

// expect runs to end, and checks those messages sent meanwhile whose names contain part.
func (l *timeline) expect(part string, end time.Duration, want ...string) {
	l.t.Helper()
	l.clock.RunUntil(units.At(end))
	got := slices.DeleteFunc(l.log, func(entry string) bool { return !strings.Contains(entry, part) })
	l.log = nil
	require.Equal(l.t, strings.Join(want, "\n"), strings.Join(got, "\n"))
	require.NoError(l.t, l.Err)
}

func controlMessage(c control) []byte {
	message := make([]byte, controlSize)
	c.put(message)
	return append(message, c.bitmap...)
}

func encodeSenderMessage(s senderMessage) []byte {
	message := make([]byte, senderHeaderSize)
	s.put(message)
	return append(message, s.data...)
}
