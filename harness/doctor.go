package harness

import (
	"context"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/wale/wale/harness/internal/machine"
	"github.com/wale/wale/harness/internal/run"
)

// Doctor writes what this machine permits and how fast it can emulate, as it finds out.
// That takes about 20 seconds.
func Doctor(ctx context.Context, w io.Writer) error { return DoctorWith(ctx, w, Options{}) }

// DoctorWith is Doctor for the Kernel of the options.
func DoctorWith(ctx context.Context, w io.Writer, options Options) error {
	say := func(subject, finding string) { _, _ = fmt.Fprintf(w, "%-16s%s\n", subject, finding) }
	env := environment(time.Now())
	say("machine", strings.Join(strings.Fields(fmt.Sprintf("%s %s, %d cores %s", env.System, env.Kernel, env.Cores, env.CPU)), " "))
	say("sim mode", "yes")
	if parts, err := run.DescribeVM(options.Kernel); err == nil {
		say("vm mode", "yes: "+parts)
	} else {
		say("vm mode", "no: "+strings.ReplaceAll(err.Error(), "\n", fmt.Sprintf("\n%16s", "")))
	}
	if err := classify(machine.NoLiveMode(machine.CheckTransports())); err != nil {
		say("live mode", "no")
		return err
	}
	return machine.Examine(ctx, run.Probe, say)
}
