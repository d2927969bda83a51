package cli

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"
)

// reference is the manual's page of commands, in Markdown. Like the manual page, it is made from their help.
func reference(root *cobra.Command) string {
	var page strings.Builder
	page.WriteString("# Commands\n\nThis page has the `--help` of each command. `go run ./cmd/wale man --markdown > docs/commands.md` renews it.\n")
	groups := groupsOf(root)
	for _, g := range groups {
		fmt.Fprintf(&page, "\n| %s | |\n|---|---|\n", g.title)
		for _, command := range g.commands {
			fmt.Fprintf(&page, "| [`%s`](#wale-%[1]s) | %s |\n", command.Name(), strings.ReplaceAll(command.Short, "|", `\|`))
		}
	}
	fmt.Fprintf(&page, "\n%s\n", strings.ReplaceAll(exitCodes, "\n", " "))
	for _, g := range groups {
		for _, command := range g.commands {
			fmt.Fprintf(&page, "\n## wale %s\n\n```text\n%s```\n", command.Name(), helpOf(command))
		}
	}
	return page.String()
}
