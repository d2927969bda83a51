// Package udp is a flow of datagrams at a fixed rate, which heeds no feedback.
//
// A datagram starts with the offset of its payload and the time it was sent, 8 bytes each.
// These count as payload, as the header of a traffic generator does.
package udp

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"math"
	"time"

	"github.com/wale/wale/emulator"
	"github.com/wale/wale/protocols"
	"github.com/wale/wale/units"
)

const (
	headerSize        = 16
	unlimitedPathRate = units.Mbit
)

// Spacing is how the gaps between datagrams are chosen.
type Spacing string

// The spacings.
const (
	Even    Spacing = "even"
	Poisson Spacing = "poisson"
)

// Config holds the options of a flow. The zero value is ready for use.
type Config struct {
	// Rate counts IP bits. Zero means the path's bottleneck rate, or 1 Mbit/s if it has none.
	Rate    units.Rate
	Spacing Spacing
}

// Define returns the protocol udp.
func Define() protocols.Definition {
	return protocols.Definition{
		Name:    "udp",
		Summary: "Datagrams at a fixed rate, with no control",
		New:     func() protocols.Settings { return &Config{} },
	}
}

// Options implements protocols.Settings.
func (c *Config) Options() []protocols.Option {
	return []protocols.Option{
		protocols.NewOption("rate", "IP bits per second (the path's bottleneck, or 1Mbit)", &c.Rate, protocols.Positive(units.ParseRate)),
		protocols.NewOption("spacing", "even or poisson (even)", &c.Spacing, protocols.Choice(Even, Poisson)),
	}
}

// Build implements protocols.Settings.
func (c *Config) Build() (protocols.Protocol, error) {
	config := *c
	return protocols.Protocol{
		Transport:     emulator.UDP,
		NewSender:     func(flow *protocols.Flow) emulator.Endpoint { return newSender(flow, config) },
		NewReceiver:   func(flow *protocols.Flow) emulator.Endpoint { return receiver{flow} },
		MinPacketSize: emulator.UDP.Overhead() + headerSize,
		OfferedRate:   config.rate,
		Pauses:        true,
		Check: func(demand protocols.Demand) error {
			if size := demand.Chunks.Size; size > 0 && size < headerSize {
				return fmt.Errorf("a chunk of %v is less than the %d bytes that each datagram starts with", size, headerSize)
			}
			return nil
		},
	}, nil
}

func (c Config) rate(demand protocols.Demand) units.Rate {
	return cmp.Or(c.Rate, demand.Path.Bottleneck, unlimitedPathRate)
}

type sender struct {
	flow    *protocols.Flow
	spacing Spacing
	meanGap float64    // nanoseconds; fractions add up, so that the rate is exact
	origin  units.Time // the start, or the end of the latest pause
	gaps    float64    // mean gaps from there to the next datagram
	offset  units.Bytes
	next    units.Time
	drained bool // no datagram is left, and next is when the last has arrived or is lost
}

func newSender(flow *protocols.Flow, config Config) *sender {
	meanGap := float64(flow.PacketSize) * 8e9 / float64(config.rate(flow.Demand))
	return &sender{flow: flow, spacing: config.Spacing, meanGap: meanGap, origin: flow.Start, next: flow.Start}
}

func (s *sender) Receive(units.Time, []byte) {}

func (s *sender) Deadline() units.Time { return s.next }

func (s *sender) Transmit(now units.Time, buf []byte) int {
	if now < s.next {
		return 0
	}
	if s.drained {
		s.next = units.Never
		s.flow.Observer.OnFinished(now)
		return 0
	}

	_, end := s.flow.ChunkAt(s.offset)
	size := max(min(s.flow.PacketSize-emulator.UDP.Overhead(), end-s.offset), headerSize)
	binary.BigEndian.PutUint64(buf, uint64(s.offset))
	binary.BigEndian.PutUint64(buf[8:], uint64(now))
	s.flow.Source.Fill(buf[headerSize:size], s.offset+headerSize)
	s.flow.Observer.OnSent(false)
	s.offset += size

	if s.spacing == Poisson {
		s.gaps += s.flow.Random.ExpFloat64()
	} else {
		s.gaps++
	}
	s.next = s.origin.Add(time.Duration(s.gaps * s.meanGap))
	if due, _ := s.flow.ChunkAt(s.offset); due > s.next {
		s.origin, s.gaps, s.next = due, 0, due
	}
	s.drained = s.next >= s.flow.Stop || (s.flow.Size > 0 && s.offset >= s.flow.Size)
	if s.drained {
		s.next = now.Add(s.flow.Path.LongestRTT + time.Millisecond)
	}
	return int(size)
}

type receiver struct{ flow *protocols.Flow }

func (r receiver) Receive(now units.Time, message []byte) {
	if len(message) < headerSize {
		return
	}
	offset, sentAt := units.Bytes(binary.BigEndian.Uint64(message)), units.Time(binary.BigEndian.Uint64(message[8:]))
	r.flow.Sink.OnDatagram(now, offset+headerSize, headerSize, message[headerSize:], emulator.UDP.Overhead())
	r.flow.Observer.OnOneWayDelay(now, now.Sub(sentAt))
}

func (receiver) Transmit(units.Time, []byte) int { return 0 }

func (receiver) Deadline() units.Time { return units.Never }

func (s *sender) Inspect(show func(protocols.Variable, float64)) {
	if !s.drained {
		show(protocols.SendingRate, math.Round(float64(s.flow.PacketSize)*8e9/s.meanGap))
	}
}
