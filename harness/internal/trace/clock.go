package trace

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"time"
)

const day = 24 * time.Hour

// clock tells when the rows of a table start.
type clock interface {
	// since is called for each row in turn, and returns the nanoseconds since the first.
	since(row []string) (float64, error)
	// doubt is an error if the rows so far leave open what their times mean.
	doubt() error
}

// clock reads a column other than those taken, unless the options give a step.
func (t *table) clock(o Options, taken []int, to *steps) (clock, error) {
	if o.Step != 0 {
		return &stepClock{step: o.Step}, nil
	}
	index, err := t.timeColumn(o, taken)
	if err != nil {
		return nil, err
	}
	c := t.column(index, o, timeUnitOf, to)
	if isDateOrTime(c.cell(t.first)) {
		return &calendar{column: c}, nil
	}
	return &numberClock{column: c, unit: cmp.Or(o.TimeUnit, timeUnitIn(t.title(index))), fitsDays: true}, nil
}

func (t *table) timeColumn(o Options, taken []int) (int, error) {
	found := t.find(timeWords)
	free := slices.DeleteFunc(slices.Clone(found), func(column int) bool { return slices.Contains(taken, column) })
	switch {
	case t.columns == 0:
		return 0, errors.New("it has no figures")
	case t.columns == 1:
		return 0, errors.New("it is one column without times; give the time from one row to the next, as in {file: NAME, step: 1s}")
	case o.TimeColumn == "" && t.columns == 2:
		return 1 - taken[0], nil
	case o.TimeColumn == "" && len(free) == 1:
		return free[0], nil
	}
	return t.choose("time_column", o.TimeColumn, found, "times")
}

type stepClock struct{ step, next time.Duration }

func (c *stepClock) since([]string) (float64, error) {
	start := c.next
	c.next += c.step
	if c.next > maxTime {
		return 0, fmt.Errorf("its steps span more than %v", maxTime)
	}
	return float64(start), nil
}

func (*stepClock) doubt() error { return nil }

// numberClock reads times that are numbers. If nothing names their unit, it knows Unix times
// by their size, and takes the rest for seconds.
type numberClock struct {
	*column
	unit             time.Duration
	first, firstUnit float64
	rows             int

	// These are of the times that were taken for seconds.
	isAssumed bool
	last      float64
	// fitsDays is true if all would be whole seconds apart as days, and isRagged if some have more than four decimals.
	fitsDays, isRagged bool
}

func (c *numberClock) since(row []string) (float64, error) {
	figure, unit, err := c.read(row)
	if err != nil {
		return 0, err
	}
	isBare := unit == 0
	if isBare {
		if c.unit == 0 && c.rows == 0 {
			c.unit = unixUnit(figure)
		}
		unit = float64(cmp.Or(c.unit, time.Second))
	}
	if c.rows == 0 {
		c.first, c.firstUnit = figure, unit
	}
	c.rows++
	if isBare && c.unit == 0 && figure != 0 {
		c.noteAssumed(figure)
	}
	switch {
	case unit != c.firstUnit:
		return figure*unit - c.first*c.firstUnit, nil
	case unit == float64(day): // a spreadsheet keeps no more than milliseconds
		return math.Round((figure-c.first)*float64(day/time.Millisecond)) * float64(time.Millisecond), nil
	}
	return (figure - c.first) * unit, nil
}

func (c *numberClock) noteAssumed(figure float64) {
	isWhole := func(x, tolerance float64) bool { return math.Abs(x-math.Round(x)) < tolerance }
	c.isAssumed, c.last = true, figure
	c.fitsDays = c.fitsDays && isWhole((figure-c.first)*day.Seconds(), 0.1)
	c.isRagged = c.isRagged || !isWhole((figure-c.first)*1e4, 0.001)
}

// unixUnit returns zero for what is no Unix time.
func unixUnit(figure float64) time.Duration {
	const earliest, latest = 6e8, 4e9 // from 1989 to 2096
	for unit := time.Second; unit > 0; unit /= 1000 {
		if seconds := figure * unit.Seconds(); seconds > earliest && seconds < latest {
			return unit
		}
	}
	return 0
}

var dateWords = regexp.MustCompile(`(?i)^(date|day)$`)

func (c *numberClock) doubt() error {
	const longestStep = 10
	if !c.isAssumed {
		return nil
	}
	step := (c.last - c.first) / float64(max(c.rows-1, 1))
	// A spreadsheet counts days from 1900, and a time of day is a fraction of one.
	mayBeDates := c.first > 30_000 && c.first < 60_000 && step > 0
	mayBeTimesOfDay := c.last < 1 && step < 1e-3
	switch {
	case mayBeDates && (step < 1e-4 || dateWords.MatchString(c.table.title(c.index))), (mayBeDates || mayBeTimesOfDay) && c.fitsDays && c.isRagged:
		return fmt.Errorf("%s names no unit, and its times look like a spreadsheet's, which count days; give time_unit: day, or else time_unit: s", c.table.describe(c.index))
	case step >= longestStep:
		return fmt.Errorf("%s names no unit, and its steps could be seconds or milliseconds; give time_unit", c.table.describe(c.index))
	}
	return nil
}
