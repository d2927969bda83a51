package harness_test

import (
	"encoding/csv"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wale/wale/harness"
	"github.com/wale/wale/harness/results"
)

// csvRow has the cells of a row by their headings.
type csvRow map[string]string

func (r csvRow) number(t *testing.T, column string) float64 {
	t.Helper()
	value, err := strconv.ParseFloat(r[column], 64)
	require.NoError(t, err, "%s of %v", column, r)
	return value
}

func readRows(t *testing.T, path ...string) (rows []csvRow) {
	t.Helper()
	records, err := csv.NewReader(strings.NewReader(readFile(t, path...))).ReadAll()
	require.NoError(t, err)
	for _, record := range records[1:] {
		row := csvRow{}
		for i, heading := range records[0] {
			row[heading] = record[i]
		}
		require.Len(t, row, len(record), "headings must differ")
		rows = append(rows, row)
	}
	return rows
}

// rowsWith takes headings and the cells that they must have, in turn.
func rowsWith(rows []csvRow, pairs ...string) []csvRow {
	return slices.DeleteFunc(slices.Clone(rows), func(row csvRow) bool {
		for pair := range slices.Chunk(pairs, 2) {
			if row[pair[0]] != pair[1] {
				return true
			}
		}
		return false
	})
}

func recordEvents(t *testing.T, options harness.Options, text string) (*harness.Report, []csvRow) {
	t.Helper()
	options.Mode = results.Sim
	report, err := tryRun(t, options, text)
	require.NoError(t, err)
	return report, readRows(t, report.Dir, "runs", report.Results.Runs[0].ID, "events.csv")
}

func anyOf[T any](random *rand.Rand, choices ...T) T { return choices[random.IntN(len(choices))] }

func troubledNetwork(random *rand.Rand) string {
	text := fmt.Sprintf(`
duration: 2s
seed: %d
links:
  - {between: [a, r], rate: 6Mbit, delay: %dms, loss: 2%%, duplicate: 1%%, policer: {rate: 4Mbit, burst: 20kB}}
  - between: [r, b]
    rate: %dMbit
    delay: 20ms
    queue: %s
    ecn: true
    changes: [{at: 1s, down: true}, {at: 1.1s, down: false}]
flows:
  - {from: a, to: b, protocol: {name: udp, rate: 3Mbit}}
`, random.IntN(1000), 1+random.IntN(40), 1+random.IntN(3), anyOf(random, "codel", "fq_codel", "pie", "red"))
	for range 2 {
		text += fmt.Sprintf("  - {from: a, to: b, protocol: %s}\n", anyOf(random, "newreno", "cubic", "bbr", "dctcp", "ping"))
	}
	return text
}

func dropsOfLink(link results.Link) map[string]int64 {
	return map[string]int64{"queue": link.DroppedQueue, "loss": link.DroppedLoss, "policer": link.DroppedPolicer, "down": link.DroppedDown}
}

func requireEventsAgree(t *testing.T, run results.Run, rows []csvRow) {
	t.Helper()
	for i := 1; i < len(rows); i++ {
		require.LessOrEqual(t, rows[i-1].number(t, "time_s"), rows[i].number(t, "time_s"))
	}
	drops := rowsWith(rows, "event", "drop")
	for _, link := range run.Links {
		name := link.From + " → " + link.To
		require.Len(t, rowsWith(rows, "event", "mark", "link", name), int(link.Marked), name)
		for cause, count := range dropsOfLink(link) {
			require.Len(t, rowsWith(drops, "link", name, "cause", cause), int(count), "%s: %s", name, cause)
		}
	}
	for _, f := range run.Flows {
		require.Len(t, rowsWith(rows, "event", "retransmit", "flow", f.Name), int(f.Retransmits), f.Name)
		if !f.Observed {
			require.Len(t, rowsWith(rows, "event", "send", "flow", f.Name), int(f.PacketsSent-f.Retransmits), f.Name)
			require.Len(t, rowsWith(drops, "flow", f.Name, "packet", "data"), int(f.Dropped()), f.Name)
		}
	}
}

// requireSeriesAgree adds up the counts of the time series.
func requireSeriesAgree(t *testing.T, report *harness.Report, rows []csvRow) {
	t.Helper()
	sum := func(file, column string) (total int) {
		for _, row := range readRows(t, report.Dir, "runs", report.Results.Runs[0].ID, file) {
			if row[column] != "" {
				total += int(row.number(t, column))
			}
		}
		return total
	}
	require.Len(t, rowsWith(rows, "event", "timeout"), sum("flows.csv", "timeouts"))
	require.Len(t, rowsWith(rows, "event", "mark"), sum("links.csv", "marked"))
	for cause := range dropsOfLink(results.Link{}) {
		require.Len(t, rowsWith(rows, "event", "drop", "cause", cause), sum("links.csv", "dropped_"+cause), cause)
	}
}

func TestEventsAgreeWithTheCountersAndChangeNoFigure(t *testing.T) {
	random, seen := rand.New(rand.NewPCG(27, 1)), map[string]bool{}
	for range 6 {
		text := troubledNetwork(random)
		report, rows := recordEvents(t, harness.Options{Events: "all"}, text)
		requireEventsAgree(t, report.Results.Runs[0], rows)
		requireSeriesAgree(t, report, rows)
		require.Equal(t, simulate(t, text).Results.Runs, report.Results.Runs)
		for _, row := range rows {
			seen[row["event"]], seen[row["event"]+" "+row["cause"]] = true, true
		}
	}
	for _, kind := range []string{"drop queue", "drop loss", "drop policer", "drop down", "mark", "retransmit", "timeout", "ack", "change", "limit"} {
		require.True(t, seen[kind], kind)
	}
}

