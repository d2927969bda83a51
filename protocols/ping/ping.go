// Package ping measures round trips with ICMP echoes (RFC 792).
//
// An echo's data starts with the offset of its payload and the time it was sent, 8 bytes each.
// The sender counts as delivered the data that comes back.
package ping

import (
	"cmp"
	"encoding/binary"
	"errors"
	"time"

	"github.com/wale/wale/emulator"
	"github.com/wale/wale/internal/wire"
	"github.com/wale/wale/protocols"
	"github.com/wale/wale/units"
)

const (
	stampSize       = 16
	headerSize      = wire.ICMPSize + stampSize
	defaultInterval = 100 * time.Millisecond
)

// Config holds the options of a flow. The zero value is ready for use.
type Config struct {
	// Interval is the time between requests; zero means 100 ms.
	Interval time.Duration
}

// Define returns the protocol ping.
func Define() protocols.Definition {
	return protocols.Definition{
		Name:    "ping",
		Summary: "ICMP echoes, to measure the round trip",
		New:     func() protocols.Settings { return &Config{} },
	}
}

// Options implements protocols.Settings.
func (c *Config) Options() []protocols.Option {
	return []protocols.Option{
		protocols.NewOption("interval", "time between requests (100ms)", &c.Interval, protocols.Positive(units.ParseDuration)),
	}
}

// Build implements protocols.Settings.
func (c *Config) Build() (protocols.Protocol, error) {
	interval := cmp.Or(c.Interval, defaultInterval)
	return protocols.Protocol{
		Transport: emulator.ICMP,
		NewSender: func(flow *protocols.Flow) emulator.Endpoint {
			return &sender{flow: flow, interval: interval, next: flow.Start}
		},
		NewReceiver:   func(*protocols.Flow) emulator.Endpoint { return &responder{} },
		MinPacketSize: wire.IPv4Size + headerSize,
		OfferedRate: func(demand protocols.Demand) units.Rate {
			return max(units.Rate(float64(demand.PacketSize*8)/interval.Seconds()), 1)
		},
		Check: func(demand protocols.Demand) error {
			if demand.Size > 0 {
				return errors.New("ping takes no size; use packet_size for the size of an echo, and stop to end it")
			}
			return nil
		},
	}, nil
}

type sender struct {
	flow     *protocols.Flow
	interval time.Duration
	next     units.Time
	sequence uint16
	offset   units.Bytes
}

func (s *sender) Deadline() units.Time { return s.next }

func (s *sender) Transmit(now units.Time, buf []byte) int {
	if now < s.next {
		return 0
	}
	s.next = s.next.Add(s.interval)
	if s.next >= s.flow.Stop {
		s.next = units.Never
	}
	s.sequence++
	size := s.flow.PacketSize - wire.IPv4Size
	binary.BigEndian.PutUint64(buf, wire.EchoRequest<<56|uint64(s.flow.Port)<<16|uint64(s.sequence))
	binary.BigEndian.PutUint64(buf[wire.ICMPSize:], uint64(s.offset))
	binary.BigEndian.PutUint64(buf[wire.ICMPSize+8:], uint64(now))
	s.flow.Source.Fill(buf[headerSize:size], s.offset)
	s.flow.Observer.OnSent(false)
	s.offset += size - headerSize
	return int(size)
}

func (s *sender) Receive(now units.Time, message []byte) {
	if len(message) < headerSize || message[0] != wire.EchoReply {
		return
	}
	stamp := message[wire.ICMPSize:]
	offset, sentAt := units.Bytes(binary.BigEndian.Uint64(stamp)), units.Time(binary.BigEndian.Uint64(stamp[8:]))
	s.flow.Sink.OnDatagram(now, offset, stampSize, message[headerSize:], wire.IPv4Size+wire.ICMPSize)
	s.flow.Observer.OnRTT(now, now.Sub(sentAt))
}

// responder answers echoes in sim. In live mode the host's kernel does.
type responder struct{ reply []byte }

func (r *responder) Receive(_ units.Time, message []byte) {
	if len(message) >= wire.ICMPSize && message[0] == wire.EchoRequest {
		r.reply = append(r.reply[:0], message...)
		r.reply[0] = wire.EchoReply
	}
}

func (r *responder) Transmit(_ units.Time, buf []byte) int {
	size := copy(buf, r.reply)
	r.reply = r.reply[:0]
	return size
}

func (*responder) Deadline() units.Time { return units.Never }
