package main

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func flowing(text string) string { return strings.Join(strings.Fields(text), " ") }

func TestACommandsFiguresAreMetrics(t *testing.T) {
	dir := liveFolder(t, `
repeats: 2
links: [{between: [client, server], delay: 1ms}]
commands:
  - name: probe
    host: client
    run: 'echo "{\"t\": 99}" >&2; echo banner; echo "{\"t\": $n}"; sleep 0.1'
    metrics:
      time: {json: .t, unit: s}
      =<b>goodput: {regex: '"t": (\d+)', unit: "<i>"}
sweep: {n: [2, 6]}
baseline: {n: 2}
expect:
  - {name: in time, metric: time, at_most: 6000ms}
  - {name: thrice, metric: probe.time, case: {n: 6}, versus: {n: 2}, at_least: 3, at_most: 3}
  - {name: not at once, metric: elapsed, at_least: 100ms}
`)
	output, code := invoke(dir, "run", "s.yaml", "--out", "out", "--retries", "0")
	require.Zero(t, code, output)
	require.Regexp(t, `\n6 +6\.00‡? +3\.00‡? +6\.00‡? +\d`, output)
	require.Equal(t, map[string]float64{"time": 2, "=<b>goodput": 2}, *runsIn(t, dir)[0].Commands[0].Metrics)
	require.Contains(t, contentOf(t, dir, "out", "summary.csv"), ",'=<b>goodput_i,")
	require.NotContains(t, contentOf(t, dir, "out", "report.html"), "<b>goodput")
	require.Contains(t, contentOf(t, dir, "out", "runs", "01-2-r1", "1-probe.err"), "99")

	output, code = invoke(dir, "report", "out", "--set", "expect=[{name: sooner, metric: time, at_most: 5}]")
	require.Equal(t, 1, code, output)
	require.Contains(t, contentOf(t, dir, "out", "junit.xml"), `failures="1"`)
}

func TestAMissingFigureFailsItsExpectationAndSaysWhy(t *testing.T) {
	for script, why := range map[string]string{
		"echo nothing":                    "command c: its standard output has no JSON",
		"echo {}":                         "command c: .t gives no value",
		`echo '{"t": 1}'; sleep 60`:       "command c was cut off by the end of the run",
		`echo '{"t": 1}'; exit 4`:         "command c exited with status 4",
		`[ -e r ] || echo '{"t": 1}'; >r`: "in run 01-r2, command c: its standard output has no JSON",
	} {
		t.Run(script, func(t *testing.T) {
			dir := liveFolder(t, `
duration: 2s
repeats: 2
links: [{between: [a, b], delay: 1ms}]
expect: [{name: quick, metric: t, at_most: 5}]
commands:
  - name: c
    host: a
    metrics: {t: {json: .t}}
    run: |
      `+script)
			output, code := invoke(dir, "run", "s.yaml", "--out", "out", "--retries", "0")
			require.Equal(t, 1, code, output)
			require.Contains(t, flowing(output), `"quick" is not measured: in run`)
			require.Contains(t, flowing(output), why)
			require.Regexp(t, `<failure message="not held: measured not measured[^"]*`+why, contentOf(t, dir, "out", "junit.xml"))
		})
	}
}

func TestAFailedCommandShowsItsErrorsAndKeepsTheNetworksFigures(t *testing.T) {
	dir := liveFolder(t, `
links: [{between: [client, server], rate: 10Mbit, delay: 1ms}]
commands:
  - {host: server, run: mirror :7, background: true}
  - {host: client, wait_for: server, run: 'ask tcp server:7; echo "it broke" >&2; seq 1000; exit 3'}
`)
	output, code := invoke(dir, "run", "s.yaml", "--out", "out")
	require.Equal(t, 1, code, output)
	require.Contains(t, flowing(output), `exited with status 3, after "it broke"`)
	require.Regexp(t, `tcp client( to)?( server)? +tcp +[\d.]+¶ +\d`, output)
	require.Contains(t, contentOf(t, dir, "out", "runs", "01-r1", "2-command2.out"), "it broke")
}

func TestJUnitAgreesWithAStrictExitCode(t *testing.T) {
	dir := liveFolder(t, `{duration: 100ms, links: [{between: [a, b], delay: 1ms}], commands: [{host: a, run: sleep 60}]}`)
	output, code := invoke(dir, "run", "s.yaml", "--out", "out", "--strict")
	require.Equal(t, 1, code, output)
	require.Contains(t, contentOf(t, dir, "out", "junit.xml"), `failures="1"`)
	output, code = invoke(dir, "report", "out")
	require.Zero(t, code, output)
	require.Contains(t, contentOf(t, dir, "out", "junit.xml"), `failures="0"`)
}

func TestChangesCanCountFromACommandsStart(t *testing.T) {
	dir := liveFolder(t, `
duration: 1min
links: [{between: [client, server], changes_from: probe, changes: [{at: 0s, delay: 20ms}, {at: 30s, delay: 0s}]}]
commands:
  - {name: slow, host: server, run: 'wale set > before; mirror :7', background: true}
  - {name: probe, host: client, wait_for: server, run: 'until wale set | grep -q 20ms; do :; done; ask udp server:7'}
`)
	output, code := invoke(dir, "run", "s.yaml", "--out", "out", "--retries", "0")
	require.Zero(t, code, output)
	require.Contains(t, contentOf(t, dir, "before"), "delay 0s")
	requireCrossings(t, contentOf(t, dir, "out", "runs", "01-r1", "2-probe.out"), 1)
}
