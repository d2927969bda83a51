package cli

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"
)

func manCommand() *cobra.Command {
	command := &cobra.Command{Use: "man", Short: "Print the manual page, in roff", Args: cobra.NoArgs, Hidden: true}
	markdown := command.Flags().Bool("markdown", false, "print the manual's page of commands instead")
	command.RunE = func(command *cobra.Command, _ []string) error {
		render := manPage
		if *markdown {
			render = reference
		}
		_, err := fmt.Print(render(command.Root()))
		return err
	}
	return command
}

// manPage is made from the commands' help, so that the two cannot disagree.
func manPage(root *cobra.Command) string {
	var page strings.Builder
	fmt.Fprintf(&page, ".TH WALE 1 \"\" wale\n.nr HY 0\n.nh\n.ad l\n.SH NAME\nwale \\- %s\n", roff(root.Short))
	page.WriteString(".SH SYNOPSIS\n.B wale\n.I command\n[flags]\n")
	fmt.Fprintf(&page, ".SH DESCRIPTION\n%s\n.SH COMMANDS\n", roff(root.Long))
	for _, g := range groupsOf(root) {
		for _, command := range g.commands {
			writeManSection(&page, command)
		}
	}
	fmt.Fprintf(&page, ".SH VERSION\n%s\n", roff(root.Version))
	return page.String()
}

func writeManSection(page *strings.Builder, command *cobra.Command) {
	fmt.Fprintf(page, ".SS\n%s\n%s\n", roff(command.UseLine()), roff(descriptionOf(command)))
	for _, flag := range flagsOf(command) {
		fmt.Fprintf(page, ".TP\n\\fB%s\\fR\n%s\n", roff(strings.TrimSpace(flag.name)), roff(flag.text))
	}
	if command.HasExample() {
		fmt.Fprintf(page, ".PP\n.EX\n%s\n.EE\n", roff(command.Example))
	}
}

// roff escapes text, so that no line of it is a request and what is pasted from the page works in a shell.
func roff(text string) string {
	return `\&` + strings.NewReplacer(`\`, `\e`, "-", `\-`, "'", `\(aq`, "`", `\(ga`, "~", `\(ti`, "^", `\(ha`,
		"\n\n", "\n.PP\n\\&", "\n", "\n\\&").Replace(text)
}
