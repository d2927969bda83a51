package transfer

import (
	"bufio"
	"crypto/sha256"
	"errors"
	"hash"
	"io"

	"github.com/wale/wale/units"
)

// sink writes and hashes the stream for a receiver, up to the size that was offered.
type sink struct {
	out     *bufio.Writer
	hash    hash.Hash
	missing units.Bytes
	// full is closed once all is written. Nothing changes after that.
	full chan struct{}

	fail   func(error)
	onData func(units.Bytes)
}

func newSink(out io.Writer, size units.Bytes, fail func(error), onData func(units.Bytes)) *sink {
	s := &sink{out: bufio.NewWriterSize(out, 64<<10), hash: sha256.New(), missing: size, full: make(chan struct{}), fail: fail, onData: onData}
	if size == 0 {
		close(s.full)
	}
	return s
}

func (s *sink) Write(data []byte) (int, error) {
	size := units.Bytes(len(data))
	if size > s.missing {
		return 0, errors.New("the sender sent more than it offered")
	}
	if size == 0 {
		return 0, nil
	}
	if _, err := s.out.Write(data); err != nil {
		return 0, err
	}
	s.hash.Write(data)
	s.onData(size)
	s.missing -= size
	if s.missing == 0 {
		if err := s.out.Flush(); err != nil {
			return 0, err
		}
		close(s.full)
	}
	return len(data), nil
}

func (s *sink) OnData(_ units.Time, data []byte, _ units.Bytes) {
	if _, err := s.Write(data); err != nil {
		s.fail(err)
	}
}

func (s *sink) OnDatagram(units.Time, units.Bytes, units.Bytes, []byte, units.Bytes) {
	s.fail(errors.New("the protocol left a gap in the file"))
}
