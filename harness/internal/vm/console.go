package vm

import (
	"slices"
	"strconv"
	"strings"
)

const (
	consoleKept = 64 << 10
	linesQuoted = 6
)

// console keeps the end of what a guest and QEMU print.
type console struct{ text []byte }

func (c *console) Write(data []byte) (int, error) {
	c.text = append(c.text, data...)
	if len(c.text) > 2*consoleKept {
		c.text = slices.Clone(c.text[len(c.text)-consoleKept:])
	}
	return len(data), nil
}

// Failure is a guest that did not finish its job.
type Failure struct {
	Cause error
	// Console is the end of what it printed.
	Console []byte
}

func (f *Failure) Unwrap() error { return f.Cause }

// Error quotes the console's last lines. After a panic they are those up to its message, since a long trace follows that.
func (f *Failure) Error() string {
	lines := strings.FieldsFunc(strings.ToValidUTF8(string(f.Console), ""), func(r rune) bool { return r == '\n' || r == '\r' })
	if at := slices.IndexFunc(lines, isPanic); at >= 0 {
		lines = lines[:at+1]
	}
	if len(lines) == 0 {
		return f.Cause.Error() + ", and its console is empty"
	}
	return f.Cause.Error() + "; its console ends with " + strconv.Quote(strings.Join(lines[max(len(lines)-linesQuoted, 0):], "\n"))
}

func isPanic(line string) bool {
	return strings.HasPrefix(line, "Kernel panic") || strings.HasPrefix(line, "panic: ") || strings.HasPrefix(line, "fatal error: ")
}
