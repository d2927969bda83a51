package trace

import (
	"bufio"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// A results folder keeps the figures that were read, and none of a file's words: a stranger's scenario can name any file.
//
//	# wale's copy of the figures of a trace, version 1, DIGEST OF THE ORIGINAL
//	## rates column="down": csv
//	1e+06 500000000
//	2.5e+06
//	# sha256 OF ALL THE LINES ABOVE
//
// There is a section for each reading. Its rows have a figure and then, if that has changed, the step's nanoseconds.
const (
	keptHeading  = "# wale's copy of the figures of a trace, version "
	keptVersion  = "1, "
	keptSection  = "\n## "
	keptChecksum = "# sha256 "
)

var digestPattern = regexp.MustCompile(`^[0-9a-f]{64}$`)

// Write writes the figures that have been read, so that the same options read the same traces from them.
func (s *Source) Write(w io.Writer) error {
	var readings []reading
	for _, key := range slices.Sorted(maps.Keys(s.readings)) {
		readings = append(readings, s.readings[key])
	}
	hasSteps := slices.ContainsFunc(readings, func(r reading) bool { return r.format != Mahimahi })
	if len(readings) > 0 && !hasSteps && !s.isKept {
		out := bufio.NewWriter(w) // the times alone have the same digest, and mahimahi can read them
		return errors.Join(readings[0].write(out), out.Flush())
	}
	hash := sha256.New()
	out := bufio.NewWriter(io.MultiWriter(w, hash))
	_, _ = fmt.Fprintln(out, keptHeading+keptVersion+s.Digest) // Flush reports any error
	for _, r := range readings {
		_, _ = fmt.Fprintf(out, "%s%s: %s\n", keptSection[1:], r.key, r.format)
		if err := r.write(out); err != nil {
			return err
		}
	}
	if err := out.Flush(); err != nil {
		return err
	}
	_, err := fmt.Fprintf(w, "%s%x\n", keptChecksum, hash.Sum(nil))
	return err
}

func (r reading) write(out *bufio.Writer) error {
	if r.format == Mahimahi {
		return r.times.each(func(at time.Duration) { writeTime(out, at) })
	}
	return r.read(&steps{sink: &keptSink{out: out}})
}

type keptSink struct {
	out         *bufio.Writer
	end, length time.Duration
	row         []byte
}

func (*keptSink) expect(int) {}

func (s *keptSink) take(end time.Duration, figure float64) {
	s.row = strconv.AppendFloat(s.row[:0], figure, 'g', -1, 64)
	if end-s.end != s.length {
		s.length = end - s.end
		s.row = strconv.AppendInt(append(s.row, ' '), int64(s.length), 10)
	}
	s.end = end
	s.row = append(s.row, '\n')
	_, _ = s.out.Write(s.row) // Flush reports any error
}

// openKept checks a copy, since it stands for the original under that one's digest.
func (s *Source) openKept() error {
	text := strings.ReplaceAll(s.text, "\r\n", "\n") // as git may check it out
	heading, _, _ := strings.Cut(text, "\n")
	digest, isKnown := strings.CutPrefix(heading, keptHeading+keptVersion)
	if !isKnown {
		return errors.New("this copy of a trace is from a later version of wale")
	}
	body, checksum, _ := strings.Cut(text, keptChecksum)
	hash := sha256.New()
	hashed := bufio.NewWriter(hash) // it spares a copy of the text
	_, _ = hashed.WriteString(body)
	_ = hashed.Flush() // a hash never fails
	if strings.TrimSpace(checksum) != fmt.Sprintf("%x", hash.Sum(nil)) || !digestPattern.MatchString(digest) {
		return errors.New("this copy of a trace has been changed or cut short; remove it, and the original is read")
	}
	s.text, s.Digest, s.isKept = body, digest, true
	return nil
}

func (s *Source) keptReading(key string) (reading, error) {
	_, section, found := strings.Cut(s.text, keptSection+key+": ")
	if !found {
		return reading{}, errors.New("this copy holds only the figures that its run read, so of the options only offset and scale can change; name the original file by another path")
	}
	section, _, _ = strings.Cut(section, keptSection)
	format, rows, _ := strings.Cut(section, "\n")
	r := reading{key: key, format: Format(format), times: mahimahiText{text: rows}}
	r.read = func(to *steps) error { return readKept(rows, to) }
	formats := capacityFormats
	if strings.HasPrefix(key, string(delays)) {
		formats = delayFormats
	}
	if !slices.Contains(formats, r.format) {
		return r, errDamagedCopy
	}
	return r, nil
}

var errDamagedCopy = errors.New("this copy of a trace is not as wale writes one")

func readKept(rows string, to *steps) error {
	to.expect(mostRows(rows))
	var length int64
	for row := range strings.Lines(rows) {
		figureText, lengthText, hasLength := strings.Cut(strings.TrimSuffix(row, "\n"), " ")
		if hasLength {
			length, _ = strconv.ParseInt(lengthText, 10, 64) // what is no number is out of range
		}
		figure, err := strconv.ParseFloat(figureText, 64)
		// The last of a file's rows may start at maxTime.
		if err != nil || !(figure >= 0 || figure == lost || figure == lostBack) || length <= 0 || time.Duration(length) > 2*maxTime-to.end {
			return errDamagedCopy
		}
		to.add(to.end+time.Duration(length), figure)
	}
	return nil
}
