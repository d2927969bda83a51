package scenario_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/wale/wale/harness/internal/scenario"
)

const plain = `name: café
duration: 2s
links:
  - between: [a, b]
    rate: 10Mbit
    delay: 500µs
flows:
  - {from: a, to: b, protocol: reno}
`

func parse(text string, overrides ...string) (*scenario.Scenario, error) {
	return scenario.Parse("s.yaml", []byte(text), overrides)
}

func TestMistakesAreNamedWithTheirPlace(t *testing.T) {
	for _, test := range []struct{ old, new, want string }{
		{"duration", "duraton", `s.yaml:2:1: the scenario: unknown key "duraton"; did you mean "duration"?`},
		{"rate:", "rtae:", `s.yaml:5:5: link: unknown key "rtae"; did you mean "rate"?`},
		{"10Mbit", "10", `s.yaml:5:11: rate: "10" has no unit; write 10Mbit or 10MB/s`},
		{"10Mbit", "10mb", `write 10Mbit or 10MB/s`},
		{"reno", "reno, size: 1,500kB", `"1,500kB"`},
		{"10Mbit", "0", `s.yaml:5:11: rate: cannot be zero`},
		{"10Mbit", "", `s.yaml:5:10: rate: has no value`},
		{"10Mbit", "$speed", `s.yaml:5:11: unknown sweep variable "speed"`},
		{"delay: 500µs", "loss: 0.1", `s.yaml:6:11: loss: a bare 0.1 is ambiguous; write 0.1% or 10%`},
		{"delay: 500µs", "Rate: 1Mbit", `s.yaml:6:5: the key "Rate" is here twice; the first is at s.yaml:5:5`},
		{"delay: 500µs", "buffer: 50", `or 50p for packets`},
		{"    delay", "\tdelay", `indent with spaces, not tabs`},
		{"reno", "rneo", `s.yaml:8:32: protocol: unknown protocol "rneo"; did you mean "reno"?`},
		{"reno", "{name: ratcp, bta: 2}", `s.yaml:8:46: ratcp: unknown key "bta"; did you mean "beta"?`},
		{"reno", "{name: ratcp, beta: -1}", `s.yaml:8:52: beta: "-1" is not a whole number`},
		{"reno", "reno, start: 1s, stop: 1s", `stop: 1s is not after the flow's start`},
		{"to: b", "to:b", `did you mean "to: b", with a space?`},
		{"to: b", "to: bb", `s.yaml:8:19: to: unknown node "bb"; did you mean "b"?`},
		{"to: b", "to: a", `goes from a to itself`},
		{", protocol: reno", "", `s.yaml:8:5: flow needs the key "protocol"`},
		{"[a, b]", "[a, ../b]", `"../b" cannot name a node`},
		{"flows:", "  - between: [b, a]\nflows:", `b and a are already joined at s.yaml:4:14`},
		{"links:", "warmup: 2s\nlinks:", `s.yaml:3:9: warmup: 2s is not before the end of the run`},
		{"links:", "sweep: {loss: [1%]}\nlinks:", `s.yaml:3:9: sweep: nothing uses loss`},
		{"2s", "$d\nsweep: {d: [1s, 2]}", `s.yaml:3:17: duration: "2" has no unit`},
		{"2s", "$d\nsweep: {d: [1s, 2s]}\nbaseline: {d: 3s}", `s.yaml:4:15: baseline: unknown value of d "3s"`},
		{"reno}", "reno}\n---\nname: b", `s.yaml:9:1: a second document starts here`},
		{"café", "&x [*x]", `nested more than`},
		{plain, "", `this is not a scenario`},
	} {
		_, err := parse(strings.Replace(plain, test.old, test.new, 1))
		require.ErrorContains(t, err, test.want)
	}
}

func TestASuggestionKeepsWhatWasMeant(t *testing.T) {
	for setting, want := range map[string]string{
		"rate: 1e6": "write 1e6bit or 1e6B/s", "rate: 100pps": "write it like 10Mbit", "loss: 1‰": "write 0.1%", "loss: 5ms": "write it like 1%",
		"rtt: 40ms": `did you mean "delay", which is one way and so half of it?`, "bandwidth: 1Mbit": `did you mean "rate"?`, "ttl: 1": "choose from",
		"delay: 5 m": "write 5ms or 5min", "delay: 2 days": "write it like 20ms", "buffer: 64kbit": "write 8kB", "profile: 4g": "choose from edge",
		"policer: {rate: 1Mbit, burst: 1kB}": "less than the MTU", "burst: 1MB": "has a rate", "loss: {name: bernoulli, p: 1%, match: quic}": "as in udp/443",
		"changes: [{at: 1s, rebind: c}]": "a or b",
	} {
		_, err := parse("{links: [{between: [a, b], " + setting + "}], flows: [{from: a, to: b, protocol: ping}]}")
		require.ErrorContains(t, err, want, setting)
	}
}

