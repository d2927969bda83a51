package timeline

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/wale/wale/harness/internal/chart"
	"github.com/wale/wale/harness/internal/table"
)

const (
	// mostSequences is how many TCP connections get a time-sequence plot.
	mostSequences = 2
	// mostStreams are followed at a time. The smaller half then make room.
	mostStreams = 512

	sentColour, ackedColour, windowEdgeColour chart.Colour = 0x0072b2, 0x009e73, 0x777777
	dropColour, retransmitColour              chart.Colour = 0xcc3311, 0x332288
)

// streamKey names one direction of a TCP connection.
type streamKey struct{ flow, connection string }

// stream has places in the bytes of a TCP connection, in MB.
type stream struct {
	streamKey
	sent, acked, windowEdge, dropped, retransmitted chart.Track
	// first and highest are the ends of what was sent, in bytes.
	first, highest float64
	// metWindow is set if the sender came near the end of the receiver's window.
	metWindow bool
}

// acks are what a flow's sender knew after each ACK.
type acks struct{ windows, rtts chart.Track }

// detail is what events.csv adds to the time series.
type detail struct {
	// mostPoints bounds each track.
	mostPoints int
	thinned    bool
	acks       map[string]*acks
	streams    []*stream
	byKey      map[streamKey]*stream
}

// readDetail gives the flows their ACKs, and returns the time-sequence plots.
func (b *builder) readDetail(flows []flow, mostPoints int) (sequences []chart.Panel) {
	const tracksPerFlow = 4
	d := &detail{mostPoints: mostPoints / (tracksPerFlow * max(len(flows), 1)), acks: map[string]*acks{}, byKey: map[streamKey]*stream{}}
	for _, f := range flows {
		d.acks[table.EscapeCSV(f.Name)] = f.acks
	}
	b.err = cmp.Or(b.err, readEvents(b.dir, d.add))
	for _, f := range flows {
		d.thin(&f.acks.windows)
		d.thin(&f.acks.rtts)
	}
	for _, s := range largest(d.streams, mostSequences, (*stream).size) {
		if s.size() > 0 {
			sequences = append(sequences, d.sequence(s, b.nameOf(s)))
		}
	}
	if len(d.streams) > mostSequences {
		b.note("The %d TCP connections that sent most have a time-sequence plot.", len(sequences))
	}
	if d.thinned {
		b.note("The events are thinned. To see each one, record a shorter stretch, as with --events=2s..3s.")
	}
	return sequences
}

// nameOf undoes the file's escapes.
func (b *builder) nameOf(s *stream) string {
	name := s.flow
	for i := range b.run.Flows {
		if table.EscapeCSV(b.run.Flows[i].Name) == s.flow {
			name = b.run.Flows[i].Name
		}
	}
	if s.connection != "" {
		name += ", ports " + strings.Replace(s.connection, ">", " → ", 1)
	}
	return name
}

func (s *stream) size() float64 { return s.highest - s.first }

func (d *detail) thin(t *chart.Track) {
	if t.Thin(d.mostPoints) {
		d.thinned = true
	}
}

// put ignores a figure that the event lacks, and keeps the track's size bounded.
func (d *detail) put(t *chart.Track, time, value float64) {
	if math.IsNaN(value) {
		return
	}
	t.Add(time, value)
	if len(t.Times) > 4*d.mostPoints {
		d.thin(t)
	}
}

func (d *detail) add(e *event) {
	const megabyte = 1e6
	if flow := d.acks[e.flow]; flow != nil && e.kind == "ack" {
		d.put(&flow.windows, e.time, e.window)
		d.put(&flow.rtts, e.time, e.rtt)
	}
	s := d.streamOf(e)
	if s == nil {
		return
	}
	switch {
	case e.kind == "ack":
		d.put(&s.acked, e.time, e.ack/megabyte)
		d.put(&s.windowEdge, e.time, (e.ack+e.receiveWindow)/megabyte)
		s.metWindow = s.metWindow || s.highest-e.ack >= 0.8*e.receiveWindow
	case !hasPayload(e):
	case e.kind == "send":
		s.highest = max(s.highest, e.seq+e.payload)
		d.put(&s.sent, e.time, s.highest/megabyte)
	case e.kind == "retransmit":
		d.put(&s.retransmitted, e.time, e.seq/megabyte)
	case e.kind == "drop":
		d.put(&s.dropped, e.time, e.seq/megabyte)
	}
}

func hasPayload(e *event) bool { return e.payload > 0 && !math.IsNaN(e.seq) }

// streamOf returns nil for a connection that has had no data yet.
func (d *detail) streamOf(e *event) *stream {
	key := streamKey{e.flow, e.connection}
	if d.byKey[key] != nil || !hasPayload(e) {
		return d.byKey[key]
	}
	if len(d.streams) == mostStreams {
		d.streams = largest(d.streams, mostStreams/2, (*stream).size)
		clear(d.byKey)
		for _, s := range d.streams {
			d.byKey[s.streamKey] = s
		}
	}
	s := &stream{streamKey: key, first: e.seq, highest: e.seq}
	d.streams, d.byKey[key] = append(d.streams, s), s
	return s
}

func (d *detail) sequence(s *stream, name string) chart.Panel {
	p := chart.Panel{Title: "Sequence, " + name, Unit: "MB", Floats: true}
	add := func(t chart.Track, label string, form chart.Form, colour chart.Colour) {
		t.Label, t.Form, t.Colour = label, form, colour
		d.thin(&t)
		p.Tracks = append(p.Tracks, t)
	}
	add(s.sent, "sent", chart.Held, sentColour)
	add(s.acked, "acknowledged", chart.Held, ackedColour)
	if s.metWindow { // or it would lie far above, and flatten the rest
		add(s.windowEdge, "receiver's limit", chart.Held, windowEdgeColour)
	}
	add(s.dropped, "dropped", chart.Crosses, dropColour)
	add(s.retransmitted, "sent again", chart.Rings, retransmitColour)
	return p
}

// refined returns the samples, with the finer values in their place for as long as those last.
func refined(samples, finer chart.Track) chart.Track {
	if len(finer.Times) == 0 {
		return samples
	}
	before, _ := slices.BinarySearch(samples.Times, finer.Times[0])
	after, _ := slices.BinarySearch(samples.Times, math.Nextafter(finer.Times[len(finer.Times)-1], math.Inf(1)))
	samples.Times = slices.Concat(samples.Times[:before], finer.Times, samples.Times[after:])
	samples.Values = slices.Concat(samples.Values[:before], finer.Values, samples.Values[after:])
	return samples
}
