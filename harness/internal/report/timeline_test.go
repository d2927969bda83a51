package report_test

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wale/wale/harness"
	"github.com/wale/wale/harness/results"
)

type drawnTrack struct {
	Label, Row    string
	Times, Values []float64
}

// tracksIn returns those of a page's first timeline.
func tracksIn(t *testing.T, dir string) (tracks []drawnTrack) {
	t.Helper()
	data := regexp.MustCompile(`id="timeline-data">(.*)</script>`).FindStringSubmatch(fileOf(t, dir, "report.html"))
	require.NotNil(t, data)
	var timelines []struct {
		Panels []struct{ Tracks []drawnTrack }
	}
	require.NoError(t, json.Unmarshal([]byte(data[1]), &timelines))
	for _, panel := range timelines[0].Panels {
		tracks = append(tracks, panel.Tracks...)
	}
	return tracks
}

func TestATimelineAddsUpToTheCounters(t *testing.T) {
	t.Parallel()
	seen := map[string]bool{}
	for seed := range uint64(8) {
		random := rand.New(rand.NewPCG(seed, 0))
		report := runWith(t, harness.Options{Events: "0s.."}, fmt.Sprintf(`
seed: %d
duration: %dms
report: {series: [queue]}
links:
  - {between: [a, r], delay: 2ms, loss: 1%%, changes: [{at: 800ms, down: true}, {at: 1300ms, down: false}]}
  - {between: [r, b], rate: %dkbit, delay: %dms, buffer: %dp, loss: 1%%}
flows: [{from: a, to: b, protocol: reno, count: %d}, {from: a, to: b, protocol: {name: udp, rate: 1Mbit}}]
`, seed, 2000+random.IntN(2000), 500+random.IntN(3000), 1+random.IntN(30), 3+random.IntN(10), 1+random.IntN(5)))
		links, want, got := report.Results.Runs[0].Links, map[string]float64{}, map[string]float64{}
		for i := range links {
			want["queue"] += float64(links[i].DroppedQueue)
			want["loss"] += float64(links[i].DroppedLoss)
			want["down"] += float64(links[i].DroppedDown)
		}
		events := columnsOf(t, fileOf(t, report.Dir, results.RunsFolder, report.Results.Runs[0].ID, "events.csv"))
		for _, kind := range events["event"] {
			if kind == "timeout" {
				want["timeout"]++
			}
		}
		for _, track := range tracksIn(t, report.Dir) {
			since := 0.0
			for i, value := range track.Values {
				got[track.Row] += value
				got[track.Label] += value * (track.Times[i] - since)
				since = track.Times[i]
			}
		}
		for row, count := range want {
			require.InDelta(t, count, got[row], 0, "seed %d, %s", seed, row)
			seen[row] = seen[row] || count > 0
		}
		require.InEpsilon(t, float64(links[2].DeliveredBytes)*8/1e6, got["throughput"], 1e-4, "seed %d", seed)
	}
	require.Equal(t, map[string]bool{"queue": true, "loss": true, "down": true, "timeout": true}, seen)
}

func TestASequencePlotHasEveryDropAndRetransmission(t *testing.T) {
	t.Parallel()
	report := runWith(t, harness.Options{Events: "0s.."}, `
duration: 20s
links: [{between: [a, b], rate: 5Mbit, delay: 10ms, buffer: 10p, loss: 1%}]
flows: [{from: a, to: b, protocol: reno, size: 1MB}]`)
	tracks := map[string][]float64{}
	for _, track := range tracksIn(t, report.Dir) {
		tracks[track.Label] = track.Values
	}
	flow := report.Results.Runs[0].Flows[0]
	require.Positive(t, flow.Dropped())
	require.Len(t, tracks["dropped"], int(flow.Dropped()))
	require.Len(t, tracks["sent again"], int(flow.Retransmits))
	require.Subset(t, tracks["sent again"], tracks["dropped"])
	require.InDelta(t, 1, slices.Max(tracks["sent"]), 0)
}

func TestFoldersOfTheFirstFormatGetATimeline(t *testing.T) {
	t.Parallel()
	for _, mode := range []string{"sim", "live"} {
		report, err := harness.Open(filepath.Join("..", "..", "testdata", "format1", mode))
		require.NoError(t, err)
		dir := t.TempDir()
		require.NoError(t, report.Save(dir))
		require.True(t, slices.ContainsFunc(tracksIn(t, dir), func(track drawnTrack) bool { return track.Label == "capacity" }), mode)
	}
}

// changing has 400 samples, one every 10 ms.
const changing = `
duration: 4s
links:
  - between: [a, b]
    rate: 4Mbit
    delay: 10ms
    buffer: $buffer
    changes: [{at: 1s, rate: 2Mbit}, {at: 1010ms, delay: 11ms}, {at: 3s, rate: 3Mbit, delay: 20ms, jitter: 1ms}]
flows:
  - {name: a download with quite a long name, from: a, to: b, protocol: reno}
  - {name: second, from: a, to: b, protocol: cubic, start: 2s}
sweep: {buffer: [8p, 30p]}
`

// crowdedTexts lists the texts of the timeline that leave the window or touch another.
const crowdedTexts = `(() => {
	const texts = [...document.querySelectorAll("#timeline-plot :is(text, b, .label, .reading, .changes span)")].filter(e => e.textContent);
	const meet = (a, b) => a.left + 1 < b.right && b.left + 1 < a.right && a.top + 2 < b.bottom && b.top + 2 < a.bottom;
	return texts.filter(text => {
		const box = text.getBoundingClientRect();
		return box.left < 0 || box.right > innerWidth || texts.some(other => other != text && meet(box, other.getBoundingClientRect()));
	}).map(text => text.textContent);
})()`

