package cli

import (
	"fmt"
	"os"
	"runtime"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/wale/wale/experiments"
	"github.com/wale/wale/harness"
)

func newColumns() *tabwriter.Writer { return tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0) }

func listCommand() *cobra.Command {
	return &cobra.Command{
		Use: "list", Short: "List the built-in experiments, protocols, queues, models and profiles", Args: cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			out := newColumns()
			for i, paper := range experiments.Papers() {
				fmt.Fprintf(out, "%sExperiments of %s\n", strings.Repeat("\n", min(i, 1)), paper.Name)
				for _, name := range paper.Experiments {
					scenario, err := builtIn(name)
					if err != nil {
						return err
					}
					summary, _, _ := strings.Cut(scenario.Description(), ". ")
					fmt.Fprintf(out, "  %s\t%s\n", name, strings.TrimSuffix(summary, "."))
				}
			}
			headings := map[string]string{"protocol": "Protocols", "queue": "Queues", "loss": "Loss models", "model": "Analytic models", "profile": "Profiles of links"}
			for _, entry := range harness.Entries() {
				if heading, isFirst := headings[entry.Key]; isFirst {
					delete(headings, entry.Key)
					fmt.Fprintln(out, "\n"+heading)
				}
				fmt.Fprintf(out, "  %s\t%s\n", entry.Name, entry.Summary)
			}
			fmt.Fprintln(out, "\n`wale show NAME` prints an experiment's file, or the options of anything else.")
			return out.Flush()
		},
	}
}

func showCommand() *cobra.Command {
	return &cobra.Command{
		Use: "show NAME", Short: "Print a built-in experiment as a starting point, a profile, or the options of a protocol, queue or model", Args: cobra.ExactArgs(1),
		Example: "  wale show compare > my.yaml\n  wale show ratcp",
		RunE: func(_ *cobra.Command, args []string) error {
			if shown, err := showOptions(args[0], func(key string) bool { return key != "profile" }); shown {
				return err
			}
			if text, err := harness.ExplainProfile(args[0]); err == nil {
				_, err = fmt.Print(text)
				return err
			}
			text, err := experiments.Text(args[0])
			if err != nil {
				return usageError{fmt.Errorf("%w (`wale list` has the protocols and profiles too)", err)}
			}
			_, err = os.Stdout.Write(text)
			return err
		},
	}
}

// showOptions prints those of the first entry that has the name and one of the wanted keys.
func showOptions(name string, wanted func(key string) bool) (shown bool, err error) {
	for _, entry := range harness.Entries() {
		if strings.EqualFold(entry.Name, name) && wanted(entry.Key) {
			out := newColumns()
			fmt.Fprintf(out, "# %s. Defaults are in parentheses.\n%s:\n  name: %s\n", entry.Summary, entry.Key, entry.Name)
			for _, option := range entry.Options {
				fmt.Fprintf(out, "  # %s:\t%s\n", option.Name, option.Help)
			}
			return true, out.Flush()
		}
	}
	return false, nil
}

func checkCommand() *cobra.Command {
	command := &cobra.Command{Use: "check FILE", Short: "Validate and explain a scenario without running it", Args: cobra.ExactArgs(1)}
	overrides := addSetFlag(command)
	command.RunE = func(_ *cobra.Command, args []string) error {
		scenario, err := load(args[0], *overrides)
		if err != nil {
			return err
		}
		warnOfReplaced(*overrides)
		explanation, err := scenario.Explain()
		fmt.Print(explanation)
		return err
	}
	return command
}

func schemaCommand() *cobra.Command {
	return &cobra.Command{
		Use: "schema", Short: "Print the JSON Schema of a scenario file, by which editors complete and check it", Args: cobra.NoArgs,
		Example: "  wale schema > scenario.schema.json",
		RunE: func(*cobra.Command, []string) error {
			_, err := os.Stdout.Write(harness.Schema())
			return err
		},
	}
}

func doctorCommand() *cobra.Command {
	return &cobra.Command{
		Use: "doctor", Short: "Show what this machine permits, and measure how fast it can emulate", Args: cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error {
			if code, ran := harness.Elevate(); ran {
				return exitCode(code)
			}
			return harness.Doctor(command.Context(), os.Stdout)
		},
	}
}

func versionCommand() *cobra.Command {
	return &cobra.Command{
		Use: "version", Short: "Name this build", Args: cobra.NoArgs,
		Run: func(*cobra.Command, []string) {
			fmt.Printf("wale %s (%s, %s/%s)\n", harness.Version(), runtime.Version(), runtime.GOOS, runtime.GOARCH)
		},
	}
}
