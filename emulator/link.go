package emulator

import (
	"cmp"
	"math/rand/v2"
	"time"

	"github.com/wale/wale/lossmodule"
	"github.com/wale/wale/units"
)

// leastMTU is what every IPv4 link must carry (RFC 791).
const leastMTU units.Bytes = 68

// LinkConfig describes one direction of a link. The zero value is a perfect wire.
type LinkConfig struct {
	// Rate counts whole IP packets. Zero is unlimited.
	Rate units.Rate
	// Burst is the most credit that an idle link saves up, and starts with. Packets that it covers take no time.
	Burst units.Bytes
	// Policer comes before the queue.
	Policer Policer
	// Trace, if set, takes the place of Rate.
	Trace *Trace
	// MTU is the largest packet; zero means the network's.
	MTU units.Bytes

	Buffer Buffer
	// NewQueue makes the link's queue. Nil makes a drop-tail one.
	NewQueue func(*Line) Queue
	// ECN lets the queue mark packets where it would drop them early.
	ECN bool

	// HalfDuplex, in either direction, has the two share one transmitter and take turns.
	HalfDuplex bool
	// Overhead keeps the transmitter busy for this long before each attempt at a packet.
	Overhead time.Duration
	// Loss strikes packets after they have used the link. Nil loses none. It may be a PacketLoss.
	Loss lossmodule.Model
	// Retries is how often a lost packet is sent again at once, while the others wait.
	Retries int

	// Delay is the propagation time. It uses none of the buffer.
	Delay time.Duration
	// DelayTrace, if set, takes the place of Delay. A packet gets the delay of the moment at which it has been sent.
	DelayTrace *DelayTrace
	// Jitter is the most extra delay; each packet's is uniform and drawn from JitterSource.
	Jitter       time.Duration
	JitterSource *rand.Rand
	// Reorder lets jitter change the order of packets.
	Reorder bool

	// Duplicate has a packet arrive twice. Corrupt inverts one bit after its IP header.
	// Straggle delays it by a further Straggling, and lets others overtake it.
	Duplicate, Corrupt, Straggle Chance
	Straggling                   time.Duration
}

// PacketLoss is a loss model that looks at packets. A link calls LosePacket in the place of Lose.
type PacketLoss interface {
	lossmodule.Model
	LosePacket(now units.Time, p *Packet) bool
}

// Chance picks packets independently. The zero value picks none.
type Chance struct {
	Probability units.Probability
	Random      *rand.Rand
}

// picks is small enough to be inlined, as every packet meets three.
func (c *Chance) picks() bool { return c.Probability > 0 && c.draws() }

//go:noinline
func (c *Chance) draws() bool { return c.Random.Float64() < float64(c.Probability) }

// Link is one direction of a connection between two nodes.
//
// Its timer fires only to deliver. The transmitter is brought up to date whenever the
// link is touched, so that a packet costs one event per hop.
type Link struct {
	network  *Network
	from, to *Node
	reverse  *Link
	hooks    []Hook
	timer    *Timer

	waiting     Line
	queue       Queue
	expedited   FIFO
	transmitter *transmitter
	surplus     int64 // how far the last packet's time was rounded up, in units of 1/Rate nanoseconds
	cursor      traceCursor
	line        delayLine

	down bool
	// mayCut is set while it is down or leads into a partition.
	mayCut bool
	// isPicky is set if anything looks at a packet before the queue does, and isRough if anything but Delay meets it afterward.
	isPicky, isRough bool

	counters LinkCounters
	usage    usageMeter
	offered  capacityMeter
	config   LinkConfig

	credit, policed bucket
	packetLoss      PacketLoss // the config's Loss, if it is one
}

