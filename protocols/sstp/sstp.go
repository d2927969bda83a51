// Package sstp is the Segment Streaming Transport Protocol over UDP, after F. Gong and
// G. Parulkar, "A Two-Level Flow Control Scheme for High Speed Networks".
//
// Packets leave in bursts at a rate that is agreed beforehand and never changes. Above that,
// a window counted in segments lets the receiver hold the sender back. The receiver also
// finds all losses, and asks for the packets again.
package sstp

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/wale/wale/emulator"
	"github.com/wale/wale/protocols"
	"github.com/wale/wale/units"
)

const (
	defaultSegment = 16
	maxSegment     = 1024
	maxBurst       = 4 * maxSegment
	maxWindow      = 1 << 20
)

// strategy says which segments a buffer smaller than the window stores.
type strategy string

const (
	hardACK strategy = "hard" // only the lowest of the window, so that a PACK is final
	softACK strategy = "soft" // any, until a lower one needs the slot
)

// resizing is how the window follows a slow consumer.
type resizing int

const (
	wholeWindow resizing = iota
	withSpare            // the paper's W₁, and the slot that the application works in
	asPrinted
)

func parseResizing(text string) (resizing, error) {
	if strings.EqualFold(text, "paper") {
		return asPrinted, nil
	}
	resizes, err := protocols.Bool(text)
	switch {
	case err != nil:
		return 0, fmt.Errorf("%q is not true, false or paper", text)
	case resizes:
		return withSpare, nil
	}
	return wholeWindow, nil
}

// frequency is in events per second.
type frequency float64

// config holds the options. Zero in a number, but for tolerance, means that it is derived.
type config struct {
	rate, peakRate units.Rate // A, P
	burstRate      frequency  // F
	burst, segment int        // L, s
	window, buffer int        // W, B
	tolerance      int        // k
	ack            strategy
	consumerRate   units.Rate
	resize         resizing
	spread         bool
	rtd, timeout   time.Duration
}

// Define returns the protocol sstp.
func Define() protocols.Definition {
	return protocols.Definition{
		Name:    "sstp",
		Summary: "SSTP: UDP bursts at a fixed rate, under a window of segments",
		New: func() protocols.Settings {
			return &config{segment: defaultSegment, ack: hardACK, resize: withSpare, spread: true}
		},
	}
}

func (c *config) Options() []protocols.Option {
	rate, duration := protocols.Positive(units.ParseRate), protocols.Positive(units.ParseDuration)
	segments := protocols.Integer(1, maxWindow)
	return []protocols.Option{
		protocols.NewOption("rate", "A, the average in IP bits per second (99% of an equal share among the sstp flows at the bottleneck)", &c.rate, rate),
		protocols.NewOption("burst_rate", "F, such as 625/s, in place of rate (rate over the size of a burst)", &c.burstRate, parseFrequency),
		protocols.NewOption("peak_rate", "P, IP bits per second within a burst (the average: even spacing)", &c.peakRate, rate),
		protocols.NewOption("burst", "L, packets in a burst (one segment)", &c.burst, protocols.Integer(1, maxBurst)),
		protocols.NewOption("segment", "s, packets in a segment (16)", &c.segment, protocols.Integer(1, maxSegment)),
		protocols.NewOption("window", "W, segments that the receiver advertises (five round trips' worth, plus 10)", &c.window, segments),
		protocols.NewOption("buffer", "B, segments that the receiver can store (the window)", &c.buffer, segments),
		protocols.NewOption("ack", "what a buffer below the window stores: hard, the lowest segments; soft, any (hard)", &c.ack,
			protocols.Choice(hardACK, softACK)),
		protocols.NewOption("tolerance", "k, packets that an accepted segment may lack (0)", &c.tolerance, protocols.Integer(0, maxSegment-1)),
		protocols.NewOption("consumer_rate", "how fast the application takes segments, counted like rate (at once)", &c.consumerRate, rate),
		protocols.NewOption("resize", "false keeps the whole window for a slow consumer; paper shrinks it with no slot to spare (true)", &c.resize, parseResizing),
		protocols.NewOption("spread", "false has flows that share a link begin at once, and so perhaps send at the same instants (true)", &c.spread, protocols.Bool),
		protocols.NewOption("rtd", "the round-trip delay that both ends assume (the path's base RTT)", &c.rtd, duration),
		protocols.NewOption("timeout", "either end fails after this much silence (1min; more on a very slow path)", &c.timeout, duration),
	}
}

func parseFrequency(text string) (frequency, error) {
	const example = "625/s"
	q, err := units.Split(text, example)
	if err != nil {
		return 0, err
	}
	if (q.Unit != "/s" && !strings.EqualFold(q.Unit, "Hz")) || q.Value < 1e-3 || q.Value > 1e7 {
		return 0, fmt.Errorf("%q is not a frequency from 0.001/s to 1e7/s; write it like %s", text, example)
	}
	return frequency(q.Value), nil
}

func (c *config) Build() (protocols.Protocol, error) {
	config := *c
	switch {
	case c.rate > 0 && c.burstRate > 0:
		return protocols.Protocol{}, errors.New("rate and burst_rate each fix the average rate; set only one")
	case c.tolerance >= c.segment:
		return protocols.Protocol{}, fmt.Errorf("tolerance must be less than the %d packets of a segment", c.segment)
	}
	return protocols.Protocol{
		Transport:     emulator.UDP,
		NewSender:     func(flow *protocols.Flow) emulator.Endpoint { return newSender(flow, config.agree(flow.Demand)) },
		NewReceiver:   func(flow *protocols.Flow) emulator.Endpoint { return newReceiver(flow, config.agree(flow.Demand)) },
		MinPacketSize: dataOverhead + 1,
		Pauses:        true,
		OfferedRate:   func(demand protocols.Demand) units.Rate { return units.Rate(math.Ceil(config.averageRate(demand))) },
		Check:         config.check,
		IsData:        isData,
		WhyUnused:     config.whyUnused,
	}, nil
}
