package emulator

import "github.com/wale/wale/units"

// Clock is virtual time and the timers that wait on it. The zero value stands at time zero.
type Clock struct {
	now     units.Time
	heap    []dueTimer
	serial  uint64
	stopped bool
}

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
	clock *Clock
	fire  func(now units.Time)
	at    units.Time
	index int // in clock.heap, or notQueued
}

const notQueued = -1

// NewTimer returns a timer that is not set.
func (c *Clock) NewTimer(fire func(now units.Time)) *Timer {
	return &Timer{clock: c, fire: fire, at: units.Never, index: notQueued}
}

// Now returns the current virtual time.
func (c *Clock) Now() units.Time { return c.now }

// Next returns when the earliest timer is due, or units.Never.
func (c *Clock) Next() units.Time {
	if len(c.heap) == 0 {
		return units.Never
	}
	return c.heap[0].at
}

// RunUntil fires every timer that is due by end, and moves the clock there.
func (c *Clock) RunUntil(end units.Time) {
	for !c.stopped && len(c.heap) > 0 && c.heap[0].at <= end {
		// The timer stays on top while it fires: most set themselves again, which
		// then costs one sift instead of a removal and an insertion.
		t := c.heap[0].timer
		c.now, t.at = t.at, units.Never
		t.fire(c.now)
		if t.at == units.Never {
			c.remove(t)
		}
	}
	if !c.stopped {
		c.now = max(c.now, end)
	}
}

// Stop freezes the clock for good at the current instant.
func (c *Clock) Stop() { c.stopped = true }

// Stopped reports whether Stop was called.
func (c *Clock) Stopped() bool { return c.stopped }

// Set replaces the timer's deadline. A past instant means now, and units.Never cancels it.
func (t *Timer) Set(at units.Time) {
	c := t.clock
	t.at = max(at, c.now)
	if at == units.Never {
		c.remove(t)
		return
	}
	if t.index == notQueued {
		t.index = len(c.heap)
		c.heap = append(c.heap, dueTimer{})
	}
	c.serial++
	c.place(t.index, dueTimer{at: t.at, serial: c.serial, timer: t})
}

// SetNoLaterThan only ever makes the deadline earlier. It suits a deadline that recedes with
// every packet, if the timer's function copes with being called early.
func (t *Timer) SetNoLaterThan(at units.Time) {
	if at < t.at {
		t.Set(at)
	}
}

func (c *Clock) remove(t *Timer) {
	if t.index == notQueued {
		return
	}
	hole, last := t.index, c.heap[len(c.heap)-1]
	c.heap, t.index = c.heap[:len(c.heap)-1], notQueued
	if hole < len(c.heap) {
		c.place(hole, last)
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
