package cli

import (
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"github.com/stretchr/testify/require"
	"go.yaml.in/yaml/v4"

	"github.com/wale/wale/harness"
)

func requireFits(t *testing.T, text string) {
	t.Helper()
	for line := range strings.SplitSeq(text, "\n") {
		require.LessOrEqual(t, utf8.RuneCountInString(line), 100, line)
	}
}

// printedHelp is what the flag prints.
func printedHelp(t *testing.T, root *cobra.Command, path ...string) string {
	t.Helper()
	var out strings.Builder
	root.SetOut(&out)
	root.SetArgs(append(path, "--help"))
	require.NoError(t, root.Execute())
	return out.String()
}

func words(text string) string { return strings.Join(strings.Fields(text), " ") }

func TestAllHelpFits100ColumnsAndLosesNoWord(t *testing.T) {
	root := rootCommand()
	printedHelp(t, root) // which adds help and completion
	visited := 0
	var walk func(command *cobra.Command)
	walk = func(command *cobra.Command) {
		visited++
		help := printedHelp(t, root, strings.Fields(command.CommandPath())[1:]...)
		requireFits(t, help)
		require.Contains(t, words(help), words(command.Long))
		command.LocalFlags().VisitAll(func(flag *pflag.Flag) {
			require.Contains(t, help, " --"+flag.Name+" ")
			_, usage := pflag.UnquoteUsage(flag)
			require.Contains(t, words(help), words(usage))
		})
		for _, below := range command.Commands() {
			require.Equal(t, below.IsAvailableCommand(), strings.Contains(words(help), below.Name()+" "+below.Short), below.Name())
			walk(below)
		}
	}
	walk(root)
	require.Greater(t, visited, 20)
}

func TestHelpLeadsWithTheCommonCommandsAndEndsWithThoseOfNoGroup(t *testing.T) {
	root := rootCommand()
	root.AddCommand(&cobra.Command{Use: "aardvark", Short: strings.Repeat("digs ", 30), Run: func(*cobra.Command, []string) {}})
	help := printedHelp(t, root)
	requireFits(t, help)
	require.Regexp(t, `^wale tests programs`, help)
	require.Regexp(t, `(?s)Common commands:\n  run .*\n  exec .*Other commands:\n  aardvark +digs`, help)
	require.Contains(t, reference(root), "\n## wale aardvark\n")
}

func TestListsAndOptionsFit100Columns(t *testing.T) {
	experiments, err := listExperiments()
	require.NoError(t, err)
	requireFits(t, experiments)
	require.True(t, strings.HasPrefix(experiments, "Experiments\n  compare "), experiments)
	for _, entry := range harness.Entries() {
		requireFits(t, listEntries(entry.Key, "  "))
		options := optionsOf(entry.Name, func(string) bool { return true })
		requireFits(t, options)
		var parsed map[string]map[string]string
		require.NoError(t, yaml.Unmarshal([]byte(options), &parsed), options)
		require.Equal(t, map[string]string{"name": entry.Name}, parsed[entry.Key], "a folded line stays a comment")
	}
}

func TestTheReferenceHasEachCommandOnce(t *testing.T) {
	root := rootCommand()
	page := reference(root)
	for _, command := range slices.DeleteFunc(slices.Clone(root.Commands()), func(c *cobra.Command) bool { return c.Hidden }) {
		require.Equal(t, 1, strings.Count(page, "\n## wale "+command.Name()+"\n"), command.Name())
	}
}
