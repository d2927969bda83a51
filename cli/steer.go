package cli

import (
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/wale/wale/harness"
)

func addPIDFlag(command *cobra.Command) *int {
	return command.Flags().Int("pid", 0, "the `PROCESS` of the emulation, as your shell gave it, if you run several")
}

// addLinkFlags returns a function that gives the links, once the flags have been read.
func addLinkFlags(command *cobra.Command) func() harness.RunningLink {
	pid, flags := addPIDFlag(command), command.Flags()
	links := flags.StringArray("link", nil, "the link between the nodes `A,B`, a parallel one as A,B,2, or all links of a node A; may be repeated (default: the slowest)")
	from := flags.String("from", "", "only the directions that leave this `NODE`; without --link, on all its links")
	return func() harness.RunningLink {
		return harness.RunningLink{PID: *pid, Between: strings.Join(*links, " "), From: *from}
	}
}

func setCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "set [KEY=VALUE...]",
		Short: "Change running links, partition the network or kill a command, and print the state",
		Long: "Change running links, partition the network or kill a command, and print the state. It works\n" +
			"inside a command, and from another terminal of the same user. The results record each change.\n\n" +
			"Keys of links:" + settableKeys(harness.LinkSettings()) + "\n\nKeys of the whole network:" + settableKeys(harness.NetworkSettings()),
		Example: "  wale set delay=80ms loss=2%\n  wale set --from server rate=1Mbit\n  wale set --link us,eu --link us,ap down=true\n" +
			"  wale set partition=us,eu\n  wale set kill=etcd-us\n  wale set --reset --json",
	}
	link, steering := addLinkFlags(command), harness.Steering{Log: os.Stderr}
	command.Flags().BoolVar(&steering.Reset, "reset", false, "go back to the scenario's settings: of the links named, or else of all links and partitions")
	command.Flags().BoolVar(&steering.JSON, "json", false, "print the state as JSON")
	command.RunE = func(_ *cobra.Command, args []string) error {
		steering.Settings = strings.Join(args, " ")
		state, err := link().Steer(steering)
		fmt.Print(state)
		return err
	}
	return command
}

// settableKeys has a line for each, which starts with its line break.
func settableKeys(settings []harness.LinkSetting) (lines string) {
	for _, setting := range settings {
		if setting.CanSet {
			lines += fmt.Sprintf("\n  %-9s %s", setting.Key, strings.ReplaceAll(setting.Help, "`", ""))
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
		return link().Watch(command.Context(), os.Stdin, os.Stdout)
	}
	return command
}
