package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/wale/wale/experiments"
	"github.com/wale/wale/harness"
)

func reproduceCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "reproduce [PAPER or EXPERIMENT...]",
		Short: "Rerun papers, and set their numbers beside the model's, sim's and live's",
		Long: "Rerun papers, and set their numbers beside the model's, sim's and live's.\n" +
			"With no name it runs all built-in experiments. `wale list` has the names.",
		Example: "  wale reproduce ratcp\n  wale reproduce --live sstp-window\n  wale reproduce --update results",
	}
	options, flags := harness.Options{Log: os.Stderr}, command.Flags()
	live := flags.Bool("live", false, "also run live the experiments that have settings for it")
	flags.StringVar((*string)(&options.Mode), "mode", "", "live, which is --live, or vm, which is the same in virtual time")
	update := flags.String("update", "", "simulate all, and replace the pages in `DIR`; names then choose what --live runs again")
	check := flags.String("check", "", "simulate all, and exit 1 if the pages in `DIR` are out of date")
	addRunFlags(command, &options)
	flags.BoolVar(&options.Resume, "resume", false, "go on with the folder of --out, and run only what it lacks")

	command.RunE = func(command *cobra.Command, names []string) error {
		inGuests, err := isVM(options.Mode)
		if err != nil {
			return err
		}
		*live = *live || options.Mode != ""
		if *check != "" && (*update != "" || *live || len(names) > 0) {
			return usageError{errors.New("--check takes no names, --live, --mode or --update")}
		}
		if *live && !inGuests {
			if code, ran := harness.Elevate(); ran {
				return exitCode(code)
			}
			if err := harness.CheckLiveMode(); err != nil {
				return err
			}
		}
		published := cmp.Or(*update, *check)
		papers, err := choosePapers(names, published != "", *live)
		if err != nil {
			return err
		}
		warnOfRetries(command, options.Mode)
		if !*live {
			warnIfGiven(command, "it is for degraded runs, and without --live there are none", "retries")
		}
		if !*live && *update != "" && len(names) > 0 {
			warnUnused("naming "+strings.Join(names, " "), "--update simulates all, and names choose only what --live runs again")
		}
		var tables io.Writer = os.Stdout
		if published != "" {
			tables = io.Discard
		}
		pages, err := harness.Reproduce(command.Context(), papers, published, tables, options)
		if err != nil {
			return err
		}
		fmt.Fprintln(os.Stderr, "Results are in", pages.Dir, "(open README.md)")
		return finishReproduction(pages, *update, *check)
	}
	return command
}

func finishReproduction(pages *harness.Reproduction, update, check string) error {
	if update != "" {
		if err := pages.Publish(update); err != nil {
			return err
		}
	}
	if check != "" {
		if outdated := pages.Outdated(check); len(outdated) > 0 {
			return fmt.Errorf("%s is out of date; run `wale reproduce --update %[1]s`. These differ:\n  %s", check, strings.Join(outdated, "\n  "))
		}
	}
	if !pages.Passed {
		return errors.New("a run failed, or a claim that has no caveat did not hold")
	}
	return nil
}

// choosePapers returns the named experiments, or all. Only the named ones run live.
func choosePapers(names []string, all, live bool) ([]harness.Paper, error) {
	chosen, err := experiments.Choose(names...)
	if err != nil {
		return nil, usageError{fmt.Errorf("%w (`wale list` has them all)", err)}
	}
	var own, papers []harness.Paper
	for _, paper := range experiments.Papers() {
		part := harness.Paper{Name: paper.Name, Title: paper.Title, Own: paper.Highlights == nil, Picture: paper.Picture, Highlights: paper.Highlights}
		for _, exhibit := range paper.Exhibits {
			part.Exhibits = append(part.Exhibits, harness.Exhibit(exhibit))
		}
		for _, name := range paper.Experiments {
			isChosen := slices.Contains(chosen, name)
			if isChosen || all {
				scenario, err := builtIn(name)
				if err != nil {
					return nil, err
				}
				part.Experiments = append(part.Experiments, harness.Experiment{Scenario: scenario, Live: live && isChosen})
			}
		}
		if len(part.Experiments) > 0 && part.Own {
			own = append(own, part)
		} else if len(part.Experiments) > 0 {
			papers = append(papers, part)
		}
	}
	if all || len(names) == 0 {
		scored := []string{"reno", "cubic", "bbr", "alpha", "ratcp", "vegas-delta", "sstp", "constant-rate", "constant-window"}
		own = append(own, harness.Paper{Title: "The scorecard", Scorecard: scored})
	}
	return append(own, papers...), nil
}

func builtIn(name string) (*harness.Scenario, error) {
	text, err := experiments.Text(name)
	if err != nil {
		return nil, err
	}
	return harness.Parse(name, text)
}
