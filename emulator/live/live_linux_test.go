package live

import (
	"context"
	"net"
	"os"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"github.com/wale/wale/emulator"
	"github.com/wale/wale/internal/livetest"
	"github.com/wale/wale/internal/wire"
	"github.com/wale/wale/units"
)

const oneWay = 5 * time.Millisecond

func TestMain(m *testing.M) {
	if Check() != nil && !InUserNamespace() {
		if code, err := Reexec(); err == nil {
			os.Exit(code)
		}
	}
	goleak.VerifyTestMain(m)
}

// pair is two hosts across one link.
type pair struct {
	*Run
	a, b *Host
}

func newPair(t *testing.T, config Config, hosts HostConfig) *pair {
	t.Helper()
	livetest.Need(t, Check())
	network := emulator.NewNetwork(emulator.Config{})
	a, b := network.AddNode("a"), network.AddNode("b")
	link := emulator.LinkConfig{Delay: oneWay}
	network.Connect(a, b, link, link)
	p := &pair{Run: NewRun(network, config)}
	t.Cleanup(p.Close)
	var err error
	p.a, err = p.AddHost(a, hosts)
	require.NoError(t, err)
	p.b, err = p.AddHost(b, hosts)
	require.NoError(t, err)
	return p
}

// talker sends datagrams, all at one time, and hears what arrives.
type talker struct {
	left  int
	at    units.Time
	heard func(now units.Time)
}

func (e *talker) Receive(now units.Time, _ []byte) { e.heard(now) }

func (e *talker) Transmit(now units.Time, _ []byte) int {
	if now < e.Deadline() {
		return 0
	}
	e.left--
	return 1000
}

func (e *talker) Deadline() units.Time {
	if e.left == 0 {
		return units.Never
	}
	return e.at
}

func (p *pair) talk(t *testing.T, from, to *talker) {
	t.Helper()
	require.NoError(t, p.a.Attach(emulator.Binding{Transport: emulator.UDP, Port: 9, Peer: p.b.node}, from))
	require.NoError(t, p.b.Attach(emulator.Binding{Transport: emulator.UDP, Port: 9, Peer: p.a.node}, to))
}

func (p *pair) drive(t *testing.T) Report {
	t.Helper()
	require.NoError(t, Drive(t.Context(), []*Run{p.Run}))
	require.NoError(t, p.Report().Err)
	return p.Report()
}

func TestFreshHostsAreSilent(t *testing.T) {
	packets := 0
	p := newPair(t, Config{Duration: 200 * time.Millisecond}, HostConfig{Tap: func(units.Time, []byte) { packets++ }})
	require.Empty(t, p.drive(t).Lost)
	require.Zero(t, packets)
}

func TestABurstArrivesWholeAndNeverEarly(t *testing.T) {
	for _, config := range []Config{{}, {Offload: true}, {Dilation: 10}} {
		config.Duration = time.Minute
		p, heard, start := newPair(t, config, HostConfig{}), 0, units.At(time.Millisecond)
		p.talk(t, &talker{left: 100, at: start}, &talker{heard: func(now units.Time) {
			require.GreaterOrEqual(t, now.Sub(start), oneWay)
			heard++
			if heard == 100 {
				p.network.Clock().Stop()
			}
		}})
		began := time.Now()
		report := p.drive(t)
		require.GreaterOrEqual(t, time.Since(began), time.Duration(max(config.Dilation, 1))*oneWay)
		require.Equal(t, 100, heard)
		require.EqualValues(t, 100, report.Lateness.Packets)
		require.Empty(t, report.Lost)
	}
}

func TestOverflowOfTheDeviceIsCounted(t *testing.T) {
	p := newPair(t, Config{Duration: time.Millisecond}, HostConfig{})
	p.talk(t, &talker{}, &talker{heard: func(units.Time) {}})
	for range deviceQueue + 7 {
		_, errno := write(p.a.sockets[socketKey{emulator.UDP, 9}].fd, []byte{0})
		require.Zero(t, errno, "the sender is never told")
	}
	require.Equal(t, []Loss{{Host: "a", Place: "TUN device", Packets: 7}}, p.drive(t).Lost)
}

