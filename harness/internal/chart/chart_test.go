package chart_test

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"os/exec"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wale/wale/harness/internal/chart"
	"github.com/wale/wale/harness/internal/stats"
	"github.com/wale/wale/internal/livetest"
)

// lineOf has error bars of twice each value, which reach below zero.
func lineOf(values ...float64) *chart.Chart {
	s := chart.Series{Label: "α", Style: chart.Style{Colour: chart.ColourOf("alpha")}, Joined: true, Dots: true}
	for i, value := range values {
		s.Points = append(s.Points, chart.Point{X: stats.Exact(float64(i)), Y: stats.Estimate{Value: value, Margin: 2 * value, Samples: 2}})
	}
	return &chart.Chart{Title: "Title", X: chart.Axis{Categories: []string{"a", "b", "c", "d"}}, Series: []chart.Series{s}}
}

func textsOf(t *testing.T, c *chart.Chart) []string {
	t.Helper()
	var svg struct {
		Texts  []string `xml:"g>text"`
		Turned []string `xml:"g>g>text"`
	}
	require.NoError(t, xml.Unmarshal(c.SVG(), &svg))
	require.NotRegexp(t, `NaN|Inf`, string(c.SVG()))
	return append(svg.Texts, svg.Turned...)
}

func TestALogarithmicAxisCopesWithZerosAndWideIntervals(t *testing.T) {
	c := lineOf(0, 0.5, 20, 900)
	c.Y = chart.Axis{Log: true, FromZero: true}
	require.ElementsMatch(t, []string{"α", "a", "b", "c", "d", "0.1", "1", "10", "100", "1000"}, textsOf(t, c))

	c.Series = lineOf(4, 5).Series
	require.Subset(t, textsOf(t, c), []string{"0.5", "1", "2", "5", "10"})

	c.Series = lineOf(0, 0).Series
	require.True(t, c.IsEmpty())
	require.NotContains(t, textsOf(t, c), "α")
}

func TestLabelsStayText(t *testing.T) {
	const markup = `</text><script>x()</script>&"`
	c := lineOf(1, 2)
	c.Titled = true
	c.Title, c.Y.Label, c.Series[0].Label = markup+"1", markup+"2", markup+"\x00\uffff3"
	require.Subset(t, textsOf(t, c), []string{markup + "1", markup + "2", markup + "  3"})
}

func TestADoubtfulPointIsExplained(t *testing.T) {
	c := lineOf(1, 2)
	require.NotContains(t, textsOf(t, c), "has a mark in the tables")
	c.Series[0].Points[1].Doubtful = true
	require.Contains(t, textsOf(t, c), "has a mark in the tables")
}

func TestEachProtocolKeepsAColourOfItsOwn(t *testing.T) {
	owners := map[color.RGBA]string{}
	for _, name := range []string{
		"", "linux-reno", "linux-cubic", "linux-bbr", "oldtahoe", "reno", "newreno", "cubic", "ratcp", "vegas", "vegas-delta", "alpha", "sstp",
		"udp", "ping", "linux-other",
	} {
		require.NotContains(t, owners, chart.ColourOf(name), name)
		owners[chart.ColourOf(name)] = name
	}
	shared := chart.ColourOf("")
	require.True(t, shared.R == shared.G && shared.G == shared.B, "what protocols share is grey")

	styles := chart.Styles([]string{"reno", "alpha", "reno"})
	require.Equal(t, chart.ColourOf("reno"), styles[2].Colour)
	require.NotEqual(t, styles[0].Dash, styles[2].Dash)
}

func drawnByPoppler(t *testing.T, c *chart.Chart, dpi string) image.Image {
	t.Helper()
	var complaints bytes.Buffer
	poppler := exec.CommandContext(t.Context(), livetest.Program(t, "pdftoppm"), "-png", "-r", dpi, "-")
	poppler.Stdin, poppler.Stderr = bytes.NewReader(c.PDF()), &complaints
	out, err := poppler.Output()
	require.NoError(t, err)
	require.Empty(t, complaints.String())
	picture, err := png.Decode(bytes.NewReader(out))
	require.NoError(t, err)
	return picture
}

