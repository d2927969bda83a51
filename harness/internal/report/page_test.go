package report_test

import (
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// tangle has fans on both sides, cross traffic, a ring, and a setting too long for one line.
const tangle = `
duration: 300ms
links:
  - {between: [s1, left], rate: 100Mbit, delay: 1ms}
  - {between: [s2, left], rate: 100Mbit, delay: 5ms, jitter: 1ms, buffer: 20p, loss: 0.1%}
  - {between: [left, upper], rate: 2Mbit, delay: $delay}
  - {between: [left, lower], rate: 2Mbit, delay: 30ms}
  - {between: [upper, lower], rate: 2Mbit, delay: 30ms}
  - {between: [cross, upper], delay: 1ms}
  - {between: [upper, d1], delay: 1ms, reverse: {loss: 1%, delay: 3ms, rate: 20Mbit, buffer: 100p}}
  - {between: [upper, d2], rate: 100Mbit, delay: 1ms}
flows:
  - {from: s1, to: d1, protocol: reno}
  - {from: s2, to: d2, protocol: alpha}
  - {from: cross, to: d2, protocol: vegas}
sweep: {delay: [2ms, 4ms]}
`

// crossedLabels lists the labels in the topology that leave it, or touch a link, a node or each other.
const crossedLabels = `(() => {
	const all = selector => [...document.querySelectorAll(selector)];
	const meet = (a, b) => a.x < b.x + (b.width || 0) && b.x < a.x + a.width && a.y + 1 < b.y + (b.height || 0) && b.y < a.y + a.height - 1;
	const points = all(".topology polyline").flatMap(line => Array.from({length: line.getTotalLength()}, (_, i) => line.getPointAtLength(i)));
	return all(".topology .setting").filter(label => {
		const box = label.getBBox(), view = label.ownerSVGElement.viewBox.baseVal;
		const others = all(".topology .setting, .topology rect").filter(other => other != label).map(other => other.getBBox());
		return [...points, ...others].some(other => meet(box, other)) ||
			box.x < 0 || box.y < 0 || box.x + box.width > view.width || box.y + box.height > view.height;
	}).map(label => label.textContent);
})()`

func TestThePageReadsWellOfflineInChromium(t *testing.T) {
	t.Parallel()
	b := openBrowser(t)
	for text, links := range map[string]int{tangle: 8, hostile: 1} {
		// Alone in a folder, the page can borrow nothing from its neighbours.
		dir := simulate(t, text).Dir
		path := filepath.Join(t.TempDir(), "report.html")
		require.NoError(t, os.Rename(filepath.Join(dir, "report.html"), path))
		plots, err := filepath.Glob(filepath.Join(dir, "plots", "*.svg"))
		require.NoError(t, err)
		plots = slices.DeleteFunc(plots, func(path string) bool { return strings.Contains(filepath.Base(path), "timeline") })
		require.NotEmpty(t, plots)

		b.visit("file://" + path)
		b.evaluate(`document.querySelectorAll("details").forEach(d => d.open = true)`)
		for _, width := range []int{1280, 380} {
			b.resize(width)
			require.Equal(t, strconv.Itoa(width), b.evaluate(`innerWidth`))
			require.Equal(t, "0", b.evaluate(`document.documentElement.scrollWidth - document.documentElement.clientWidth`), "overflow at %d", width)
			require.Equal(t, strconv.Itoa(len(plots)), b.evaluate(`[...document.querySelectorAll(".gallery img")].filter(i => i.naturalWidth > 0 && i.width >= 320).length`))
			require.Equal(t, "[]", b.evaluate(crossedLabels))
			if width < 400 {
				require.Equal(t, "0", b.evaluate(`[...document.querySelectorAll(".scroll:has(table)")].filter(s => s.scrollWidth > s.clientWidth).length`), "tables too wide for a phone")
			}
		}
		require.Equal(t, strconv.Itoa(links), b.evaluate(`document.querySelectorAll(".topology polyline").length`))
		require.JSONEq(t, `["undefined", 2]`, b.evaluate(`[typeof ran, document.querySelectorAll("script, [onerror]").length]`), "only the timeline's script and its data")
		require.Empty(t, b.complaints)
		require.Equal(t, []string{"file://" + path}, slices.DeleteFunc(b.requested, func(url string) bool { return strings.HasPrefix(url, "data:") }))
		if text == hostile {
			require.JSONEq(t, strconv.Quote(hostileText), b.evaluate(`document.querySelector("h1").textContent`))
			require.Contains(t, b.text("#timeline-plot"), "@</text><script>ran=1</script>")
			require.Contains(t, b.text("#timeline-case"), "<img src=x.png>")
		} else {
			require.Regexp(t, `delay 2ms \| 4ms.*buffer: 100p`, strings.ReplaceAll(b.text(".topology"), "\n", ""))
			require.NotContains(t, b.text(".topology"), "…")
		}
	}
}
