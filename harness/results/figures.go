package results

import "github.com/wale/wale/units"

// LinuxStack is the Stack of a flow that the kernel sends.
const LinuxStack = "linux"

// Flow is what one flow achieved.
type Flow struct {
	Name     string `json:"name"`
	Protocol string `json:"protocol"`
	// Stack is the TCP under its sender's congestion control: classic, modern or linux. Other protocols have none.
	Stack string `json:"stack,omitempty"`
	// Group is the name that the copies of a flow share.
	Group string `json:"group,omitempty"`
	// Random is set if the run drew the flow's start or size.
	Random bool `json:"random,omitempty"`
	// Observed is set for the packets of one IP protocol that programs sent between two nodes.
	// BytesDelivered then counts whole packets, and Goodput is not known. Nor are Retransmits, unless it has Connections.
	Observed bool `json:"observed,omitempty"`
	// Connections counts those of an Observed flow of TCP.
	Connections int64 `json:"connections,omitempty"`
	// Path lists the nodes from sender to receiver.
	Path []string `json:"path"`
	// Port is the port at both ends; for ping, the echo identifier.
	Port  uint16  `json:"port,omitempty"`
	Start Seconds `json:"start_s"`
	// Size is absent for an endless flow.
	Size units.Bytes `json:"size_bytes,omitempty"`
	// Active is the time that the rates cover: after the warm-up, from the flow's start to its end.
	Active Seconds `json:"active_s,omitempty"`
	// Goodput counts payload delivered, and Throughput the same packets whole.
	Goodput        *units.Rate `json:"goodput_bps,omitempty"`
	Throughput     *units.Rate `json:"throughput_bps,omitempty"`
	BytesDelivered units.Bytes `json:"bytes_delivered"`
	// PacketsSent counts data packets, Retransmits included.
	PacketsSent int64 `json:"packets_sent"`
	Retransmits int64 `json:"retransmits"`
	// WarmupSent is the part of PacketsSent that fell in the warm-up, and WarmupDropped that of all the drops.
	WarmupSent    int64 `json:"warmup_sent,omitempty"`
	WarmupDropped int64 `json:"warmup_dropped,omitempty"`
	// The drops count the flow's data packets on their way to the receiver, but not the copies that links make.
	DroppedQueue   int64 `json:"dropped_queue"`
	DroppedLoss    int64 `json:"dropped_loss"`
	DroppedPolicer int64 `json:"dropped_policer,omitempty"`
	DroppedDown    int64 `json:"dropped_down,omitempty"`
	// DroppedSYNs counts a TCP flow's SYNs and SYN-ACKs that were dropped, for any cause. They are not data packets.
	DroppedSYNs int64   `json:"dropped_syns,omitempty"`
	RTT         *Delays `json:"rtt_ms,omitempty"`
	OneWayDelay *Delays `json:"one_way_delay_ms,omitempty"`
	// Queueing is the time that packets waited in all the queues on their way to the receiver.
	Queueing *Delays `json:"queue_delay_ms,omitempty"`
	// Queued is the mean number of its packets that were waiting in those queues, over the Active time.
	Queued *float64 `json:"queued_packets,omitempty"`
	// QueuedPeak is the highest such mean over one interval of the time series. Flows with random starts or sizes have none.
	QueuedPeak *float64 `json:"queued_peak_packets,omitempty"`
	// MeanOneWayDelay goes with OneWayDelay.
	MeanOneWayDelay *Milliseconds `json:"mean_one_way_delay_ms,omitempty"`
	// Jitter is the mean difference in one-way delay between a packet and the one that arrived before it.
	Jitter *Milliseconds `json:"jitter_ms,omitempty"`
	// Reordered counts the packets of an Observed flow that arrived after one which their socket had sent later.
	Reordered *int64 `json:"reordered,omitempty"`
	// LossBursts is present for an Observed flow.
	LossBursts *LossBursts `json:"loss_bursts,omitempty"`
	// LimitedBy covers the time after the warm-up.
	LimitedBy *LimitedBy `json:"limited_by,omitempty"`
	// Completion runs from the flow's start to the delivery of its last byte.
	Completion *Seconds `json:"completion_s,omitempty"`
	// Chunks lists those of a flow that has them. One that the end of the run or the flow's stop cut short, before it was late, is left out.
	Chunks []Chunk `json:"chunks,omitempty"`
}

