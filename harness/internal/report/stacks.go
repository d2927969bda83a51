package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/wale/wale/harness/internal/summary"
	"github.com/wale/wale/harness/internal/table"
	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/protocols/tcp"
)

var stackColumn = table.Column{Role: table.Remark, Name: "stack", Title: "TCP stack"}

// stacks are the protocols on each TCP stack.
type stacks map[string][]string

func stacksOf(cases []*summary.Case) stacks {
	s := stacks{}
	for _, c := range cases {
		for _, f := range c.Flows() {
			if f.Stack != "" && !slices.Contains(s[f.Stack], f.Protocol) {
				s[f.Stack] = append(s[f.Stack], f.Protocol)
			}
		}
	}
	return s
}

// areAmbiguous reports whether some protocol runs on two, so that only a column can tell which.
func (s stacks) areAmbiguous() bool {
	return slices.ContainsFunc(s[string(tcp.Classic)], func(protocol string) bool { return slices.Contains(s[string(tcp.Modern)], protocol) })
}

// notes name the stacks.
func (s stacks) notes() []string {
	var parts []string
	for _, stack := range []string{string(tcp.Modern), string(tcp.Classic), results.LinuxStack} {
		if s[stack] != nil {
			parts = append(parts, stack+" for "+strings.Join(s[stack], ", "))
		}
	}
	if parts == nil {
		return nil
	}
	return []string{"TCP stack: " + strings.Join(parts, "; ") + "."}
}

// warnings are about the classic stack beside another. The modern one is level with Linux's.
func (s stacks) warnings() []string {
	classic, others := s[string(tcp.Classic)], slices.Concat(s[string(tcp.Modern)], s[results.LinuxStack])
	if len(classic) == 0 || len(others) == 0 {
		return nil
	}
	remedy := "tcp: {stack: modern}"
	if slices.Contains(classic, string(tcp.NewReno)) || slices.Contains(classic, string(tcp.OldTahoe)) {
		remedy += ", and reno in place of newreno and oldtahoe"
	}
	return []string{fmt.Sprintf("Unlike TCP stacks: the classic one (%s) grows and repairs losses otherwise than Linux's or the modern one. "+
		"To compare congestion control alone, use %s.", strings.Join(classic, ", "), remedy)}
}

// stacksIn names those of some flows, in the order in which they come.
func stacksIn(cases []*summary.Case, flow string) string {
	var names []string
	for _, c := range cases {
		subject, _ := c.Subject(c.Runs[0], flow)
		for _, f := range subject.Flows {
			if f.Stack != "" && !slices.Contains(names, f.Stack) {
				names = append(names, f.Stack)
			}
		}
	}
	return strings.Join(names, ", ")
}
