package cli

import (
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/internal/plaintext"
)

// A flag that is accepted has its effect, or gets a warning. It is no error, since scripts pass such flags.
// A command that calls harness.Elevate warns after that, or it would warn twice.

func warn(warning string) { fmt.Fprintln(os.Stderr, "warning:", plaintext.Line(warning)) }

func warnUnused(what, why string) { warn(what + " does nothing: " + why) }

// warnIfGiven warns of each of the flags that the user typed.
func warnIfGiven(command *cobra.Command, why string, flags ...string) {
	for _, flag := range flags {
		if command.Flags().Changed(flag) {
			warnUnused("--"+flag, why)
		}
	}
}

func warnOfRetries(command *cobra.Command, mode results.Mode) {
	if strings.EqualFold(string(mode), string(results.Sim)) {
		warnIfGiven(command, "it is for degraded runs, and sim has none", "retries")
	}
	if inGuests, _ := isVM(mode); inGuests {
		warnIfGiven(command, "in vm mode, another try would go just as the first", "retries")
	}
}

// keyOf returns that of key=value, in lower case.
func keyOf(setting string) string {
	key, _, _ := strings.Cut(setting, "=")
	return strings.ToLower(strings.TrimSpace(key))
}

// warnOfReplaced finds each key=value whose key comes again, with another value.
func warnOfReplaced(settings []string) {
	for i, setting := range settings {
		for _, later := range slices.Backward(settings[i+1:]) {
			if keyOf(later) != keyOf(setting) {
				continue
			}
			if later != setting {
				warnUnused(setting, later+" takes its place")
			}
			break
		}
	}
}

// warnOfEvaluation is for the flags of wale evaluate.
func warnOfEvaluation(command *cobra.Command, mode results.Mode, protocols, overrides []string) {
	warnOfRetries(command, mode)
	warnOfReplaced(overrides)
	for _, override := range overrides {
		if keyOf(override) == "protocol" {
			warnUnused("naming "+strings.Join(protocols, " "), "--set "+override+" takes the place of the protocols")
		}
	}
}
