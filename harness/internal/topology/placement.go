package topology

import (
	"cmp"
	"fmt"
	"math"
	"slices"
)

// assignColumns counts hops from the first sender. Other senders at the end of a single
// link stand before their router, so that data flows from left to right.
func (t *Drawing) assignColumns(senders []*drawnNode) {
	neighbours := map[*drawnNode][]*drawnNode{}
	for _, e := range t.Edges {
		neighbours[e.From], neighbours[e.To] = append(neighbours[e.From], e.To), append(neighbours[e.To], e.From)
	}
	for _, root := range t.Nodes {
		if root.column >= 0 {
			continue
		}
		root.column = 0
		for frontier := []*drawnNode{root}; len(frontier) > 0; frontier = frontier[1:] {
			near := frontier[0]
			for _, far := range neighbours[near] {
				switch {
				case far.column >= 0:
				case near.column > 0 && len(neighbours[far]) == 1 && slices.Contains(senders, far):
					far.column = near.column - 1
				default:
					far.column, frontier = near.column+1, append(frontier, far)
				}
			}
		}
	}
}

// place puts the nodes in their columns, and gives each link a lane of its own in the gap after
// the first column that it touches. A line of its settings has at most that many letters.
func (t *Drawing) place(letters int) {
	t.Height = 0
	columns, gaps := make([][]*drawnNode, len(t.Nodes)), make([][]*drawnEdge, len(t.Nodes))
	for _, n := range t.Nodes {
		columns[n.column] = append(columns[n.column], n)
	}
	rowHeight := 1.5 * nodeHeight
	for i := range t.Edges {
		e := &t.Edges[i]
		if e.From.column > e.To.column {
			e.From, e.To = e.To, e.From
		}
		e.lines, e.Labels = nil, nil
		for _, setting := range e.settings {
			e.lines = append(e.lines, wrap(setting, letters)...)
		}
		gaps[e.From.column] = append(gaps[e.From.column], e)
		rowHeight = max(rowHeight, float64(labelLine*(len(e.lines)+len(e.lines)%2+2)))
	}
	for i, column := range columns {
		t.Height = max(t.Height, rowHeight*float64(max(len(column), len(gaps[i]))))
	}
	row := func(i, of int) float64 { return math.Round(t.Height * (float64(i) + 0.5) / float64(of)) }
	for _, column := range columns {
		for i, n := range column {
			n.Y = row(i, len(column))
		}
	}
	t.Width = 2
	for i, column := range columns {
		if len(column) == 0 {
			break
		}
		widest := slices.MaxFunc(column, func(a, b *drawnNode) int { return cmp.Compare(a.Width, b.Width) }).Width
		for _, n := range column {
			n.X = t.Width + widest/2
		}
		left := t.Width + widest
		t.Width = left + gapWidth(gaps[i])
		slices.SortStableFunc(gaps[i], func(a, b *drawnEdge) int { return cmp.Compare(a.From.Y+a.To.Y, b.From.Y+b.To.Y) })
		for lane, e := range gaps[i] {
			e.route(left, t.Width, row(lane, len(gaps[i])))
		}
	}
	t.Width += 2
}

func gapWidth(edges []*drawnEdge) float64 {
	width := 0.0
	for _, e := range edges {
		width = max(width, 2*bendWidth)
		for _, text := range e.lines {
			width = max(width, math.Ceil(0.9*textWidth(text))+2*bendWidth)
		}
	}
	return width
}

// route lays the link through the gap from left to right, level at the height of its lane.
func (e *drawnEdge) route(left, right, lane float64) {
	e.Bends = fmt.Sprintf("%g,%g %g,%g", left, e.From.Y, left+bendWidth-4, lane)
	if e.From.column == e.To.column {
		e.Bends += fmt.Sprintf(" %g,%g", left, e.To.Y)
	} else {
		e.Bends += fmt.Sprintf(" %g,%g %g,%g", right-bendWidth+4, lane, right, e.To.Y)
	}
	// Lines stand above and below the link, half each.
	above := (len(e.lines) + 1) / 2
	for i, text := range e.lines {
		y := lane + float64((i-above)*labelLine) + 8
		if i >= above {
			y += 7
		}
		e.Labels = append(e.Labels, drawnLabel{X: (left + right) / 2, Y: y, Text: text})
	}
}
