package catalog

import (
	"errors"
	"math/rand/v2"
	"time"

	"github.com/wale/wale/emulator"
	"github.com/wale/wale/emulator/aqm"
	"github.com/wale/wale/protocols"
	"github.com/wale/wale/units"
)

// NewQueue makes a queue. Nil stands for the link's own drop-tail.
type NewQueue = func(*emulator.Line, *rand.Rand) emulator.Queue

// Queues are the disciplines.
var Queues = newRegistry("queue",
	Part[NewQueue]{"droptail", "Drops what does not fit", func() Settings[NewQueue] { return Settings[NewQueue]{} }},
	Part[NewQueue]{"red", "Random early detection, by the mean length", red},
	Part[NewQueue]{"codel", "Controlled delay (RFC 8289)", codel},
	Part[NewQueue]{"fq_codel", "A CoDel queue for each flow, with new flows first (RFC 8290)", fqCoDel},
	Part[NewQueue]{"pie", "Proportional integral controller (RFC 8033)", pie},
	Part[NewQueue]{"dualpi2", "A short queue for L4S beside a classic one, coupled (RFC 9332); it marks unless ecn is false", dualPI2},
	Part[NewQueue]{"step", "Marks or drops from a fixed length on, as DCTCP expects", step},
)

type queueConfig interface {
	New(*emulator.Line, *rand.Rand) emulator.Queue
}

// queueOf takes a pointer, which the options go on to change.
func queueOf(config queueConfig, options ...protocols.Option) Settings[NewQueue] {
	return Settings[NewQueue]{Options: options, Make: config.New}
}

func span(name, help string, target *time.Duration) protocols.Option {
	return protocols.NewOption(name, help, target, protocols.Positive(units.ParseDuration))
}

func red() Settings[NewQueue] {
	c, packets := &aqm.RED{}, protocols.Integer(1, 1<<24)
	settings := queueOf(c,
		protocols.NewOption("min", "mean packets at which signals start (from the link)", &c.Min, packets),
		protocols.NewOption("max", "mean packets at which they reach max_probability (from the link)", &c.Max, packets),
		protocols.NewOption("max_probability", "at max (10%; if min and max are not given either, it adapts to the load)", &c.MaxProbability, protocols.Positive(units.ParseProbability)),
		protocols.NewOption("weight", "of each sample in the mean (from the link)", &c.Weight, protocols.Number(0, 1)))
	settings.Check = func() error {
		if c.Max > 0 && c.Min >= c.Max {
			return errors.New("min must be less than max")
		}
		return nil
	}
	return settings
}

func coDelOptions(target, interval *time.Duration) []protocols.Option {
	return []protocols.Option{
		span("target", "standing delay that is allowed (5ms)", target), span("interval", "how long more is borne (100ms)", interval),
	}
}

func codel() Settings[NewQueue] {
	c := &aqm.CoDel{}
	return queueOf(c, coDelOptions(&c.Target, &c.Interval)...)
}

func fqCoDel() Settings[NewQueue] {
	c := &aqm.FQCoDel{}
	return queueOf(c, append(coDelOptions(&c.Target, &c.Interval),
		protocols.NewOption("flows", "number of queues (1024)", &c.Flows, protocols.Integer(1, 1<<16)),
		protocols.NewOption("quantum", "bytes that a flow sends in its turn (the MTU)", &c.Quantum, protocols.Positive(units.ParseBytes)))...)
}

func pie() Settings[NewQueue] {
	c := &aqm.PIE{}
	return queueOf(c, span("target", "delay that is aimed at (15ms)", &c.Target), span("update", "time between updates (15ms)", &c.Update))
}

func dualPI2() Settings[NewQueue] {
	c := &aqm.DualPI2{}
	settings := queueOf(c, span("target", "delay that the classic queue aims at (15ms)", &c.Target),
		span("threshold", "delay from which the L4S queue marks (800us)", &c.Threshold), span("range", "further delay at which it marks all (400us)", &c.Range))
	settings.NeedsECN = true
	return settings
}

func step() Settings[NewQueue] {
	c := &aqm.Step{}
	return queueOf(c, protocols.NewOption("threshold", "waiting packets from which each arrival is signalled (20)", &c.Threshold, protocols.Integer(1, 1<<24)))
}
