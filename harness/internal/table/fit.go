package table

import "slices"

// strip is one column with the room that it takes, in the medium's own measure.
type strip struct {
	Column
	index int
	width int
	// Text may wrap down to least.
	least int
}

// room is the width of a medium, and of the gap between its columns.
type room struct{ width, gap int }

func (r room) taken(strips []strip) int {
	width := -r.gap
	for _, s := range strips {
		width += s.width + r.gap
	}
	return width
}

func (r room) fits(strips []strip) bool { return r.taken(strips) <= r.width }

// squeeze narrows the widest text until the strips fit, or no text can give more.
func (r room) squeeze(strips []strip) []strip {
	strips = slices.Clone(strips)
	for !r.fits(strips) {
		widest := -1
		for i, s := range strips {
			if s.width > s.least && (widest < 0 || s.width > strips[widest].width) {
				widest = i
			}
		}
		if widest < 0 {
			break
		}
		strips[widest].width--
	}
	return strips
}

// blocks splits the strips into as many blocks as it takes, each of which repeats the keys.
// The columns of one pivoted figure stay together if they can.
func (r room) blocks(strips []strip) [][]strip {
	strips = r.squeeze(strips)
	if r.fits(strips) {
		return [][]strip{strips}
	}
	var keys, others []strip
	widest := 0
	for _, s := range strips {
		if s.Role == Key {
			keys = append(keys, s)
		} else {
			others, widest = append(others, s), max(widest, s.width)
		}
	}
	// Keys give way between words, and within them only if a column would not fit beside them.
	keys = room{r.width * 5 / 9, r.gap}.squeeze(keys)
	for i := range keys {
		keys[i].least = 1
	}
	keys = room{r.width - r.gap - widest, r.gap}.squeeze(keys)

	var pieces [][]strip
	for _, family := range families(others) {
		if r.fits(slices.Concat(keys, family)) {
			pieces = append(pieces, family)
		} else {
			pieces = slices.AppendSeq(pieces, slices.Chunk(family, 1))
		}
	}
	// A remark means little without a figure beside it.
	if n := len(pieces); n > 1 && !pieces[n-1][0].IsFigure() && r.fits(slices.Concat(keys, pieces[n-2], pieces[n-1])) {
		pieces = append(pieces[:n-2], slices.Concat(pieces[n-2], pieces[n-1]))
	}
	blocks := [][]strip{slices.Clone(keys)}
	for i, piece := range pieces {
		if i > 0 && !r.fits(slices.Concat(blocks[len(blocks)-1], piece)) {
			blocks = append(blocks, slices.Clone(keys))
		}
		blocks[len(blocks)-1] = append(blocks[len(blocks)-1], piece...)
	}
	return blocks
}

// families gathers the neighbours that are one pivoted figure. Any other strip is alone.
func families(strips []strip) [][]strip {
	var all [][]strip
	for i, s := range strips {
		if i == 0 || !s.sharesFigure(strips[i-1].Column) {
			all = append(all, nil)
		}
		all[len(all)-1] = append(all[len(all)-1], s)
	}
	return all
}
