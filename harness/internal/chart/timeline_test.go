package chart_test

import (
	"encoding/json"
	"encoding/xml"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	xfont "golang.org/x/image/font"
	"gonum.org/v1/plot/font"

	"github.com/wale/wale/harness/internal/chart"
)

func TestThinningKeepsEveryPeakAndInventsNothing(t *testing.T) {
	for seed := range uint64(50) {
		random := rand.New(rand.NewPCG(seed, 0))
		var track chart.Track
		at, now := map[float64]float64{}, 0.0
		for range 2000 + random.IntN(5000) {
			now += random.ExpFloat64()
			at[now] = random.NormFloat64()
			track.Add(now, at[now])
		}
		whole, most := track, 100+2*random.IntN(200)
		require.True(t, track.Thin(most))
		require.LessOrEqual(t, len(track.Times), most+2)
		require.True(t, slices.IsSorted(track.Times))
		for i, time := range track.Times {
			require.InDelta(t, at[time], track.Values[i], 0)
		}
		// Near each sample, one that is kept is as high, and one as low.
		near := 2 * now / float64(most)
		for i, time := range whole.Times {
			from, _ := slices.BinarySearch(track.Times, time-near)
			to, _ := slices.BinarySearch(track.Times, time+near)
			if kept := track.Values[from:to]; slices.Max(kept) < whole.Values[i] || slices.Min(kept) > whole.Values[i] {
				t.Fatalf("seed %d: the peak at %g is lost", seed, time)
			}
		}
	}
}

func TestWhatWasNotMeasuredIsNullForTheScript(t *testing.T) {
	text, err := json.Marshal(chart.Track{Form: chart.Line, Colour: 0x72b2, Times: []float64{0.001, 2}, Values: []float64{math.NaN(), 1.0 / 3}})
	require.NoError(t, err)
	require.JSONEq(t, `{"label": "", "form": "line", "colour": "#0072b2", "times": [0.001, 2], "values": [null, 0.333333333]}`, string(text))
}

func randomTimeline(random *rand.Rand) *chart.Timeline {
	words := func() string { return strings.Repeat("Wide name ", random.IntN(9)) + fmt.Sprint(random.IntN(1000)) }
	timeline := &chart.Timeline{End: math.Pow(10, 5*random.Float64()-2)}
	for at := random.Float64() / 4; at < 1; at += random.Float64() / 4 {
		timeline.Changes = append(timeline.Changes, chart.Event{X: at * timeline.End, Label: words()})
	}
	for _, form := range []chart.Form{chart.Area, chart.Counts, chart.Line, chart.Held, chart.Crosses} {
		panel := chart.Panel{Title: words(), Unit: "ms"}
		scale := math.Pow(10, 6*random.Float64()-1)
		for range 1 + random.IntN(6) {
			track := chart.Track{Label: words(), Row: "timeout", Form: form}
			for i := range 10 {
				track.Add(timeline.End*float64(i+1)/10, scale*random.Float64())
			}
			panel.Tracks = append(panel.Tracks, track)
		}
		timeline.Panels = append(timeline.Panels, panel)
	}
	return timeline
}

type svgText struct {
	X     float64 `xml:"x,attr"`
	Y     float64 `xml:"y,attr"`
	Style string  `xml:"style,attr"`
	Text  string  `xml:",chardata"`
}

// box measures the text as a viewer would, from what the file says of it.
func (s svgText) box(t *testing.T) (right, top float64) {
	t.Helper()
	_, rest, _ := strings.Cut(s.Style, "font-size:")
	digits, _, _ := strings.Cut(rest, "px")
	size, err := strconv.ParseFloat(digits, 64)
	require.NoError(t, err)
	style := font.Font{Typeface: "Liberation", Variant: "Sans"}
	if strings.Contains(s.Style, "font-weight:bold") {
		style.Weight = xfont.WeightBold
	}
	face := font.DefaultCache.Lookup(style, font.Length(size))
	return s.X + face.Width(s.Text).Points(), s.Y - 0.9*size
}

func requireTextsApart(t *testing.T, file []byte) {
	t.Helper()
	var svg struct {
		Width string    `xml:"width,attr"`
		Texts []svgText `xml:"g>text"`
	}
	require.NoError(t, xml.Unmarshal(file, &svg))
	require.NotRegexp(t, `NaN|Inf`, string(file))
	width, err := strconv.ParseFloat(strings.TrimSuffix(svg.Width, "pt"), 64)
	require.NoError(t, err)
	require.NotEmpty(t, svg.Texts)
	var rights, tops []float64
	for i, a := range svg.Texts {
		require.Contains(t, a.Style, "Arial", "a font of the same widths")
		right, top := a.box(t)
		require.True(t, a.X >= 0 && right <= width, "%q leaves the picture", a.Text)
		for j, b := range svg.Texts[:i] {
			if a.X < rights[j] && b.X < right && top < b.Y && tops[j] < a.Y {
				t.Fatalf("%q runs into %q", a.Text, b.Text)
			}
		}
		rights, tops = append(rights, right), append(tops, top)
	}
}

func TestNoTextRunsIntoAnotherOrOffThePicture(t *testing.T) {
	for seed := range uint64(20) {
		timeline := randomTimeline(rand.New(rand.NewPCG(seed, 0)))
		requireTextsApart(t, timeline.SVG())
		requireTextsApart(t, timeline.NarrowSVG())

		small := lineOf(1, 2)
		for _, track := range timeline.Panels[0].Tracks {
			small.Series = append(small.Series, chart.Series{Label: track.Label, Points: small.Series[0].Points, Dots: true, Joined: seed%2 == 0})
		}
		requireTextsApart(t, small.SVG())
	}
}
