package cli

import (
	"cmp"
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/wale/wale/harness"
	"github.com/wale/wale/harness/results"
)

func upCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "up FILE",
		Short: "Bring a scenario's network and commands up, and keep them until Ctrl-C",
		Long: "Bring a scenario's network and commands up, and keep them until Ctrl-C, which writes the report.\n" +
			"Meanwhile `wale shell` runs programs on its hosts, and `wale set` changes or breaks it.\n" +
			"The scenario's duration, repeats and expectations do not count, and a command that fails ends nothing.",
		Example: "  wale up cluster.yaml\n  wale up cluster.yaml --set 'changes=[]' --out results/session",
		Args:    cobra.ExactArgs(1),
	}
	options, flags := harness.Options{Log: os.Stderr}, command.Flags()
	overrides := addSetFlag(command)
	flags.StringVar(&options.Out, "out", "", "results folder, empty or new (default: a new one under results/runs)")
	flags.StringVar((*string)(&options.Capture), "pcap", "", "headers, full or off (default: headers)")
	addEventsFlag(command, &options, "")
	addBPFFlag(command, &options)

	command.RunE = func(command *cobra.Command, args []string) error {
		if code, ran := harness.Elevate(); ran {
			return exitCode(code)
		}
		warnOfReplaced(*overrides)
		for _, override := range *overrides {
			if key := keyOf(override); key == "duration" || key == "repeats" {
				warnUnused("--set "+override, "the network stays up once, until Ctrl-C")
			}
		}
		report, err := harness.Up(command.Context(), args[0], *overrides, os.Stdout, options)
		if report == nil {
			return err
		}
		fmt.Print("\n", report)
		pointTo(report)
		if err == nil && report.Results.Count(results.Failed) > 0 {
			return exitFailed
		}
		return err
	}
	return command
}

func shellCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "shell HOST [-- PROGRAM [ARGUMENT...]]",
		Short: "Open a shell, or run a program, on a host of a running emulation",
		Long: "Open a shell, or run a program, on a host of a running emulation. The exit status is its own.\n" +
			"It works from any terminal of the same user, and inside a command.",
		Example: "  wale shell us\n  wale shell us -- ping -c 3 eu\n  wale shell us -- tcpdump -n -i any",
		Args:    cobra.MinimumNArgs(1),
	}
	pid := addPIDFlag(command)
	command.SetFlagErrorFunc(func(command *cobra.Command, err error) error {
		if words := command.Flags().Args(); len(words) > 1 {
			err = fmt.Errorf("%w; if it is for %s, put -- before that", err, words[1])
		}
		return command.Parent().FlagErrorFunc()(command, err)
	})
	command.RunE = func(command *cobra.Command, args []string) error {
		if command.ArgsLenAtDash() == 0 {
			return usageError{errors.New("name the host before --, as in: wale shell client -- ping server")}
		}
		program := args[1:]
		if len(program) == 0 {
			program = []string{cmp.Or(os.Getenv("SHELL"), "/bin/sh")}
		}
		status, err := harness.Shell(*pid, args[0], program)
		return cmp.Or(err, error(exitCode(status)))
	}
	return command
}