func TestPopplerDrawsThePDFWithoutComplaint(t *testing.T) {
	picture := drawnByPoppler(t, lineOf(1, 3, 2), "144")
	require.Equal(t, 480, picture.Bounds().Dx())
	line, legend := 0, 0
	for y := range picture.Bounds().Dy() {
		for x := range picture.Bounds().Dx() {
			if pixel := color.RGBAModel.Convert(picture.At(x, y)); pixel == chart.ColourOf("alpha") {
				line++
			} else if red, _, _, _ := pixel.RGBA(); y > picture.Bounds().Dy()-24 && red < 0x8000 {
				legend++
			}
		}
	}
	require.Greater(t, line, 200)
	require.Greater(t, legend, 10)
}

func TestThePNGIsOneColumnAtPrintResolution(t *testing.T) {
	picture, err := png.Decode(bytes.NewReader(lineOf(1, 2, 3).PNG()))
	require.NoError(t, err)
	require.Equal(t, 1000, picture.Bounds().Dx())
	require.Equal(t, color.RGBA{0xff, 0xff, 0xff, 0xff}, picture.At(0, 0))
	require.Contains(t, picture.ColorModel(), chart.ColourOf("alpha"), "the line's colour")
}

func TestThePNGShowsWhatThePDFDoes(t *testing.T) {
	c := &chart.Chart{X: chart.Axis{Label: "time (s)"}, Y: chart.Axis{Label: "Wave δ"}}
	for i, style := range chart.Styles(strings.Fields("a b c d e f g h")) {
		s := chart.Series{Label: fmt.Sprint("line ", i), Style: style, Joined: true}
		for x := range 40 {
			s.Points = append(s.Points, chart.Point{X: stats.Exact(float64(x)), Y: stats.Exact(float64(4*i + x%(i+2)))})
		}
		c.Series = append(c.Series, s)
	}
	ours, err := png.Decode(bytes.NewReader(c.PNG()))
	require.NoError(t, err)
	theirs := drawnByPoppler(t, c, "300")

	// Renderers differ at edges, so what is dark in one need only be near some ink in the other.
	grey := func(picture image.Image, x, y int) uint8 {
		return color.GrayModel.Convert(picture.At(x, y)).(color.Gray).Y
	}
	for _, pair := range [][2]image.Image{{ours, theirs}, {theirs, ours}} {
		dark := 0
		for y := 1; y < ours.Bounds().Dy()-1; y++ {
			for x := 1; x < ours.Bounds().Dx()-1; x++ {
				if grey(pair[0], x, y) >= 0xa0 {
					continue
				}
				dark++
				darkest := uint8(0xff)
				for i := range 9 {
					darkest = min(darkest, grey(pair[1], x+i%3-1, y+i/3-1))
				}
				if darkest >= 0xe0 {
					t.Fatalf("only one picture has ink at %d, %d", x, y)
				}
			}
		}
		require.Greater(t, dark, 10000)
	}
}

func TestNoTwoSeriesDependOnColourAndPlugInsShareNone(t *testing.T) {
	styles := chart.Styles([]string{"p1", "p2", "p3", "p4", "p5", "p6", "p7", "p8"})
	for i, a := range styles {
		for _, b := range styles[:i] {
			require.NotEqual(t, a.Colour, b.Colour)
			require.NotEqual(t, a.Dash, b.Dash)
			require.NotEqual(t, a.Shape, b.Shape)
		}
	}
}

func TestChartsOfTheSameQuantitiesShareTheirScale(t *testing.T) {
	small, large, other := lineOf(1, 2), lineOf(10, 90), lineOf(1, 2)
	other.Y.Label = "something else"
	chart.ShareScales([]*chart.Chart{small, large, other})
	require.Contains(t, textsOf(t, small), "200")
	require.NotContains(t, textsOf(t, other), "200")
}
