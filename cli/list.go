package cli

import (
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/wale/wale/experiments"
	"github.com/wale/wale/harness"
)

func listCommand() *cobra.Command {
	return &cobra.Command{
		Use: "list", Short: "List the built-in experiments, protocols, queues, models and profiles", Args: cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			text, err := listExperiments()
			if err != nil {
				return err
			}
			for _, kind := range []row{
				{"protocol", "Protocols"}, {"queue", "Queues"}, {"loss", "Loss models"}, {"model", "Analytic models"}, {"profile", "Profiles of links"},
			} {
				text += kind.text + "\n" + listEntries(kind.name, "  ") + "\n"
			}
			_, err = fmt.Println(text + "`wale show NAME` prints an experiment's file, or the options of anything else.")
			return err
		},
	}
}

// listExperiments begins with the default one, and those beside it.
func listExperiments() (text string, err error) {
	papers := experiments.Papers()
	own := slices.IndexFunc(papers, func(p experiments.Paper) bool { return slices.Contains(p.Experiments, experiments.Default) })
	for i, paper := range withFirst(papers, own) {
		heading, names := "Experiments of the paper "+paper.Name, paper.Experiments
		if i == 0 {
			heading, names = "Experiments", withFirst(names, slices.Index(names, experiments.Default))
		}
		section, err := listBuiltIn(heading, names)
		if err != nil {
			return "", err
		}
		text += section
	}
	searches, err := listBuiltIn("For wale search", experiments.Searches())
	return text + searches, err
}

func listBuiltIn(heading string, names []string) (string, error) {
	var rows []row
	for _, name := range names {
		scenario, err := builtIn(name)
		if err != nil {
			return "", err
		}
		summary, _, _ := strings.Cut(scenario.Description(), ". ")
		rows = append(rows, row{"  " + name, strings.TrimSuffix(summary, ".")})
	}
	return heading + "\n" + columns(rows) + "\n", nil
}

func withFirst[T any](items []T, i int) []T {
	return slices.Concat(items[i:i+1], items[:i], items[i+1:])
}

// listEntries returns a row for each of those that a key can name.
func listEntries(key, indent string) string {
	var rows []row
	for _, entry := range harness.Entries() {
		if entry.Key == key {
			rows = append(rows, row{indent + entry.Name, entry.Summary})
		}
	}
	return columns(rows)
}

func showCommand() *cobra.Command {
	return &cobra.Command{
		Use: "show NAME", Short: "Print an experiment to start from, a profile, or the options of anything else", Args: cobra.ExactArgs(1),
		Long: "Print a built-in experiment as a starting point, a profile, or the options of a protocol, a queue,\n" +
			"a loss model or an analytic model. Where a protocol and a model share the name, it prints both.",
		Example: "  wale show compare > my.yaml\n  wale show ratcp",
		RunE: func(_ *cobra.Command, args []string) error {
			if text := optionsOf(args[0], func(key string) bool { return key != "profile" }); text != "" {
				_, err := fmt.Print(text)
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

// optionsOf returns those of each entry that has the name and one of the wanted keys.
func optionsOf(name string, wanted func(key string) bool) string {
	var texts []string
	for _, entry := range harness.Entries() {
		if !strings.EqualFold(entry.Name, name) || !wanted(entry.Key) {
			continue
		}
		var rows []row
		for _, option := range entry.Options {
			rows = append(rows, row{"  # " + option.Name + ":", option.Help})
		}
		heading := fold("# ", "# ", entry.Summary+". Defaults are in parentheses.")
		texts = append(texts, fmt.Sprintf("%s%s:\n  name: %s\n%s", heading, entry.Key, entry.Name, columns(rows)))
	}
	return strings.Join(texts, "\n")
}
