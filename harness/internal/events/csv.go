package events

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"math"
	"time"

	"github.com/wale/wale/harness/internal/table"
	"github.com/wale/wale/units"
)

var header = []string{
	"time_s", "event", "link", "flow", "cause", "packet", "size_bytes", "connection", "seq_bytes", "payload_bytes",
	"ack_bytes", "receive_window_bytes", "rtt_ms", "window_packets", "flight_packets", "rate_bps", "detail",
}

// Encoder adds records to the buffer that it was made with, which then has the start of its file.
type Encoder[T any] func(records []T)

// NewCSV returns the encoder of events.csv.
func NewCSV(to *bytes.Buffer) Encoder[Event] {
	out := csv.NewWriter(to)
	_ = out.WriteAll([][]string{header}) // a Buffer never fails
	return func(rows []Event) {
		for i := range rows {
			_ = out.Write(rows[i].fields())
		}
		out.Flush()
	}
}

func (e *Event) fields() []string {
	const second = units.Time(time.Second)
	var connection string
	if e.Ports != [2]uint16{} {
		connection = fmt.Sprintf("%d>%d", e.Ports[0], e.Ports[1])
	}
	return []string{
		fmt.Sprintf("%d.%09d", e.At/second, e.At%second), string(e.Kind), table.EscapeCSV(e.Link), table.EscapeCSV(e.Flow), e.Cause,
		string(e.Packet), e.Size.field(), connection, e.Seq.field(), e.Payload.field(), e.Ack.field(), e.ReceiveWindow.field(),
		e.RTT.field(), e.Window.field(), e.Flight.field(), e.Rate.field(), table.EscapeCSV(e.Detail),
	}
}

func (n Number) field() string {
	if !n.known || math.IsNaN(n.value) || math.IsInf(n.value, 0) {
		return ""
	}
	return table.FormatNumber(n.value)
}

// SplitRows is a bufio.SplitFunc for events.csv, whose cells have no line breaks.
func SplitRows(data []byte, _ bool) (advance int, row []byte, err error) {
	end := bytes.IndexByte(data, '\n') + 1
	if end == 0 {
		return 0, nil, nil
	}
	return end, data[:end], nil
}
