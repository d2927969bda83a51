package harness

import (
	"fmt"
	"slices"
	"strings"

	"github.com/wale/wale/harness/internal/plan"
	"github.com/wale/wale/internal/plaintext"
)

// An option or a key that is accepted has its effect, or gets a warning. Package plan finds the keys.

const unusedBPF = "--allow-bpf does nothing: it is for the protocol linux-bpf in live mode, and no run has that"

// warn is for the time before or without a progress bar. The options must be settled.
func (o *Options) warn(warning string) {
	_, _ = fmt.Fprintln(o.Log, "warning:", plaintext.Line(warning))
}

func needsConsent(planned *plan.Plan) bool { return plan.Consent(planned.Cases) != nil }

// unusedIn returns the warnings for one scenario.
func unusedIn(planned *plan.Plan, options Options) []string {
	if options.isPart {
		return nil
	}
	warnings := planned.UnusedWarnings()
	if options.AllowBPF && !needsConsent(planned) {
		warnings = append(warnings, unusedBPF)
	}
	if s := options.stretch; s != nil && !slices.ContainsFunc(planned.Cases, func(c *plan.Case) bool { return c.Duration > s.From }) {
		warnings = append(warnings, fmt.Sprintf("--events=%s records nothing: every run is over by %v", options.Events, s.From))
	}
	return warnings
}

// unusedInAll returns the warnings for the overrides and options that none of several scenarios has a use for.
func unusedInAll(plans []*plan.Plan, options Options) (warnings []string) {
	count := map[plan.Place]int{}
	for _, planned := range plans {
		for _, key := range planned.UnusedKeys() {
			count[key.Place]++
			if key.IsOverride() && count[key.Place] == len(plans) {
				warnings = append(warnings, key.Warning)
			}
		}
	}
	if options.AllowBPF && !slices.ContainsFunc(plans, needsConsent) {
		warnings = append(warnings, unusedBPF)
	}
	return warnings
}

// hasUnusedLive reports whether experiments are to run live, and none of them can.
func hasUnusedLive(papers []Paper) (asked bool) {
	for _, paper := range papers {
		for _, e := range paper.Experiments {
			if e.Live && e.parsed.Live != nil {
				return false
			}
			asked = asked || e.Live
		}
	}
	return asked
}

// unusedInComparison returns the warnings for the overrides of b.
func unusedInComparison(a, b *Report) (warnings []string) {
	for _, override := range *b.overrides {
		unused := func(what, why string) {
			warnings = append(warnings, fmt.Sprintf("--set %s: %s does nothing: %s", override, what, why))
		}
		key, _, _ := strings.Cut(override, "=")
		key = strings.ToLower(strings.TrimSpace(key))
		shown := b.rendered.Scenario
		switch key {
		case "baseline":
			unused(key, "two folders are compared case by case, with the first as the baseline")
		case "description":
			unused(key, "a comparison of two folders shows none")
		case "figures":
			if a.Results.Mode == b.Results.Mode && !shown.Has("expect") {
				unused(key, "two folders show figures only if they are of different modes")
			}
		case "report":
			for _, part := range []string{"pivot", "series", "overlay"} {
				if shown.Get(key).Has(part) {
					unused(part, "a comparison of two folders has a row for each case, and no plots")
				}
			}
		}
	}
	return warnings
}
