package cli

import (
	"fmt"
	"os"
	"sync/atomic"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/wale/wale/internal/signals"
)

// statusIsAProgram is set once wale stands in for a program. A signal then ends it in silence, with the status that a shell gives.
var statusIsAProgram atomic.Bool

func handleSignals() *signals.Handler {
	return signals.Handle(signals.Responses{
		OnSlow: func(s syscall.Signal) {
			if s == syscall.SIGINT {
				fmt.Fprintln(os.Stderr, "\rwale: stopping; another Ctrl-C ends it at once")
			}
		},
		OnEnd: func() {
			if !statusIsAProgram.Load() {
				fmt.Fprintln(os.Stderr, "\rwale: interrupted")
			}
		},
		ExitCode: func(s syscall.Signal) int {
			if statusIsAProgram.Load() {
				return int(statusAfter(s))
			}
			return int(exitFailed)
		},
	})
}

func statusAfter(s syscall.Signal) exitCode { return exitCode(128 + s) }

// standInForProgram has a signal end a command as it would end a program. It returns the command's context.
func standInForProgram(command *cobra.Command) *signals.Handler {
	statusIsAProgram.Store(true)
	handler := command.Context().(*signals.Handler)
	handler.Heed(syscall.SIGQUIT)
	return handler
}
