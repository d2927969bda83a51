package harness_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"go.yaml.in/yaml/v4"

	"github.com/wale/wale/harness"
	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/units"
)

// plant runs a scenario in sim, and returns its runs and a function that names their captures.
func plant(t *testing.T, text string) ([]results.Run, func(run int, host string) string) {
	t.Helper()
	scenario, err := harness.Parse("planted.yaml", []byte(text))
	require.NoError(t, err)
	out := t.TempDir()
	_, err = harness.Run(t.Context(), scenario, harness.Options{Mode: results.Sim, Capture: harness.CaptureHeaders, Out: out})
	require.NoError(t, err)
	saved, err := results.Read(out)
	require.NoError(t, err)
	return saved.Runs, func(run int, host string) string {
		return filepath.Join(out, results.RunsFolder, saved.Runs[run].ID, host+".pcap")
	}
}

// fitted is the output of Fit, as a user's script would read it.
type fitted struct {
	text, warnings string
	// comments are on one line.
	comments, description string
	rate, rtt, loss       float64 // bit/s, s and a share
	buffer                int
	size                  units.Bytes
	protocol              map[string]string
}

func fitFile(t *testing.T, path string, options harness.FitOptions) fitted {
	t.Helper()
	var log strings.Builder
	options.Log = &log
	text, err := harness.Fit(t.Context(), path, options)
	require.NoError(t, err)
	var read struct {
		Description string
		Links       []struct{ Rate, Delay, Buffer, Loss string }
		Flows       []struct {
			Size     string
			Protocol map[string]string
		}
	}
	require.NoError(t, yaml.Load(text, &read))
	require.Len(t, read.Links, 1)
	link, flow := read.Links[0], read.Flows[0]
	f := fitted{text: string(text), warnings: log.String(), description: read.Description, protocol: flow.Protocol}
	f.comments = strings.Join(strings.Fields(strings.ReplaceAll(f.text, "#", "")), " ")
	rate, err := units.ParseRate(link.Rate)
	require.NoError(t, err)
	delay, err := units.ParseDuration(link.Delay)
	require.NoError(t, err)
	f.rate, f.rtt = float64(rate), 2*delay.Seconds()
	f.size, err = units.ParseBytes(flow.Size)
	require.NoError(t, err)
	_, err = fmt.Sscanf(link.Buffer, "%dp", &f.buffer)
	require.NoError(t, err)
	if link.Loss != "" {
		loss, err := units.ParseProbability(link.Loss)
		require.NoError(t, err)
		f.loss = float64(loss)
	}
	return f
}

func TestFitFindsRandomPlantedPathsFromBothEnds(t *testing.T) {
	type path struct {
		rate, rtt float64
		buffer    int
	}
	random := rand.New(rand.NewPCG(1, 2))
	between := func(low, high float64) float64 { return low * math.Pow(high/low, random.Float64()) }
	var paths []path
	text := `
duration: 100s
tcp: {stack: modern}
links: [{between: [$p.label, b], rate: $p.rate, delay: $p.delay, buffer: $p.buffer, loss: $p.loss, reverse: {loss: 0%}}]
flows: [{from: $p.label, to: b, protocol: $p.protocol, size: 3MB}]
sweep:
  p:
`
	for i := range 18 {
		p := path{rate: between(1e6, 20e6), rtt: between(0.01, 0.2)}
		p.buffer = max(8, int(between(0.25, 2)*p.rate*p.rtt/12000))
		paths = append(paths, p)
		text += fmt.Sprintf("  - {label: a%d, rate: %.0fbit, delay: %.6fs, buffer: %dp, loss: %.2f%%, protocol: %s}\n",
			i, p.rate, p.rtt/2, p.buffer, float64(i%2)*between(0.3, 2), []string{"cubic", "reno", "bbr"}[i%3])
	}
	runs, captureOf := plant(t, text)
	for i, p := range paths {
		flow := runs[i].Flows[0]
		for end, place := range []string{"captured at the sender", "captured at the receiver"} {
			f := fitFile(t, captureOf(i, flow.Path[end]), harness.FitOptions{})
			context := fmt.Sprintf("%+v with %d overflows and %d losses\n%s", p, flow.DroppedQueue, flow.DroppedLoss, f.text)
			require.Contains(t, f.comments, place, context)
			require.InEpsilon(t, p.rate, f.rate, 0.1, context)
			require.InEpsilon(t, p.rtt, f.rtt, 0.1, context)
			require.Equal(t, 3*units.MB, f.size, context)
			if strings.Contains(f.comments, "not seen to overflow") {
				require.Less(t, flow.DroppedQueue, int64(10), context)
			} else if flow.DroppedQueue > 0 {
				require.InEpsilon(t, p.buffer, f.buffer, 0.2, context)
			}
			if flow.DroppedLoss > 0 {
				require.InEpsilon(t, float64(flow.DroppedLoss)/float64(flow.PacketsSent), f.loss, 0.5, context)
				continue
			}
			// Nothing is left to chance, so the scenario as printed must repeat the transfer.
			require.Zero(t, f.loss, context)
			require.Empty(t, f.warnings, context)
			if end == 1 {
				replays, _ := plant(t, f.text)
				require.InEpsilon(t, float64(*flow.Completion), float64(*replays[0].Flows[0].Completion), 0.2, context)
			}
		}
	}
}