// reading returns the value that stands after a label in the timeline's legends.
func (b *browser) reading(label string) string {
	return decode[string](b, fmt.Sprintf(`[...document.querySelectorAll(".label")].find(e => e.textContent == %q).nextSibling.textContent`, label))
}

func (b *browser) status() string {
	return decode[string](b, `document.getElementById("timeline-status").firstChild.textContent`)
}

func TestTheTimelineWorksInChromium(t *testing.T) {
	t.Parallel()
	b, report := openBrowser(t), simulate(t, changing)
	url := "file://" + filepath.Join(report.Dir, "report.html")
	const queue, drops = "a → b", "dropped by the queue, a → b"
	runs := report.Results.Runs
	columns := columnsOf(t, fileOf(t, report.Dir, results.RunsFolder, runs[0].ID, "links.csv"))
	b.resize(1280)
	b.visit(url)

	// From the keyboard alone.
	require.Equal(t, "0.000 s to 4.000 s", b.status())
	require.Equal(t, fmt.Sprint(runs[0].Links[0].DroppedQueue), b.reading(drops))
	for tabs := 0; b.evaluate(`document.activeElement.id`) != `"timeline-case"`; tabs++ {
		require.Less(t, tabs, 20)
		b.press("Tab")
	}
	b.press("ArrowDown")
	require.Equal(t, fmt.Sprint(runs[1].Links[0].DroppedQueue), b.reading(drops))
	require.NotEqual(t, runs[0].Links[0].DroppedQueue, runs[1].Links[0].DroppedQueue)
	b.visit(url)
	b.evaluate(`document.querySelector("button[value=whole]").focus()`)
	b.press("Tab", "n")
	first := slices.IndexFunc(columns["dropped_queue"], func(count string) bool { return count != "0" })
	require.Equal(t, fmt.Sprintf("At %.3f s", 0.01*float64(first)+0.005), b.status())
	require.Equal(t, columns["dropped_queue"][first], b.reading(drops))
	b.press("Home")
	for step := range 12 {
		b.press("ArrowRight")
		require.Equal(t, columns["queue_packets"][2*step+1], b.reading(queue), "after %d steps of 20 ms", step+1)
	}
	require.Equal(t, []string{"4", "–"}, []string{b.reading("capacity"), b.reading("second (cubic)")})
	ticks := func() []string {
		return decode[[]string](b, `[...document.querySelectorAll(".time-tick")].map(e => e.textContent)`)
	}
	b.press("End", "+", "+")
	require.Equal(t, []string{"3", "4"}, []string{ticks()[0], ticks()[len(ticks())-1]})
	require.Equal(t, "3", b.reading("capacity"))
	b.press("0")
	require.Equal(t, "0.000 s to 4.000 s", b.status())

	// With the mouse, from tick to tick.
	b.evaluate(`document.getElementById("timeline-plot").scrollIntoView()`)
	xOf := func(label string) float64 {
		return decode[float64](b, `(box => box.x + box.width / 2)([...document.querySelectorAll(".time-tick")].find(e => e.textContent == "`+label+`").getBoundingClientRect())`)
	}
	y := decode[float64](b, `document.querySelector(".band").getBoundingClientRect().y + 20`)
	b.mouse("mousePressed", xOf("1.5"), y)
	b.mouse("mouseMoved", xOf("2.5"), y)
	require.Equal(t, "2", b.reading("capacity"))
	b.mouse("mouseReleased", xOf("2.5"), y)
	for i, want := range map[int]float64{0: 1.5, len(ticks()) - 1: 2.5} {
		got, err := strconv.ParseFloat(ticks()[i], 64)
		require.NoError(t, err)
		require.InDelta(t, want, got, 0.11, "within a tick")
	}
	require.Empty(t, b.complaints)

	for _, width := range []int{1280, 380} {
		b.resize(width)
		b.visit(url)
		require.Equal(t, "[]", b.evaluate(crowdedTexts), width)
		require.Greater(t, decode[float64](b, `document.querySelector(".band").getBoundingClientRect().width`), 0.85*float64(width))
		require.Contains(t, b.text("#timeline-changes"), "1 s: rate 2Mbit", "its label has no room above")
		require.Equal(t, "false", b.evaluate(`document.querySelector("#timeline-static img").checkVisibility()`))

		b.call("Emulation.setScriptExecutionDisabled", `{"value": true}`)
		b.visit(url)
		require.Equal(t, "false", b.evaluate(`document.getElementById("timeline-viewer").checkVisibility()`))
		sizes := decode[[]float64](b, `(i => [i.getBoundingClientRect().width, i.naturalWidth])(document.querySelector("#timeline-static img"))`)
		require.Greater(t, sizes[0], 0.85*float64(width))
		require.InDelta(t, 1.15, sizes[0]/sizes[1], 0.15, "a picture that was drawn for this width")
		require.Empty(t, b.complaints)
		b.call("Emulation.setScriptExecutionDisabled", `{"value": false}`)
	}
	require.Empty(t, slices.DeleteFunc(b.requested, func(each string) bool { return each == url || strings.HasPrefix(each, "data:") }))
}
