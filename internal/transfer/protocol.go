package transfer

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"time"

	"github.com/wale/wale/emulator"
	"github.com/wale/wale/internal/spelling"
	"github.com/wale/wale/protocols"
	"github.com/wale/wale/protocols/alpha"
	"github.com/wale/wale/protocols/sstp"
	"github.com/wale/wale/units"
)

// carrier is what the receiver must run. All our TCPs send to a socket of its kernel.
type carrier string

const (
	overAlpha carrier = "alpha"
	overSSTP  carrier = "sstp"
	overTCP   carrier = "tcp"
)

// protocolFor builds the sender's protocol.
func protocolFor(job Sending) (protocol protocols.Protocol, over carrier, err error) {
	definition := job.Protocol
	over = carrier(definition.Name)
	switch {
	case over == overSSTP && job.Rate == 0:
		return protocol, "", errors.New("sstp sends at a fixed rate, which a real path does not tell; give one with --rate")
	case over == overSSTP && len(job.Options) > 0:
		return protocol, "", errors.New("sstp takes only --rate here, as its options would size the receiver's memory")
	case over == overSSTP:
		protocol, err = over.protocol()
		return protocol, over, errors.Join(err, checkRate(job.Rate))
	case job.Rate != 0:
		return protocol, "", fmt.Errorf("--rate is for sstp; %s finds its own", definition.Name)
	case over == overAlpha:
		// Its usual start, a quarter of the marking link, would swamp a slower one that does not mark.
		protocol, err = build(definition, slices.Concat([]string{"initial_rate=10pps"}, job.Options)...)
		return protocol, over, err
	}
	if protocol, err = build(definition, job.Options...); err != nil {
		return protocol, "", err
	}
	if protocol.Transport != emulator.TCP || protocol.NewSender == nil {
		return protocol, "", fmt.Errorf("%s cannot carry a file; use alpha, sstp or one of our TCPs, such as ratcp or vegas-delta", definition.Name)
	}
	// This refuses the options that only our own receiver would heed.
	protocol, err = build(definition, slices.Concat(job.Options, []string{"receiver=linux"})...)
	return protocol, overTCP, err
}

// unusedOptions returns a warning for each of the job's options that does nothing in its protocol.
func unusedOptions(job Sending, protocol protocols.Protocol) (warnings []string) {
	for i, pair := range job.Options {
		key, value, _ := strings.Cut(strings.ToLower(pair), "=")
		var why string
		switch {
		case key == "receiver" && value != "linux":
			why = "wale recv always takes TCP with a socket of its kernel"
		case protocol.Router != nil && changesRouter(job, i):
			why = "it is an option of the routers, and no sender can set those"
		case protocol.WhyUnused != nil:
			why = protocol.WhyUnused(key, protocols.Demand{Path: protocols.Path{Feedback: true}})
		}
		if why != "" {
			warnings = append(warnings, fmt.Sprintf("--set %s does nothing: %s", pair, why))
		}
	}
	return warnings
}

// changesRouter reports whether the protocol's routers differ without one of the job's options, or cannot be set up.
func changesRouter(job Sending, option int) bool {
	with, _ := build(job.Protocol, job.Options...)
	without, _ := build(job.Protocol, slices.Delete(slices.Clone(job.Options), option, option+1)...)
	return with.Router != without.Router
}

// protocol returns a protocol over UDP as the receiver runs it, with none of the sender's options.
func (c carrier) protocol() (protocols.Protocol, error) {
	if c == overSSTP {
		return build(sstp.Define(), "timeout=1000h") // the session times silences
	}
	return build(alpha.Define())
}

func build(definition protocols.Definition, pairs ...string) (protocols.Protocol, error) {
	settings := definition.New()
	options := settings.Options()
	names := make([]string, len(options))
	for i, option := range options {
		names[i] = option.Name
	}
	for _, pair := range pairs {
		key, value, found := strings.Cut(pair, "=")
		i := slices.Index(names, strings.ToLower(key))
		switch {
		case !found:
			return protocols.Protocol{}, fmt.Errorf("--set %s: write it as key=value", pair)
		case i < 0:
			return protocols.Protocol{}, fmt.Errorf("%s: %w", definition.Name, spelling.Unknown("option", key, names))
		}
		if err := options[i].Set(value); err != nil {
			return protocols.Protocol{}, fmt.Errorf("--set %s: %w", key, err)
		}
	}
	return settings.Build()
}

// flow returns what both ends derive from an offer. fail hears why an endpoint gives up.
func (o offer) flow(fail func(error)) *protocols.Flow {
	path := protocols.Path{Bottleneck: o.Rate, BaseRTT: o.RTT, LongestRTT: o.RTT}
	return &protocols.Flow{
		Demand:   protocols.Demand{Stop: units.Never, Size: o.Size, PacketSize: o.PacketSize, Path: path},
		Port:     o.Port,
		Random:   rand.New(rand.NewPCG(rand.Uint64(), rand.Uint64())),
		Observer: onFailure(fail),
	}
}

// onFailure is an observer that hears nothing else: the digests say when a transfer is done.
type onFailure func(error)

func (f onFailure) OnFailed(_ units.Time, err error)      { f(err) }
func (onFailure) OnSent(bool)                             {}
func (onFailure) OnRTT(units.Time, time.Duration)         {}
func (onFailure) OnOneWayDelay(units.Time, time.Duration) {}
func (onFailure) OnFinished(units.Time)                   {}