func TestOverflowOfASocketIsCounted(t *testing.T) {
	p := newPair(t, Config{Duration: 2 * oneWay}, HostConfig{Window: 8 * units.KiB})
	p.talk(t, &talker{}, &talker{heard: func(units.Time) {}})
	for range 50 { // before the loop can read any
		packet := wire.PutIPv4(make([]byte, 1000), wire.ProtoUDP, p.a.node.Addr().As4(), p.b.node.Addr().As4())
		wire.PutUDP(packet.Payload(), 9, 9)
		packet.Seal()
		_, errno := write(p.b.device.fd, packet)
		require.Zero(t, errno)
	}
	lost := p.drive(t).Lost
	require.Len(t, lost, 1)
	require.Equal(t, "socket buffers", lost[0].Place)
	require.InDelta(t, 40, lost[0].Packets, 9)
}

func TestAPacketEntersTheModelWhenItWasSentNotWhenItWasRead(t *testing.T) {
	const stall = 300 * time.Millisecond
	for _, offload := range []bool{false, true} {
		p := newPair(t, Config{Duration: time.Minute, Offload: offload}, HostConfig{})
		p.a.device.expectKernel()
		var before, after, entered units.Time
		clock := p.network.Clock()
		p.a.config.Tap = func(units.Time, []byte) {
			entered = clock.Now()
			clock.Stop()
		}
		p.talk(t, &talker{}, &talker{})
		clock.NewTimer(func(units.Time) {
			before = p.now()
			_, errno := write(p.a.sockets[socketKey{emulator.UDP, 9}].fd, []byte{0})
			require.Zero(t, errno)
			after = p.now()
			time.Sleep(stall)
		}).Set(0)
		p.drive(t)
		require.GreaterOrEqual(t, entered, before)
		require.Less(t, entered, after.Add(stall))
	}
}

func TestAStallIsSeenEvenAtTheVeryEnd(t *testing.T) {
	p := newPair(t, Config{Duration: 20 * time.Millisecond}, HostConfig{})
	p.network.Clock().NewTimer(func(units.Time) { time.Sleep(60 * time.Millisecond) }).Set(units.At(20 * time.Millisecond))
	require.GreaterOrEqual(t, p.drive(t).Stall, 60*time.Millisecond)
}

func TestCancellingEndsEveryRun(t *testing.T) {
	first, second, third := newPair(t, Config{}, HostConfig{}), newPair(t, Config{}, HostConfig{}), newPair(t, Config{}, HostConfig{})
	ctx, cancel := context.WithCancel(t.Context())
	first.network.Clock().NewTimer(func(units.Time) { cancel() }).Set(0)
	require.NoError(t, Drive(ctx, []*Run{first.Run, second.Run}, []*Run{third.Run}))
	require.ErrorIs(t, first.Report().Err, context.Canceled)
	require.ErrorIs(t, second.Report().Err, context.Canceled)
	require.ErrorIs(t, third.Report().Err, context.Canceled)
}

func TestARunLeavesNoDescriptorAndTouchesNoInterface(t *testing.T) {
	state := func() (int, []net.Interface) {
		descriptors, err := os.ReadDir("/proc/self/fd")
		require.NoError(t, err)
		interfaces, err := net.Interfaces()
		require.NoError(t, err)
		return len(descriptors), interfaces
	}
	descriptors, interfaces := state()
	p := newPair(t, Config{Duration: time.Millisecond}, HostConfig{})
	p.talk(t, &talker{}, &talker{})
	_, during := state()
	require.Equal(t, interfaces, during)
	p.drive(t)
	p.Close()
	after, _ := state()
	require.Equal(t, descriptors, after)
}
