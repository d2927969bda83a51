package run

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"

	"github.com/wale/wale/emulator/live"
	"github.com/wale/wale/harness/internal/slug"
	"github.com/wale/wale/units"
)

const (
	// mostSearched bounds the memory that a command's metrics take.
	mostSearched = 64 * units.MB
	tailBytes    = 400
	tailLines    = 3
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
	if len(planned.Metrics) > 0 {
		p.errors, err = t.files.Create(name + ".err")
		result.Errors = t.files.Relative(name + ".err")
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
	if end != "" {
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

// takeMetrics comes after the commands have ended.
func (t *testbed) takeMetrics() {
	for i := range t.commands {
		planned, result := &t.planned.Commands[i], &t.commands[i]
		if len(planned.Metrics) == 0 || t.printed[i].output == nil {
			continue
		}
		text, readErr := io.ReadAll(io.NewSectionReader(t.printed[i].output, 0, int64(mostSearched)+1))
		if len(text) > int(mostSearched) {
			readErr = fmt.Errorf("it printed over %v", mostSearched)
		} else if result.ExitStatus == nil && !result.Background {
			readErr = errors.New("it was cut off by the end of the run")
		}
		found, missing := map[string]float64{}, map[string]string{}
		for _, m := range planned.Metrics {
			value, err := 0.0, readErr
			if err == nil {
				value, err = m.Find(text)
			}
			if err == nil {
				found[m.Name], result.Metrics = value, &found
			} else {
				missing[m.Name], result.Unmeasured = err.Error(), &missing
			}
		}
	}
}