const plainPath = `
duration: 60s
links: [{between: [a, b], rate: 8Mbit, delay: 30ms, buffer: 25p}]
flows: [{from: a, to: b, protocol: {name: cubic, stack: modern}, size: 6MB}]
`

func TestFitSeesThroughWhatCapturesDoToATransfer(t *testing.T) {
	_, captureOf := plant(t, plainPath)
	for name, c := range map[string]struct {
		edit        func([]record) []record
		limit       string
		roughBuffer bool
	}{
		"offloads":          {edit: joined},
		"copies":            {edit: doubled},
		"wrapping numbers":  {edit: wrapping},
		"a drifting clock":  {edit: func(all []record) []record { return slowed(all, 100e-6) }},
		"a late start":      {edit: func(all []record) []record { return all[30:] }, limit: "How the connection began"},
		"missed packets":    {edit: thinned, limit: "which the capture missed"},
		"ports used before": {edit: afterAnEarlierConnection},
		"no timestamps":     {edit: withoutTimestamps, roughBuffer: true},
		"no options":        {edit: func(all []record) []record { return cutTo(all, 40) }, limit: "options are cut off", roughBuffer: true},
	} {
		for _, host := range []string{"a", "b"} {
			t.Run(name+" at "+host, func(t *testing.T) {
				f := fitFile(t, writeRecords(t, c.edit(readRecords(t, captureOf(0, host)))), harness.FitOptions{})
				require.InEpsilon(t, 8e6, f.rate, 0.1, f.text)
				require.InEpsilon(t, 0.06, f.rtt, 0.1, f.text)
				require.Contains(t, f.comments, c.limit)
				require.Empty(t, f.warnings, f.text)
				require.Zero(t, f.loss, f.text)
				if c.roughBuffer {
					require.InEpsilon(t, 25, f.buffer, 0.5, f.text)
				} else {
					require.InEpsilon(t, 25, f.buffer, 0.2, f.text)
				}
			})
		}
	}
}

func TestFitSaysWhatItCannotTellAndWhenItsReplayIsFar(t *testing.T) {
	for name, c := range map[string]struct {
		link, flow string
		says       []string
		far        bool
	}{
		"a link that is never full": {
			link: "rate: 10Gbit", flow: "protocol: {name: bbr, receive_window: 60kB}",
			says: []string{"The link's rate, since it was never full", "not seen to overflow", "held the sender back"},
		},
		"a link that only bursts fill": {
			link: "rate: 50Mbit, loss: 1%, reverse: {loss: 0%}", flow: "protocol: {name: reno, stack: modern, receive_window: 60kB}",
			says: []string{"never full for a whole round trip", "rate: 50Mbit"},
		},
		"an outage, which no fitted path has": {
			link: "rate: 8Mbit, changes: [{at: 1s, down: true}, {at: 9s, down: false}]", flow: "protocol: {name: cubic, stack: modern}", far: true,
		},
		"reordering, which is no loss": {
			link: "rate: 8Mbit, buffer: 2000p, reorder: {share: 2%, delay: 8ms}", flow: "protocol: bbr", says: []string{"dropped 0, and the path lost 0 more"},
		},
		"marks":        {link: "rate: 8Mbit, queue: codel, ecn: true", flow: "protocol: {name: cubic, stack: modern, ecn: true}", says: []string{"ECN"}},
		"no SACK":      {link: "rate: 8Mbit", flow: "protocol: newreno", says: []string{"rate: 8Mbit", "stack: classic"}},
		"jumbo frames": {link: "rate: 8Mbit, mtu: 9000", flow: "protocol: bbr, packet_size: 9000", says: []string{"rate: 8Mbit", "mtu: 9000", "packet_size: 9000"}},
	} {
		t.Run(name, func(t *testing.T) {
			_, captureOf := plant(t, fmt.Sprintf("duration: 60s\nlinks: [{between: [a, b], delay: 30ms, %s}]\nflows: [{from: a, to: b, size: 3MB, %s}]", c.link, c.flow))
			for _, host := range []string{"a", "b"} {
				f := fitFile(t, captureOf(0, host), harness.FitOptions{})
				for _, sentence := range c.says {
					require.Contains(t, f.comments, sentence, f.text)
				}
				require.Equal(t, c.far, strings.Contains(f.warnings, "does not explain the transfer"), f.text)
			}
		})
	}
}

