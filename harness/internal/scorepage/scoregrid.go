package scorepage

import (
	"fmt"
	"html"
	"strings"

	"github.com/wale/wale/harness/internal/scorecard"
)

// The picture's measures, in pixels.
const (
	gridMargin     = 6
	gridNamesWidth = 270
	gridCellWidth  = 72
	gridLineHeight = 16
	// gridLetterWidth is a little above the font's mean, so that a line of prose fits.
	gridLetterWidth = 6
)

const (
	boldText     = ` font-weight="bold" text-anchor="middle"`
	centredText  = ` text-anchor="middle"`
	rightAligned = ` text-anchor="end"`
)

// scorePicture is drawn line by line, from the top.
type scorePicture struct {
	body        strings.Builder
	width, line int
}

// Picture draws what rules each protocol out, and the grades without their figures, as an SVG that can stand alone.
func (s *Scorecard) Picture() []byte {
	p := &scorePicture{width: gridNamesWidth + gridCellWidth*len(s.card.Columns) + gridMargin}
	for _, verdict := range s.verdicts() {
		p.paragraph(verdict)
	}
	p.line++
	p.headings(s.card.Columns)
	for _, criterion := range s.card.Criteria {
		p.row(criterion)
	}
	p.line++
	p.paragraph("✓ met; ✗ missed; ? undecided. " + routersHelped.Explained())
	return fmt.Appendf(nil, `<svg xmlns="http://www.w3.org/2000/svg" width="%d" height="%d" font-family="Liberation Sans, Arial, sans-serif" font-size="12">
<rect width="100%%" height="100%%" fill="white"/>
%s</svg>
`, p.width, p.top()+gridMargin, &p.body)
}

func (p *scorePicture) top() int { return gridMargin + gridLineHeight*p.line }

func cellLeft(column int) int { return gridNamesWidth + gridCellWidth*column }

func (p *scorePicture) write(x int, attributes, text string) {
	fmt.Fprintf(&p.body, "<text x=\"%d\" y=\"%d\"%s>%s</text>\n", x, p.top()+gridLineHeight-4, attributes, html.EscapeString(text))
}

// paragraph indents all lines but the first.
func (p *scorePicture) paragraph(text string) {
	left, words := gridMargin, strings.Fields(text)
	for len(words) > 0 {
		room, count := (p.width-left-gridMargin)/gridLetterWidth, 1
		for count < len(words) && len(strings.Join(words[:count+1], " ")) <= room {
			count++
		}
		p.write(left, "", strings.Join(words[:count], " "))
		p.line++
		left, words = 4*gridMargin, words[count:]
	}
}

// headings take two lines, since the controls' names are wider than a cell.
func (p *scorePicture) headings(columns []scorecard.Column) {
	for i, column := range columns {
		if column.IsControl {
			p.write(cellLeft(i)+gridCellWidth/2, centredText, "control:")
		}
	}
	p.line++
	for i, column := range columns {
		attributes := boldText
		if len(column.Name)*gridLetterWidth > gridCellWidth {
			attributes += fmt.Sprintf(` textLength="%d" lengthAdjust="spacingAndGlyphs"`, gridCellWidth-4)
		}
		p.write(cellLeft(i)+gridCellWidth/2, attributes, column.Name)
	}
	p.line++
}

func (p *scorePicture) row(criterion scorecard.Criterion) {
	p.write(gridNamesWidth-gridMargin, rightAligned, criterion.Name)
	for column, score := range criterion.Scores {
		shown := grades[score.Grade()]
		fmt.Fprintf(&p.body, `<rect x="%d" y="%d" width="%d" height="%d" fill="%s"/>`, cellLeft(column), p.top(), gridCellWidth-2, gridLineHeight-1, shown.fill)
		text := shown.symbol
		if score.RoutersHelped {
			text += " " + routersHelped.Symbol
		}
		p.write(cellLeft(column)+gridCellWidth/2, centredText, text)
	}
	p.line++
}
