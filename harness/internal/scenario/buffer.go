package scenario

import (
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/wale/wale/emulator"
	"github.com/wale/wale/units"
)

const (
	maxBuffer          = 1e9 // packets or BDPs
	leastDefaultBuffer = 10  // packets
)

// BufferUnit is what a buffer's size counts.
type BufferUnit int

// The units, and the sizes that need none.
const (
	DefaultBuffer BufferUnit = iota
	UnlimitedBuffer
	NoBuffer
	Packets
	Bytes
	BDPs
	// Seconds is the time that the link takes to send a full buffer.
	Seconds
	// AtLeastSeconds is that, but no less than a default buffer may be.
	AtLeastSeconds
)

// Buffer is the size of a queue as written.
type Buffer struct {
	Unit BufferUnit
	Size float64
}

func readBuffer(d *decoder, key string, n *node) assignment {
	var buffer Buffer
	parsed(d, key, &buffer, parseBuffer).read(key, n)
	at := d.resolve(n).at
	return func(to *Direction) { to.Buffer, to.BufferAt = buffer, at }
}

func parseBuffer(text string) (Buffer, error) {
	if strings.EqualFold(text, unlimited) {
		return Buffer{Unit: UnlimitedBuffer}, nil
	}
	q, err := units.Split(text, "50p, 64kB, 100ms or 2bdp")
	if err != nil {
		return Buffer{}, err
	}
	buffer := Buffer{Size: q.Value}
	switch strings.ToLower(q.Unit) {
	case "p", "pkt", "pkts", "packet", "packets":
		buffer.Unit = Packets
		if q.Value != math.Trunc(q.Value) {
			return buffer, fmt.Errorf("%q is not a whole number of packets", text)
		}
	case "bdp":
		buffer.Unit = BDPs
	default:
		if wait, err := units.ParseDuration(text); err == nil && q.Unit != "m" { // which may be meant for MB
			buffer = Buffer{Unit: Seconds, Size: wait.Seconds()}
			break
		}
		size, err := units.ParseBytes(text)
		if err != nil && q.Unit == "" {
			return buffer, fmt.Errorf("%w, or %sp for packets, or %sbdp", err, q.Number, q.Number)
		} else if err != nil {
			return buffer, fmt.Errorf("%w; a buffer may also be 50p, 100ms or 2bdp", err)
		}
		buffer = Buffer{Unit: Bytes, Size: float64(size)}
	}
	switch {
	case buffer.Size == 0:
		buffer.Unit = NoBuffer
	case buffer.Unit != Bytes && buffer.Size > maxBuffer:
		return buffer, fmt.Errorf("%q is too large; write unlimited for no limit", text)
	}
	return buffer, nil
}

// SizeBuffer sets the Limit from the Buffer, at the present rate.
func (d *Direction) SizeBuffer() {
	size, bdp := d.Buffer.Size, d.Rate.BytesIn(d.LongestRTT)
	sentIn := func(seconds float64) units.Bytes {
		return d.Rate.BytesIn(time.Duration(math.Round(seconds * float64(time.Second))))
	}
	d.Limit = emulator.Buffer{}
	switch d.Buffer.Unit {
	case DefaultBuffer:
		d.Limit.Bytes = max(bdp, leastDefaultBuffer*d.MTU)
	case NoBuffer:
		d.Limit.Bytes = 1 // zero would set no limit
	case Packets:
		d.Limit.Packets = int(size)
	case Bytes:
		d.Limit.Bytes = units.Bytes(size)
	case BDPs:
		d.Limit.Bytes = max(units.Bytes(min(size*float64(bdp), 1<<60)), 1)
	case Seconds:
		d.Limit.Bytes = max(sentIn(size), 1)
	case AtLeastSeconds:
		d.Limit.Bytes = max(sentIn(size), leastDefaultBuffer*d.MTU)
	case UnlimitedBuffer:
	}
}
