package tcp

import (
	"math/rand/v2"
	"slices"
	"time"

	"github.com/wale/wale/internal/crash"
	"github.com/wale/wale/internal/wire"
	"github.com/wale/wale/protocols"
	"github.com/wale/wale/units"
)

// A trial is a few round trips of a plain path.
const (
	trialAcks = 64
	trialGap  = 2 * time.Millisecond
	trialRTT  = 20 * time.Millisecond
)

const useModern = "; give it stack: modern, or the scenario tcp: {stack: modern}"

// classicWarnings says what a controller needs that the classic stack never gives it. It finds out by trial, as no type shows which fields are read.
func (c *Config) classicWarnings(demand protocols.Demand) (warnings []string) {
	// The run itself reports a controller that panics.
	_ = crash.Catch(func() {
		windows, paces := c.tryController(demand, func(*Ack) {})
		if paces {
			warnings = append(warnings, "has a pacing rate, which the classic stack never asks for"+useModern)
		}
		informed, _ := c.tryController(demand, fillModernFields)
		again, _ := c.tryController(demand, func(*Ack) {})
		if slices.Equal(windows, again) && !slices.Equal(windows, informed) {
			warnings = append(warnings, "steers by fields of an ACK that the classic stack leaves at zero, such as Credit or Sample"+useModern)
		}
	})
	return warnings
}

// tryController returns a new controller's window after each ACK.
func (c *Config) tryController(demand protocols.Demand, amend func(*Ack)) (windows []int, paces bool) {
	segment := demand.PacketSize - wire.IPv4Size - wire.TCPSize - wire.TimestampsSize
	controller := c.NewController(Connection{
		SegmentSize: segment, PacketSize: demand.PacketSize, InitialWindow: c.InitialWindow, Path: demand.Path,
		RTT: trialRTT, Random: rand.New(rand.NewPCG(1, 1)),
	})
	pacer, canPace := controller.(Pacer)
	for i := 1; i <= trialAcks; i++ {
		through, flight := segment*units.Bytes(i), controller.Window()
		ack := Ack{
			Now: units.At(trialRTT + time.Duration(i)*trialGap), Acked: segment, Through: through,
			Sent: through + segment*units.Bytes(flight), Flight: flight, RTT: trialRTT,
		}
		amend(&ack)
		controller.OnAck(&ack)
		windows = append(windows, controller.Window())
		paces = paces || (canPace && pacer.PacingRate() > 0)
	}
	return windows, paces
}

// fillModernFields leaves Modern false, so a controller that heeds it sees no change.
func fillModernFields(ack *Ack) {
	perRound := ack.Acked * units.Bytes(trialRTT/trialGap)
	ack.Credit, ack.Delivered, ack.InFlight = 1, ack.Acked, ack.Sent-ack.Through
	ack.Sample = RateSample{
		Rate: units.Rate(float64(8*perRound) / trialRTT.Seconds()), Interval: trialRTT,
		PriorDelivered: max(ack.Through-perRound, 0), Delivered: ack.Through,
	}
}

// whyUnused takes a Config whose defaults are filled in.
func (c *Config) whyUnused(option string, _ protocols.Demand) string {
	switch {
	case (option == "partial_ack_timer" || option == "recovery") && c.SACK:
		return "it is for recovery without SACK, and this flow has SACK"
	case option == "partial_ack_timer" && c.Recovery != NewReno:
		return "it is for NewReno's recovery, and this flow has " + string(c.Recovery)
	}
	return ""
}
