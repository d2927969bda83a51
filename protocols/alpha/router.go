package alpha

import (
	"cmp"
	"math"

	"github.com/wale/wale/emulator"
	"github.com/wale/wale/internal/wire"
	"github.com/wale/wale/protocols/internal/flowtable"
	"github.com/wale/wale/units"
)

// router holds the queue thresholds in packets. The zero value derives them from the buffer.
type router struct{ high, low, goal int }

// marking is which packets carry a router's marks.
type marking int

const (
	marksControl  marking = iota
	marksData             // CN travels in data, and control packets queue
	marksFeedback         // the same, but BCN travels in feedback, and so does CN again
)

// markingRules holds the choices of how a router marks.
type markingRules struct {
	marks                    marking
	ignoresDrops, sharesPeak bool
}

// routing is all that flows on a link must agree on.
type routing struct {
	router
	markingRules
}

// assumedBuffer stands in for a buffer without limit.
const assumedBuffer = 100

// leastRoom is the least that drops are taken to say of a buffer. Less would leave no room between the thresholds.
const leastRoom = 10

func (r routing) Attach(link *emulator.Link) {
	m := &marker{link: link, configured: r.router, markingRules: r.markingRules}
	policer, _ := link.Policer()
	m.isPoliced = policer.Rate > 0 && !r.ignoresDrops
	link.AddHook(m)
	if r.marks == marksFeedback {
		link.Reverse().AddHook(feedbackMarker{m})
	}
}

func (r router) forBuffer(packets int) router {
	if r.high == 0 {
		// The queue must be able to exceed the high mark, or CN would never be set.
		r.high = max(min(max(2, packets/6), packets-1), 0)
		r.goal = max(packets*6/10, 2*r.high+1)
	}
	r.low = cmp.Or(r.low, max(1, r.high/2))
	return r
}

// marker watches one queue and marks the control packets that pass it.
type marker struct {
	markingRules
	link       *emulator.Link
	configured router
	thresholds router
	packetSize units.Bytes // the largest that a flow has announced; zero before the first
	flows      flowtable.Table[cycle]

	// queue is the packets that wait, or those that a policer has let through ahead of its rate if they are more.
	// A policer keeps no queue, but would have that one if it were a shaper.
	queue, waiting, ahead int
	// burst is the packets that a policer lets through at once, while it is the link's limit; else zero.
	burst     int
	isPoliced bool
	congested bool
	// excesses counts the times that the queue was seen above the goal. Comparing two
	// readings tells whether a flow's peak exceeded it, with no maximum kept per flow.
	excesses uint64
	// excessesAtRestart is the reading as any flow last began a cycle.
	excessesAtRestart uint64
	// drops is the link's count when last seen. After a drop, it stays congested until the queue is below drainTo.
	drops   int64
	drainTo int
	// peak is the longest queue since the link was last calm. Room is the least at which it has dropped at
	// the rate roomAt, which then stands in for the buffer.
	peak, room int
	roomAt     units.Rate
}

// cycle is the measurement that a flow has under way.
type cycle struct {
	begun           bool
	number          uint32
	excessesAtStart uint64
	dropsSeen       int64
}

func (m *marker) OnQueueChange(_ units.Time, packets int) {
	m.waiting = packets
	m.noteQueue()
}

func (m *marker) noteQueue() {
	m.queue = max(m.waiting, m.ahead)
	m.peak = max(m.peak, m.queue)
	m.compareQueue()
}

func (m *marker) notePolicer() {
	if m.packetSize == 0 {
		return
	}
	policer, spent := m.link.Policer()
	burst := 0
	m.ahead = 0
	if policer.Rate == m.link.RecentRate() {
		burst, m.ahead = int(policer.Burst/m.packetSize), int(spent/m.packetSize)
	}
	if burst != m.burst {
		m.burst = burst
		m.setThresholds()
	}
	m.noteQueue()
}

func (m *marker) compareQueue() {
	if m.packetSize == 0 {
		return
	}
	if m.queue > m.thresholds.high {
		m.congested = true
	} else if m.queue < min(m.thresholds.low, cmp.Or(m.drainTo, math.MaxInt)) {
		if m.congested {
			m.peak = m.queue
		}
		m.congested, m.drainTo = false, 0
	}
	if m.queue > m.thresholds.goal {
		m.excesses++
	}
}

func parseUDP(p *emulator.Packet) (wire.IPv4, bool) {
	ip, ok := wire.ParseIPv4(p.Data)
	if !ok || ip.Protocol() != wire.ProtoUDP {
		return nil, false
	}
	_, _, hasPorts := ip.Ports()
	return ip, hasPorts
}

