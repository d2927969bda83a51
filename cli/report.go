package cli

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/wale/wale/harness"
)

func reportCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "report DIR...",
		Short: "Render a results folder again, merge shards, or compare two folders",
		Long: "Render a results folder again, merge shards, or compare two folders.\n" +
			"With two, the expectations of the second are tested, and 'versus: before' means the first.",
		Example: "  wale report results/mine --set 'report={metrics: [goodput, ratio], pivot: loss}'\n" +
			"  wale report results/before results/after --out results/change\n" +
			"  wale report shards/* --out results/whole",
		Args: cobra.MinimumNArgs(1),
	}
	out := command.Flags().String("out", "", "folder for the files (default: DIR itself; shards merge into a new one; a comparison is only printed)")
	overrides := command.Flags().StringArray("set", nil, "`key=value` for baseline, report, figures, expect, name or description; may be repeated")
	strict := addStrictFlag(command)
	command.RunE = func(command *cobra.Command, dirs []string) error {
		if slices.ContainsFunc(dirs, harness.IsSearch) {
			return reportSearch(command, dirs, *out, *strict)
		}
		reports := make([]*harness.Report, len(dirs))
		for i, dir := range dirs {
			var err error
			reports[i], err = harness.Open(dir, *overrides...)
			if err != nil {
				return err
			}
			reports[i].Strict = *strict
		}
		warnOfReplaced(*overrides)
		report := reports[0]
		var err error
		hasShard := slices.ContainsFunc(reports, func(r *harness.Report) bool { return r.Results.Shard != nil })
		switch {
		case len(reports) == 2 && !hasShard:
			return compare(reports[0], reports[1], *out)
		case len(reports) > 1 || (hasShard && *out != ""):
			report, err = harness.Merge(*out, reports...)
			if err == nil {
				defer pointTo(report)
			}
		default:
			err = report.Save(cmp.Or(*out, report.Dir))
		}
		if err != nil {
			return err
		}
		fmt.Print(report)
		if !report.Passed(*strict) {
			return exitFailed
		}
		return nil
	}
	return command
}

func compare(a, b *harness.Report, out string) error {
	comparison, err := harness.Compare(a, b)
	if err != nil {
		return err
	}
	for _, warning := range comparison.Warnings() {
		warn(warning)
	}
	fmt.Print(comparison)
	if out != "" {
		err = comparison.Save(out)
	}
	if err == nil && !comparison.Passed(comparison.Strict) {
		return exitFailed
	}
	return err
}
