// Package trace reads recordings of a link's capacity or delay, in the formats that the field uses.
//
// A file goes through these stages:
//
//   - load.go reads and unpacks it, within a limit, and source.go holds its text.
//   - recognise.go finds its format, and picks the reader.
//   - A reader hands steps to a sink one by one (steps.go), so that no copy of the rows is held.
//     Tables are in table.go and columns.go, JSON in json.go, and the output of ping in echoes.go.
//   - capacity.go and delays.go are the sinks that make the emulator's traces.
//   - kept.go is the sink that writes the figures into a results folder, and reads them from there.
package trace

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"strings"
	"time"
	"unicode"
	"unsafe"

	"github.com/wale/wale/internal/plaintext"
	"github.com/wale/wale/units"
)

const (
	maxTime = 1000 * time.Hour
	maxRate = 1000 * units.Gbit
)

// Source is the content of a file, which can be read in several ways.
type Source struct {
	// Digest is of the text. For a mahimahi trace it is of the times, and so the same however they were saved.
	// A results folder's copy has that of its original.
	Digest string

	path, text string
	isKept     bool
	// readings are those that have succeeded, by their keys.
	readings   map[string]reading
	capacities map[Options]*Capacity
	delays     map[Options]*Delays
}

// NewSource takes a file's content, which errors call path. The caller must not change data afterwards.
func NewSource(path string, data []byte) (*Source, error) {
	s := &Source{path: path, readings: map[string]reading{}, capacities: map[Options]*Capacity{}, delays: map[Options]*Delays{}}
	if err := s.decode(data); err != nil {
		return nil, s.place(err)
	}
	return s, nil
}

func (s *Source) decode(data []byte) error {
	data, err := unpack(data)
	if err != nil {
		return err
	}
	text, err := plaintext.ToUTF8(data)
	if err != nil {
		return err
	}
	s.text = unsafe.String(unsafe.SliceData(text), len(text)) // a copy would double the memory
	if !strings.Contains(s.text, "\n") {
		s.text = strings.ReplaceAll(s.text, "\r", "\n")
	}
	if strings.HasPrefix(s.text, keptHeading) {
		return s.openKept()
	}
	s.Digest = fmt.Sprintf("%x", sha256.Sum256(text))
	return nil
}

// fault is an error on a line.
type fault struct {
	line int
	error
}

func faultAt(line int, format string, args ...any) error {
	return fault{line, fmt.Errorf(format, args...)}
}

// place puts the file, and the line if it is known, before an error. What it returns is safe to print.
func (s *Source) place(err error) error {
	where := s.path
	if f, ok := errors.AsType[fault](err); ok {
		where = fmt.Sprint(where, ":", f.line)
	}
	return errors.New(plaintext.Line(where + ": " + err.Error()))
}

// quote shows the start of a file's text in a message.
func quote(text string) string { return quoteUpTo(40, text) }

func quoteUpTo(characters int, text string) string {
	text = fmt.Sprintf("%.*s", characters, text)
	if hasControls(text) {
		return "text with control characters"
	}
	return fmt.Sprintf("%q", text)
}

// hasControls is true of binary data and a terminal's escapes.
func hasControls(text string) bool {
	return strings.ContainsFunc(text, func(r rune) bool { return unicode.IsControl(r) && !unicode.IsSpace(r) })
}

func quoteList(names []string) string { return quoteUpTo(300, strings.Join(names, ", ")) }

// mostRows bounds the lines that hold a figure.
func mostRows(text string) int { return min(strings.Count(text, "\n"), len(text)/2) + 1 }

func isDigit(b byte) bool { return '0' <= b && b <= '9' }
