package trace

import (
	"errors"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

var (
	dateLayouts = []string{
		time.RFC3339, "2006-01-02 15:04:05Z07:00", "2006-01-02T15:04:05", time.DateTime, "2006/01/02 15:04:05", "2006.01.02_15.04.05", "2006-01-02T15:04:05Z0700",
	}
	// These may have any other date before them.
	dayLayouts = []string{time.TimeOnly, "3:04:05 PM"}

	dateOrTime = regexp.MustCompile(`:|\d[-/.]\d+[-/_]|\d[-/]\d|\d\.\d\d?\.\d`)
	datePart   = regexp.MustCompile(`\d+|[A-Za-z]{3,}`)
	errNoTime  = errors.New("is not a number, or a date and time such as 2024-01-31 12:00:00")
)

func isDateOrTime(cell string) bool { return dateOrTime.MatchString(cell) }

// calendar reads dates and times of day.
type calendar struct {
	*column
	layout      string
	first, last time.Time

	// With a layout of the time of day, date is the text before that in the last row, and days counts from the first.
	date string
	days int
	// orders are those that the dates so far allow.
	orders []dateOrder
}

func (c *calendar) since(row []string) (float64, error) {
	cell := c.cell(row)
	if c.layout == "" {
		c.start(cell)
	}
	date, at, err := parseIn(c.layout, cell)
	if err != nil || c.layout == "" {
		return 0, c.complain(row, errNoTime)
	}
	isPastMidnight := at.Year() == 0 && c.last.Sub(at) > day/2
	if date != c.date {
		days, isClear := c.daysUntil(date)
		if !isClear && !isPastMidnight {
			return 0, c.complain(row, errors.New("is not clearly on a later day than the row before; write dates as 2024-01-31"))
		}
		c.days += days
	} else if isPastMidnight {
		c.days++
	}
	c.date, c.last = date, at
	return (at.Sub(c.first).Seconds() + float64(c.days)*day.Seconds()) * float64(time.Second), nil
}

func (*calendar) doubt() error { return nil }

func (c *calendar) start(cell string) {
	for _, layout := range slices.Concat(dateLayouts, dayLayouts) {
		if date, at, err := parseIn(layout, cell); err == nil {
			c.layout, c.date, c.first, c.last = layout, date, at, at
			c.orders = []dateOrder{dayFirst, monthFirst}
			return
		}
	}
}

// parseIn also returns what stands before a time of day.
func parseIn(layout, cell string) (date string, at time.Time, err error) {
	if colon := strings.IndexByte(cell, ':'); colon > 0 && slices.Contains(dayLayouts, layout) {
		start := strings.LastIndexByte(cell[:colon], ' ') + 1
		date, cell = strings.TrimSpace(cell[:start]), cell[start:]
	}
	at, err = time.Parse(layout, cell)
	return date, at, err
}

// daysUntil returns the days from the last date, or one if that is not clear. Where 01/02 and 02/02 may be a day or a
// month apart, they are a day apart, since a trace lasts about a month at most. Later dates must keep that order.
func (c *calendar) daysUntil(date string) (days int, isClear bool) {
	var best []dateOrder
	for _, order := range c.orders {
		from, fromIsValid := order.parse(c.date)
		to, toIsValid := order.parse(date)
		if to.Year() == unstatedYear && to.Month() < from.Month() {
			to = to.AddDate(1, 0, 0)
		}
		switch apart := int(to.Sub(from) / day); {
		case !fromIsValid || !toIsValid || apart < 0:
		case best == nil || apart < days:
			best, days = []dateOrder{order}, apart
		case apart == days:
			best = append(best, order)
		}
	}
	// Without a year, the end of February is one day or two before March.
	if best == nil || (days == 2 && strings.Contains(c.date, "Feb 28")) {
		return 1, false
	}
	c.orders = best
	return days, true
}

type dateOrder int

const (
	dayFirst dateOrder = iota
	monthFirst

	unstatedYear = 4 // a leap year
)

// parse reads a date such as 31.1.24, 1/31/2024, 2024-1-31 or Wed Jan 31.
func (order dateOrder) parse(date string) (time.Time, bool) {
	var numbers []int
	month := 0
	for _, part := range datePart.FindAllString(date, 5) {
		if number, err := strconv.Atoi(part); err == nil {
			numbers = append(numbers, number)
		} else if named, err := time.Parse("Jan", part[:3]); err == nil {
			month = int(named.Month())
		}
	}
	year, dayOfMonth := unstatedYear, 0
	switch {
	case month != 0 && len(numbers) == 1:
		dayOfMonth = numbers[0]
	case month != 0 && len(numbers) == 2:
		dayOfMonth, year = numbers[0], numbers[1]
		if dayOfMonth > 31 {
			dayOfMonth, year = year, dayOfMonth
		}
	case len(numbers) != 3:
		return time.Time{}, false
	case numbers[0] > 31:
		year, month, dayOfMonth = numbers[0], numbers[1], numbers[2]
	case order == dayFirst:
		dayOfMonth, month, year = numbers[0], numbers[1], numbers[2]
	default:
		month, dayOfMonth, year = numbers[0], numbers[1], numbers[2]
	}
	at := time.Date(year, time.Month(month), dayOfMonth, 0, 0, 0, 0, time.UTC)
	return at, at.Day() == dayOfMonth && int(at.Month()) == month
}