func (m *marker) OnArrival(now units.Time, p *emulator.Packet) emulator.Handling {
	ip, ok := parseUDP(p)
	if !ok {
		return 0
	}
	if m.isPoliced {
		m.notePolicer()
	}
	switch kindOf(ip.Message()) {
	case kindControl:
		return m.markControl(now, ip)
	case kindData:
		if m.marks != marksControl && m.congested {
			putPrefix(ip.Message(), kindData, flagCN)
			ip.Seal()
			return emulator.Marked
		}
	case kindProbe, kindFeedback, kindSequel:
	}
	return 0
}

// noteDrops takes a drop for a queue that has passed its goal: an AQM's own limit lies far below the buffer's.
func (m *marker) noteDrops() {
	if m.ignoresDrops {
		return
	}
	counters := m.link.Counters()
	if drops := counters.DroppedQueue + counters.DroppedPolicer; drops > m.drops {
		m.drops, m.congested, m.drainTo = drops, true, max(min(cmp.Or(m.drainTo, math.MaxInt), m.queue/2), 1)
		m.excesses++
		m.room, m.roomAt = min(cmp.Or(m.room, math.MaxInt), max(m.peak, leastRoom)), m.link.Rate()
		m.setThresholds()
	} else if m.room > 0 && m.roomAt != m.link.Rate() {
		m.room = 0
		m.setThresholds()
	}
}

func (m *marker) markControl(now units.Time, ip wire.IPv4) emulator.Handling {
	flow, _ := ip.Flow()
	c := parseControl(ip.Message())
	m.fitThresholds(units.Bytes(c.packetSize))

	entry := m.flows.Touch(now, flow)
	m.noteDrops()
	if !entry.State.begun {
		entry.State.dropsSeen = m.drops
	}
	if !entry.State.begun || newer(c.cycle, entry.State.number) {
		entry.State.begun, entry.State.number, entry.State.excessesAtStart = true, c.cycle, m.excesses
		m.excessesAtRestart = m.excesses
	}
	m.compareQueue()
	handling := emulator.Expedited
	if m.marks != marksControl {
		handling = 0
	} else if m.congested || m.drops > entry.State.dropsSeen {
		c.flags |= flagCN
		handling |= emulator.Marked
	}
	entry.State.dropsSeen = m.drops
	if m.marks != marksFeedback && m.hasExceeded(&entry.State) {
		c.flags |= flagBCN
	}
	m.advertise(&c, m.flows.Active(now))
	if c.flags&flagClose != 0 {
		m.flows.Retire(now, entry)
	}

	c.put(ip.Message(), kindControl)
	ip.Seal()
	return handling
}

// hasExceeded reports whether the queue's peak in a flow's cycle is above the goal.
func (m *marker) hasExceeded(c *cycle) bool {
	if m.sharesPeak {
		return m.excesses != m.excessesAtRestart
	}
	return m.excesses != c.excessesAtStart
}

// feedbackMarker marks what returns over the reverse of the marker's link.
type feedbackMarker struct{ forward *marker }

func (feedbackMarker) OnQueueChange(units.Time, int) {}

func (f feedbackMarker) OnArrival(_ units.Time, p *emulator.Packet) emulator.Handling {
	ip, ok := parseUDP(p)
	if !ok || kindOf(ip.Message()) != kindFeedback {
		return 0
	}
	m := f.forward
	flow, _ := ip.Flow()
	entry := m.flows.Find(flow.Reverse())
	if entry == nil {
		return 0
	}
	m.OnQueueChange(0, m.link.QueueLength())
	marks := parseControl(ip.Message()).flags
	if m.congested {
		marks |= flagCN
	}
	if m.hasExceeded(&entry.State) {
		marks |= flagBCN
	}
	putPrefix(ip.Message(), kindFeedback, marks)
	ip.Seal()
	return 0
}

func (m *marker) fitThresholds(packetSize units.Bytes) {
	packetSize = max(packetSize, dataOverhead)
	if packetSize <= m.packetSize {
		return
	}
	m.packetSize = packetSize
	m.setThresholds()
}

func (m *marker) setThresholds() {
	packets, limited := m.link.Buffer().Holds(m.packetSize)
	if !limited {
		packets = assumedBuffer
	}
	packets = min(packets, cmp.Or(m.burst, packets))
	m.thresholds = m.configured.forBuffer(min(packets, cmp.Or(m.room, 1<<30)))
}

func (m *marker) advertise(c *control, flows int) {
	rate := m.link.RecentRate()
	share := max(rate/units.Rate(flows), 1)
	if c.rate == 0 || share < c.share {
		c.share, c.flows = share, uint16(min(flows, math.MaxUint16))
		c.high, c.goal = uint32(m.thresholds.high), uint32(m.thresholds.goal)
	}
	if c.rate == 0 || rate < c.rate {
		c.rate = rate
	}
}
