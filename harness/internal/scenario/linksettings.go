package scenario

import (
	"cmp"
	"errors"
	"fmt"
	"strconv"
	"time"

	"github.com/wale/wale/emulator"
	"github.com/wale/wale/harness/internal/catalog"
	"github.com/wale/wale/harness/internal/trace"
	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/protocols"
	"github.com/wale/wale/units"
)

// Direction holds the settings of one direction of a link.
type Direction struct {
	// ToDevice is set on the direction that leads to the user's device, which is a profile's downlink.
	ToDevice bool

	// Rate is zero if unlimited, and the mean of the Trace if there is one.
	Rate    units.Rate
	Trace   *Recorded[*trace.Capacity]
	Burst   units.Bytes
	Policer emulator.Policer

	// DelayTrace is the one of Delays that applies. Delay is then its least.
	Delay      time.Duration
	Delays     *Recorded[*trace.Delays]
	DelayTrace *emulator.DelayTrace

	Buffer   Buffer
	BufferAt Position
	// Limit is the Buffer in the emulator's terms, once the plan has set LongestRTT and called SizeBuffer.
	Limit emulator.Buffer
	// LongestRTT is that of the routes through the direction, counting propagation only.
	LongestRTT time.Duration
	Queue      Queue
	ECN        bool

	MTU        units.Bytes
	HalfDuplex bool
	Overhead   time.Duration
	Loss       Loss
	Retries    int

	Jitter                       time.Duration
	Reorder                      bool
	Duplicate, Corrupt, Straggle units.Probability
	Straggling                   time.Duration

	Sessions Sessions
	// Feedback lets the link's router help the protocols that ask for it.
	Feedback bool

	Down bool
	// Rebind is the latest.
	Rebind Rebinding

	Changes []Change
}

// defaultDirection is that of a link which gives no settings.
var defaultDirection = Direction{MTU: emulator.DefaultMTU, Feedback: true}

func (d *Direction) hasFixedRate() bool { return d.Rate > 0 && d.Trace == nil }

