package trace

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/wale/wale/units"
)

// readColumn reads the formats csv and slots.
func (t *table) readColumn(of quantity, o Options, to *steps) error {
	if of == rates {
		return t.readRates(o, to)
	}
	return t.readDelays(o, to)
}

func (t *table) readRates(o Options, to *steps) error {
	index, err := t.choose("column", o.Column, t.columnsOf(rates), "rates")
	if err != nil {
		return err
	}
	usual := cmp.Or(o.Unit, rateUnitIn(t.title(index)))
	c := t.column(index, o, rateUnitOf, to)
	return t.readTimed(o, []int{index}, to, func(row []string) (float64, error) {
		bits, err := c.readIn(row, usual, "kbit/s")
		if bits < 0 {
			return 0, errors.New("the rate is negative")
		}
		return bits, err
	})
}

// readDelays takes a negative figure for a loss, and one whose title speaks of round trips for two ways.
func (t *table) readDelays(o Options, to *steps) error {
	if found := t.columnsOf(rates); o.Column == "" && len(found) > 0 && t.find(delayWords) == nil {
		return fmt.Errorf("%s names rates; give the file as trace, or name a column of delays with column", t.describe(found[0]))
	}
	index, err := t.choose("column", o.Column, t.columnsOf(delays), "delays")
	if err != nil {
		return err
	}
	usual := cmp.Or(o.Unit, float64(timeUnitIn(t.title(index))))
	if usual == 0 && t.columns <= 1 {
		usual = float64(time.Millisecond)
	}
	ways := 1.0
	if rttWords.MatchString(t.title(index)) {
		ways = 2
	}
	c := t.column(index, o, timeUnitOf, to)
	return t.readTimed(o, []int{index}, to, func(row []string) (float64, error) {
		delay, err := c.readIn(row, usual, "ms")
		if delay < 0 {
			return lost, nil
		}
		return delay / ways, err
	})
}

// readIn multiplies a row's figure by its own unit, or else by the usual one. Only a positive figure needs one.
func (c *column) readIn(row []string, usual float64, example string) (float64, error) {
	figure, unit, err := c.read(row)
	unit = cmp.Or(unit, usual)
	switch {
	case err != nil || !(figure > 0):
		return figure, err
	case unit == 0:
		return 0, fmt.Errorf("%s names no unit that is clear; give unit, such as %s", c.table.describe(c.index), example)
	}
	return figure * unit, nil
}

// readTimed has each row's figure, which comes from some columns, hold until the next row.
func (t *table) readTimed(o Options, columns []int, to *steps, figureOf func(row []string) (float64, error)) error {
	times, err := t.clock(o, columns, to)
	if err != nil {
		return err
	}
	to.expect(mostRows(t.body))
	held := holdRows(to, o.Step)
	err = t.eachRow(func(_ int, row []string) error {
		figure, err := figureOf(row)
		if err != nil {
			return err
		}
		since, err := times.since(row)
		if err != nil {
			return err
		}
		return held.add(since, figure)
	})
	held.flush()
	return cmp.Or(times.doubt(), err)
}

// pair calls visit with the figures in two columns of each row. A missing one is NaN.
func (t *table) pair(o Options, left, right int, to *steps, visit func(left, right float64) error) error {
	to.expect(mostRows(t.body))
	leftColumn, rightColumn := t.column(left, o, nil, to), t.column(right, o, nil, to)
	return t.eachRow(func(_ int, row []string) error {
		left, _, err := leftColumn.read(row)
		if err != nil {
			return err
		}
		right, _, err := rightColumn.read(row)
		if err != nil {
			return err
		}
		return visit(left, right)
	})
}

// readPensieve gives a row's rate to the time since the row before.
func (t *table) readPensieve(o Options, to *steps) error {
	unit, timeUnit := cmp.Or(o.Unit, float64(units.Mbit)), cmp.Or(o.TimeUnit, time.Second)
	var first, last, sum, rows float64
	err := t.pair(o, 0, 1, to, func(at, figure float64) error {
		if math.IsNaN(at) || (rows > 0 && !(figure >= 0)) {
			return errors.New("the time is missing, or the rate is missing or negative")
		}
		length := at - last
		last = at
		rows++
		if figure > 0 {
			sum += figure
		}
		if rows == 1 {
			first = at
			return nil
		}
		return to.extend(length*float64(timeUnit), figure*unit)
	})
	if o.Format != "" || rows < 2 {
		return err
	}
	// Other logs of two columns look the same, in milliseconds or in smaller units of rate.
	const longestStep, highestMegabits = 100, 20_000
	if step := (last - first) / (rows - 1); o.TimeUnit == 0 && step >= longestStep {
		return fmt.Errorf("its rows are %.0f apart, which is long for Pensieve's seconds; give time_unit", step)
	}
	if mean := sum / rows; o.Unit == 0 && mean > highestMegabits {
		return fmt.Errorf("its mean rate is %.0f, which is high for Pensieve's Mbit/s; give unit", mean)
	}
	return err
}

// readByteLog reads the last two of six columns: the bytes and the milliseconds since the row before.
func (t *table) readByteLog(o Options, to *steps) error {
	owed := 0.0 // with the bytes of rows that took no time
	return t.pair(o, 4, 5, to, func(bytes, ms float64) error {
		if !(bytes >= 0 && ms >= 0) {
			return errors.New("the bytes or the milliseconds are missing or negative")
		}
		owed += bytes
		if ms == 0 {
			return nil
		}
		bits := 8000 * owed / ms
		owed = 0
		return to.extend(ms*float64(time.Millisecond), bits)
	})
}
