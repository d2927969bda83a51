// Package fit turns a capture of a TCP transfer into a scenario with one link.
//
//	choose.go    reads the file once to find the transfer, and again for its segments
//	handshake.go has what the two ends agreed on, and the size of a packet
//	track.go     follows each packet until it is acknowledged
//	timing.go    finds the side of the capture on which the path lies, and each packet's delay and fate
//	clock.go     reads the sender's clock from TCP's timestamps, for a capture at the receiver
//	rate.go      finds the link's rate from packets that waited behind each other
//	loss.go      tells the queue's drops from random loss, and finds the buffer
//	flow.go      finds what the two ends did: windows, pauses and completion
//	replay.go    runs the scenario with each controller, and keeps the nearest
//	limits.go    says what the capture cannot tell
//	words.go     writes the scenario and its comments
package fit

import (
	"context"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/wale/wale/harness/internal/pcap"
	"github.com/wale/wale/units"
)

const (
	// fewestPackets is the shortest transfer that says anything of a path.
	fewestPackets = 20
	// mostPackets bounds the memory of the estimate and the time of the replay. It holds for segments too.
	mostPackets = 500_000
)

// Fit is what a capture tells of a transfer and its path.
type Fit struct {
	// File is what the whole file held.
	File pcap.Summary

	direction pcap.Direction
	view      view
	// midPath is set if a real part of the round trip lies on each side of the capture.
	midPath   bool
	handshake handshake
	// size is that of the whole transfer, of which flow may cover only the start.
	size units.Bytes
	// others is what other transfers to the same host carried meanwhile.
	others units.Bytes
	// missed counts packets that arrived, but are not in the capture.
	missed int
	// marked is set if the receiver reported ECN's marks.
	marked bool

	packetSize units.Bytes
	// rtt is the base RTT, without the time to send packets.
	rtt  time.Duration
	rate rate
	loss loss
	flow flow

	// replays has the nearest first.
	replays []replay
}

// Estimate reads the file twice, and fits the largest transfer between the two ends.
func Estimate(ctx context.Context, file io.ReadSeeker, from, to End) (*Fit, error) {
	chosen, summary, err := choose(ctx, file, from, to)
	if err != nil {
		return nil, err
	}
	if _, err := file.Seek(0, io.SeekStart); err != nil {
		return nil, err
	}
	c, err := collect(ctx, file, chosen)
	if err != nil {
		return nil, err
	}
	f := &Fit{File: summary, direction: chosen.Direction, others: c.others, handshake: handshakeOf(c)}
	if err := f.estimate(c, chosen); err != nil {
		return nil, withDamage(fmt.Errorf("the transfer from %v to %v %w", chosen.From, chosen.To, err), summary)
	}
	return f, nil
}

func (f *Fit) estimate(c *connection, chosen transfer) error {
	payload, overhead := packetSizeOf(c.data, f.handshake)
	f.packetSize = payload + overhead
	t := track(c, payload, f.handshake)
	if len(t.acks) == 0 {
		return errNoACKs
	}
	if t.captured() < fewestPackets {
		return fmt.Errorf("is too short to show a path: it takes %d acknowledged packets, and this has %d", fewestPackets, t.captured())
	}
	timed, err := timingOf(t, c, f.handshake)
	if err != nil {
		return err
	}
	f.view, f.midPath, f.missed, f.marked = timed.view, timed.midPath, timed.missed, t.marked
	f.rate = rateOf(timed, overhead)
	f.rtt = timed.baseRTT(f.rate.value, f.packetSize, overhead)
	f.loss = lossOf(timed, f.rate.value.TimeFor(f.packetSize), payload)
	f.flow = flowOf(timed, f.handshake, payload)
	f.size = f.flow.size
	if c.partial || t.partial {
		f.size = max(f.size, chosen.span)
	}
	return nil
}

// quantile sorts the values, of which there must be some.
func quantile[T ~int64](values []T, share float64) T {
	slices.Sort(values)
	return values[int(share*float64(len(values)-1)+0.5)]
}

func median[T ~int64](values []T) T { return quantile(values, 0.5) }
