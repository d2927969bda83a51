package harness

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/wale/wale/harness/internal/plan"
	"github.com/wale/wale/harness/internal/scenario"
	"github.com/wale/wale/internal/plaintext"
)

// Up brings up the network of a scenario file, with its flows and commands, and keeps it until ctx ends.
// It says on out how to reach it, and then returns the report. The scenario's duration, repeats and expectations do not count.
// Of the options it uses Out, Capture, Events, Log and AllowBPF.
func Up(ctx context.Context, path string, overrides []string, out io.Writer, options Options) (*Report, error) {
	text, err := readScenario(path)
	if err != nil {
		return nil, err
	}
	parsed, err := scenario.ParseKeptUp(path, text, overrides)
	if err != nil {
		return nil, badInput(err)
	}
	options = Options{Out: options.Out, Capture: options.Capture, Events: options.Events, Log: options.Log, AllowBPF: options.AllowBPF, wayIn: out}
	report, err := Run(ctx, &Scenario{parsed: parsed}, options)
	if report != nil && len(report.Results.Runs) > 0 && errors.Is(err, context.Canceled) && report.Saved {
		return report, nil
	}
	return report, err
}

func wayIn(name string, c *plan.Case) string {
	hosts := c.HostNames()
	return fmt.Sprintf(`%s is up, with the hosts %s. In another terminal:

  wale shell %[3]s    # a shell there; hosts reach each other by name
  wale set partition=%[3]s
  wale set --reset
  wale watch

If you run several emulations, add --pid %d. Ctrl-C takes it down, and writes its report.
`, plaintext.Line(name), strings.Join(hosts, ", "), hosts[0], os.Getpid())
}