// linkSettings feeds the reader, the schema, wale check, exec's flags, --set, changes, wale set and replays.
// Settings are read, shown and changed in this order, so a later one overrides what an earlier one implies.
var linkSettings = []*setting{
	{
		key: "profile", scope: wholeLink, flag: valueFlag,
		help:  "a kind of network, such as `lte`; other settings override it, and 'wale list' has them all",
		shape: profileShape,
		read:  readProfile,
		change: &changeable{
			refuse: func(before, after *Direction) error {
				return cmp.Or(refuseRateChange(before, after), refuseDelayChange(before, after))
			},
			apply: applyProfile,
		},
	},
	{
		key: "rate", flag: valueFlag, onBottleneck: true,
		help:  "in each direction, counting whole IP packets, such as `10Mbit` (default: unlimited)",
		shape: scalarLike("10Mbit", unlimited),
		read:  into(func(d *Direction) *units.Rate { return &d.Rate }, parseLinkRate),
		show: func(d *Direction) string {
			if d.Rate == 0 {
				return "unlimited rate"
			}
			return sayIf(d.Trace == nil, "%v", d.Rate)
		},
		configure: func(d *Direction, c *emulator.LinkConfig, _ Streams) { c.Rate = d.Rate },
		change: &changeable{
			shape:   aRate,
			read:    into(func(d *Direction) *units.Rate { return &d.Rate }, parseLinkRate),
			written: rateAsWritten,
			refuse:  refuseRateChange,
			apply:   func(d *Direction, link RunningLink) { link.SetRate(d.Rate) },
			show: func(d *Direction) string {
				switch {
				case d.Trace != nil:
					return "a trace"
				case d.Rate == 0:
					return unlimited
				}
				return d.Rate.String()
			},
		},
	},
	{
		key: "trace", replaces: "rate", flag: valueFlag,
		help:  "a `FILE` of capacity over time, in place of a rate; or {file: FILE, unit: kbit/s, ...}",
		shape: traceShape((*trace.Options).ForCapacity),
		read:  readTrace,
		show: func(d *Direction) string {
			if d.Trace == nil {
				return ""
			}
			return fmt.Sprintf("trace with a mean rate of %.3f Mbit/s and a period of %v", float64(d.Rate)/float64(units.Mbit), d.Trace.Of.Period())
		},
		configure: func(d *Direction, c *emulator.LinkConfig, _ Streams) {
			if d.Trace != nil {
				c.Trace = d.Trace.Of.Trace
			}
		},
	},
	{
		key: "burst", flag: valueFlag,
		help:  "the credit that an idle link saves up, such as `100kB`",
		shape: aSize,
		read:  into(func(d *Direction) *units.Bytes { return &d.Burst }, units.ParseBytes),
		check: func(d *Direction) error {
			if d.Burst > 0 && !d.hasFixedRate() {
				return errors.New("burst is the credit of a link that has a rate, and no trace")
			}
			return nil
		},
		show:      func(d *Direction) string { return sayIf(d.Burst > 0, "burst %v", d.Burst) },
		configure: func(d *Direction, c *emulator.LinkConfig, _ Streams) { c.Burst = d.Burst },
	},
	{
		key: "policer", flag: valueFlag,
		help:  "a token `BUCKET` before the queue, such as {rate: 2Mbit, burst: 500kB}",
		shape: either(mappingOf((*decoder).policerFields), oneOf("none")),
		read:  readPolicer,
		check: func(d *Direction) error {
			if d.Policer.Rate > 0 && d.Policer.Burst < d.MTU {
				return fmt.Errorf("policer: a burst of less than the MTU, %d bytes, would let no full packet through", d.MTU)
			}
			return nil
		},
		show: func(d *Direction) string {
			return sayIf(d.Policer.Rate > 0, "policed to %v after %v", d.Policer.Rate, d.Policer.Burst)
		},
		configure: func(d *Direction, c *emulator.LinkConfig, _ Streams) { c.Policer = d.Policer },
	},
	{
		key: "delay", flag: valueFlag, onBottleneck: true,
		help:      "one way, such as `20ms`",
		shape:     aDuration,
		read:      into(func(d *Direction) *time.Duration { return &d.Delay }, units.ParseDuration),
		show:      func(d *Direction) string { return sayIf(d.Delays == nil, "delay %v", d.Delay) },
		configure: func(d *Direction, c *emulator.LinkConfig, _ Streams) { c.Delay = d.Delay },
		change: &changeable{
			refuse:  refuseDelayChange,
			written: func(d *Direction) results.Value { return durationAsWritten(d.Delay) },
			apply:   func(d *Direction, link RunningLink) { link.SetDelay(d.Delay) },
			show:    func(d *Direction) string { return fmt.Sprint("delay ", d.Delay) },
		},
	},
	{
		key: "delay_trace", replaces: "delay", flag: valueFlag,
		help:      "a `FILE` of delay and loss over time, such as the output of ping, in place of a delay",
		shape:     traceShape((*trace.Options).ForDelays),
		read:      readDelayTrace,
		show:      func(d *Direction) string { return sayIf(d.Delays != nil, "delay from a trace, at least %v", d.Delay) },
		configure: func(d *Direction, c *emulator.LinkConfig, _ Streams) { c.DelayTrace = d.DelayTrace },
	},
	{
		key: "buffer", flag: valueFlag, onBottleneck: true,
		help:  "room for waiting packets, such as `50p`, 64kB, 100ms or 2bdp (default: 1bdp)",
		shape: scalarLike("50p", "64kB", "100ms", "2bdp", unlimited),
		read:  readBuffer,
		show: func(d *Direction) string {
			packets, limited := d.Limit.Holds(d.MTU)
			if !limited {
				return sayIf(d.Rate > 0, "unlimited buffer")
			}
			return sayIf(d.Rate > 0, "buffer of %d full packets", packets)
		},
		configure: func(d *Direction, c *emulator.LinkConfig, _ Streams) { c.Buffer = d.Limit },
		change:    &changeable{written: bufferAsWritten, apply: func(_ *Direction, link RunningLink) { link.SizeBuffer() }},
	},
	{
		key: "queue", flag: valueFlag, onBottleneck: true,
		help:  "the queue's `DISCIPLINE`: " + orList(catalog.Queues.Names()) + " (default: droptail)",
		shape: queueShape,
		read:  readQueue,
		show:  func(d *Direction) string { return sayIf(d.Queue.New != nil, "queue %s", d.Queue.Text) },
		configure: func(d *Direction, c *emulator.LinkConfig, streams Streams) {
			if d.Queue.New != nil {
				c.NewQueue = func(line *emulator.Line) emulator.Queue { return d.Queue.New(line, streams.Random("queue")) }
			}
		},
	},
	{
		key: "ecn", flag: switchFlag,
		help:      "have the queue mark where it would drop early (default: only if the queue needs it)",
		shape:     aBool,
		read:      into(func(d *Direction) *bool { return &d.ECN }, protocols.Bool),
		show:      func(d *Direction) string { return sayIf(d.ECN, "ECN") },
		configure: func(d *Direction, c *emulator.LinkConfig, _ Streams) { c.ECN = d.ECN },
	},
	{
		key: "mtu", scope: wholeLink, flag: valueFlag,
		help:      "the largest packet in bytes, such as `1400` (default: 1500)",
		shape:     scalarLike("1400", "9000"),
		read:      into(func(d *Direction) *units.Bytes { return &d.MTU }, parseMTU),
		show:      func(d *Direction) string { return sayIf(d.MTU != emulator.DefaultMTU, "MTU %d", d.MTU) },
		configure: func(d *Direction, c *emulator.LinkConfig, _ Streams) { c.MTU = d.MTU },
	},
	{
		key: "half_duplex", scope: wholeLink,
		help:      "both directions share one transmitter, and take turns by packet",
		shape:     aBool,
		read:      into(func(d *Direction) *bool { return &d.HalfDuplex }, protocols.Bool),
		show:      func(d *Direction) string { return sayIf(d.HalfDuplex, "half duplex") },
		configure: func(d *Direction, c *emulator.LinkConfig, _ Streams) { c.HalfDuplex = d.HalfDuplex },
	},
	{
		key:   "overhead",
		help:  "time on the medium before each attempt at a packet, such as `100us`",
		shape: scalarLike("100us"),
		read:  into(func(d *Direction) *time.Duration { return &d.Overhead }, units.ParseDuration),
		check: func(d *Direction) error {
			if d.Overhead > 0 && d.Rate == 0 {
				return errors.New("overhead needs a rate or a trace")
			}
			return nil
		},
		show:      func(d *Direction) string { return sayIf(d.Overhead > 0, "overhead %v", d.Overhead) },
		configure: func(d *Direction, c *emulator.LinkConfig, _ Streams) { c.Overhead = d.Overhead },
	},
	{
		key: "loss", flag: valueFlag, onBottleneck: true,
		help:      "in each direction, such as `1%`; or a model, or a list of these",
		shape:     lossShape,
		read:      readLoss,
		show:      func(d *Direction) string { return sayIf(len(d.Loss.Models) > 0, "loss %v", d.Loss) },
		configure: func(d *Direction, c *emulator.LinkConfig, streams Streams) { c.Loss = d.Loss.model(streams) },
		change: &changeable{
			written: lossAsWritten,
			apply:   func(d *Direction, link RunningLink) { link.SetLoss(d.Loss.model(link.Streams)) },
			show:    func(d *Direction) string { return fmt.Sprint("loss ", d.Loss) },
		},
	},
	{
		key:       "retries",
		help:      "how often a lost packet is sent again while the queue waits, such as `3`",
		shape:     aCount,
		read:      into(func(d *Direction) *int { return &d.Retries }, protocols.Integer(0, 100)),
		show:      func(d *Direction) string { return sayIf(d.Retries > 0, "%d retries", d.Retries) },
		configure: func(d *Direction, c *emulator.LinkConfig, _ Streams) { c.Retries = d.Retries },
	},
	{
		key: "jitter", flag: valueFlag, onBottleneck: true,
		help:  "extra delay each way, from 0 to this, such as `5ms`",
		shape: aDuration,
		read:  into(func(d *Direction) *time.Duration { return &d.Jitter }, units.ParseDuration),
		show:  func(d *Direction) string { return sayIf(d.Jitter > 0, "jitter up to %v", d.Jitter) },
		configure: func(d *Direction, c *emulator.LinkConfig, streams Streams) {
			if d.Jitter > 0 {
				c.Jitter, c.JitterSource = d.Jitter, streams.Random("jitter")
			}
		},
		change: &changeable{
			written: func(d *Direction) results.Value { return durationAsWritten(d.Jitter) },
			apply:   func(d *Direction, link RunningLink) { link.SetJitter(d.Jitter, link.Streams.Random("jitter")) },
			show:    func(d *Direction) string { return sayIf(d.Jitter > 0, "jitter %v", d.Jitter) },
		},
	},
	{
		key: "reorder", flag: valueFlag,
		help:  "true lets jitter reorder; or a `SHARE` of packets to hold back and their delay, as {share: 1%, delay: 10ms}",
		shape: either(aBool, mappingOf((*decoder).stragglingFields)),
		read:  readReorder,
		show: func(d *Direction) string {
			if d.Reorder {
				return "reordering"
			}
			return sayIf(d.Straggle > 0, "%v late by %v", d.Straggle, d.Straggling)
		},
		configure: func(d *Direction, c *emulator.LinkConfig, streams Streams) {
			c.Reorder, c.Straggle, c.Straggling = d.Reorder, chanceOf(streams, "straggle", d.Straggle), d.Straggling
		},
	},
	{
		key: "duplicate", flag: valueFlag,
		help:  "the share of packets that arrive twice, such as `1%`",
		shape: aShare,
		read:  into(func(d *Direction) *units.Probability { return &d.Duplicate }, units.ParseProbability),
		show:  func(d *Direction) string { return sayIf(d.Duplicate > 0, "%v duplicated", d.Duplicate) },
		configure: func(d *Direction, c *emulator.LinkConfig, streams Streams) {
			c.Duplicate = chanceOf(streams, "duplicate", d.Duplicate)
		},
	},
	{
		key: "corrupt", flag: valueFlag,
		help:  "the share of packets that arrive with a wrong bit, such as `1%`",
		shape: aShare,
		read:  into(func(d *Direction) *units.Probability { return &d.Corrupt }, units.ParseProbability),
		show:  func(d *Direction) string { return sayIf(d.Corrupt > 0, "%v corrupted", d.Corrupt) },
		configure: func(d *Direction, c *emulator.LinkConfig, streams Streams) {
			c.Corrupt = chanceOf(streams, "corrupt", d.Corrupt)
		},
	},
	{
		key:   "sessions",
		help:  "background transfers that send no packets, but each take a fair share of the rate",
		shape: mappingOf((*decoder).sessionsFields),
		read:  readSessions,
		check: func(d *Direction) error {
			if d.Sessions.Size > 0 && !d.hasFixedRate() {
				return errors.New("sessions share a link's rate, and this link has none")
			}
			return nil
		},
		show: func(d *Direction) string {
			return sayIf(d.Sessions.Arrivals > 0, "%g sessions a second", d.Sessions.Arrivals)
		},
	},
	{
		key:   "feedback",
		help:  "false keeps the link's router from helping the protocols that ask for it (default: true)",
		shape: aBool,
		read:  into(func(d *Direction) *bool { return &d.Feedback }, protocols.Bool),
		show:  func(d *Direction) string { return sayIf(!d.Feedback, "no feedback") },
	},
	{
		key: "down", scope: changeOnly,
		help:  "true drops all that enters or leaves the link, until a change says false",
		shape: aBool,
		read:  into(func(d *Direction) *bool { return &d.Down }, protocols.Bool),
		show:  func(d *Direction) string { return sayIf(d.Down, "down") },
		change: &changeable{
			written: func(d *Direction) results.Value { return textValue(strconv.FormatBool(d.Down)) },
			apply:   func(d *Direction, link RunningLink) { link.SetDown(d.Down) },
		},
	},
	{
		key: "rebind", scope: changeOnly,
		help:   "the host at one end of the link that gets a new address; or {host: client, new: port}",
		shape:  either(anyText, mappingOf((*decoder).rebindingFields)),
		read:   readRebind,
		change: &changeable{plannedOnly: "hosts must be set up for it", apply: applyRebind},
	},
}
