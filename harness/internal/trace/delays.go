package trace

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/wale/wale/emulator"
)

// Delays is a trace of one-way delay and loss.
type Delays struct {
	// Out has all losses but those known to be on the way back, and Back has just those, so that
	// a round trip meets each once. BackAlone is Back for a link whose other direction has no such trace.
	Out, Back, BackAlone *emulator.DelayTrace
	Format               Format
	// Warnings say why it may not be what the user thinks. Each continues "the trace NAME".
	Warnings []string

	period, mean time.Duration
	lostShare    float64
}

func (d *Delays) String() string {
	least, most := d.Out.Range()
	return fmt.Sprintf("%s, with a period of %v, a mean one-way delay of %v (%v to %v) and %.3g%% loss", d.Format, d.period.Round(time.Millisecond),
		d.mean.Round(time.Microsecond), least.Round(time.Microsecond), most.Round(time.Microsecond), 100*d.lostShare)
}

// Delays reads the source as a trace of those.
func (s *Source) Delays(o Options) (*Delays, error) {
	if s.delays[o] == nil {
		d, err := s.readDelays(o)
		if err != nil {
			return nil, s.explain(err, o)
		}
		s.delays[o] = d
	}
	return s.delays[o], nil
}

func (s *Source) readDelays(o Options) (*Delays, error) {
	r, err := s.reading(delays, o)
	if err != nil {
		return nil, err
	}
	d := &Delays{Format: r.format}
	if r.format == Irtt {
		err = d.readTwoWays(r, o)
	} else {
		err = d.readOneWay(r, o)
	}
	if err != nil {
		return nil, err
	}
	s.readings[r.key] = r
	return d, nil
}

// readOneWay is for a file that does not tell in which direction a packet was lost.
func (d *Delays) readOneWay(r reading, o Options) (err error) {
	out := &delaySink{cut: cut{o.Offset, o.Scale}}
	d.Warnings, err = r.run(out, o.Offset)
	if err != nil {
		return err
	}
	d.Out, err = out.trace()
	if err != nil {
		return err
	}
	d.period, d.mean, d.lostShare = out.sumUp()
	d.Back, d.BackAlone = d.Out, d.Out
	if slices.Contains(out.delays, emulator.LostSlot) {
		back := slices.Clone(out.delays)
		fillIn(back, emulator.LostSlot)
		d.Back, err = emulator.NewDelayTrace(out.ends, back)
	}
	return err
}

func (d *Delays) readTwoWays(r reading, o Options) (err error) {
	both := &twoWaySink{known: unknownDelay}
	both.out.cut, both.back.cut = cut{o.Offset, o.Scale}, cut{o.Offset, o.Scale}
	d.Warnings, err = r.run(both, o.Offset)
	if err != nil {
		return err
	}
	d.Out, err = both.out.trace()
	if err != nil {
		return err
	}
	d.Back, err = both.back.trace()
	d.BackAlone = d.Back
	d.period, d.mean, d.lostShare = both.out.sumUp()
	_, _, lostOnTheWayBack := both.back.sumUp()
	d.lostShare += lostOnTheWayBack
	return err
}

// unknownDelay is that of a slot whose packets were lost in the other direction, before any had come back.
const unknownDelay = -3

// twoWaySink gives each direction its own losses, and in the slots of the other's the delay before.
type twoWaySink struct {
	out, back delaySink
	known     float64
}

func (s *twoWaySink) expect(count int) {
	s.out.expect(count)
	s.back.expect(count)
}

func (s *twoWaySink) take(end time.Duration, delay float64) {
	if delay >= 0 {
		s.known = delay
	}
	out, back := s.known, s.known
	switch delay {
	case lost:
		out = lost
	case lostBack:
		back = lost
	}
	s.out.take(end, out)
	s.back.take(end, back)
}

// delaySink takes nanoseconds, and joins slots of the same delay.
type delaySink struct {
	cut
	ends, delays []time.Duration
	isTooLong    bool
}

func (s *delaySink) expect(count int) {
	s.ends, s.delays = make([]time.Duration, 0, count), make([]time.Duration, 0, count)
}

func (s *delaySink) take(end time.Duration, figure float64) {
	end, figure = s.apply(end, figure)
	delay := time.Duration(math.Round(figure))
	if figure < 0 && figure != unknownDelay {
		delay = emulator.LostSlot
	}
	switch last := len(s.ends) - 1; {
	case end <= 0:
	case figure > float64(time.Hour):
		s.isTooLong = true
	case last >= 0 && s.delays[last] == delay:
		s.ends[last] = end
	default:
		s.ends, s.delays = append(s.ends, end), append(s.delays, delay)
	}
}

func (s *delaySink) trace() (*emulator.DelayTrace, error) {
	if s.isTooLong {
		return nil, errors.New("it has a delay of more than an hour; is its unit right?")
	}
	fillIn(s.delays, unknownDelay)
	return emulator.NewDelayTrace(s.ends, s.delays)
}

// fillIn replaces each blank by the next delay, or at the end by the last. Without any, all is lost.
func fillIn(delays []time.Duration, blank time.Duration) {
	next := emulator.LostSlot
	for _, delay := range slices.Backward(delays) {
		if delay >= 0 {
			next = delay
			break
		}
	}
	for i, delay := range slices.Backward(delays) {
		if delay == blank {
			delays[i] = next
		} else if delay >= 0 {
			next = delay
		}
	}
}

func (s *delaySink) sumUp() (period, mean time.Duration, lostShare float64) {
	var area, known float64
	for i, end := range s.ends {
		if s.delays[i] != emulator.LostSlot {
			area += float64(s.delays[i]) * float64(end-period)
			known += float64(end - period)
		}
		period = end
	}
	return period, time.Duration(area / known), 1 - known/float64(period)
}
