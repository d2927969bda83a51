package timeline_test

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wale/wale/harness/internal/chart"
	"github.com/wale/wale/harness/internal/timeline"
	"github.com/wale/wale/harness/results"
)

const (
	fourSeconds = `{"duration_s": 4, "params": {"low": "2Mbit"}, "flows": [{"name": "=f", "protocol": "reno", "path": ["a", "b"]}],
		"links": [{"from": "a", "to": "b", "delivered": 4000, "dropped_queue": 3, "dropped_down": 7, "utilization": 0.5, "queue_packets": {}}],
		"commands": [{"name": "load", "start_s": 0.5}, {"name": "late"}],
		"changes": [{"at_s": 3, "from": "a", "to": "b", "settings": {"loss": "1%"}}], "faults": [{"at_s": 3, "settings": {"partition": ["a"]}}]}`
	linksFile = `from,to,time_s,capacity_bps,throughput_bps,queue_packets,dropped_queue
a,b,1,8000000,4000000,1,0
a,b,2,8000000,5000000,2,0
a,b,3,2000000,2000000,9,3
a,b,4,2000000,1000000,0,0
`
	flowsFile = `flow,time_s,rtt_ms,window_packets,timeouts
'=f,1,40,10,0
'=f,2,,20,0
'=f,3,60,30,0
'=f,4,40,1,1
`
	eventsHeader = "time_s,event,flow,connection,seq_bytes,payload_bytes,ack_bytes,receive_window_bytes,rtt_ms,window_packets\n"
)

func write(t *testing.T, dir string, files map[string]string) {
	t.Helper()
	for name, content := range files {
		require.NoError(t, os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600))
	}
}

func build(t *testing.T, scenario, events string) (*chart.Timeline, error) {
	t.Helper()
	dir, files := t.TempDir(), map[string]string{"links.csv": linksFile, "flows.csv": flowsFile}
	if events != "" {
		files["events.csv"] = eventsHeader + events
	}
	write(t, dir, files)
	var run results.Run
	var written results.Value
	require.NoError(t, json.Unmarshal([]byte(fourSeconds), &run))
	require.NoError(t, json.Unmarshal([]byte(scenario), &written))
	return timeline.Of(written, &run, dir, 400)
}

// tracksOf writes each track as its times and values.
func tracksOf(t *chart.Timeline) (tracks []string) {
	for _, p := range t.Panels {
		for _, track := range p.Tracks {
			tracks = append(tracks, fmt.Sprint(p.Title, ": ", track.Label, " ", track.Times, track.Values))
		}
	}
	return tracks
}

func TestThePanelsShowWhatTheFilesSayAndNameWhatTheyLack(t *testing.T) {
	got, err := build(t, "{}", "")
	require.NoError(t, err)
	require.Equal(t, []string{
		"Throughput, a → b: throughput [1 2 3 4] [4 5 2 1]",
		"Throughput, a → b: capacity [1 2 3 4] [8 8 2 2]",
		"Drops and timeouts: dropped by the queue, a → b [2 3 4] [0 3 0]",
		"Drops and timeouts: timeouts of =f [3 4] [0 1]",
		"Window: =f (reno) [1 2 3 4] [10 20 30 1]",
		"Queue: a → b [1 2 3 4] [1 2 9 0]",
		"Delay: =f RTT [1 3 4] [40 60 40]",
	}, tracksOf(got))
	require.Equal(t, []string{"The folder does not say when 7 packets were dropped while down."}, got.Notes)
}

func TestAFolderWithoutSeriesHasNoTimeline(t *testing.T) {
	var run results.Run
	require.NoError(t, json.Unmarshal([]byte(fourSeconds), &run))
	got, err := timeline.Of(results.Value{}, &run, t.TempDir(), 400)
	require.NoError(t, err)
	require.Nil(t, got)
}

func TestChangesStandAtTheTimeWhenTheyHappened(t *testing.T) {
	got, err := build(t, `{"links": [
		{"between": ["a", "b"], "changes": [{"at": "1s", "rate": "$low"}, {"at": "9s", "down": true}], "reverse": {"changes": [{"at": "100ms", "down": false}]}},
		{"between": ["b", "c"], "changes_from": "load", "changes": [{"at": "2s", "down": true}]},
		{"between": ["c", "d"], "changes_from": "late", "changes": [{"at": "2s", "down": true}]}]}`, "")
	require.NoError(t, err)
	require.Equal(t, []chart.Event{
		{X: 0.1, Label: "up (b → a)"}, {X: 1, Label: "rate 2Mbit (a – b)"}, {X: 2.5, Label: "down (b – c)"}, {X: 3, Label: "loss 1% (a → b); partition a"},
	}, got.Changes)
}