func TestWiresharkShowsTheLinkAndCauseOfEachDrop(t *testing.T) {
	report, rows := recordEvents(t, harness.Options{Events: "all", Capture: harness.CaptureHeaders}, troubledNetwork(rand.New(rand.NewPCG(27, 2))))
	var want []string
	for _, drop := range rowsWith(rows, "event", "drop") {
		want = append(want, fmt.Sprintf("%s\t%s: %s\t%s", drop["time_s"], drop["link"], drop["cause"], drop["size_bytes"]))
	}
	require.Greater(t, len(want), 50)
	shown := tshark(t, filepath.Join(report.Dir, "runs", report.Results.Runs[0].ID, "drops.pcapng"),
		"-T", "fields", "-e", "frame.time_epoch", "-e", "frame.interface_name", "-e", "ip.len")
	require.Equal(t, want, strings.Split(strings.TrimSpace(shown), "\n"))
}

const brokenTransfer = `
duration: 4s
links: [{between: [a, b], rate: 1Mbit, delay: 10ms, buffer: 50p, changes: [{at: 1s, down: true}, {at: 2s, down: false}]}]
flows: [{name: "=sum", from: a, to: b, protocol: {name: newreno, initial_window: 2, delayed_ack: false, receive_window: 12kB}}]
`

func TestEventsTellTheCourseOfATransfer(t *testing.T) {
	_, rows := recordEvents(t, harness.Options{Events: "all"}, brokenTransfer)
	require.Equal(t, "down=true", rowsWith(rows, "event", "change", "time_s", "1.000000000", "link", "a → b")[0]["detail"])

	// In slow start, each ACK of a segment adds one to the window.
	acks, sends := rowsWith(rows, "event", "ack", "flow", "'=sum")[1:], rowsWith(rows, "event", "send")
	for i := range 5 {
		require.InDelta(t, 1448*i, sends[i].number(t, "seq_bytes"), 0)
		require.InDelta(t, 1448*(i+1), acks[i].number(t, "ack_bytes"), 0)
		require.InDelta(t, 3+i, acks[i].number(t, "window_packets"), 0)
		require.InDelta(t, 1000*(acks[i].number(t, "time_s")-sends[i].number(t, "time_s")), acks[i].number(t, "rtt_ms"), 1e-4)
	}

	// Each timeout in the outage waits twice as long as the one before, and resends the same segment.
	timeouts := rowsWith(rows, "event", "timeout")
	require.Len(t, timeouts, 3)
	at := func(i int) float64 { return timeouts[i].number(t, "time_s") }
	require.InDelta(t, 2*(at(1)-at(0)), at(2)-at(1), 1e-6)
	resent := func(i int) string {
		return rowsWith(rows, "event", "retransmit", "time_s", timeouts[i]["time_s"])[0]["seq_bytes"]
	}
	require.Equal(t, resent(0), resent(2))
}

func TestAStretchKeepsJustItsEvents(t *testing.T) {
	_, all := recordEvents(t, harness.Options{Events: "all"}, brokenTransfer)
	_, some := recordEvents(t, harness.Options{Events: "500ms..2s"}, brokenTransfer)
	require.Equal(t, slices.DeleteFunc(all, func(row csvRow) bool { return row.number(t, "time_s") < 0.5 || row.number(t, "time_s") >= 2 }), some)

	for _, bad := range []string{"2s", "2s..1s", "..0s", "1..2", "1s...2s", "-1s.."} {
		_, err := tryRun(t, harness.Options{Mode: results.Sim, Events: bad}, brokenTransfer)
		require.ErrorContains(t, err, "events: ", bad)
	}
	var log strings.Builder
	recordEvents(t, harness.Options{Events: "5s..", Log: &log}, brokenTransfer)
	require.Contains(t, log.String(), "--events=5s.. records nothing")
}

func TestRunsCSVHasPlainNumbersForEachFlowOfEachRun(t *testing.T) {
	report := simulate(t, `
duration: 1s
repeats: 2
links: [{between: [a, b], rate: 2Mbit, delay: $delay, loss: $loss}]
flows: [{name: "@x", from: a, to: b, protocol: $protocol}, {from: a, to: b, protocol: ping}]
sweep: {loss: [0%, 1.5%], delay: [5ms], protocol: [reno, udp]}
`)
	rows := readRows(t, report.Dir, "runs.csv")
	require.Len(t, rows, 16)
	for i, row := range rows {
		run := report.Results.Runs[i/2]
		flow := run.Flows[i%2]
		require.Equal(t, run.ID, row["run"])
		require.Equal(t, run.Params.Get("protocol").Text, row["sweep_protocol"])
		require.InDelta(t, map[string]float64{"0%": 0, "1.5%": 0.015}[row["loss"]], row.number(t, "loss_fraction"), 1e-12)
		require.Equal(t, "0.005", row["delay_s"])
		require.InDelta(t, float64(*flow.Goodput), row.number(t, "goodput_bps"), 0)
		require.InDelta(t, flow.LimitedBy.Link, row.number(t, "limited_by_link"), 1e-9)
		require.Equal(t, flow.RTT == nil, row["rtt_p50_ms"] == "", "what was not measured is empty")
	}
	require.Equal(t, "'@x", rows[0]["flow"])
}
