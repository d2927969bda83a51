package protocoltest

import (
	"bytes"
	"cmp"
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/wale/wale/emulator"
	"github.com/wale/wale/protocols"
	"github.com/wale/wale/units"
)

// period is prime, so that data misplaced by whole packets or by a power of two shows.
const period = 65521

// pattern holds two periods, so that any packet's payload is one slice of it.
var pattern = func() []byte {
	noise := make([]byte, period)
	_, _ = rand.NewChaCha8([32]byte{}).Read(noise)
	return append(noise, noise...)
}()

// Payload returns the bytes of every test flow at offset, up to one packet. Do not change them.
func Payload(offset, size units.Bytes) []byte {
	return pattern[uint64(offset)%period:][:size]
}

// Delays sums up samples without allocating.
type Delays struct {
	Count          int
	Min, Max, Last time.Duration
}

func (d *Delays) add(sample time.Duration) {
	d.Count++
	if d.Count == 1 {
		d.Min = sample
	}
	d.Min, d.Max, d.Last = min(d.Min, sample), max(d.Max, sample), sample
}

// Recorder is a flow's Source, Sink and Observer. It checks every byte delivered.
type Recorder struct {
	// Delivered is the payload received, and Headers the headers that carried it.
	Delivered, Headers units.Bytes
	Datagrams          int
	// Sent counts all data packets, including the Retransmits.
	Sent, Retransmits int
	RTT, OneWayDelay  Delays
	Finished          bool
	FinishedAt        units.Time
	// Err is the first failure: the flow's own, a wrong byte or a second finish.
	Err error
}

// NewFlow returns a flow for endpoints that a test drives by hand. In demand, a zero Stop
// means never and a zero PacketSize 1500 bytes. The port also seeds the flow.
func NewFlow(port uint16, demand protocols.Demand) (*protocols.Flow, *Recorder) {
	demand.Stop = cmp.Or(demand.Stop, units.Never)
	demand.PacketSize = cmp.Or(demand.PacketSize, emulator.DefaultMTU)
	r := &Recorder{}
	return &protocols.Flow{
		Demand: demand, Port: port, Random: rand.New(rand.NewPCG(uint64(port), 0)), Source: r, Sink: r, Observer: r,
	}, r
}

// Fill implements protocols.Source.
func (*Recorder) Fill(dst []byte, offset units.Bytes) {
	copy(dst, Payload(offset, units.Bytes(len(dst))))
}

// OnData implements protocols.Sink.
func (r *Recorder) OnData(now units.Time, data []byte, headers units.Bytes) {
	r.take(now, r.Delivered, data, headers)
}

// OnDatagram implements protocols.Sink.
func (r *Recorder) OnDatagram(now units.Time, offset, own units.Bytes, data []byte, headers units.Bytes) {
	r.take(now, offset, data, headers)
	r.Delivered += own
	r.Datagrams++
}

func (r *Recorder) take(now units.Time, offset units.Bytes, data []byte, headers units.Bytes) {
	size := units.Bytes(len(data))
	if !bytes.Equal(data, Payload(offset, size)) {
		r.OnFailed(now, fmt.Errorf("wrong bytes at offset %d", offset))
	}
	r.Delivered += size
	r.Headers += headers
}

// OnSent implements protocols.Observer.
func (r *Recorder) OnSent(retransmission bool) {
	r.Sent++
	if retransmission {
		r.Retransmits++
	}
}

// OnRTT implements protocols.Observer.
func (r *Recorder) OnRTT(_ units.Time, rtt time.Duration) { r.RTT.add(rtt) }

// OnOneWayDelay implements protocols.Observer.
func (r *Recorder) OnOneWayDelay(_ units.Time, delay time.Duration) { r.OneWayDelay.add(delay) }

// OnFinished implements protocols.Observer.
func (r *Recorder) OnFinished(now units.Time) {
	if r.Finished {
		r.OnFailed(now, fmt.Errorf("finished at %v and again at %v", r.FinishedAt, now))
	}
	r.Finished, r.FinishedAt = true, now
}

// OnFailed implements protocols.Observer.
func (r *Recorder) OnFailed(_ units.Time, err error) {
	if r.Err == nil {
		r.Err = err
	}
}