func TestEventsRefineTheirStretchAndAddASequencePlot(t *testing.T) {
	got, err := build(t, "{}", `1.5,send,'=f,,0,1000,,,,
1.6,send,'=f,,1000,1000,,,,
1.7,drop,'=f,,1000,1000,,,,
1.75,drop,'=f,,,,1000,,,
1.8,ack,'=f,,,,1000,1000000,45,11
2.1,retransmit,'=f,,1000,1000,,,,
2.2,ack,'=f,,,,2000,1000000,,5
`)
	require.NoError(t, err)
	require.Equal(t, []string{
		"Window: =f (reno) [1 1.8 2.2 4] [10 11 5 1]",
		"Queue: a → b [1 2 3 4] [1 2 9 0]",
		"Delay: =f RTT [1 1.8 4] [40 45 40]",
		"Sequence, =f: sent [1.5 1.6] [0.001 0.002]",
		"Sequence, =f: acknowledged [1.8 2.2] [0.001 0.002]",
		"Sequence, =f: dropped [1.7] [0.001]",
		"Sequence, =f: sent again [2.1] [0.001]",
	}, tracksOf(got)[4:])
}

func TestAWindowThatChangesWhileNoACKComesIsStillShown(t *testing.T) {
	got, err := build(t, "{}", "0.5,ack,'=f,,,,,,,9\n3.5,ack,'=f,,,,,,,2\n")
	require.NoError(t, err)
	require.Contains(t, tracksOf(got), "Window: =f (reno) [0.5 2 3 3.5] [9 20 30 2]")
}

func TestTheReceiversLimitShowsIfTheSenderMetIt(t *testing.T) {
	got, err := build(t, "{}", "1,send,'=f,,0,9000,,,,\n2,ack,'=f,,,,1000,8000,,\n")
	require.NoError(t, err)
	require.Contains(t, tracksOf(got), "Sequence, =f: receiver's limit [2] [0.009]")
}

func TestOfManyConnectionsAndEventsTheLargestAndThePeaksRemain(t *testing.T) {
	var events strings.Builder
	for i := range 5000 {
		time, window := float64(i)/5000, 10
		if i == 3210 {
			window = 999
		}
		fmt.Fprintf(&events, "%g,send,'=f,1>80,%d,1000,,,,\n", time, 1000*i)
		fmt.Fprintf(&events, "%g,send,'=f,%d>81,0,%d,,,,\n", time, i, 100*window)
		fmt.Fprintf(&events, "%g,ack,'=f,1>80,,,%d,,,%d\n", time, 1000*i, window)
	}
	got, err := build(t, "{}", events.String())
	require.NoError(t, err)
	sequences := got.Panels[len(got.Panels)-2:]
	require.Equal(t, []string{"Sequence, =f, ports 1 → 80", "Sequence, =f, ports 3210 → 81"}, []string{sequences[0].Title, sequences[1].Title})
	require.InDelta(t, 5.0, slices.Max(sequences[0].Tracks[0].Values), 0)
	windows := got.Panels[2].Tracks[0]
	require.Less(t, len(windows.Times), 110)
	require.InDelta(t, 0.642, windows.Times[slices.Index(windows.Values, 999)], 0)
	require.Contains(t, strings.Join(got.Notes, " "), "The events are thinned")
}

func TestABrokenEventIsNamedAndThoseBeforeItAreShown(t *testing.T) {
	for row, want := range map[string]string{
		"2,ack,'=f,,,,many,,,\n": `events.csv:3: "many" is not a number`,
		"Inf,ack,'=f,,,,,,,\n":   `events.csv:3: "Inf" is not a number`,
		"0.5,ack,'=f,,,,,,,\n":   "events.csv:3: time_s is missing or out of order",
		"2,ac":                   "line 3: wrong number of fields",
	} {
		got, err := build(t, "{}", "1,send,'=f,,0,1000,,,,\n"+row)
		require.ErrorContains(t, err, want)
		require.Contains(t, tracksOf(got), "Sequence, =f: sent [1] [0.001]")
	}
}

func TestTimeoutsThatTheSeriesLackComeFromEventsOrAreCalledUnknown(t *testing.T) {
	var run results.Run
	require.NoError(t, json.Unmarshal([]byte(fourSeconds), &run))
	dir := t.TempDir()
	write(t, dir, map[string]string{"links.csv": linksFile, "flows.csv": strings.Replace(flowsFile, "timeouts", "other", 1)})
	got, err := timeline.Of(results.Value{}, &run, dir, 400)
	require.NoError(t, err)
	require.Equal(t, "Drops", got.Panels[1].Title)
	require.Contains(t, got.Notes, "The folder has no record of timeouts.")

	write(t, dir, map[string]string{"events.csv": eventsHeader + "2.5,timeout,'=f,,,,,,,\n3,timeout,'=f,,,,,,,\n"})
	got, err = timeline.Of(results.Value{}, &run, dir, 400)
	require.NoError(t, err)
	require.Contains(t, tracksOf(got), "Drops and timeouts: timeouts of =f [2 3 4] [0 2 0]")
}
