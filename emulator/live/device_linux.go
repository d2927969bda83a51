package live

import (
	"fmt"
	"net/netip"
	"time"

	"golang.org/x/sys/unix"

	"github.com/wale/wale/emulator"
	"github.com/wale/wale/internal/offload"
	"github.com/wale/wale/internal/ring"
	"github.com/wale/wale/internal/wire"
	"github.com/wale/wale/units"
)

// A device may bring in so many frames, or packets in them, before others get their turn. With much
// less, the clock would run ahead of a fast sender's packets while they wait in the TUN.
const frameBudget, packetBudget = 32, 512

// anyLink is the link of a device whose packets take the route of their addresses.
const anyLink = -1

// device moves packets between a host's TUN and its node.
//
// System calls are most of the loop's work, so it makes none in vain for our own endpoints:
// it reads as many packets as they sent, and tells their sockets when to read. The TUN is
// watched only once the kernel may have packets of its own.
type device struct {
	host *Host
	run  *Run
	fd   int
	name string
	// index is the kernel's, and link that of the node's interface, or anyLink.
	index, link int
	// hasIPv6 is false if the kernel lacks it, or the MTU is under 1280 bytes.
	hasIPv6 bool
	// addresses are those whose packets keep to its link.
	addresses []netip.Addr
	// wasDown is set once it has lost its carrier, after which the kernel may drop what it sends.
	wasDown bool
	watch   *watch

	sent      int                // packets of our endpoints that are in the TUN,
	sentSince units.Time         // and since when
	paused    ring.Ring[*socket] // those that have more to send
	// backlogSince is when the TUN was last seen empty, if a turn ended before it was again.
	backlogSince units.Time

	timestamps *timestamps // nil unless the kernel is expected to send

	sentAt, tappedAt units.Time
	waited           time.Duration // by the frame being read, before it entered the model
	taken            int
	takeFunc         func(packet []byte)
	refused          int64 // packets that the model could not take

	joiner *offload.Joiner // nil without offload
	joined []units.Time    // when each packet in the joiner was due
}

func newDevice(h *Host, fd int, name string) *device {
	d := &device{host: h, run: h.run, fd: fd, name: name, link: anyLink, backlogSince: units.Never}
	d.takeFunc, d.watch = d.take, h.run.watch(fd, 0, d.onReadable)
	d.watch.keepsClock = true
	if h.run.config.Offload {
		d.joiner = &offload.Joiner{}
		h.run.joining = append(h.run.joining, d)
	}
	return d
}

func (d *device) watchKernel() { d.watch.change(unix.EPOLLIN) }

// expectKernel prepares for packets from the kernel's TCP or from commands. Without timestamps,
// packets enter the model when they are read, and their wait is only bounded.
func (d *device) expectKernel() {
	d.run.config.Waits = false
	d.watchKernel()
	if d.timestamps == nil {
		timestamps, err := d.host.openTimestamps(d.name)
		d.run.tune("the times at which packets were sent", err)
		if err == nil {
			d.timestamps = timestamps
		}
	}
}

func (d *device) onSent(now units.Time) {
	d.sent++
	if d.sent == 1 {
		d.sentSince = now
		d.run.sending.Push(d)
	}
}

// collect reads what our endpoints have sent, and lets them go on.
func (d *device) collect() {
	count, since := d.sent, d.sentSince
	d.sent = 0
	for range count {
		if !d.readFrame(since) {
			d.watchKernel()
			break
		}
	}
	for i := d.paused.Len(); i > 0 && !d.run.network.Clock().Stopped(); i-- {
		s := d.paused.Pop()
		s.paused = false
		s.flush(d.run.now())
	}
}

func (d *device) onReadable() {
	since := min(d.backlogSince, d.run.fromWall(d.run.loop.quietAt))
	d.backlogSince = since
	d.taken = 0
	for frames := 0; frames < frameBudget && d.taken < packetBudget; frames++ {
		if !d.readFrame(since) || (d.timestamps != nil && d.timestamps.head() == nil) {
			d.backlogSince = units.Never
			return
		}
	}
}

// readAll takes what the TUN holds now, however fast a program adds more.
func (d *device) readAll() {
	for range deviceQueue {
		if !d.readFrame(d.run.now()) {
			return
		}
	}
}

