package cli

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/spf13/cobra"
)

// width is the most columns of a line of help.
const width = 100

// group is commands that the help shows together.
type group struct {
	title    string
	commands []*cobra.Command
}

// groupings has the common commands first. Those that it does not name come last.
var groupings = []struct {
	title string
	names []string
}{
	{"Common commands", []string{"run", "exec", "list", "show", "check", "report"}},
	{"On a running network", []string{"up", "shell", "set", "watch"}},
	{"Studying protocols and paths", []string{"evaluate", "search", "fit", "reproduce", "model"}},
	{"Moving a file with our protocols", []string{"send", "recv"}},
}

// groupsOf returns the commands below one, without those that are hidden.
func groupsOf(parent *cobra.Command) (groups []group) {
	rest := slices.DeleteFunc(slices.Clone(parent.Commands()), func(c *cobra.Command) bool { return !c.IsAvailableCommand() })
	for _, grouping := range groupings {
		g := group{title: grouping.title}
		for _, name := range grouping.names {
			if i := slices.IndexFunc(rest, func(c *cobra.Command) bool { return c.Name() == name }); i >= 0 {
				g.commands = append(g.commands, rest[i])
				rest = slices.Delete(rest, i, i+1)
			}
		}
		if len(g.commands) > 0 {
			groups = append(groups, g)
		}
	}
	switch {
	case len(rest) == 0:
		return groups
	case len(groups) == 0:
		return []group{{"Commands", rest}}
	}
	return append(groups, group{"Other commands", rest})
}

func descriptionOf(command *cobra.Command) string {
	return strings.TrimSpace(cmp.Or(command.Long, command.Short+"."))
}

func helpOf(command *cobra.Command) string {
	var help strings.Builder
	for line := range strings.Lines(descriptionOf(command)) {
		help.WriteString(foldLine(line))
	}
	usage := command.UseLine()
	if command.HasAvailableSubCommands() {
		usage = command.CommandPath() + " COMMAND [flags]"
	}
	fmt.Fprintf(&help, "\nUsage:\n  %s\n", usage)
	for _, g := range groupsOf(command) {
		var rows []row
		for _, below := range g.commands {
			rows = append(rows, row{fmt.Sprintf("  %-*s", below.NamePadding(), below.Name()), below.Short})
		}
		fmt.Fprintf(&help, "\n%s:\n%s", g.title, columns(rows))
	}
	if command.HasExample() {
		fmt.Fprintf(&help, "\nExamples:\n%s\n", command.Example)
	}
	if flags := flagsOf(command); len(flags) > 0 {
		fmt.Fprintf(&help, "\nFlags:\n%s", columns(flags))
	}
	if command.HasAvailableSubCommands() {
		fmt.Fprintf(&help, "\n`%s COMMAND --help` explains one.\n", command.CommandPath())
	}
	return help.String()
}

func printHelp(command *cobra.Command, _ []string) {
	_, _ = io.WriteString(command.OutOrStdout(), helpOf(command))
}

// flagsOf returns each flag, indented and with the name of its value, beside what it does.
func flagsOf(command *cobra.Command) (rows []row) {
	for line := range strings.Lines(command.LocalFlags().FlagUsages()) {
		flag, text, _ := strings.Cut(strings.TrimSpace(line), "  ")
		rows = append(rows, row{indentOf(line) + flag, strings.TrimSpace(text)})
	}
	return rows
}

func indentOf(line string) string { return line[:len(line)-len(strings.TrimLeft(line, " "))] }

// row is a name, which may be indented, and the text beside it.
type row struct{ name, text string }

// columns lines the texts up, and folds them. The lines of a row that is a comment stay comments.
func columns(rows []row) string {
	nameWidth := 0
	for _, r := range rows {
		nameWidth = max(nameWidth, utf8.RuneCountInString(r.name))
	}
	var table strings.Builder
	for _, r := range rows {
		margin := ""
		if strings.HasPrefix(strings.TrimSpace(r.name), "#") {
			margin = indentOf(r.name) + "#"
		}
		table.WriteString(fold(fmt.Sprintf("%-*s  ", nameWidth, r.name), fmt.Sprintf("%-*s  ", nameWidth, margin), r.text))
	}
	return table.String()
}

// foldLine continues an indented line under its last column, since it is a row of a table.
func foldLine(line string) string {
	line = strings.TrimRight(line, " \n")
	if utf8.RuneCountInString(line) <= width {
		return line + "\n"
	}
	start := 0
	if indentOf(line) != "" {
		name, text, _ := strings.Cut(strings.TrimSpace(line), " ")
		start = len(indentOf(line)) + len(name) + 1 + len(indentOf(text))
	}
	return fold(line[:start], strings.Repeat(" ", start), line[start:])
}

// fold breaks text between words into lines that fit the width. The first begins with first, and the others with further.
func fold(first, further, text string) string {
	var lines []string
	for word := range strings.FieldsSeq(text) {
		switch last := len(lines) - 1; {
		case last < 0:
			lines = append(lines, first+word)
		case utf8.RuneCountInString(lines[last]+" "+word) <= width:
			lines[last] += " " + word
		default:
			lines = append(lines, further+word)
		}
	}
	return cmp.Or(strings.Join(lines, "\n"), strings.TrimRight(first, " ")) + "\n"
}
