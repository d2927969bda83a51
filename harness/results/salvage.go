package results

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"slices"
)

// isCutShort reports whether data is the start of some JSON. A crash can leave zeros for the rest.
func isCutShort(data []byte) bool {
	written, _, _ := bytes.Cut(data, []byte{0})
	err := json.NewDecoder(bytes.NewReader(written)).Decode(new(json.RawMessage))
	return errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) || (err == nil && len(written) < len(data))
}

// closeAfterLastRun makes a whole file of one that is cut short, or returns nil if no list of runs has begun.
// That list is the last key.
func closeAfterLastRun(data []byte) (whole []byte, lacksRuns bool) {
	decoder := json.NewDecoder(bytes.NewReader(data))
	skip := func() bool { return decoder.Decode(new(json.RawMessage)) == nil }
	token, err := decoder.Token()
	for err == nil && token != "runs" {
		token, err = decoder.Token()
		if token != "runs" && !skip() {
			return nil, false
		}
	}
	token, _ = decoder.Token()
	if token != json.Delim('[') {
		return nil, false
	}
	end := decoder.InputOffset()
	for decoder.More() && skip() {
		end = decoder.InputOffset()
	}
	token, _ = decoder.Token()
	return slices.Concat(data[:end], []byte("]}")), token != json.Delim(']')
}
