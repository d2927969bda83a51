package emulator

import "github.com/wale/wale/units"

// delayLine holds any number of packets while they propagate.
type delayLine struct {
	reorder bool
	inOrder FIFO
	strays  dueHeap // packets that overtake, or are overtaken
}

func (d *delayLine) push(p *Packet, due units.Time) {
	p.at = due
	if d.inOrder.len > 0 && due < d.inOrder.tail.at {
		if d.reorder {
			d.strays.push(p)
			return
		}
		p.at = d.inOrder.tail.at
	}
	d.inOrder.Push(p)
}

// pushLate lets the packets that follow overtake p.
func (d *delayLine) pushLate(p *Packet, due units.Time) {
	p.at = due
	if d.inOrder.len > 0 && !d.reorder {
		p.at = max(due, d.inOrder.tail.at)
	}
	d.strays.push(p)
}

func (d *delayLine) len() int { return d.inOrder.len + len(d.strays) }

func (d *delayLine) nextDue() units.Time {
	if d.inOrder.head == nil {
		return d.strays.nextDue()
	}
	return min(d.inOrder.head.at, d.strays.nextDue())
}

// pop removes the packet that is due next.
func (d *delayLine) pop() *Packet {
	if len(d.strays) > 0 && (d.inOrder.head == nil || d.strays[0].at < d.inOrder.head.at) {
		return d.strays.pop()
	}
	return d.inOrder.Pop()
}

// dueHeap has the packet that is due first on top. It is typed, as it lies on the path of every packet with noise.
type dueHeap []*Packet

func (h dueHeap) nextDue() units.Time {
	if len(h) == 0 {
		return units.Never
	}
	return h[0].at
}

func (h *dueHeap) push(p *Packet) {
	*h = append(*h, p)
	heap, hole := *h, len(*h)-1
	for ; hole > 0 && p.at < heap[(hole-1)/2].at; hole = (hole - 1) / 2 {
		heap[hole] = heap[(hole-1)/2]
	}
	heap[hole] = p
}

func (h *dueHeap) pop() *Packet {
	top, last := (*h)[0], (*h)[len(*h)-1]
	heap, hole := (*h)[:len(*h)-1], 0
	for child := 1; child < len(heap); hole, child = child, 2*child+1 {
		if child+1 < len(heap) && heap[child+1].at < heap[child].at {
			child++
		}
		if heap[child].at >= last.at {
			break
		}
		heap[hole] = heap[child]
	}
	(*h)[hole], *h = last, heap
	return top
}
