package events

import (
	"slices"

	"github.com/wale/wale/units"
)

// Batch is how many records are worth handing on at once.
const Batch = 1024

// Ordered holds records by their time. A link finds out what it has lost only when it is next touched,
// so some come late. The zero value is empty.
type Ordered[T interface{ time() units.Time }] struct{ records []T }

// Add keeps the order of records of the same time. It reports whether there is a Batch.
func (o *Ordered[T]) Add(record T) (isFull bool) {
	at, place := record.time(), len(o.records)
	for place > 0 && o.records[place-1].time() > at {
		place--
	}
	o.records = slices.Insert(o.records, place, record)
	return len(o.records) >= Batch
}

// Take returns them all, for the caller to keep.
func (o *Ordered[T]) Take() []T {
	records := o.records
	o.records = make([]T, 0, len(records))
	return records
}
