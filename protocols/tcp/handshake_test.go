package tcp_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wale/wale/internal/wire"
	"github.com/wale/wale/protocols"
	"github.com/wale/wale/protocols/tcp"
	"github.com/wale/wale/units"
)

var endless protocols.Demand

func TestSYNLeavesAtTheStartWithItsOptions(t *testing.T) {
	l := dial(t, tcp.NewReno, protocols.Demand{Start: ms(500).time()})
	l.expect(500, "SYN")
	l.last.Options, l.last.Payload = nil, nil
	require.Equal(t, wire.TCP{
		SrcPort: 80, DstPort: 80, Seq: isn, Flags: wire.SYN, Window: 65535,
		MSS: 1012, HasWindowScale: true, HasTimestamps: true, TSVal: 501,
	}, l.last)
}

func TestLostSYNIsRepeatedWithBackoff(t *testing.T) {
	l := dial(t, tcp.NewReno, endless)
	for _, at := range []ms{0, 1000, 3000, 7000, 15_000, 31_000, 63_000, 123_000} {
		l.expect(at, "SYN")
	}
}

func TestRepeatedSYNMakesTheTimeoutThreeSeconds(t *testing.T) {
	l := dial(t, tcp.NewReno, endless)
	l.expect(0, "SYN")
	l.expect(1000, "SYN")
	l.give(1100, synAck(), "ACK@0 0 1000")
	l.expect(4100, "0")
}

func TestTwiceRepeatedSYNMakesTheInitialWindowOne(t *testing.T) {
	l := dial(t, tcp.NewReno, endless)
	l.expect(0, "SYN")
	l.expect(1000, "SYN")
	l.expect(3000, "SYN")
	l.give(3100, synAck(), "ACK@0 0")
}

func TestSYNACKForAnotherSYNIsIgnored(t *testing.T) {
	l := dial(t, tcp.NewReno, endless)
	l.expect(0, "SYN")
	wrong := synAck()
	wrong.Ack++
	l.give(100, wrong, nothing)
	l.expect(1000, "SYN")
}

func TestRepeatedSYNACKDrawsOnlyAnACK(t *testing.T) {
	connect(t, endless).give(110, synAck(), "ACK@2000")
}

func TestReceiverAnswersOnlyItsOwnSYNAgain(t *testing.T) {
	l := accept(t)
	l.expectIdle()
	l.give(1000, syn(), "SYN-ACK 0")
	l.give(1010, syn().at(77), nothing)
}

func TestReceiverIgnoresDataBeforeTheSYN(t *testing.T) {
	l := listen(t)
	l.give(0, data(0, 1000), nothing)
	l.expectIdle()
	require.Zero(t, l.Delivered)
}

func TestSegmentSizeFollowsThePeersSYN(t *testing.T) {
	for name, test := range map[string]struct {
		mss        uint16
		timestamps bool
		want       string
	}{
		"smaller MSS":      {512, true, "ACK@0 0+500 500+500"},
		"larger MSS":       {9000, true, "ACK@0 0 1000"},
		"no MSS means 536": {0, true, "ACK@0 0+524 524+524"},
		"absurd MSS":       {1, true, "ACK@0 0+12 12+12"},
		"no timestamps":    {1012, false, "ACK@0 0+1012 1012+1012"},
	} {
		t.Run(name, func(t *testing.T) {
			l := dial(t, tcp.NewReno, endless)
			l.expect(0, "SYN")
			answer := synAck()
			answer.MSS, answer.HasTimestamps = test.mss, test.timestamps
			l.give(100, answer, test.want)
			require.Equal(t, test.timestamps, l.last.HasTimestamps)
		})
	}
}

func TestSenderScalesEveryWindowButTheSYNs(t *testing.T) {
	l := dial(t, tcp.NewReno, endless, "initial_window=10")
	l.expect(0, "SYN")
	answer := synAck().window(1000)
	answer.WindowScale = 2
	l.give(100, answer, "ACK@0 0")
	l.give(200, ack(1000).window(1000), "1000 2000 3000 4000")
}

func TestReceiverScalesItsWindowOnlyIfOffered(t *testing.T) {
	for offered, want := range map[bool]struct {
		scale  uint8
		window uint16
	}{true: {4, 62_500}, false: {0, 65_535}} {
		l := listen(t, "receive_window=1MB", "delayed_ack=false")
		hello := syn()
		hello.HasWindowScale = offered
		l.give(0, hello, "SYN-ACK 0")
		require.Equal(t, offered, l.last.HasWindowScale)
		require.Equal(t, want.scale, l.last.WindowScale)
		require.Equal(t, uint16(65_535), l.last.Window)
		require.Equal(t, uint16(1012), l.last.MSS)
		l.give(100, data(0, 1000), "ACK 1000")
		require.Equal(t, want.window, l.last.Window)
	}
}

func TestReceiverUsesNoTimestampsUnlessOffered(t *testing.T) {
	l := listen(t)
	hello, first := syn(), data(0, 1000)
	hello.HasTimestamps, first.HasTimestamps = false, false
	l.give(0, hello, "SYN-ACK 0")
	require.False(t, l.last.HasTimestamps)
	l.give(100, first, nothing)
	require.Equal(t, units.Bytes(40), l.Headers)
}

func TestTheModernSYNBacksOffOnlyAfterFiveSeconds(t *testing.T) {
	l := dial(t, tcp.Reno, endless, "stack=modern", "ecn=true")
	l.expect(0, "SYN,ECE,CWR")
	for _, at := range []ms{1000, 2000, 3000, 4000, 5000, 7000, 11_000, 19_000} {
		l.expect(at, "SYN")
	}
}

func TestTheModernStackTimesARepeatedSYNByItsEcho(t *testing.T) {
	l := dial(t, tcp.Reno, protocols.Demand{Size: 1000}, "stack=modern")
	l.expect(0, "SYN")
	l.expect(1000, "SYN")
	l.give(1100, synAck().permitting().echoing(l.last.TSVal), "ACK@0 0 1000+0,FIN")
	l.expect(1100+202, "1000+0,FIN")
}

func TestASYNThatWasOnlyLateKeepsTheInitialWindow(t *testing.T) {
	for echo, want := range map[uint32]string{1: "ACK@0 0 1000", 2001: "ACK@0 0"} {
		l := dial(t, tcp.Reno, endless, "stack=modern")
		for _, at := range []ms{0, 1000, 2000} {
			l.expect(at, "SYN")
		}
		l.give(2100, synAck().permitting().echoing(echo), want)
	}
}
