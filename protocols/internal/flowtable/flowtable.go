// Package flowtable lets a router count the flows that are active on a link.
package flowtable

import (
	"container/list"
	"time"

	"github.com/wale/wale/internal/wire"
	"github.com/wale/wale/units"
)

const (
	// IdleTimeout is how long a silent flow goes on counting as active.
	IdleTimeout = time.Second
	// memory is how long the state of an inactive flow is kept. It outlasts a TCP
	// sender's longest timeout.
	memory = 2 * time.Minute
)

// Entry is one flow, with the router's state for it.
type Entry[T any] struct {
	State T

	flow    wire.Flow
	since   units.Time // when last touched, or retired
	active  bool
	element *list.Element
}

// Table holds flows. The zero value is empty and ready for use.
type Table[T any] struct {
	entries map[wire.Flow]*Entry[T]
	// Both lists hold *Entry[T], oldest first.
	active, inactive list.List
	// latest spares the map, as a flow's packets come in trains.
	latest *Entry[T]
}

// Find returns the flow's entry, active or not, or nil.
func (t *Table[T]) Find(flow wire.Flow) *Entry[T] {
	if t.latest == nil || t.latest.flow != flow {
		t.latest = t.entries[flow]
	}
	return t.latest
}

// Touch notes a sign of life from the flow, which makes it active.
func (t *Table[T]) Touch(now units.Time, flow wire.Flow) *Entry[T] {
	entry := t.Find(flow)
	switch {
	case entry == nil:
		if t.entries == nil {
			t.entries = map[wire.Flow]*Entry[T]{}
		}
		entry = &Entry[T]{flow: flow}
		entry.element, t.entries[flow] = t.active.PushBack(entry), entry
	case entry.active:
		t.active.MoveToBack(entry.element)
	default:
		entry.element = t.active.PushBack(t.inactive.Remove(entry.element))
	}
	entry.since, entry.active = now, true
	return entry
}

// Retire stops counting the flow until it is touched again.
func (t *Table[T]) Retire(now units.Time, entry *Entry[T]) {
	if entry.active {
		entry.element = t.inactive.PushBack(t.active.Remove(entry.element))
		entry.since, entry.active = now, false
	}
}

// Active returns the number of active flows.
func (t *Table[T]) Active(now units.Time) int {
	for entry := oldest[T](&t.active); entry != nil && now.Sub(entry.since) >= IdleTimeout; entry = oldest[T](&t.active) {
		t.Retire(now, entry)
	}
	for entry := oldest[T](&t.inactive); entry != nil && now.Sub(entry.since) >= memory; entry = oldest[T](&t.inactive) {
		t.inactive.Remove(entry.element)
		delete(t.entries, entry.flow)
		t.latest = nil
	}
	return t.active.Len()
}

// States yields that of each flow that was active when Active was last called.
func (t *Table[T]) States(yield func(*T) bool) {
	for element := t.active.Front(); element != nil && yield(&element.Value.(*Entry[T]).State); {
		element = element.Next()
	}
}

func oldest[T any](entries *list.List) *Entry[T] {
	if entries.Len() == 0 {
		return nil
	}
	return entries.Front().Value.(*Entry[T])
}