func newLink(network *Network, from, to *Node, config LinkConfig) *Link {
	config.MTU = min(max(cmp.Or(config.MTU, network.MTU()), leastMTU), network.MTU())
	if config.Trace != nil {
		config.Rate = config.Trace.MeanRate()
	}
	if config.DelayTrace != nil {
		config.Delay = config.DelayTrace.least
	}
	l := &Link{config: config, network: network, from: from, to: to, transmitter: &transmitter{}}
	l.waiting.link, l.line.reorder = l, config.Reorder
	l.packetLoss, _ = config.Loss.(PacketLoss)
	l.timer = network.clock.NewTimer(l.deliver)
	l.queue = &dropTail{line: &l.waiting}
	if config.NewQueue != nil {
		l.queue = config.NewQueue(&l.waiting)
	}
	l.noteSettings()
	return l
}

// noteSettings follows each change of them. It spares the packets of most links a check for each.
func (l *Link) noteSettings() {
	c := &l.config
	l.isPicky = l.mayCut || c.Policer.Rate > 0 || c.Duplicate.Probability > 0 || len(l.hooks) > 0
	l.isRough = c.DelayTrace != nil || c.Jitter > 0 || c.Corrupt.Probability > 0 || c.Straggle.Probability > 0
}

// From returns the node that sends on the link.
func (l *Link) From() *Node { return l.from }

// To returns the node that the link delivers to.
func (l *Link) To() *Node { return l.to }

// Reverse returns the opposite direction.
func (l *Link) Reverse() *Link { return l.reverse }

// Rate returns the link's rate, or the mean of its trace; zero is unlimited.
func (l *Link) Rate() units.Rate { return l.config.Rate }

// RecentRate is Rate, but for a trace its mean over the last 200 ms, and never more than a policer lets through.
// It is the one for a router to advertise.
func (l *Link) RecentRate() units.Rate {
	rate := l.config.Rate
	if l.config.Trace != nil {
		rate = l.config.Trace.recentRate(l.network.clock.now)
	}
	if policed := l.config.Policer.Rate; policed > 0 && (rate == 0 || policed < rate) {
		return policed
	}
	return rate
}

// Policer returns the link's policer, and how much of its burst is spent now.
func (l *Link) Policer() (policer Policer, spent units.Bytes) {
	now := l.policed // a copy, since filling in two steps rounds otherwise than in one
	now.fill(l.network.clock.now, l.config.Policer.Rate)
	return l.config.Policer, units.Bytes(now.lacking)
}

// Buffer returns the limit of the link's queue.
func (l *Link) Buffer() Buffer { return l.config.Buffer }

// AddHook lets h see the link's packets, after the hooks added before it.
func (l *Link) AddHook(h Hook) {
	l.hooks = append(l.hooks, h)
	l.noteSettings()
}

func (l *Link) arrive(now units.Time, p *Packet) {
	l.catchUp(now)
	l.counters.Arrived++
	if l.isPicky {
		l.screen(now, p)
	} else {
		l.admit(now, p, false)
	}
	if l.timer.at > now.Add(l.config.Delay) { // which is the soonest that this packet can make anything due
		l.timer.SetNoLaterThan(l.nextDelivery())
	}
}

// screen admits what the link's duplication, cuts, policer and hooks make of a packet.
func (l *Link) screen(now units.Time, p *Packet) {
	if l.config.Duplicate.picks() {
		twin := l.network.pool.copyOf(p)
		p.duplicate = true // the second of the two
		l.counters.Duplicated++
		l.inspect(now, twin)
		l.counters.Arrived++
	}
	l.inspect(now, p)
}

func (l *Link) inspect(now units.Time, p *Packet) {
	if (l.mayCut || l.config.Policer.Rate > 0) && l.refuses(now, p) {
		return
	}
	var handling Handling
	for _, hook := range l.hooks {
		if !p.corrupted { // a hook would repair its checksum
			handling |= hook.OnArrival(now, p)
		}
	}
	if handling&Marked != 0 {
		l.countMark(now, p)
	}
	l.admit(now, p, handling&Expedited != 0)
}

