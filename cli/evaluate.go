package cli

import (
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/wale/wale/harness"
	"github.com/wale/wale/harness/results"
)

func evaluateCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "evaluate PROTOCOL...",
		Short: "Score congestion controls on the criteria of RFC 9743",
		Long: "Score congestion controls on the criteria of RFC 9743, and say what rules each one out.\n" +
			"The protocols constant-rate and constant-window are controls: they ignore congestion.\n" +
			"A missed criterion is no failure: the exit code is 1 only if a run failed.",
		Example: "  wale evaluate cubic bbr\n  wale evaluate vegas constant-rate constant-window\n" +
			"  wale evaluate ratcp '{name: ratcp, beta: 4}' --only loss,rivals\n  wale evaluate linux-cubic",
	}
	options, flags := harness.Options{Log: os.Stderr}, command.Flags()
	overrides := addSetFlag(command)
	flags.StringVar((*string)(&options.Mode), "mode", "", "sim, live or vm (default: live if a protocol is the kernel's, and else sim)")
	only := flags.StringSlice("only", nil, "run only these `SCENARIOS` of the scorecard")
	flags.BoolVar(&options.Resume, "resume", false, "go on with the folder of --out, and run only what it lacks")
	addRunFlags(command, &options)
	addBPFFlag(command, &options)

	command.RunE = func(command *cobra.Command, protocols []string) error {
		evaluation, err := harness.NewEvaluation(protocols, *only, *overrides...)
		if err != nil {
			return err
		}
		if options.Mode == "" {
			options.Mode = results.Sim
			if evaluation.NeedsLive() {
				options.Mode = results.Live
			}
		}
		if strings.EqualFold(string(options.Mode), string(results.Live)) {
			if code, ran := harness.Elevate(); ran {
				return exitCode(code)
			}
		}
		warnOfEvaluation(command, options.Mode, protocols, *overrides)
		card, err := evaluation.Run(command.Context(), options)
		if card != nil {
			fmt.Print(card)
		}
		if err != nil {
			return err
		}
		fmt.Fprintln(os.Stderr, "\nResults are in", card.Dir, "(open report.html)")
		if !card.Finished {
			return exitFailed
		}
		return nil
	}
	return command
}
