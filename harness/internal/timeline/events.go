package timeline

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"path/filepath"
	"strconv"

	"github.com/wale/wale/harness/internal/events"
	"github.com/wale/wale/harness/internal/series"
	"github.com/wale/wale/internal/regularfile"
)

// event is a row of events.csv. A figure that it lacks is NaN. Its texts are as the file has them, escaped.
type event struct {
	kind                             events.Kind
	flow, connection                 string
	time, rtt, window                float64
	seq, payload, ack, receiveWindow float64
}

// readEvents streams the file, which may be larger than memory. A folder without one has no events.
func readEvents(dir string, visit func(*event)) error {
	path := filepath.Join(dir, events.FileName)
	file, err := regularfile.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return err
	}
	defer file.Close()
	rows := csv.NewReader(file)
	header, err := rows.Read()
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	rows.ReuseRecord = true
	var e event
	parse, since := parser(header, &e), 0.0
	for {
		row, err := rows.Read()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return fmt.Errorf("%s: %w", path, err)
		}
		err = parse(row)
		if err == nil && (math.IsNaN(e.time) || e.time < since) {
			err = fmt.Errorf("%s is missing or out of order", series.Time)
		}
		if err != nil {
			line, _ := rows.FieldPos(0)
			return fmt.Errorf("%s:%d: %w", path, line, err)
		}
		since = e.time
		visit(&e)
	}
}

// parser returns a function that fills in e from a row under the header.
func parser(header []string, e *event) func(row []string) error {
	texts := map[string]*string{"event": (*string)(&e.kind), "flow": &e.flow, "connection": &e.connection}
	figures := map[string]*float64{
		series.Time: &e.time, series.RTT: &e.rtt, "window_packets": &e.window,
		"seq_bytes": &e.seq, "payload_bytes": &e.payload, "ack_bytes": &e.ack, "receive_window_bytes": &e.receiveWindow,
	}
	for _, figure := range figures {
		*figure = series.Absent
	}
	textAt, figureAt := make([]*string, len(header)), make([]*float64, len(header))
	for i, name := range header {
		textAt[i], figureAt[i] = texts[name], figures[name]
	}
	return func(row []string) error {
		for i, field := range row {
			switch {
			case textAt[i] != nil:
				*textAt[i] = field
			case figureAt[i] == nil:
			case field == "":
				*figureAt[i] = series.Absent
			default:
				value, err := strconv.ParseFloat(field, 64)
				if err != nil || math.IsInf(value, 0) {
					return fmt.Errorf("%q is not a number", field)
				}
				*figureAt[i] = value
			}
		}
		return nil
	}
}