// LossBursts describes the unbroken runs of dropped packets, each from one socket to another.
type LossBursts struct {
	Count   int64 `json:"count"`
	Packets int64 `json:"packets"`
	Longest int64 `json:"longest"`
	// Lengths has the number of bursts of each length.
	Lengths map[int64]int64 `json:"lengths,omitempty"`
}

// LimitedBy has the shares of a flow's time for which each cause held it back. What they lack of 1 is the
// time for which the evidence does not decide.
type LimitedBy struct {
	// Link is one on its path that was full or down.
	Link float64 `json:"link"`
	// Loss is the time in which it repaired losses, or had the smaller window that they left, while its links had room.
	Loss float64 `json:"loss"`
	// Window is the receiver's.
	Window float64 `json:"window"`
	// Application is the time in which the sender had nothing more to send.
	Application float64 `json:"application"`
	// Controller is the sender's own window or pace, as in the handshake and slow start.
	Controller float64 `json:"controller"`
}

// Chunk is one part of a flow's payload.
type Chunk struct {
	// Due is when the sender was handed it.
	Due Seconds `json:"due_s"`
	// Completion runs from then until all of it was delivered. It is absent if that never happened.
	Completion *Seconds `json:"completion_s,omitempty"`
	// Late is set if it was not delivered within the interval between chunks.
	Late bool `json:"late,omitempty"`
}

// Delays summarises a distribution of delays.
type Delays struct {
	Min Milliseconds `json:"min"`
	P50 Milliseconds `json:"p50"`
	P95 Milliseconds `json:"p95"`
	P99 Milliseconds `json:"p99"`
	Max Milliseconds `json:"max"`
}

// Dropped returns the flow's drops of all causes.
func (f *Flow) Dropped() int64 {
	return f.DroppedQueue + f.DroppedLoss + f.DroppedPolicer + f.DroppedDown
}

// KnowsRetransmits reports whether Retransmits was measured.
func (f *Flow) KnowsRetransmits() bool { return !f.Observed || f.Connections > 0 }

// Link is one direction of a link. Arrived = Delivered + DroppedQueue + DroppedLoss + DroppedPolicer + DroppedDown + Held.
type Link struct {
	From string `json:"from"`
	To   string `json:"to"`
	// Parallel counts, from 2, the links that join the same nodes as an earlier one.
	Parallel int `json:"parallel,omitempty"`
	// Rate is the mean that the link offered. It is absent if the link had no limit for some of the time, and Utilization if it ends with none.
	Rate units.Rate `json:"rate_bps,omitempty"`
	// LongRunRate is what Rate tends to in an endless run, on a link that has sessions.
	LongRunRate    units.Rate  `json:"long_run_rate_bps,omitempty"`
	Arrived        int64       `json:"arrived"`
	Delivered      int64       `json:"delivered"`
	DroppedQueue   int64       `json:"dropped_queue"`
	DroppedLoss    int64       `json:"dropped_loss"`
	Marked         int64       `json:"marked"`
	Held           int64       `json:"held"`
	DeliveredBytes units.Bytes `json:"delivered_bytes"`
	DroppedPolicer int64       `json:"dropped_policer,omitempty"`
	DroppedDown    int64       `json:"dropped_down,omitempty"`
	// Retried counts attempts after the first. Duplicated copies count as Arrived too, and
	// Corrupted packets as Delivered.
	Retried    int64 `json:"retried,omitempty"`
	Duplicated int64 `json:"duplicated,omitempty"`
	Corrupted  int64 `json:"corrupted,omitempty"`
	// Utilization is the fraction of time that the transmitter was busy, or of a trace that was used.
	Utilization *float64 `json:"utilization,omitempty"`
	Queue       *Queue   `json:"queue_packets,omitempty"`
	// Settling is the time from a phase's start until the queue stayed near its settles_at.
	Settling *Seconds `json:"settling_s,omitempty"`
	// Chance is absent unless the link loses or corrupts at random, or has sessions.
	Chance *Chance `json:"chance,omitempty"`
}

// Chance counts the random events on a link. A figure that hangs on few of them is uncertain, however well its repeats agree.
type Chance struct {
	// Events are the Bursts, the corrupted packets and the arrivals of sessions.
	Events int64 `json:"events"`
	// Losses counts what was lost at random, retried attempts included, and Bursts the unbroken runs of those.
	Losses int64 `json:"losses"`
	Bursts int64 `json:"bursts"`
}

// Queue summarises the number of waiting packets, weighted by time.
type Queue struct {
	Mean   float64 `json:"mean"`
	StdDev float64 `json:"stddev"`
	Min    int     `json:"min"`
	Max    int     `json:"max"`
}
