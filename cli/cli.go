// Package cli is the command line of wale: its flags and exit codes. A program that registers
// its own protocols, queues or loss models with the harness and calls Main has all of it.
package cli

import (
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/wale/wale/harness"
	"github.com/wale/wale/internal/plaintext"
	"github.com/wale/wale/internal/signals"
)

// exitCode is an error that has been reported already.
type exitCode int

const (
	exitFailed     exitCode = 1
	exitBadInput   exitCode = 2
	exitNoLiveMode exitCode = 3
)

func (c exitCode) Error() string { return fmt.Sprint("exit status ", int(c)) }

// Main runs the command that os.Args gives, and exits.
func Main() {
	harness.ServeGuest()
	signals.Exit(int(execute()))
}

const exitCodes = "Exit codes: 0 done; 1 a run or an expectation failed; 2 bad input;\n3 this machine cannot run live mode, or vm mode."

func rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:           "wale",
		Short:         "Test programs and compare transport protocols on emulated networks",
		Long:          "wale tests programs and compares transport protocols on emulated networks.\n\n" + exitCodes,
		Version:       harness.Version(),
		SilenceErrors: true, SilenceUsage: true,
	}
	root.SetHelpFunc(printHelp)
	root.AddCommand(runCommand(), listCommand(), showCommand(), checkCommand(), schemaCommand(), reportCommand(),
		evaluateCommand(), searchCommand(), reproduceCommand(), modelCommand(), fitCommand(), execCommand(), upCommand(), shellCommand(), setCommand(), watchCommand(), sendCommand(), recvCommand(), doctorCommand(), versionCommand(), manCommand())
	return root
}

func execute() exitCode {
	ctx := handleSignals()
	understood := false
	root := rootCommand()
	root.PersistentPreRun = func(*cobra.Command, []string) { understood = true }

	command, err := root.ExecuteContextC(ctx)
	if code, reported := errors.AsType[exitCode](err); reported || err == nil {
		return code
	}
	if errors.Is(err, context.Canceled) {
		err = errors.New("interrupted")
	}
	fmt.Fprintln(os.Stderr, "wale:", plaintext.Lines(err.Error()))
	switch {
	case !understood:
		fmt.Fprintf(os.Stderr, "See `%s --help`.\n", command.CommandPath())
		return exitBadInput
	case errors.Is(err, harness.ErrBadInput), errors.As(err, new(usageError)):
		return exitBadInput
	case errors.Is(err, harness.ErrNoLiveMode):
		return exitNoLiveMode
	}
	return exitFailed
}

// usageError is bad input that the harness never saw.
type usageError struct{ error }
