package timeline

import (
	"cmp"
	"slices"

	"github.com/wale/wale/harness/internal/chart"
	"github.com/wale/wale/harness/internal/series"
	"github.com/wale/wale/harness/internal/words"
	"github.com/wale/wale/harness/results"
)

// mostRows are for one cause. The last is for all further links.
const mostRows = 3

// shades tell the rows of one cause apart.
type shades [mostRows]chart.Colour

// cause is a reason for which a link drops or marks packets.
type cause struct {
	column, kind, row, label string
	colours                  shades
	count                    func(*results.Link) int64
}

var causes = []cause{
	{"dropped_queue", "drops", "queue", "dropped by the queue", shades{0xcc3311, 0x771100, 0xe69988}, func(l *results.Link) int64 { return l.DroppedQueue }},
	{"dropped_loss", "drops", "loss", "lost on the link", shades{0xee7733, 0x994400, 0xf5bb88}, func(l *results.Link) int64 { return l.DroppedLoss }},
	{"dropped_policer", "drops", "policer", "dropped by the policer", shades{0x882255, 0x440022, 0xc488aa}, func(l *results.Link) int64 { return l.DroppedPolicer }},
	{"dropped_down", "drops", "down", "dropped while down", shades{0x666666, 0x333333, 0xaaaaaa}, func(l *results.Link) int64 { return l.DroppedDown }},
	{markedColumn, "marks", "ECN", "marked", shades{0x44aa99, 0x116655, 0x99d4cc}, func(l *results.Link) int64 { return l.Marked }},
}

const markedColumn = "marked"

const timeoutColour chart.Colour = 0x000000

// losses has the drops of all links, and the timeouts of the flows.
func (b *builder) losses(links []link, flows []flow) chart.Panel {
	var p chart.Panel
	var kinds []string
	add := func(kind string, row chart.Track) {
		if !row.IsEmpty() {
			joinZeros(&row)
			p.Tracks, kinds = append(p.Tracks, row), append(kinds, kind)
		}
	}
	for _, c := range causes {
		for _, row := range b.rowsOf(c) {
			add(c.kind, row)
		}
	}
	for _, f := range flows {
		row := track(f.columns, series.Timeouts, 1, chart.Track{Label: "timeouts of " + f.Name, Row: "timeout", Form: chart.Counts, Colour: timeoutColour})
		if row.IsEmpty() { // an old kernel does not count them, but its packets show them
			row.Times, row.Values = f.events.timeouts.Times, f.events.timeouts.Values
		}
		if len(flows) > 1 {
			row.Colour = f.colour
		}
		add("timeouts", row)
	}
	// A flow without timeouts has no column for them. The links' marks came into the files at the same time.
	if len(links) > 0 && len(kinds) > 0 && links[0].columns.Get(markedColumn) == nil && !slices.Contains(kinds, "timeouts") {
		b.note("The folder has no record of timeouts.")
	}
	p.Title = words.Title(words.List(slices.Compact(kinds)))
	return p
}

func (b *builder) rowsOf(c cause) (rows []chart.Track) {
	var untimed int64
	for _, each := range b.allLinks() {
		if c.count(each) == 0 {
			continue
		}
		l := b.link(each)
		row := track(l.columns, c.column, 1, chart.Track{Label: c.label + ", " + l.name, Row: c.row, Form: chart.Counts})
		if row.IsEmpty() {
			untimed += c.count(each)
		} else {
			rows = append(rows, row)
		}
	}
	if untimed > 0 {
		b.note("The folder does not say when %d packets were %s.", untimed, c.label)
	}
	slices.SortStableFunc(rows, func(a, b chart.Track) int { return cmp.Compare(b.Total(), a.Total()) })
	for len(rows) > mostRows {
		others, last := &rows[mostRows-1], rows[len(rows)-1]
		others.Label = c.label + ", other links"
		for i := range min(len(others.Values), len(last.Values)) { // links are read at the same times
			others.Values[i] += last.Values[i]
		}
		rows = rows[:len(rows)-1]
	}
	for i := range rows {
		rows[i].Colour = c.colours[i]
	}
	return rows
}

// joinZeros makes one interval of each stretch without a count, which keeps the page small.
func joinZeros(t *chart.Track) {
	times, counts := slices.Clone(t.Times), slices.Clone(t.Values)
	t.Times, t.Values = nil, nil
	for i, count := range counts {
		if count > 0 {
			t.Add(times[i], count)
		} else if i == len(counts)-1 || counts[i+1] > 0 {
			t.Add(times[i], 0)
		}
	}
}
