package trace

import (
	"errors"
	"fmt"
	"math"
	"time"
)

// These stand for the delay of a slot that loses its packets.
const (
	lost     = -1 // on the way out, or in an unknown direction
	lostBack = -2
)

// sink takes figures that each hold up to their end, from the end before or from zero.
type sink interface {
	// expect announces at most that many, so that room is made just once.
	expect(count int)
	take(end time.Duration, figure float64)
}

// steps is what a reader writes to.
type steps struct {
	sink
	end time.Duration
	// warnings each continue "the trace NAME".
	warnings []string
}

func (s *steps) warn(format string, args ...any) {
	s.warnings = append(s.warnings, fmt.Sprintf(format, args...))
}

// add skips a step that takes no time.
func (s *steps) add(end time.Duration, figure float64) {
	if end > s.end {
		s.end = end
		s.take(end, figure)
	}
}

// extend adds a step of that many nanoseconds.
func (s *steps) extend(length, figure float64) error {
	if !(length >= 0) || length+float64(s.end) > float64(maxTime) {
		return fmt.Errorf("times must not decrease, or span more than %v", maxTime)
	}
	s.add(s.end+time.Duration(math.Round(length)), figure)
	return nil
}

// run hands a reading's steps to a sink, and returns the reader's warnings.
func (r reading) run(to sink, offset time.Duration) ([]string, error) {
	s := &steps{sink: to}
	err := r.read(s)
	switch {
	case err != nil:
		return nil, err
	case s.end == 0:
		return nil, errors.New("it has no figures, or only for one instant; if so, give step")
	case offset >= s.end:
		return nil, offsetTooLate(offset, s.end)
	}
	return s.warnings, nil
}

func offsetTooLate(offset, period time.Duration) error {
	return fmt.Errorf("the offset of %v leaves nothing of its %v", offset, period)
}

// cut is the offset and the scale.
type cut struct {
	offset time.Duration
	scale  float64
}

// apply returns an end that is not positive for a step that is left out.
func (c cut) apply(end time.Duration, figure float64) (time.Duration, float64) {
	if c.scale != 0 && figure > 0 {
		figure *= c.scale
	}
	return end - c.offset, figure
}

// heldRows makes steps of rows that each hold until the next, and the last as long as the one before. Rows of the
// same time count as their mean. One whose figure is NaN repeats the one before it, or at the start the first that is not.
type heldRows struct {
	to           *steps
	from, length time.Duration
	sum, figure  float64
	count        int
}

// holdRows takes the length of a lone row, if that is known.
func holdRows(to *steps, length time.Duration) *heldRows {
	return &heldRows{to: to, length: length, figure: math.NaN()}
}

var errTimeOutOfPlace = fmt.Errorf("the time is missing, earlier than the one before, or more than %v after the first", maxTime)

// add takes the nanoseconds since the first row.
func (h *heldRows) add(since, figure float64) error {
	start := time.Duration(math.Round(since))
	if !(since >= 0 && since <= float64(maxTime)) || start < h.from {
		return errTimeOutOfPlace
	}
	if start > h.from {
		h.length = start - h.from
		h.flush()
		h.from = start
	}
	if figure < 0 {
		h.figure = figure
	} else if !math.IsNaN(figure) {
		h.sum += figure
		h.count++
	}
	return nil
}

// flush ends the rows of one time. The reader calls it after the last.
func (h *heldRows) flush() {
	if h.count > 0 {
		h.figure = h.sum / float64(h.count)
	}
	h.sum, h.count = 0, 0
	if !math.IsNaN(h.figure) {
		h.to.add(h.from+h.length, h.figure)
	}
}

// differs compares what was read with what a file states, up to a share of that.
func differs(read, stated, share float64) bool { return math.Abs(read-stated) > share*stated }
