package timeline

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/wale/wale/harness/internal/chart"
	"github.com/wale/wale/harness/internal/events"
	"github.com/wale/wale/harness/internal/series"
	"github.com/wale/wale/harness/internal/table"
)

const (
	// mostSequences is how many TCP connections get a time-sequence plot.
	mostSequences = 2
	// leastShare of the largest connection's bytes earns one. A program's control connection has less.
	leastShare = 0.01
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

// senderEvents are those of a flow's sender.
type senderEvents struct {
	// windows and rtts are what it knew after each ACK.
	windows, rtts chart.Track
	// timeouts are counted in the intervals of the flow's time series.
	timeouts chart.Track
}

func newSenderEvents(s series.Series) *senderEvents {
	intervals := track(s, series.Time, 1, chart.Track{})
	clear(intervals.Values)
	return &senderEvents{timeouts: intervals}
}

// detail is what events.csv adds to the time series.
type detail struct {
	// mostPoints bounds each track.
	mostPoints int
	thinned    bool
	senders    map[string]*senderEvents
	streams    []*stream
	byKey      map[streamKey]*stream
}

// readDetail gives the flows their events, and returns the time-sequence plots.
func (b *builder) readDetail(flows []flow, mostPoints int) (sequences []chart.Panel) {
	const tracksPerFlow = 4
	d := &detail{mostPoints: mostPoints / (tracksPerFlow * max(len(flows), 1)), senders: map[string]*senderEvents{}, byKey: map[streamKey]*stream{}}
	for _, f := range flows {
		d.senders[table.EscapeCSV(f.Name)] = f.events
	}
	b.err = cmp.Or(b.err, readEvents(b.dir, d.add))
	for _, f := range flows {
		d.thin(&f.events.windows)
		d.thin(&f.events.rtts)
	}
	shown, most := largest(d.streams, mostSequences, (*stream).size), 0.0
	for _, s := range shown {
		most = max(most, s.size())
	}
	for _, s := range shown {
		if s.size() > leastShare*most {
			sequences = append(sequences, d.sequence(s, b.nameOf(s)))
		}
	}
	if len(d.streams) > len(sequences) {
		b.note("Smaller TCP connections have no sequence plot.")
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
	switch sender := d.senders[e.flow]; {
	case sender == nil:
	case e.kind == events.Ack:
		d.put(&sender.windows, e.time, e.window)
		d.put(&sender.rtts, e.time, e.rtt)
	case e.kind == events.Timeout:
		if i, _ := slices.BinarySearch(sender.timeouts.Times, e.time); i < len(sender.timeouts.Times) {
			sender.timeouts.Values[i]++
		}
	}
	s := d.streamOf(e)
	if s == nil {
		return
	}
	switch {
	case e.kind == events.Ack:
		d.put(&s.acked, e.time, e.ack/megabyte)
		d.put(&s.windowEdge, e.time, (e.ack+e.receiveWindow)/megabyte)
		s.metWindow = s.metWindow || s.highest-e.ack >= 0.8*e.receiveWindow
	case !hasPayload(e):
	case e.kind == events.Send:
		s.highest = max(s.highest, e.seq+e.payload)
		d.put(&s.sent, e.time, s.highest/megabyte)
	case e.kind == events.Retransmit:
		d.put(&s.retransmitted, e.time, e.seq/megabyte)
	case e.kind == events.Drop:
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

// refined puts the finer values in the place of each sample whose interval has any. The other samples stay, since a
// window also changes while no ACK comes.
func refined(samples, finer chart.Track) chart.Track {
	merged, next := samples, 0
	merged.Times, merged.Values = nil, nil
	for i, until := range samples.Times {
		first := next
		for next < len(finer.Times) && finer.Times[next] <= until {
			merged.Add(finer.Times[next], finer.Values[next])
			next++
		}
		if next == first {
			merged.Add(until, samples.Values[i])
		}
	}
	merged.Times, merged.Values = append(merged.Times, finer.Times[next:]...), append(merged.Values, finer.Values[next:]...)
	return merged
}
