package trace

import (
	"fmt"
	"slices"
	"time"

	"github.com/wale/wale/emulator"
	"github.com/wale/wale/units"
)

// Capacity is a trace of what a link can carry.
type Capacity struct {
	*emulator.Trace
	Format Format
	// Warnings say why it may not be what the user thinks. Each continues "the trace NAME".
	Warnings []string
}

func (c *Capacity) String() string {
	return fmt.Sprintf("%s, with a period of %v and a mean rate of %.5g Mbit/s", c.Format, c.Period().Round(time.Millisecond), float64(c.MeanRate())/float64(units.Mbit))
}

// Capacity reads the source as a trace of that.
func (s *Source) Capacity(o Options) (*Capacity, error) {
	if s.capacities[o] == nil {
		c, err := s.readCapacity(o)
		if err != nil {
			return nil, s.explain(err, o)
		}
		s.capacities[o] = c
	}
	return s.capacities[o], nil
}

func (s *Source) readCapacity(o Options) (*Capacity, error) {
	r, err := s.reading(rates, o)
	if err != nil {
		return nil, err
	}
	c := &Capacity{Format: r.format}
	digest := s.Digest
	if r.format == Mahimahi {
		c.Trace, digest, err = r.times.trace(o)
	} else {
		c.Trace, c.Warnings, err = r.rateTrace(o)
	}
	if err != nil {
		return nil, err
	}
	if c.MeanRate() > maxRate {
		return nil, fmt.Errorf("its mean rate is more than %v", maxRate)
	}
	if !s.isKept {
		s.Digest = digest
	}
	s.readings[r.key] = r
	return c, nil
}

func (r reading) rateTrace(o Options) (*emulator.Trace, []string, error) {
	to := &rateSink{cut: cut{o.Offset, o.Scale}}
	warnings, err := r.run(to, o.Offset)
	if err != nil {
		return nil, nil, err
	}
	trace, err := to.trace()
	return trace, warnings, err
}

// rateSink takes bits per second.
type rateSink struct {
	cut
	ends []time.Duration
	bits []float64
}

// manySteps is where steps of the same rate start to be joined, to save memory. Joining changes how
// their bytes round, so that a stored run could come out a nanosecond different.
const manySteps = 100_000

func (s *rateSink) expect(count int) {
	s.ends, s.bits = make([]time.Duration, 0, count), make([]float64, 0, count)
}

func (s *rateSink) take(end time.Duration, bits float64) {
	end, bits = s.apply(end, bits)
	switch last := len(s.ends) - 1; {
	case end <= 0:
	case last >= manySteps && s.bits[last] == bits:
		s.ends[last] = end
	default:
		s.ends, s.bits = append(s.ends, end), append(s.bits, bits)
	}
}

func (s *rateSink) trace() (*emulator.Trace, error) {
	if slices.Max(s.bits) > float64(maxRate) {
		return nil, fmt.Errorf("it has a rate of more than %v; is its unit right?", maxRate)
	}
	return emulator.NewRateTrace(s.ends, s.bits)
}
