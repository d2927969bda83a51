package report

import (
	"encoding/xml"
	"fmt"
	"slices"
	"strings"

	"github.com/wale/wale/harness/internal/summary"
)

const junitFile = "junit.xml"

type junitSuite struct {
	Name     string `xml:"name,attr"`
	Tests    int    `xml:"tests,attr"`
	Failures int    `xml:"failures,attr"`
	Errors   int    `xml:"errors,attr"`
	Skipped  int    `xml:"skipped,attr"`
	// Time is that of all runs, on their own clocks.
	Time  junitTime   `xml:"time,attr"`
	Cases []junitCase `xml:"testcase"`
}

type junitCase struct {
	Name    string        `xml:"name,attr"`
	Class   string        `xml:"classname,attr"`
	Time    junitTime     `xml:"time,attr"`
	Failure *junitMessage `xml:"failure"`
	Skipped *junitMessage `xml:"skipped"`
	Output  string        `xml:"system-out,omitempty"`
}

// junitTime is in seconds.
type junitTime float64

// MarshalText avoids exponents, which readers do not take.
func (t junitTime) MarshalText() ([]byte, error) { return fmt.Appendf(nil, "%.3f", float64(t)), nil }

// junitMessage has its text twice: some readers show the attribute, and others the body.
type junitMessage struct {
	Message string `xml:"message,attr"`
	Body    string `xml:",chardata"`
}

func (s *junitSuite) add(name, detail string, outcome summary.Outcome) {
	// Some readers keep only one case of a name.
	for plain, n := name, 2; slices.ContainsFunc(s.Cases, func(c junitCase) bool { return c.Name == name }); n++ {
		name = fmt.Sprintf("%s (%d)", plain, n)
	}
	c := junitCase{Name: name, Class: s.Name, Output: detail}
	s.Tests++
	switch outcome {
	case summary.NotHeld:
		c.Failure = &junitMessage{detail, detail}
		s.Failures++
	case summary.NotRun:
		c.Skipped = &junitMessage{detail, detail}
		s.Skipped++
	case summary.Held:
	}
	s.Cases = append(s.Cases, c)
}

func heldIf(holds bool) summary.Outcome {
	if holds {
		return summary.Held
	}
	return summary.NotHeld
}

// junit has a test for each expectation, and one for the runs themselves.
func (r *Report) junit() []byte {
	suite := junitSuite{Name: r.Name()}
	for i := range r.Runs {
		suite.Time += junitTime(r.Runs[i].Duration)
	}
	account := strings.Join(append([]string{Overview(r.Results) + "."}, r.Troubles()...), " ")
	suite.add("every run finishes", account, heldIf(r.isWhole()))
	suite.Cases[0].Time = suite.Time
	if r.Strict {
		suite.add("no run is degraded or cuts a command short, and every expectation is tested", account, heldIf(!r.isDoubtful()))
	}
	for i := range r.Tested {
		f := &r.Tested[i]
		detail := outcome(f) + ": measured " + measured(f) + ", wanted " + Wanted(f) + r.worstCase(f) + "."
		if why := r.whyNotMeasured(f); why != "" {
			detail += " Not measured: " + why + "."
		}
		for _, mark := range f.Measured.Marks {
			detail += " " + mark.Meaning
		}
		if f.Outcome == summary.NotHeld && !f.Breaks() {
			suite.add(f.Name, detail+" "+caveat(f), summary.NotRun)
		} else {
			suite.add(f.Name, detail, f.Outcome)
		}
	}
	text, _ := xml.MarshalIndent(struct { // these types always marshal
		XMLName xml.Name   `xml:"testsuites"`
		Time    junitTime  `xml:"time,attr"`
		Suite   junitSuite `xml:"testsuite"`
	}{Time: suite.Time, Suite: suite}, "", "  ")
	return append(append([]byte(xml.Header), text...), '\n')
}
