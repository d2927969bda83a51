package harness_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wale/wale/emulator"
	"github.com/wale/wale/harness"
	"github.com/wale/wale/protocols"
	"github.com/wale/wale/protocols/tcp"
	"github.com/wale/wale/units"
)

// fixedWindow is a congestion controller that heeds nothing.
type fixedWindow int

func (w fixedWindow) Window() int   { return int(w) }
func (fixedWindow) OnAck(*tcp.Ack)  {}
func (fixedWindow) OnLoss(tcp.Loss) {}

func TestARegisteredControllerSendsItsWindowEachRoundTrip(t *testing.T) {
	harness.RegisterProtocol(tcp.DefineController("test-window", "Ten segments", func(tcp.Connection) tcp.Controller { return fixedWindow(10) }))
	for _, stack := range []string{"classic", "modern"} {
		// The handshake takes the first round trip, so data leaves at 0.1 s, 0.2 s, ... 1 s.
		run := simulate(t, `
duration: 1.09s
links: [{between: [a, b], delay: 50ms}]
flows: [{from: a, to: b, protocol: {name: test-window, stack: `+stack+`}}]
`).Results.Runs[0]
		require.EqualValues(t, 10*10*1448, run.Flows[0].BytesDelivered, stack)
	}
}

const burstPayload = 100

// burst is a whole protocol: it sends some datagrams at once.
type burst struct{ datagrams int }

func (b *burst) Options() []protocols.Option {
	return []protocols.Option{protocols.NewOption("datagrams", "how many (1)", &b.datagrams, protocols.Integer(1, 100))}
}

func (b *burst) Build() (protocols.Protocol, error) {
	return protocols.Protocol{
		Transport:   emulator.UDP,
		NewSender:   func(flow *protocols.Flow) emulator.Endpoint { return &burstEnd{flow: flow, unsent: b.datagrams} },
		NewReceiver: func(flow *protocols.Flow) emulator.Endpoint { return &burstEnd{flow: flow} },
	}, nil
}

// burstEnd is either end. The receiver has nothing to send.
type burstEnd struct {
	flow   *protocols.Flow
	unsent int
	offset units.Bytes
}

func (e *burstEnd) Deadline() units.Time {
	if e.unsent == 0 {
		return units.Never
	}
	return e.flow.Start
}

func (e *burstEnd) Transmit(now units.Time, buf []byte) int {
	if now < e.Deadline() {
		return 0
	}
	e.flow.Source.Fill(buf[:burstPayload], e.offset)
	e.flow.Observer.OnSent(false)
	e.offset += burstPayload
	e.unsent--
	return burstPayload
}

func (e *burstEnd) Receive(now units.Time, message []byte) {
	e.flow.Sink.OnDatagram(now, e.offset, 0, message, emulator.UDP.Overhead())
	e.offset += units.Bytes(len(message))
}

func defineBurst(name string, datagrams int) protocols.Definition {
	return protocols.Definition{Name: name, Summary: "Datagrams at once", New: func() protocols.Settings { return &burst{datagrams} }}
}

func burstScenario(protocol string) string {
	return "{duration: 1s, links: [{between: [a, b], delay: 5ms}], flows: [{from: a, to: b, protocol: " + protocol + "}]}"
}

func TestARegisteredProtocolIsListedAndTakesItsOptions(t *testing.T) {
	harness.RegisterProtocol(defineBurst("test-burst", 1))
	require.True(t, slices.ContainsFunc(harness.Protocols(), func(d protocols.Definition) bool { return d.Name == "test-burst" }))

	run := simulate(t, burstScenario("{name: test-burst, datagrams: 7}")).Results.Runs[0]
	require.EqualValues(t, 7*burstPayload, run.Flows[0].BytesDelivered)

	_, err := harness.Parse("test.yaml", []byte(burstScenario("{name: test-burst, datagrams: 101}")))
	require.ErrorContains(t, err, "datagrams")
}

func TestTheLaterOfTwoProtocolsOfOneNameRuns(t *testing.T) {
	harness.RegisterProtocol(defineBurst("test-twice", 1))
	harness.RegisterProtocol(defineBurst("test-twice", 2))
	require.EqualValues(t, 2*burstPayload, simulate(t, burstScenario("test-twice")).Results.Runs[0].Flows[0].BytesDelivered)
}

func TestAProtocolNeedsANameThatAScenarioCanSpell(t *testing.T) {
	for _, name := range []string{"", "Burst", "a burst", "a/b"} {
		require.Panics(t, func() { harness.RegisterProtocol(defineBurst(name, 1)) }, name)
	}
}