func TestMistakesAboutProgramsAreRefused(t *testing.T) {
	const links = "links: [{between: [a, b], delay: 1ms}]\n"
	metrics := func(text string) string {
		return links + "commands: [{name: c, host: a, run: x, metrics: " + text + "}]\n"
	}
	valid := metrics("{t: {json: .t, unit: s}}")
	for text, want := range map[string]string{
		metrics("{t: {json: '.t |'}}"):                                                                   "2:59: json: \".t |\" is not a jq expression",
		metrics("{t: {regex: '('}}"):                                                                     "missing closing )",
		metrics("{t: {unit: s}}"):                                                                        "needs either json",
		metrics("{t: .t}"):                                                                               "must be a mapping",
		metrics("{elapsed: {json: .t}}"):                                                                 "is taken",
		valid + "report: {metrics: [c.elapse]}":                                                          `did you mean "c.elapsed"?`,
		valid + "expect: [{name: x, metric: t, at_most: 1Mbit}]":                                         "at_most",
		valid + "expect: [{name: x, metric: t, flow: a to b, at_most: 1}]":                               "has no flow or phase",
		valid + "forward: 80":                                                                            "say with the key gateway",
		valid + "gateway: b\nforward: [80, '80:81']":                                                     "forwarded twice",
		valid + "gateway: b\nforward: ['x:80', 'X:80']":                                                  "forwarded twice",
		valid + "gateway: b\nforward: 'a b:80'":                                                          "is not a host",
		valid + "gateway: b\nforward: 'http://x'":                                                        "write 3000",
		links + "flows: [{from: a, to: b, protocol: ping}]\noutside: true\ngateway: b":                   "only commands can reach out",
		strings.Replace(valid, "delay", "changes_from: d, delay", 1):                                     `unknown command "d"`,
		strings.Replace(valid, "delay", "profile: 4g, delay", 1):                                         `unknown profile "4g"`,
		links + "commands: [&c {host: a, run: x, metrics: {t: {json: .t}}}, *c]\nreport: {metrics: [t]}": "as in command1.t",
	} {
		_, err := parse(text)
		require.ErrorContains(t, err, want, text)
	}
}

func TestWrongTCPDefaultsAndNoiseAreRefused(t *testing.T) {
	const rest = "\nlinks: [{between: [a, b], rate: 1Mbit}]\nflows: [{from: a, to: b, protocol: ping}]"
	for text, want := range map[string]string{
		"tcp: {stak: modern}": `1:7: tcp: unknown key "stak"; did you mean "stack"?`,
		"tcp: {stack: new}":   `1:14: stack: unknown value "new"`,
		"tcp: modern":         "tcp must be a mapping, with keys such as stack",
		"noise: some":         "or auto",
	} {
		_, err := parse(text + rest)
		require.ErrorContains(t, err, want)
	}
}

func TestAWrongOverrideIsNamed(t *testing.T) {
	_, err := parse(plain, "duraton=1s")
	require.EqualError(t, err, `--set duraton=1s: unknown sweep variable or top-level key "duraton"; did you mean "duration"?`)
	_, err = parse(plain, "duration=1")
	require.ErrorContains(t, err, `--set duration=1: duration: "1" has no unit`)
}

func TestOtherWaysToSaveAndSpellMeanTheSame(t *testing.T) {
	want, err := parse(plain)
	require.NoError(t, err)
	utf16, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(plain)
	require.NoError(t, err)
	legacy, err := charmap.Windows1252.NewEncoder().String(plain)
	require.NoError(t, err)
	for _, text := range []string{
		"\ufeff" + plain, utf16, legacy, strings.ReplaceAll(plain, "\n", "  \r\n\r\n"), strings.TrimSpace(plain), "---\n" + plain + "---\n",
		strings.NewReplacer("rate: 10Mbit", "RATE: 10 Mbps", "reno", "Reno", "to: b", "To: B").Replace(plain),
		strings.Replace(plain, "rate: 10Mbit", "<<: {rate: 10Mbit, delay: 1s}", 1),
		`{"name": "café", "duration": "2s", "links": [{"between": ["a", "b"], "rate": "10Mbit", "delay": "500us"}],
		  "flows": [{"from": "a", "to": "b", "protocol": "reno"}]}`,
	} {
		got, err := parse(text)
		require.NoError(t, err, text)
		require.Equal(t, meaning(want), meaning(got), text)
		if text == legacy {
			require.Equal(t, []string{"s.yaml:1: this is not UTF-8, so Windows-1252 is assumed; if letters come out wrong, save the file as UTF-8"}, got.Warnings)
		} else {
			require.Empty(t, got.Warnings, text)
		}
	}
}

// meaning returns all that plain gives, without the places.
func meaning(s *scenario.Scenario) string {
	c := s.Cases[0]
	link, flow := c.Links[0], c.Flows[0]
	return fmt.Sprintln(s.Name, c.Duration, c.Nodes, link.Forward.Describe(), link.Reverse.Describe(), flow.From, flow.To, flow.Protocol.Name)
}