// readFrame reports whether there was one. It has waited since then at most.
func (d *device) readFrame(since units.Time) bool {
	r := d.run
	size, errno := read(d.fd, r.loop.buffer)
	if errno != 0 {
		if errno != unix.EAGAIN {
			r.fail(fmt.Errorf("reading the device of %s: %w", d.host.node.Name(), errno))
		}
		return false
	}
	frame := r.loop.buffer[:size]
	entry := d.timeFrame(frame, since)
	if !r.runUntil(entry) {
		return false
	}
	d.enter(frame)
	return true
}

func (d *device) enter(frame []byte) {
	if d.joiner == nil {
		d.take(frame)
	} else if !offload.Split(frame, d.takeFunc) {
		d.refused++
	}
}

// timeFrame returns when a frame enters the model. Whatever it finds, that is not before
// the frame was sent, so no packet can be early.
func (d *device) timeFrame(frame []byte, since units.Time) (entry units.Time) {
	var age time.Duration
	hasTimestamp := false
	if d.joiner != nil {
		frame = offload.Packet(frame)
	}
	if d.timestamps != nil {
		age, hasTimestamp = d.timestamps.age(frame)
	}
	d.sentAt = d.run.fromWall(d.run.loop.now().Add(-age))
	if hasTimestamp {
		since = d.sentAt
	}
	entry = max(d.sentAt, d.run.network.Clock().Now())
	d.waited = entry.Sub(since)
	return entry
}

func (d *device) take(packet []byte) {
	d.taken++
	if d.host.config.Peers != nil && d.refuseBeyond(packet) {
		return
	}
	d.run.pickup.note(d.host, packet, d.waited)
	d.tap(d.sentAt, packet)
	if !d.host.node.InjectOn(d.link, d.host.cohortOf(packet), packet) {
		d.refused++
	}
}

// refuseBeyond answers at once a packet that the default route took, and that nothing leads on. It reports whether it did.
// A program that asks for the outside thus fails as fast as without that route, and leaves no trace in the figures.
func (d *device) refuseBeyond(packet []byte) bool {
	ip, isIP := wire.ParseIP(packet)
	if !isIP {
		return false
	}
	to := ip.Dst()
	if emulator.Subnet().Contains(to) || emulator.Subnet6().Contains(to) || !to.IsGlobalUnicast() || d.run.network.NodeFor(to) != nil {
		return false
	}
	d.host.triedBeyond = true
	refusal := wire.PutICMPError(make([]byte, d.host.mtu), wire.NoNetwork, ip, to, 0)
	if refusal == nil {
		return true
	}
	if d.joiner != nil {
		d.flush()
		d.joiner.Begin(refusal)
		refusal = d.joiner.Take()
	}
	_, _ = write(d.fd, refusal)
	return true
}

// deliver writes a packet to the TUN, which counts what it fails to take. With offload, it
// holds the kernel's packets back for as long as the clock has more that are due.
func (d *device) deliver(due units.Time, p *emulator.Packet) {
	packet := p.Data
	if p.Corrupted() {
		// The kernel would drop it too, but might count that as a full socket, or trust it if joined.
		d.tap(d.run.now(), packet)
		return
	}
	if d.joiner == nil {
		now := d.run.now()
		_, _ = write(d.fd, packet)
		d.run.lateness.note(d.host, packet, now.Sub(due))
		d.tap(now, packet)
	} else {
		if !d.joiner.Append(packet) {
			d.flush()
			d.joiner.Begin(packet)
		}
		d.joined = append(d.joined, due)
		if d.host.config.Tap != nil {
			d.tap(d.run.now(), packet)
		}
	}
	s := d.host.socketFor(packet)
	switch {
	case s != nil:
		d.flush()
		s.onDelivered()
	case d.run.config.Waits:
		d.flush()
		d.fetchAnswer(packet)
	default:
		d.watchKernel()
	}
}

func (d *device) tap(now units.Time, packet []byte) {
	if tap := d.host.config.Tap; tap != nil {
		d.tappedAt = max(d.tappedAt, now) // captures stay in order
		tap(d.tappedAt, packet)
	}
}

func (d *device) flush() {
	if len(d.joined) == 0 {
		return
	}
	now := d.run.now()
	frame := d.joiner.Take()
	_, _ = write(d.fd, frame)
	for _, due := range d.joined {
		d.run.lateness.note(d.host, offload.Packet(frame), now.Sub(due))
	}
	d.joined = d.joined[:0]
}
