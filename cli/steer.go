package cli

import (
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/wale/wale/harness"
)

func addLinkFlags(command *cobra.Command) *harness.RunningLink {
	link, flags := &harness.RunningLink{}, command.Flags()
	flags.IntVar(&link.PID, "pid", 0, "the `PROCESS` of the emulation, if you run several")
	flags.StringVar(&link.Between, "link", "", "the link between the nodes `A,B`; A,B,2 is a parallel one (default: the slowest)")
	flags.StringVar(&link.From, "from", "", "only the direction that leaves this `NODE` (default: both)")
	return link
}

func setCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "set [KEY=VALUE...]",
		Short: "Change a running link, or take it down, and print its settings",
		Long: "Change a running link, or take it down, and print its settings. It works inside `wale exec`,\n" +
			"and from another terminal of the same user. The results record each change.\n\nKeys:" + settableKeys(),
		Example: "  wale set delay=80ms loss=2%\n  wale set --from server rate=1Mbit\n  wale set down=true",
	}
	link := addLinkFlags(command)
	command.RunE = func(_ *cobra.Command, args []string) error {
		lines, err := link.Set(strings.Join(args, " "))
		fmt.Print(lines)
		return err
	}
	return command
}

// settableKeys has a line for each, which starts with its line break.
func settableKeys() (lines string) {
	for _, setting := range harness.LinkSettings() {
		if setting.CanSet {
			lines += fmt.Sprintf("\n  %-8s %s", setting.Key, strings.ReplaceAll(setting.Help, "`", ""))
		}
	}
	return lines
}

func watchCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "watch",
		Short: "Draw a running link's throughput, queue, delay and drops, with keys that change it",
		Long: "Draw a running link's throughput, queue, delay and drops, with keys that change it.\n" +
			"Without a terminal, it prints a line of CSV for each direction five times a second.",
		Args: cobra.NoArgs,
	}
	link := addLinkFlags(command)
	command.RunE = func(command *cobra.Command, _ []string) error {
		return link.Watch(command.Context(), os.Stdin, os.Stdout)
	}
	return command
}
