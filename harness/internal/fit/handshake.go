package fit

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/wale/wale/harness/internal/pcap"
	"github.com/wale/wale/units"
)

// handshake is what the opening of a connection shows. It is zero if the capture lacks that.
type handshake struct {
	seen bool
	// toSender and toReceiver are the round trips from the capture to each end, or unknown.
	toSender, toReceiver time.Duration
	// start is the sequence number of the first byte.
	start uint32
	mss   units.Bytes
	// whole is set if no option was cut off, so that the next two are known.
	whole       bool
	withoutSACK bool
	windowScale uint8
}

// unknown is longer than any delay, so that it is never the least.
const unknown = time.Duration(1<<63 - 1)

func handshakeOf(c *connection) handshake {
	isSYN := func(h pcap.Header) bool { return h.Has(pcap.SYN) }
	i, j := slices.IndexFunc(c.data, isSYN), slices.IndexFunc(c.acks, isSYN)
	if i < 0 || j < 0 {
		return handshake{toSender: unknown, toReceiver: unknown}
	}
	sender, receiver := &c.data[i], &c.acks[j]
	h := handshake{
		seen: true, toSender: answerTime(c.acks[j:], c.data), toReceiver: answerTime(c.data[i:], c.acks),
		start: sender.Seq + 1, mss: units.Bytes(min(sender.MSS, receiver.MSS)),
		whole: !sender.Has(pcap.OptionsCut) && !receiver.Has(pcap.OptionsCut),
	}
	h.withoutSACK = h.whole && (!sender.Has(pcap.SACKPermitted) || !receiver.Has(pcap.SACKPermitted))
	if sender.Has(pcap.WindowScale) {
		h.windowScale = receiver.WindowScale
	}
	return h
}

// answerTime is how long the SYN at the start of asked waited for its ACK. If it was sent
// again meanwhile, nobody knows which was answered (Karn's rule).
func answerTime(asked, answers []pcap.Header) time.Duration {
	syn := &asked[0]
	i := slices.IndexFunc(answers, func(h pcap.Header) bool { return h.Has(pcap.ACK) && h.At >= syn.At })
	if i < 0 {
		return unknown
	}
	repeated := slices.ContainsFunc(asked[1:], func(h pcap.Header) bool {
		return h.Has(pcap.SYN) && h.At.Sub(syn.At) > copyWithin && h.At < answers[i].At
	})
	if repeated {
		return unknown
	}
	return answers[i].At.Sub(syn.At)
}

// The sizes of packet that a scenario can have.
const (
	smallestPacket units.Bytes = 576
	usualPacket    units.Bytes = 1500
	largestPacket  units.Bytes = 16_000
)

// packetSizeOf returns the payload and the headers of a full packet on the wire. Offloads show
// several as one segment, so the payload is the length that divides most of the data.
func packetSizeOf(data []pcap.Header, h handshake) (payload, overhead units.Bytes) {
	const (
		smallestHeaders = 40
		largestHeaders  = 200
		timestampOption = 12
		jumboPacket     = 9000
	)
	carried := map[units.Bytes]units.Bytes{} // by the length of the segment
	var total, options units.Bytes
	overhead = largestHeaders
	for i := range data {
		if s := &data[i]; s.Payload > 0 {
			carried[units.Bytes(s.Payload)] += units.Bytes(s.Payload)
			total += units.Bytes(s.Payload)
			overhead = max(smallestHeaders, min(overhead, units.Bytes(s.Overhead)))
			if s.Has(pcap.Timestamps) {
				options = timestampOption
			}
		}
	}
	smallest := smallestPacket - overhead
	payload, limit := usualPacket-overhead, jumboPacket-overhead
	if h.mss > 0 {
		limit = max(smallest, min(h.mss-options, largestPacket-overhead))
		payload = limit
	}
	lengths := slices.SortedFunc(maps.Keys(carried), func(a, b units.Bytes) int {
		return cmp.Or(cmp.Compare(carried[b], carried[a]), cmp.Compare(b, a))
	})
	lengths = lengths[:min(len(lengths), 256)]
	divided := func(size units.Bytes) (bytes units.Bytes) {
		for _, length := range lengths {
			if length%size == 0 {
				bytes += carried[length]
			}
		}
		return bytes
	}
	most := max(divided(payload), total/4)
	for _, length := range lengths {
		if length >= smallest && length <= limit && divided(length) > most {
			payload, most = length, divided(length)
		}
	}
	return payload, overhead
}
