package scenario

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/wale/wale/emulator"
	"github.com/wale/wale/harness/internal/catalog"
	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/protocols"
	"github.com/wale/wale/units"
)

// These read the values of link settings that take more than a line of the table.

const (
	unlimited = "unlimited"
	// Every IPv4 host takes packets of the least MTU (RFC 791).
	leastMTU units.Bytes = 576
	mostMTU  units.Bytes = 16000
)

func profileShape(w schemaWriter) *schema {
	var names []string
	for _, p := range catalog.Profiles() {
		names = append(names, p.Name)
	}
	return scalarLike(names...)(w)
}

func readProfile(d *decoder, key string, n *node) assignment {
	var p catalog.Profile
	parsed(d, key, &p, catalog.FindProfile).read(key, n)
	return func(to *Direction) {
		to.Rate, to.Delay, to.Jitter = p.Up, p.RTT/2, p.Jitter
		if to.ToDevice {
			to.Rate = p.Down
		}
		to.Buffer, to.BufferAt = Buffer{Unit: AtLeastSeconds, Size: p.Buffer.Seconds()}, n.at
	}
}

func parseLinkRate(text string) (units.Rate, error) {
	if strings.EqualFold(text, unlimited) {
		return 0, nil
	}
	rate, err := units.ParseRate(text)
	if err == nil && rate == 0 {
		err = errors.New("cannot be zero; write unlimited for no limit, or loss: 100% for a dead link")
	}
	return rate, err
}

func refuseRateChange(before, after *Direction) error {
	switch {
	case before.Trace != nil:
		return errors.New("a link that has a trace cannot change its rate")
	case before.Rate > 0 && after.Rate == 0:
		return fmt.Errorf("a link that starts with a rate cannot become %s; give a high rate", unlimited)
	}
	return nil
}

func applyProfile(d *Direction, link RunningLink) {
	link.SetRate(d.Rate)
	link.SetDelay(d.Delay)
	link.SetJitter(d.Jitter, link.Streams.Random("jitter"))
	link.SizeBuffer()
}

func rateAsWritten(d *Direction) results.Value {
	if d.Rate == 0 {
		return textValue(unlimited)
	}
	return textValue(fmt.Sprintf("%dbit", d.Rate))
}

func bufferAsWritten(d *Direction) results.Value {
	switch {
	case d.Limit.Packets > 0:
		return textValue(fmt.Sprintf("%dp", d.Limit.Packets))
	case d.Buffer.Unit == NoBuffer:
		return textValue("0p")
	case d.Limit.Bytes > 0:
		return textValue(fmt.Sprintf("%dB", d.Limit.Bytes))
	}
	return textValue(unlimited)
}

func durationAsWritten(d time.Duration) results.Value { return textValue(fmt.Sprintf("%dns", d)) }

func lossAsWritten(d *Direction) results.Value {
	if len(d.Loss.Models) == 0 {
		return textValue("0%")
	}
	return d.Loss.written
}

// Renewal is what a NAT gives a host anew.
type Renewal string

// The renewals.
const (
	NewAddress Renewal = "address"
	NewPort    Renewal = "port"
	NewBoth    Renewal = "both"
)

// Rebinding is a host's new place behind a NAT.
type Rebinding struct {
	Host string
	New  Renewal
}

func (d *decoder) rebindingFields(r *Rebinding) []field {
	return []field{
		parsed(d, "host", &r.Host, parseLabel).required().takes(anyText, "the host at one end of the link"),
		parsed(d, "new", &r.New, protocols.Choice(NewAddress, NewPort, NewBoth)).takes(oneOf(NewAddress, NewPort, NewBoth), "what it gets anew (default: address)"),
	}
}

func readRebind(d *decoder, key string, n *node) assignment {
	rebinding := Rebinding{New: NewAddress}
	if d.resolve(n).kind == results.Mapping {
		d.mapping(key, n, d.rebindingFields(&rebinding))
	} else {
		parsed(d, key, &rebinding.Host, parseLabel).read(key, n)
	}
	return func(to *Direction) { to.Rebind = rebinding }
}

func applyRebind(d *Direction, link RunningLink) {
	for _, end := range []*emulator.Node{link.From(), link.To()} {
		if !strings.EqualFold(end.Name(), d.Rebind.Host) {
			continue
		}
		if d.Rebind.New != NewPort {
			end.Rebind()
		}
		if d.Rebind.New != NewAddress {
			end.RebindPorts()
		}
	}
}

func refuseDelayChange(d, _ *Direction) error {
	if d.Delays != nil {
		return errors.New("a link that has a delay_trace cannot change its delay")
	}
	return nil
}

func readPolicer(d *decoder, key string, n *node) assignment {
	var policer emulator.Policer
	if !strings.EqualFold(d.resolve(n).text, "none") {
		d.mapping(key, n, d.policerFields(&policer))
	}
	return func(to *Direction) { to.Policer = policer }
}

func (d *decoder) policerFields(p *emulator.Policer) []field {
	return []field{
		parsed(d, "rate", &p.Rate, protocols.Positive(units.ParseRate)).required().
			takes(aRate, "the rate at which the bucket fills"),
		parsed(d, "burst", &p.Burst, protocols.Positive(units.ParseBytes)).required().
			takes(aSize, "the size of the bucket, which starts full"),
	}
}

func parseMTU(text string) (units.Bytes, error) {
	mtu, err := parsePacketBytes(text)
	if err == nil && (mtu < leastMTU || mtu > mostMTU) {
		err = fmt.Errorf("%s is not from %d to %d bytes", text, leastMTU, mostMTU)
	}
	return mtu, err
}

// readReorder reads whether jitter reorders, or else which packets straggle.
func readReorder(d *decoder, key string, n *node) assignment {
	if d.resolve(n).kind != results.Mapping {
		var reorder bool
		parsed(d, key, &reorder, protocols.Bool).read(key, n)
		return func(to *Direction) { to.Reorder, to.Straggle = reorder, 0 }
	}
	var read Direction
	d.mapping(key, n, d.stragglingFields(&read))
	share, delay := read.Straggle, read.Straggling
	return func(to *Direction) { to.Reorder, to.Straggle, to.Straggling = false, share, delay }
}

func (d *decoder) stragglingFields(to *Direction) []field {
	return []field{
		parsed(d, "share", &to.Straggle, units.ParseProbability).required().
			takes(aShare, "the share of packets that are held back"),
		parsed(d, "delay", &to.Straggling, protocols.Positive(units.ParseDuration)).required().
			takes(aDuration, "how long they are held back"),
	}
}

// Sessions are background transfers that send no packets, but take their share of a link's rate.
// The zero value is none.
type Sessions struct {
	Arrivals PerSecond
	// Size is the mean of an exponential distribution.
	Size units.Bytes
	// Most are under way at once; further arrivals are refused.
	Most int
}

func readSessions(d *decoder, key string, n *node) assignment {
	sessions := Sessions{Most: 3}
	d.mapping(key, n, d.sessionsFields(&sessions))
	return func(to *Direction) { to.Sessions = sessions }
}

func (d *decoder) sessionsFields(s *Sessions) []field {
	return []field{
		parsed(d, "arrivals", &s.Arrivals, parsePerSecond).required().
			takes(scalarLike("0.1/s"), "how often a session starts, on average"),
		parsed(d, "size", &s.Size, protocols.Positive(units.ParseBytes)).required().
			takes(aSize, "the mean of their sizes, which are exponential"),
		parsed(d, "max", &s.Most, protocols.Integer(1, MaxFlows)).
			takes(aCount, "the most that are under way at once (default: 3)"),
	}
}