func (l *Link) admit(now units.Time, p *Packet, isExpedited bool) {
	idle := l.transmitter.sending == nil
	if idle {
		l.surplus = 0
	}
	switch {
	case idle && (l.config.NewQueue == nil || isExpedited):
		l.transmit(now, p)
	case isExpedited && l.expedited.len < maxExpedited:
		l.expedited.Push(p)
	default:
		p.at, l.waiting.now = now, now
		l.waiting.admit(p)
		l.queue.Enqueue(now, p)
		if idle {
			l.transmitNext(now)
		} else {
			l.noteQueue(now)
		}
	}
	l.catchUp(now) // some packets take no time
}

// refuses reports whether it has dropped a packet before its queue.
func (l *Link) refuses(now units.Time, p *Packet) bool {
	switch {
	case l.cuts(p):
		l.counters.DroppedDown++
		l.drop(now, p, LinkDown)
	case l.config.Policer.Rate > 0 && !l.policed.admits(now, p.Size(), l.config.Policer):
		l.counters.DroppedPolicer++
		l.drop(now, p, Policed)
	default:
		return false
	}
	return true
}

func (l *Link) drop(now units.Time, p *Packet, cause DropCause) {
	if onDrop := l.network.config.OnLinkDrop; onDrop != nil {
		onDrop(now, l, p, cause)
	}
	l.network.drop(p, cause)
}

func (l *Link) countMark(now units.Time, p *Packet) {
	l.counters.Marked++
	if onMark := l.network.config.OnMark; onMark != nil {
		onMark(now, l, p)
	}
}

func (l *Link) noteQueue(now units.Time) {
	if l.waiting.packets != l.usage.queue {
		l.onQueueChange(now)
	}
}

func (l *Link) onQueueChange(now units.Time) {
	l.usage.setQueue(now, l.waiting.packets)
	for _, hook := range l.hooks {
		hook.OnQueueChange(now, l.waiting.packets)
	}
}

// propagateRoughly is for a link that isRough.
func (l *Link) propagateRoughly(now units.Time, p *Packet) {
	config := &l.config
	delay := config.Delay
	if config.DelayTrace != nil {
		delay = config.DelayTrace.at(now)
		if delay == LostSlot {
			l.counters.DroppedLoss++
			l.drop(now, p, Lost)
			return
		}
	}
	if config.Corrupt.picks() {
		l.corrupt(p)
	}
	if config.Jitter > 0 {
		delay += time.Duration(config.JitterSource.Int64N(int64(config.Jitter) + 1))
	}
	if config.Straggle.picks() {
		l.line.pushLate(p, now.Add(delay+config.Straggling))
	} else {
		l.line.push(p, now.Add(delay))
	}
}

// corrupt changes a packet only once, as a second change could cancel out in its checksum.
func (l *Link) corrupt(p *Packet) {
	if _, body, _ := p.ip().Transport(); len(body) > 0 && !p.corrupted {
		bit := l.config.Corrupt.Random.IntN(8 * len(body))
		body[bit/8] ^= 1 << (bit % 8)
		p.corrupted = true
		l.counters.Corrupted++
	}
}

// nextDelivery returns an instant before which the link delivers nothing.
func (l *Link) nextDelivery() units.Time {
	due := l.line.nextDue()
	if t := l.transmitter; t.sending != nil && (t.by == l || l.waiting.packets+l.expedited.len > 0) {
		due = min(due, t.sentAt.Add(l.config.Delay))
	}
	return due
}

func (l *Link) deliver(now units.Time) {
	l.catchUp(now)
	for l.line.nextDue() <= now {
		p := l.line.pop()
		p.fetchNext(l.line.inOrder.len)
		if l.mayCut && l.cuts(p) && l.refuses(now, p) {
			continue
		}
		l.counters.Delivered++
		l.counters.DeliveredBytes += p.Size()
		l.to.lastArrival = l
		l.to.arrive(now, p)
	}
	l.timer.Set(l.nextDelivery())
}
