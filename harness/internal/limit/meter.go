package limit

import (
	"math"
	"time"

	"github.com/wale/wale/emulator"
	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/internal/sending"
	"github.com/wale/wale/units"
)

const (
	// A young flow is sampled so often in a round trip, but no more often than every leastGap.
	samplesPerRTT = 4
	leastGap      = 50 * time.Microsecond
	// Later the gap is a part of its age, with more parts the more packets it has sent, so that samples cost a fixed share of the run's work.
	// The flows that are running also divide sharedParts among them.
	fewestParts, sharedParts, mostParts, packetsPerPart = 4, 200, 400, 24
	// A round is a round trip, but long enough for pacing and single packets to even out.
	shortestRound  = 10 * time.Millisecond
	packetsInRound = 10
)

// Evidence is what is known of a flow at one instant.
type Evidence struct {
	sending.State
	// Sent and Retransmitted count packets.
	Sent, Retransmitted int64
	Delivered           units.Bytes
	// BaseRTT is that of empty queues.
	BaseRTT time.Duration
	// IsOver is set once the flow has stopped for good.
	IsOver bool
}

// Flow is what a Meter follows.
type Flow interface {
	// Links returns those to its receiver.
	Links() []*emulator.Link
	Evidence(now units.Time) Evidence
	// OnLimit hears when the cause changes.
	OnLimit(cause Cause)
}

// Monitor runs the meters of a network on one timer, which keeps them out of the way of the packets' timers.
type Monitor struct {
	clock   *emulator.Clock
	timer   *emulator.Timer
	meters  emulator.Clock // has their timers, and follows the network's
	running int64
	onLink  map[*emulator.Link]*int
}

// NewMonitor returns one without meters.
func NewMonitor(clock *emulator.Clock) *Monitor {
	m := &Monitor{clock: clock, onLink: map[*emulator.Link]*int{}}
	m.timer = clock.NewTimer(m.onTimer)
	return m
}

// Follow meters a flow of the scenario from a time on.
func (m *Monitor) Follow(flow Flow, from units.Time) *Meter {
	meter := &Meter{monitor: m, flow: flow, reported: causes}
	meter.timer = m.meters.NewTimer(meter.wake)
	meter.timer.Set(from)
	m.timer.SetNoLaterThan(from)
	return meter
}

// Observe is Follow for the packets of programs. They may take other links, and have no end but their last packet.
func (m *Monitor) Observe(flow Flow, from units.Time) *Meter {
	meter := m.Follow(flow, from)
	meter.path.mayStray, meter.endsUnannounced = true, true
	return meter
}

func (m *Monitor) onTimer(now units.Time) {
	m.meters.RunUntil(now)
	m.timer.Set(m.meters.Next())
}

type stage uint8

const (
	waiting stage = iota
	sampling
	resting // until a round before its next sample
	ended
)

// Meter divides one flow's time among the causes. A sample stands for the time since the one before.
type Meter struct {
	monitor *Monitor
	flow    Flow
	path    path
	stage   stage
	timer   *emulator.Timer
	began   units.Time
	round   time.Duration
	phase   float64 // of the gaps, which vary so that they keep in step with nothing

	sampledAt units.Time
	evidence  Evidence
	hold      hold
	pending   [holds]time.Duration // sampled in this round
	lastRound *pathState

	drops        drops
	overflowed   int64
	owedSince    units.Time // the first drop that no retransmission has followed, or zero
	metDownAgain bool       // since the latest sample

	times [causes]time.Duration
	// sinceLastPacket is kept apart if the flow endsUnannounced.
	sinceLastPacket [causes]time.Duration
	endsUnannounced bool
	reported        Cause
}

// OnDrop hears of each dropped packet of the flow, in either direction.
func (m *Meter) OnDrop(cause emulator.DropCause, isData bool) {
	m.drops.any = true
	if cause == emulator.LinkDown {
		m.drops.cutOff, m.metDownAgain = true, true
	}
	if !isData {
		return
	}
	m.drops.congestive = cause == emulator.QueueFull || cause == emulator.Policed
	if m.drops.congestive {
		m.overflowed++
	}
	if m.owedSince == 0 {
		m.owedSince = m.monitor.clock.Now()
	}
}

func (m *Meter) wake(now units.Time) {
	switch m.stage {
	case waiting:
		m.begin(now)
	case sampling:
		m.sample(now)
	case resting:
		m.path.beginRound(now)
		m.stage = sampling
		m.timer.Set(now.Add(m.round))
	case ended:
	}
}

func (m *Meter) begin(now units.Time) {
	m.evidence = m.flow.Evidence(now)
	if m.evidence.IsOver {
		m.stage = ended
		return
	}
	for _, link := range m.flow.Links() {
		if m.monitor.onLink[link] == nil {
			m.monitor.onLink[link] = new(int)
		}
		h := hop{link: link, flows: m.monitor.onLink[link], arrived: fadingCount{total: link.Counters().Arrived}}
		*h.flows++
		m.path.hops = append(m.path.hops, h)
	}
	m.path.sent.total, m.path.overflowed.total = m.evidence.Sent, m.overflowed
	m.owedSince, m.metDownAgain = 0, false // of the warm-up
	m.path.beginRound(now)
	m.stage, m.began, m.sampledAt = sampling, now, now
	m.monitor.running++
	m.sizeRound()
	m.timer.Set(now.Add(m.nextGap(now)))
}

