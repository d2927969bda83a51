package tcp_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wale/wale/emulator"
	"github.com/wale/wale/internal/wire"
	"github.com/wale/wale/protocols"
	"github.com/wale/wale/protocols/internal/protocoltest"
	"github.com/wale/wale/protocols/tcp"
	"github.com/wale/wale/units"
)

// endOfBurst is a nanosecond, and a little for rounding.
const endOfBurst ms = 1.1e-6

func listenModern(t *testing.T, exactEcho bool, options ...string) *timeline {
	t.Helper()
	define := tcp.DefineWithOptions("test", "", func(c *tcp.Config) []protocols.Option {
		c.Stack, c.ECN, c.ExactEcho = tcp.Modern, exactEcho, exactEcho
		return nil
	})
	flow, recorder := newFlow(protocols.Demand{})
	return &timeline{Recorder: recorder, t: t, endpoint: protocoltest.Build(t, define, options...).NewReceiver(flow), describe: describeAck}
}

// acceptSixteen returns a modern receiver that has used up its quick ACKs, on the data up to 16,000.
func acceptSixteen(t *testing.T, exactEcho bool) *timeline {
	t.Helper()
	l := listenModern(t, exactEcho, "receive_window=1MB")
	l.endpoint.Receive(0, syn().permitting().with(wire.ECE|wire.CWR).bytes())
	require.Contains(t, l.drain(0), "SYN-ACK")
	for end := units.Bytes(1000); end <= 16_000; end += 1000 {
		l.give(10, data(end-1000, end), fmt.Sprint("ACK ", int(end)))
	}
	return l
}

func TestTheModernReceiverDelaysACKsOnlyInASteadyStream(t *testing.T) {
	l := acceptSixteen(t, false)
	l.give(20, data(16_000, 17_000), nothing)
	l.expect(60, "ACK 17000")
	l.give(231, data(17_000, 18_000), "ACK 18000")
}

func TestADuplicateIsReportedOnceAndFirst(t *testing.T) {
	l := acceptSixteen(t, false)
	l.give(20, data(17_000, 18_000), "ACK 16000 17000-18000")
	l.give(20, data(3000, 4000), "ACK 16000 3000-4000 17000-18000")
	l.give(20, data(18_000, 19_000), "ACK 16000 17000-19000")
	l.give(20, data(17_000, 18_000), "ACK 16000 17000-18000 17000-19000")
}

func TestAnExactEchoAcknowledgesAtEachChange(t *testing.T) {
	l := acceptSixteen(t, true)
	marked := func(s segment, want string) {
		l.endpoint.(emulator.ECNEndpoint).OnMarked()
		l.give(20, s, want)
	}
	l.give(20, data(16_000, 17_000), nothing)
	marked(data(17_000, 18_000), "ACK 17000 ACK 18000,ECE")
	marked(data(18_000, 19_000), nothing)
	marked(data(19_000, 20_000), nothing)
	l.expect(20+endOfBurst, "ACK 20000,ECE")
	l.give(21, data(20_000, 21_000), "ACK 21000")
}

func TestSegmentsThatArriveTogetherDrawOneACK(t *testing.T) {
	l := acceptSixteen(t, false)
	for end := units.Bytes(17_000); end <= 25_000; end += 1000 {
		l.give(60, data(end-1000, end), nothing)
	}
	l.expect(60+endOfBurst, "ACK 25000")
}

func TestPushedDataIsAcknowledgedAtOnce(t *testing.T) {
	acceptSixteen(t, false).give(20, data(16_000, 16_500).with(wire.PSH), "ACK 16500")
}

func TestAWaitInVainMakesTheNextOneLongerUpToTheRTT(t *testing.T) {
	l := listenModern(t, false, "receive_window=1MB")
	l.give(0, syn().permitting(), "SYN-ACK 0")
	for end := units.Bytes(1000); end <= 16_000; end += 1000 {
		l.give(100, data(end-1000, end), fmt.Sprint("ACK ", int(end)))
	}
	for i, wait := range []ms{40, 80, 100} {
		at, end := ms(300+200*i), units.Bytes(17_000+1000*i)
		l.give(at, data(end-1000, end), nothing)
		l.expect(at+wait, fmt.Sprint("ACK ", int(end)))
	}
}

func TestEverySegmentIsAcknowledgedWhileTheWindowOpens(t *testing.T) {
	l := listenModern(t, false)
	l.give(0, syn().permitting(), "SYN-ACK 0")
	end := units.Bytes(1000)
	for ; end-1000 < 32*units.MiB/16; end += 1000 {
		l.give(10, data(end-1000, end), fmt.Sprint("ACK ", int(end)))
	}
	l.give(10, data(end-1000, end), nothing)
}
