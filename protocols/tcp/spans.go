package tcp

import (
	"slices"
	"sort"

	"github.com/wale/wale/units"
)

// queue is a slice whose front can be dropped without moving the rest each time.
type queue[T any] struct {
	all  []T
	head int
}

func (q *queue[T]) items() []T { return q.all[q.head:] }

func (q *queue[T]) isEmpty() bool { return q.head == len(q.all) }

// replace puts item in place of those from i up to j. If that shortens the queue, the shorter side moves.
func (q *queue[T]) replace(i, j int, item T) {
	if items, surplus := q.items(), j-i-1; surplus > 0 && i < len(items)-j {
		items[j-1] = item
		copy(items[surplus:], items[:i])
		q.drop(surplus)
	} else {
		q.all = slices.Replace(q.all, q.head+i, q.head+j, item)
	}
}

func (q *queue[T]) drop(n int) {
	q.head += n
	if 2*q.head > len(q.all) {
		q.all, q.head = slices.Delete(q.all, 0, q.head), 0
	}
}

// span is the stream offsets from start up to end.
type span struct{ start, end units.Bytes }

// spanSet is a set of stream offsets: spans in order, no two of which touch.
type spanSet struct{ queue[span] }

// from returns the spans that end after offset.
func (s *spanSet) from(offset units.Bytes) []span {
	spans := s.items()
	return spans[sort.Search(len(spans), func(i int) bool { return spans[i].end > offset }):]
}

func (s *spanSet) add(added span) {
	later, touched := s.from(added.start-1), 0
	for ; touched < len(later) && later[touched].start <= added.end; touched++ {
		added = span{min(added.start, later[touched].start), max(added.end, later[touched].end)}
	}
	first := len(s.items()) - len(later)
	s.replace(first, first+touched, added)
}

// dropThrough removes the spans that end at or before offset.
func (s *spanSet) dropThrough(offset units.Bytes) { s.drop(len(s.items()) - len(s.from(offset))) }

// missing counts the offsets from start up to end that are not in the set.
func (s *spanSet) missing(start, end units.Bytes) units.Bytes {
	if end <= start {
		return 0
	}
	missing := end - start
	for _, held := range s.from(start) {
		if held.start >= end {
			break
		}
		missing -= min(held.end, end) - max(held.start, start)
	}
	return missing
}
