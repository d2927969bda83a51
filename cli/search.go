package cli

import (
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/wale/wale/harness"
	"github.com/wale/wale/harness/results"
)

func searchCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "search FILE or NAME",
		Short: "Look for the networks on which a scenario's expectations fail",
		Long: "Look for the networks on which a scenario's expectations fail, by drawing the variables under its key search.\n" +
			"A failure is confirmed on fresh seeds and shrunk. Each kind of failure is left as a scenario in the\n" +
			"folder found, and the exit code is 1.",
		Example: "  wale search my.yaml --cases 500 --out results/mine\n  wale search robustness --set protocol=reno,cubic",
		Args:    cobra.ExactArgs(1),
	}
	options, flags := harness.Options{Log: os.Stderr}, command.Flags()
	overrides := addSetFlag(command)
	draws := flags.Int("cases", 300, "how many draws to make")
	flags.StringVar((*string)(&options.Mode), "mode", "", "sim, live or vm (default: live for commands or the kernel's TCP, and else sim)")
	addRunFlags(command, &options)
	addBPFFlag(command, &options)
	addShardFlag(command, &options, "draws")
	flags.BoolVar(&options.Resume, "resume", false, "go on with the folder of --out, and run only what it lacks")
	strict := flags.Bool("strict", false, "also exit 1 if a draw stays degraded, or an expectation is tested in no draw")

	command.RunE = func(command *cobra.Command, args []string) error {
		scenario, err := load(args[0], *overrides)
		if err != nil {
			return err
		}
		if options.Mode == "" {
			options.Mode = results.Sim
			if scenario.NeedsLive() {
				options.Mode = results.Live
			}
		}
		if strings.EqualFold(string(options.Mode), string(results.Live)) {
			if code, ran := harness.Elevate(); ran {
				return exitCode(code)
			}
		}
		warnOfRetries(command, options.Mode)
		warnOfReplaced(*overrides)
		report, err := harness.Search(command.Context(), scenario, *draws, options)
		return printSearch(report, err, *strict)
	}
	return command
}

// reportSearch is wale report for the folders of a search.
func reportSearch(command *cobra.Command, dirs []string, out string, strict bool) error {
	warnIfGiven(command, "for other expectations, use wale search --resume", "set")
	report, err := harness.ReportSearch(out, dirs...)
	return printSearch(report, err, strict)
}

func printSearch(report *harness.SearchReport, err error, strict bool) error {
	if report == nil {
		return err
	}
	fmt.Print(report)
	fmt.Fprintln(os.Stderr, "\nResults are in", report.Dir, "(open report.html)")
	if err == nil && !report.Passed(strict) {
		return exitFailed
	}
	return err
}