func (m *Meter) sizeRound() {
	m.round = max(m.evidence.BaseRTT, shortestRound)
	for _, h := range m.path.hops {
		if rate := h.link.Rate(); rate > 0 {
			m.round = max(m.round, rate.TimeFor(packetsInRound*emulator.DefaultMTU))
		}
	}
}

func (m *Meter) nextGap(now units.Time) time.Duration {
	parts := min(fewestParts+sharedParts/m.monitor.running+m.evidence.Sent/packetsPerPart, mostParts)
	gap := max(m.evidence.BaseRTT/samplesPerRTT, leastGap, now.Sub(m.began)/time.Duration(parts))
	_, m.phase = math.Modf(m.phase + math.Phi)
	return time.Duration(float64(gap) * (0.5 + m.phase))
}

func (m *Meter) sample(now units.Time) {
	e := m.flow.Evidence(now)
	if e.IsOver {
		m.End()
		return
	}
	if e.Sent > m.evidence.Sent {
		m.confirm()
	}
	m.followDrops(now, &e)
	m.evidence, m.hold = e, holdOf(e.State, m.drops)
	m.pending[m.hold] += now.Sub(m.sampledAt)
	m.sampledAt = now

	gap := m.nextGap(now)
	if now.Sub(m.path.since) < m.round {
		m.timer.Set(now.Add(gap))
		return
	}
	m.endRound(now)
	m.resolve()
	if cause := decide(m.hold, *m.lastRound); cause != m.reported {
		m.reported = cause
		m.flow.OnLimit(cause)
	}
	if gap > 2*m.round {
		m.stage = resting
		gap -= m.round
	}
	m.timer.Set(now.Add(gap))
}

func (m *Meter) followDrops(now units.Time, e *Evidence) {
	if e.Delivered > m.evidence.Delivered && !m.metDownAgain {
		m.drops.cutOff = false
	}
	// Data that still arrives well after a drop shows that nothing waits for it, as when it was a needless retransmission.
	movesOn := e.Delivered > m.evidence.Delivered && m.sampledAt.Sub(m.owedSince) > 2*m.round
	if e.Retransmitted > m.evidence.Retransmitted || e.Flight == 0 || movesOn {
		m.owedSince = 0
	}
	m.metDownAgain = false
	m.drops.any = m.drops.any || m.path.corrupts
	m.drops.unrepaired = m.owedSince > 0 && now.Sub(m.owedSince) > e.BaseRTT && e.Sent == m.evidence.Sent
}

func (m *Meter) endRound(now units.Time) {
	if m.lastRound == nil {
		m.lastRound = &pathState{}
	}
	*m.lastRound = m.path.endRound(now, m.evidence.Sent, m.overflowed)
	m.sizeRound()
}

// resolve gives the round's samples their causes.
func (m *Meter) resolve() {
	times := &m.times
	if m.endsUnannounced {
		times = &m.sinceLastPacket
	}
	for h, held := range m.pending {
		if held > 0 {
			times[decide(hold(h), *m.lastRound)] += held
		}
	}
	m.pending = [holds]time.Duration{}
}

// confirm hears that the flow has sent more, so that the time before was part of its life.
func (m *Meter) confirm() {
	if !m.endsUnannounced {
		return
	}
	for cause, held := range m.sinceLastPacket {
		m.times[cause] += held
	}
	m.sinceLastPacket = [causes]time.Duration{}
}

// End stops the meter now, unless it has stopped. The latest sample also stands for the time after it.
func (m *Meter) End() {
	now, wasSampled := m.monitor.clock.Now(), m.stage != ended && m.sampledAt > m.began
	if wasSampled {
		if m.lastRound == nil || (m.stage == sampling && now.Sub(m.path.since) > m.round/2) {
			m.endRound(now)
		}
		m.pending[m.hold] += now.Sub(m.sampledAt)
		m.resolve()
	}
	if m.stage == sampling || m.stage == resting {
		m.monitor.running--
	}
	for _, h := range m.path.hops {
		*h.flows--
	}
	m.timer.Set(units.Never)
	m.stage, m.path.hops = ended, nil
}

// Shares ends the meter. It returns nil if the flow was never sampled.
func (m *Meter) Shares() *results.LimitedBy {
	m.End()
	var whole, sum time.Duration
	for _, held := range m.times {
		whole += held
	}
	if whole == 0 {
		return nil
	}
	// Rounding the running sum keeps the shares from adding up to more than 1.
	const steps = 1000
	var shares [causes]float64
	var below float64
	for cause, held := range m.times {
		sum += held
		upTo := math.Round(steps * float64(sum) / float64(whole))
		shares[cause], below = (upTo-below)/steps, upTo
	}
	return &results.LimitedBy{Link: shares[Link], Loss: shares[Loss], Window: shares[Window], Application: shares[Application], Controller: shares[Controller]}
}
