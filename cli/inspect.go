package cli

import (
	"fmt"
	"os"
	"runtime"

	"github.com/spf13/cobra"

	"github.com/wale/wale/harness"
)

func checkCommand() *cobra.Command {
	command := &cobra.Command{Use: "check FILE", Short: "Validate and explain a scenario without running it", Args: cobra.ExactArgs(1)}
	overrides := addSetFlag(command)
	command.RunE = func(_ *cobra.Command, args []string) error {
		scenario, err := load(args[0], *overrides)
		if err != nil {
			return err
		}
		warnOfReplaced(*overrides)
		explanation, err := scenario.Explain()
		fmt.Print(explanation)
		return err
	}
	return command
}

func schemaCommand() *cobra.Command {
	return &cobra.Command{
		Use: "schema", Short: "Print the JSON Schema by which editors complete and check a scenario file", Args: cobra.NoArgs,
		Example: "  wale schema > scenario.schema.json",
		RunE: func(*cobra.Command, []string) error {
			_, err := os.Stdout.Write(harness.Schema())
			return err
		},
	}
}

func doctorCommand() *cobra.Command {
	var options harness.Options
	command := &cobra.Command{
		Use: "doctor", Short: "Show what this machine permits, and measure how fast it can emulate", Args: cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error {
			if code, ran := harness.Elevate(); ran {
				return exitCode(code)
			}
			return harness.DoctorWith(command.Context(), os.Stdout, options)
		},
	}
	addKernelFlag(command, &options)
	return command
}

func versionCommand() *cobra.Command {
	return &cobra.Command{
		Use: "version", Short: "Name this build", Args: cobra.NoArgs,
		Run: func(*cobra.Command, []string) {
			fmt.Printf("wale %s (%s, %s/%s)\n", harness.Version(), runtime.Version(), runtime.GOOS, runtime.GOARCH)
		},
	}
}
