package run

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"

	"github.com/wale/wale/emulator/live"
	"github.com/wale/wale/harness/internal/output"
	"github.com/wale/wale/harness/internal/round"
	"github.com/wale/wale/harness/internal/slug"
	"github.com/wale/wale/units"
)

const (
	tailBytes = 400
	tailLines = 3
)

// commandOutput is what a command has printed.
type commandOutput struct {
	output *os.File
	// errors takes standard error. If it is the same file, it is opened anew, so that its offset tells where the last error ends.
	errors   *os.File
	reopened bool
}

// keepOutput gives a command one file, or two if its standard output must stand alone.
func (t *testbed) keepOutput(index int, command *live.Command) (err error) {
	planned, result, p := &t.planned.Commands[index], &t.commands[index], &t.printed[index]
	name := slug.Join(strconv.Itoa(index+1), planned.Name)
	if p.output, err = t.files.Create(name + ".out"); err != nil {
		return err
	}
	result.Output = t.files.Relative(name + ".out")
	t.outputLimit.add(p.output)
	if len(planned.Metrics) > 0 {
		p.errors, err = t.files.Create(name + ".err")
		result.Errors = t.files.Relative(name + ".err")
		if err == nil {
			t.outputLimit.add(p.errors)
		}
	} else if _, err = unix.FcntlInt(p.output.Fd(), unix.F_SETFL, unix.O_APPEND); err == nil {
		p.errors, err = os.OpenFile(fmt.Sprint("/proc/self/fd/", p.output.Fd()), os.O_RDWR|os.O_APPEND, 0)
		p.reopened = err == nil
	}
	command.Output, command.Errors = p.output, p.errors
	return err
}

func (p *commandOutput) close() {
	if p.reopened {
		_ = p.errors.Close() // the folder closes those that it made
	}
}

func (t *testbed) failureOf(index int) error {
	command, p := &t.commands[index], &t.printed[index]
	err := fmt.Errorf("command %s exited with status %d", command.Name, *command.ExitStatus)
	end := lastLines(tail(p.errors, io.SeekCurrent))
	if p.reopened {
		end = end[strings.LastIndex(end, "\n")+1:] // the lines before may be standard output
	}
	if end == "" {
		end = lastLines(tail(p.output, io.SeekEnd))
	}
	if end != "" && t.outputLimit.kept(p.output)+t.outputLimit.kept(p.errors) == 0 {
		err = fmt.Errorf("%w, after %q", err, end)
	}
	if t.options.Dir != "" {
		err = fmt.Errorf("%w; its output is in %s", err, strings.TrimSuffix(command.Output+" and "+command.Errors, " and "))
	}
	return err
}

// tail returns what a file has just before its offset, or its end.
func tail(file *os.File, whence int) []byte {
	offset, err := file.Seek(0, whence)
	if err != nil {
		return nil
	}
	end := make([]byte, min(offset, tailBytes))
	size, _ := file.ReadAt(end, offset-int64(len(end)))
	return end[:size]
}

func lastLines(end []byte) string {
	lines := strings.FieldsFunc(strings.ToValidUTF8(string(end), ""), func(r rune) bool { return r == '\n' || r == '\r' })
	return strings.TrimSpace(strings.Join(lines[max(len(lines)-tailLines, 0):], "\n"))
}

// cutOutputs returns a warning for each command that has printed too much.
func (t *testbed) cutOutputs() (warnings []string) {
	for i := range t.commands {
		if kept := max(t.outputLimit.kept(t.printed[i].output), t.outputLimit.kept(t.printed[i].errors)); kept > 0 {
			warnings = append(warnings, fmt.Sprintf("command %s printed %s; send the rest to /dev/null or to a file", t.commands[i].Name, beyond(kept)))
		}
	}
	return warnings
}

func beyond(kept units.Bytes) string {
	if kept == mostKept {
		return fmt.Sprintf("more than the %v that are kept", kept)
	}
	return fmt.Sprintf("more than the %v that the disk has room to keep", round.TwoDigits(kept))
}

// takeMetrics comes after the commands have ended. It fails only if ctx ends before it has them all.
func (t *testbed) takeMetrics(ctx context.Context) error {
	for i := range t.commands {
		result := &t.commands[i]
		found, missing := map[string]float64{}, map[string]string{}
		for _, m := range t.planned.Commands[i].Metrics {
			value, err := t.takeMetric(ctx, i, m)
			switch {
			case err == nil:
				found[m.Name], result.Metrics = value, &found
			case errors.Is(err, ctx.Err()):
				return err
			default:
				missing[m.Name], result.Unmeasured = err.Error(), &missing
			}
		}
	}
	return nil
}

func (t *testbed) takeMetric(ctx context.Context, index int, m output.Metric) (float64, error) {
	result, printed := &t.commands[index], t.printed[index].output
	switch kept := t.outputLimit.kept(printed); {
	case printed == nil:
		return 0, errors.New("its output was not kept")
	case kept > 0:
		return 0, errors.New("it printed " + beyond(kept))
	case result.ExitStatus == nil && !result.Background:
		return 0, errors.New("it was cut off by the end of the run")
	}
	return m.Take(ctx, printed)
}
