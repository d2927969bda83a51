// Package summary gathers the runs of results into cases, and estimates their figures.
package summary

import (
	"fmt"
	"slices"
	"strings"

	"github.com/wale/wale/harness/internal/metric"
	"github.com/wale/wale/harness/internal/table"
	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/protocols"
)

// Summary is results by case.
type Summary struct {
	*results.Results
	// Variables are those of the sweep, in order.
	Variables []string
	Cases     []*Case
	// ModelTroubles says which of the models that were asked had no answer.
	ModelTroubles []string

	byParams  map[string]*Case
	solutions map[string]protocols.Solution // by inputs
}

// Case is the repeats of one combination of sweep values.
type Case struct {
	Params results.Value
	Runs   []*results.Run
	// Trusted are the runs that figures come from: the faithful ones, or else the degraded, or else
	// those in which a command failed.
	Trusted []*results.Run
	// flows has each run's flows and groups by lower-case name, once asked for.
	flows map[*results.Run]map[string][]results.Flow
	// met has the random events of each subject, once asked for.
	met map[string]*metric.Events
}

// New groups the runs.
func New(r *results.Results) *Summary {
	s := &Summary{
		Results: r, Variables: r.Scenario.Get("sweep").Keys, byParams: map[string]*Case{}, solutions: map[string]protocols.Solution{},
	}
	var keys []string
	runs := map[string][]*results.Run{}
	for i := range r.Runs {
		key := r.Runs[i].Params.String()
		if runs[key] == nil {
			keys = append(keys, key)
		}
		runs[key] = append(runs[key], &r.Runs[i])
	}
	for _, key := range keys {
		s.byParams[key] = newCase(runs[key][0].Params, runs[key])
		s.Cases = append(s.Cases, s.byParams[key])
	}
	return s
}

func newCase(params results.Value, runs []*results.Run) *Case {
	c := &Case{Params: params, Runs: runs, flows: map[*results.Run]map[string][]results.Flow{}, met: map[string]*metric.Events{}}
	c.Trusted = c.with(results.Faithful)
	if len(c.Trusted) == 0 {
		c.Trusted = c.with(results.Degraded)
	}
	if len(c.Trusted) == 0 {
		c.Trusted = slices.DeleteFunc(c.with(results.Failed), func(r *results.Run) bool { return !hasFailedCommand(r) })
	}
	return c
}

func hasFailedCommand(r *results.Run) bool {
	return slices.ContainsFunc(r.Commands, func(c results.Command) bool { return c.ExitStatus != nil && *c.ExitStatus != 0 && !c.Killed })
}

func (c *Case) with(verdict results.Verdict) []*results.Run {
	return slices.DeleteFunc(slices.Clone(c.Runs), func(r *results.Run) bool { return r.Verdict != verdict })
}

// Find returns the case with these sweep values, or nil.
func (s *Summary) Find(params results.Value) *Case { return s.byParams[params.String()] }

// Vary returns the case that differs from c only by the given sweep values, or nil.
func (s *Summary) Vary(c *Case, changes results.Value) *Case {
	params := results.Value{Keys: c.Params.Keys, Items: slices.Clone(c.Params.Items)}
	for i, variable := range params.Keys {
		if !changes.Has(variable) {
			continue
		}
		// The sweep has the spelling that the runs carry.
		values := s.Scenario.Get("sweep").Get(variable).Items
		found := slices.IndexFunc(values, changes.Get(variable).Matches)
		if found < 0 {
			return nil
		}
		params.Items[i] = values[found]
	}
	return s.Find(params)
}

// Like returns the case with the same sweep values as one of other results, or nil.
func (s *Summary) Like(c *Case) *Case {
	if len(c.Params.Keys) != len(s.Variables) || slices.ContainsFunc(s.Variables, func(name string) bool { return !c.Params.Has(name) }) {
		return nil
	}
	// This sweep may list its variables in another order.
	return s.Vary(&Case{Params: s.Scenario.Get("sweep")}, c.Params)
}

// Baseline returns the case that c is compared with, or nil.
func (s *Summary) Baseline(c *Case) *Case {
	if baseline := s.Scenario.Get("baseline"); len(baseline.Keys) > 0 {
		return s.Vary(c, baseline)
	}
	return nil
}

// Verdict sums up the runs of some cases: one word if they agree, or else how many fell short.
func Verdict(cases ...*Case) table.Cell {
	counts, total := map[results.Verdict]int{}, 0
	for _, c := range cases {
		for _, run := range c.Runs {
			counts[run.Verdict]++
			total++
		}
	}
	var parts []string
	for _, verdict := range []results.Verdict{results.Faithful, results.Degraded, results.Failed} {
		if counts[verdict] == total {
			return VerdictCell(verdict)
		}
		if counts[verdict] > 0 && verdict != results.Faithful {
			parts = append(parts, fmt.Sprintf("%d/%d %s", counts[verdict], total, verdict))
		}
	}
	cell := table.Cell{Text: strings.Join(parts, ", "), Tone: table.Doubtful}
	if counts[results.Failed] > 0 {
		cell.Tone = table.Bad
	}
	return cell
}

// VerdictCell returns that of one run.
func VerdictCell(verdict results.Verdict) table.Cell {
	tones := map[results.Verdict]table.Tone{results.Faithful: table.Good, results.Degraded: table.Doubtful, results.Failed: table.Bad}
	return table.Cell{Text: string(verdict), Tone: tones[verdict]}
}
