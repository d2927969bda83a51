package aqm

import (
	"cmp"
	"math/bits"
	"math/rand/v2"
	"time"

	"github.com/wale/wale/emulator"
	"github.com/wale/wale/units"
)

// maxOverflowDrops bounds what one overflow takes from a flow (RFC 8290, section 4.1).
const maxOverflowDrops = 64

// FQCoDel hashes flows into CoDel queues that take turns, and serves sparse flows first (RFC 8290).
type FQCoDel struct {
	// Target and Interval are those of CoDel.
	Target, Interval time.Duration
	// Flows is the number of queues. The default is 1024.
	Flows int
	// Quantum is what a queue may send in a turn. The default is the link's MTU.
	Quantum units.Bytes
}

// New returns the queue of one link. It draws once, to salt the hash.
func (c FQCoDel) New(line *emulator.Line, random *rand.Rand) emulator.Queue {
	q := &fqCoDel{
		line: line, quantum: cmp.Or(c.Quantum, line.MTU()), salt: random.Uint64(), flows: make([]flow, cmp.Or(c.Flows, 1024)),
	}
	empty := CoDel{Target: c.Target, Interval: c.Interval}.newQueue(line)
	for i := range q.flows {
		q.flows[i].queue = *empty
	}
	return q
}

type fqCoDel struct {
	line               *emulator.Line
	quantum            units.Bytes
	salt               uint64
	flows              []flow
	newFlows, oldFlows flowList
}

type flow struct {
	queue   codel
	credits units.Bytes
	listed  bool
	next    *flow
}

func (q *fqCoDel) Enqueue(_ units.Time, p *emulator.Packet) {
	// Multiplying carries every bit into the high ones, which choose the queue.
	index, _ := bits.Mul64((p.FlowHash()^q.salt)*0x9e3779b97f4a7c15, uint64(len(q.flows)))
	f := &q.flows[index]
	f.queue.push(p)
	if !f.listed {
		f.credits = q.quantum
		q.newFlows.push(f)
	}
	for q.line.Overflows() {
		fattest := &q.oldFlows.fattest(q.newFlows.fattest(f)).queue
		for range min(max(fattest.packets.Len()/2, 1), maxOverflowDrops) {
			q.line.Drop(fattest.pop())
		}
	}
}

// Dequeue follows RFC 8290, section 4.2.
func (q *fqCoDel) Dequeue(now units.Time) *emulator.Packet {
	for {
		list := &q.newFlows
		if list.head == nil {
			list = &q.oldFlows
		}
		f := list.head
		if f == nil {
			return nil
		}
		if f.credits <= 0 {
			f.credits += q.quantum
			q.oldFlows.push(list.pop())
			continue
		}
		if p := f.queue.Dequeue(now); p != nil {
			f.credits -= p.Size()
			return p
		}
		list.pop()
		// A flow that could be new again at once would starve the old ones.
		if list == &q.newFlows {
			q.oldFlows.push(f)
		}
	}
}

type flowList struct{ head, tail *flow }

func (l *flowList) push(f *flow) {
	if l.head == nil {
		l.head = f
	} else {
		l.tail.next = f
	}
	l.tail, f.next, f.listed = f, nil, true
}

func (l *flowList) pop() *flow {
	f := l.head
	l.head, f.listed = f.next, false
	return f
}

// fattest returns the flow with the most bytes, among the list's and rival.
func (l *flowList) fattest(rival *flow) *flow {
	for f := l.head; f != nil; f = f.next {
		if f.queue.bytes > rival.queue.bytes {
			rival = f
		}
	}
	return rival
}
