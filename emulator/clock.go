package emulator

import "github.com/wale/wale/units"

// Clock is virtual time and the timers that wait on it. The zero value stands at time zero.
//
// A few timers fire for each packet, and all others seldom. So the earliest wait in a short list, ahead of a heap
// with the rest. One that is set again for soon stays in that list, and never has to pass the others.
type Clock struct {
	now       units.Time
	soon      *Timer // in order, and all due by horizon
	soonCount int
	horizon   units.Time // when the heap's first is due, or earlier
	heap      []dueTimer
	serial    uint64
	stopped   bool
}

// mostSoon is about as many as a heap would have to compare.
const mostSoon = 8

// Timers due at the same instant fire in the order in which they were set.
type dueTimer struct {
	at     units.Time
	serial uint64
	timer  *Timer
}

func (a dueTimer) before(b dueTimer) bool {
	return a.at < b.at || (a.at == b.at && a.serial < b.serial)
}

// Timer calls a function at a chosen instant. Setting it allocates nothing.
type Timer struct {
	clock  *Clock
	fire   func(now units.Time)
	at     units.Time
	index  int // in clock.heap, or notQueued or isSoon
	serial uint64
	next   *Timer // in clock.soon
}

const (
	notQueued = -1
	isSoon    = -2
)

// NewTimer returns a timer that is not set.
func (c *Clock) NewTimer(fire func(now units.Time)) *Timer {
	return &Timer{clock: c, fire: fire, at: units.Never, index: notQueued}
}

// Now returns the current virtual time.
func (c *Clock) Now() units.Time { return c.now }

// Next returns when the earliest timer is due, or units.Never.
func (c *Clock) Next() units.Time {
	switch {
	case c.soon != nil:
		return c.soon.at
	case len(c.heap) > 0:
		return c.heap[0].at
	}
	return units.Never
}

// RunUntil fires every timer that is due by end, and moves the clock there.
func (c *Clock) RunUntil(end units.Time) {
	for !c.stopped {
		t := c.soon
		if t == nil {
			t = c.refill()
		}
		if t == nil || t.at > end {
			c.now = max(c.now, end)
			return
		}
		c.soon, t.index = t.next, notQueued
		c.soonCount--
		c.now, t.at = t.at, units.Never
		t.fire(c.now)
	}
}

// refill moves the heap's first timers to half of the empty list, and returns the very first.
func (c *Clock) refill() *Timer {
	for slot := &c.soon; len(c.heap) > 0 && c.soonCount < mostSoon/2; c.soonCount++ {
		t := c.heap[0].timer
		c.remove(t)
		t.next, t.index = nil, isSoon
		*slot, slot = t, &t.next
	}
	return c.soon
}

// Stop freezes the clock for good at the current instant.
func (c *Clock) Stop() { c.stopped = true }

// Stopped reports whether Stop was called.
func (c *Clock) Stopped() bool { return c.stopped }

// Set replaces the timer's deadline. A past instant means now, and units.Never cancels it.
func (t *Timer) Set(at units.Time) {
	c := t.clock
	if t.index != notQueued {
		c.remove(t)
	}
	at = max(at, c.now)
	c.serial++
	t.at, t.serial = at, c.serial
	if at >= c.horizon || c.soonCount == mostSoon {
		c.putInHeap(t)
		return
	}
	slot := &c.soon
	for *slot != nil && (*slot).at <= at {
		slot = &(*slot).next
	}
	t.next, *slot, t.index = *slot, t, isSoon
	c.soonCount++
}

// SetNoLaterThan only ever makes the deadline earlier. It suits a deadline that recedes with
// every packet, if the timer's function copes with being called early.
func (t *Timer) SetNoLaterThan(at units.Time) {
	if at < t.at {
		t.Set(at)
	}
}

func (c *Clock) putInHeap(t *Timer) {
	if t.at == units.Never {
		return
	}
	if t.at < c.horizon { // the list is full, and none of it may stay behind a timer in the heap
		for ; c.soon != nil; c.soon = c.soon.next {
			c.push(c.soon)
		}
		c.soonCount = 0
	}
	c.push(t)
}

func (c *Clock) push(t *Timer) {
	c.heap = append(c.heap, dueTimer{})
	c.place(len(c.heap)-1, dueTimer{at: t.at, serial: t.serial, timer: t})
	c.horizon = c.heap[0].at
}

func (c *Clock) remove(t *Timer) {
	hole := t.index
	t.index = notQueued
	if hole == isSoon {
		slot := &c.soon
		for *slot != t {
			slot = &(*slot).next
		}
		*slot = t.next
		c.soonCount--
		return
	}
	last := c.heap[len(c.heap)-1]
	c.heap = c.heap[:len(c.heap)-1]
	if hole < len(c.heap) {
		c.place(hole, last)
	}
	c.horizon = units.Never
	if len(c.heap) > 0 {
		c.horizon = c.heap[0].at
	}
}

// place sifts the hole up or down to where a belongs, and puts a there.
func (c *Clock) place(hole int, a dueTimer) {
	heap := c.heap
	fill := func(from int) {
		heap[hole] = heap[from]
		heap[hole].timer.index = hole
		hole = from
	}
	for hole > 0 && a.before(heap[(hole-1)/2]) {
		fill((hole - 1) / 2)
	}
	for child := 2*hole + 1; child < len(heap); child = 2*hole + 1 {
		if child+1 < len(heap) && heap[child+1].before(heap[child]) {
			child++
		}
		if !heap[child].before(a) {
			break
		}
		fill(child)
	}
	heap[hole] = a
	a.timer.index = hole
}
