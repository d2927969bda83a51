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

func parseRateChange(text string) (units.Rate, error) {
	rate, err := parseLinkRate(text)
	if err == nil && rate == 0 {
		err = fmt.Errorf("a link cannot become %s; give a high rate", unlimited)
	}
	return rate, err
}

func refuseRateChange(d *Direction) error {
	const rule = "only a link that has a rate, and no trace, can change it"
	switch {
	case d.Trace != nil:
		return errors.New(rule)
	case d.Rate == 0:
		return errors.New(rule + "; start it with one, which sizes its buffer")
	}
	return nil
}

func refuseDelayChange(d *Direction) error {
	if d.Delays != nil {
		return errors.New("a link that has a delay_trace cannot change its delay")
	}
	return nil
}

func readPolicer(d *decoder, key string, n *node) assignment {
	var policer emulator.Policer
	if !strings.EqualFold(d.resolve(n).text, "none") {
		d.mapping(key, n, []field{
			parsed(d, "rate", &policer.Rate, protocols.Positive(units.ParseRate)),
			parsed(d, "burst", &policer.Burst, protocols.Positive(units.ParseBytes)),
		}, "rate", "burst")
	}
	return func(to *Direction) { to.Policer = policer }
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
	var share units.Probability
	var delay time.Duration
	d.mapping(key, n, []field{
		parsed(d, "share", &share, units.ParseProbability),
		parsed(d, "delay", &delay, protocols.Positive(units.ParseDuration)),
	}, "share", "delay")
	return func(to *Direction) { to.Reorder, to.Straggle, to.Straggling = false, share, delay }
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
	d.mapping(key, n, []field{
		parsed(d, "arrivals", &sessions.Arrivals, parsePerSecond),
		parsed(d, "size", &sessions.Size, protocols.Positive(units.ParseBytes)),
		parsed(d, "max", &sessions.Most, protocols.Integer(1, MaxFlows)),
	}, "arrivals", "size")
	return func(to *Direction) { to.Sessions = sessions }
}