func TestFitLeavesOutAPauseAndSaysSo(t *testing.T) {
	_, captureOf := plant(t, plainPath)
	for _, host := range []string{"a", "b"} {
		f := fitFile(t, writeRecords(t, withGreeting(withoutTimestamps(readRecords(t, captureOf(0, host))), 5*time.Second)), harness.FitOptions{})
		require.Regexp(t, `leaves out (4\.9|5\.0|5 )\d* ?s in which the sender paused`, f.comments)
		require.Empty(t, f.warnings, f.text)
	}
}

func TestFitTakesTheLargestTransferOrTheNamedOne(t *testing.T) {
	_, captureOf := plant(t, `
links: [{between: [a, b], rate: 8Mbit, delay: 30ms}, {between: [c, b], rate: 3Mbit, delay: 10ms}]
flows: [{from: c, to: b, protocol: cubic, size: 1MB}, {from: a, to: b, protocol: cubic, size: 2MB}]
`)
	path := captureOf(0, "b")
	largest := fitFile(t, path, harness.FitOptions{})
	require.InEpsilon(t, 8e6, largest.rate, 0.01)
	require.Contains(t, largest.comments, "Whether other transfers shared the link")
	require.InEpsilon(t, 3e6, fitFile(t, path, harness.FitOptions{From: "50001"}).rate, 0.01)
	require.InEpsilon(t, 3e6, fitFile(t, path, harness.FitOptions{To: ":50001"}).rate, 0.01)
	_, err := harness.Fit(t.Context(), path, harness.FitOptions{From: "192.0.2.1"})
	require.ErrorIs(t, err, harness.ErrBadInput)
	require.ErrorContains(t, err, "Its largest are:\n  2MB from ")
}

func TestFitOfBadFiles(t *testing.T) {
	_, captureOf := plant(t, plainPath)
	whole, records := []byte(readFile(t, captureOf(0, "b"))), readRecords(t, captureOf(0, "b"))
	write := func(name string, content []byte) string {
		path := filepath.Join(t.TempDir(), name)
		require.NoError(t, os.WriteFile(path, content, 0o600))
		return path
	}

	cut := fitFile(t, write("cut.pcap", whole[:len(whole)/2|1]), harness.FitOptions{})
	require.Contains(t, cut.warnings, "cut.pcap: it is cut short after packet ")
	require.InEpsilon(t, 8e6, cut.rate, 0.01)
	require.InEpsilon(t, float64(3*units.MB), float64(cut.size), 0.1)

	for path, cause := range map[string]string{
		write("empty", nil):                   "it is empty",
		write("text", []byte("links: []")):    "neither pcap nor pcapng",
		write("header", whole[:10]):           "cut short",
		write("bare", whole[:24]):             "it has no packets",
		filepath.Join(t.TempDir(), "missing"): "missing: ",
		t.TempDir():                           "it is a folder",
		writeRecords(t, records[:3]):          "carries data",
		writeRecords(t, records[:20]):         "too short to show a path",
		writeRecords(t, cutTo(records, 30)):   "cut off before the end of their TCP headers",
		writeRecords(t, slices.DeleteFunc(slices.Clone(records), record.isACK)): "capture both directions",
		writeRecords(t, withoutTimestamps(records[100:])):                       "does not show its round trip",
	} {
		_, err := harness.Fit(t.Context(), path, harness.FitOptions{})
		require.ErrorIs(t, err, harness.ErrBadInput)
		require.ErrorContains(t, err, cause)
	}

	const name = "x\nduration: 1s\r\"$rate\" # {a: *b} \\ \x1b[2J\u2028\u0085 é.pcap"
	hostile := filepath.Join(t.TempDir(), name)
	if os.WriteFile(hostile, whole[:len(whole)/8|1], 0o600) == nil { // Windows has no such names
		f := fitFile(t, hostile, harness.FitOptions{})
		require.Contains(t, f.description, `x duration: 1s "$rate" # {a: *b} \  [2J`)
		require.NotContains(t, f.text+f.warnings, "\x1b")
		scenario, err := harness.Parse("fitted.yaml", []byte(f.text))
		require.NoError(t, err)
		require.Equal(t, f.description, scenario.Description())
	}
}

func TestFitDoesNotWaitForAPipeOnceItIsCancelled(t *testing.T) {
	reader, writer, err := os.Pipe()
	require.NoError(t, err)
	defer reader.Close()
	defer writer.Close()
	path := fmt.Sprint("/dev/fd/", reader.Fd())
	if _, err := os.Stat(path); err != nil {
		t.Skip("this system has no names for pipes")
	}
	ctx, cancel := context.WithTimeout(t.Context(), 10*time.Millisecond)
	defer cancel()
	_, err = harness.Fit(ctx, path, harness.FitOptions{})
	require.ErrorIs(t, err, context.DeadlineExceeded)
}
