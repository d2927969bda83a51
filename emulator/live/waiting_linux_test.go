package live

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"

	"github.com/wale/wale/emulator"
	"github.com/wale/wale/internal/cputime"
	"github.com/wale/wale/units"
)

const ms = time.Millisecond

func TestAClockThatWaitsKeepsEveryScheduleThroughAStall(t *testing.T) {
	const stall = 100 * ms
	for _, config := range []Config{{}, {Offload: true}, {Dilation: 5}} {
		config.Duration, config.Waits = 20*ms, true
		var heard, tapped []units.Time
		p := newPair(t, config, HostConfig{Tap: func(now units.Time, _ []byte) { tapped = append(tapped, now) }})
		p.talk(t, &talker{left: 2, at: units.At(ms)}, &talker{heard: func(now units.Time) { heard = append(heard, now) }})
		p.network.Clock().NewTimer(func(units.Time) { time.Sleep(stall) }).Set(0)
		began := time.Now()
		report := p.drive(t)

		sent, due := units.At(ms), units.At(ms+oneWay)
		require.Equal(t, []units.Time{due, due}, heard)
		require.Equal(t, []units.Time{sent, sent, due, due}, tapped)
		require.Equal(t, Spread{Packets: 2}, report.Lateness)
		require.Empty(t, report.Lost)
		length := time.Duration(max(config.Dilation, 1)) * config.Duration
		require.GreaterOrEqual(t, report.Waited, stall/2)
		require.GreaterOrEqual(t, time.Since(began), length+report.Waited, "it never runs ahead of the wall clock")
	}
}

func TestTheKernelsTCPAndProgramsKeepTheWallClock(t *testing.T) {
	withTCP, withPrograms := newPair(t, Config{Duration: ms, Waits: true}, HostConfig{}), newPair(t, Config{Duration: ms, Waits: true}, HostConfig{Programs: true})
	require.NoError(t, withTCP.b.ReceiveTCP(9, nil))
	require.False(t, withTCP.drive(t).Waits)
	require.False(t, withPrograms.drive(t).Waits)
}

func TestAClockWaitsForAKernelThatIsSlowToHandOver(t *testing.T) {
	p := newPair(t, Config{Waits: true}, HostConfig{})
	p.talk(t, &talker{}, &talker{})
	sending := time.AfterFunc(20*ms, func() { _, _ = write(p.a.sockets[socketKey{emulator.UDP, 9}].fd, []byte{0}) })
	defer sending.Stop()
	size, errno := p.a.readDue(unix.SYS_READ, p.a.device.fd, make([]byte, 100))
	require.Zero(t, errno)
	require.Equal(t, 29, size)
}

func TestAPacketThatAKernelKeepsIsCounted(t *testing.T) {
	p := newPair(t, Config{Duration: 2 * oneWay, Waits: true}, HostConfig{})
	p.talk(t, &talker{left: 3}, &talker{heard: func(units.Time) { t.Error("it was heard") }})
	// The socket now takes only what comes from another port.
	require.NoError(t, unix.Connect(p.b.sockets[socketKey{emulator.UDP, 9}].fd, sockaddr(p.a.node.Addr(), 10)))
	require.Equal(t, []Loss{{Host: "b", Place: "network stack", Packets: 3}}, p.drive(t).Lost)
}

func TestTheLoopsOwnWorkIsNotBlamedOnOthers(t *testing.T) {
	p := newPair(t, Config{}, HostConfig{})
	left, clock := 50, p.network.Clock()
	var timer *emulator.Timer
	timer = clock.NewTimer(func(units.Time) {
		began := cputime.Own()
		for cputime.Own()-began < 4*ms {
			continue
		}
		timer.Set(p.now().Add(2 * ms))
		left--
		if left == 0 {
			clock.Stop()
		}
	})
	timer.Set(0)
	report := p.drive(t)
	require.Greater(t, p.stalls.Running, 100*ms)
	d := report.Disturbance
	require.GreaterOrEqual(t, d.Own+d.Others+d.Stolen+d.Paused, report.Stall)
}
