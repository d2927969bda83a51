package fit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"net/netip"
	"slices"
	"strconv"
	"strings"

	"github.com/wale/wale/harness/internal/pcap"
	"github.com/wale/wale/units"
)

// End names one end of a transfer. A part that is zero matches any.
type End struct {
	address netip.Addr
	port    uint16
}

// ParseEnd reads an address, a port, both, or nothing.
func ParseEnd(text string) (End, error) {
	if text == "" {
		return End{}, nil
	}
	if both, err := netip.ParseAddrPort(text); err == nil {
		return End{both.Addr().WithZone(""), both.Port()}, nil
	}
	if address, err := netip.ParseAddr(strings.Trim(text, "[]")); err == nil {
		return End{address: address.WithZone("")}, nil
	}
	if port, err := strconv.ParseUint(strings.TrimPrefix(text, ":"), 10, 16); err == nil && port > 0 {
		return End{port: uint16(port)}, nil
	}
	return End{}, fmt.Errorf("%q is no address or port; write it like 192.0.2.1, 443, 192.0.2.1:443 or [2001:db8::1]:443", text)
}

func (e End) matches(end netip.AddrPort) bool {
	return (!e.address.IsValid() || e.address == end.Addr()) && (e.port == 0 || e.port == end.Port())
}

// transfer is the data that one connection carried in one direction.
type transfer struct {
	pcap.Direction
	// payload counts what the capture shows, however often. Span is how far the stream got, with any gaps.
	payload, span units.Bytes
	// firstSeq and nextSeq are the sequence numbers at the ends of the span.
	firstSeq, nextSeq uint32
	// first and last are the places of its data among the file's segments.
	first, last int64
	named       bool
}

func (t *transfer) size() units.Bytes { return min(t.payload, t.span) }

// rank puts the transfers that the user named above all others, and the larger above the smaller.
func (t *transfer) rank() int64 {
	if t.named {
		return 1<<62 + int64(t.size())
	}
	return int64(t.size())
}

// isOpenedBy tells this connection's SYN from that of another with the same ports.
func (t *transfer) isOpenedBy(syn *pcap.Segment) bool {
	const firstFlight = 1 << 16 // which may have been lost
	return t.firstSeq-syn.Seq < firstFlight
}

// census counts the transfers of a file, in bounded memory.
type census struct {
	from, to End
	open     map[pcap.Direction]*transfer
	// closed has those whose ports were used again.
	closed   []*transfer
	segments int64
}

// mostTransfers is how many a census holds before it forgets the smaller half.
const mostTransfers = 50_000

func (c *census) add(s *pcap.Segment) {
	c.segments++
	if s.Has(pcap.RST) || (s.Payload == 0 && !s.Has(pcap.SYN)) {
		return
	}
	t := c.open[s.Direction]
	if s.Has(pcap.SYN) {
		if t != nil && !t.isOpenedBy(s) {
			c.closed = append(c.closed, t)
			delete(c.open, s.Direction)
		}
		return
	}
	if t == nil {
		if len(c.open)+len(c.closed) >= mostTransfers {
			c.forgetSmallerHalf()
		}
		t = &transfer{Direction: s.Direction, firstSeq: s.Seq, nextSeq: s.Seq, first: c.segments}
		t.named = c.from.matches(s.From) && c.to.matches(s.To)
		c.open[s.Direction] = t
	}
	t.last = c.segments
	t.payload += units.Bytes(s.Payload)
	if advance := units.Bytes(int32(s.Seq + s.Payload - t.nextSeq)); advance > 0 && advance < longestGap {
		t.span += advance
		t.nextSeq = s.Seq + s.Payload
	}
}

func (c *census) all() []*transfer {
	return slices.AppendSeq(slices.Clone(c.closed), maps.Values(c.open))
}

// ranked has the first choice first.
func (c *census) ranked() []*transfer {
	all := c.all()
	slices.SortFunc(all, func(a, b *transfer) int {
		return cmp.Or(cmp.Compare(b.rank(), a.rank()), cmp.Compare(a.first, b.first))
	})
	return all
}

func (c *census) forgetSmallerHalf() {
	ranks := make([]int64, 0, mostTransfers)
	for _, t := range c.all() {
		ranks = append(ranks, t.rank())
	}
	middle := median(ranks)
	c.closed = slices.DeleteFunc(c.closed, func(t *transfer) bool { return t.rank() <= middle })
	var kept []*transfer
	for _, t := range c.open {
		if t.rank() > middle {
			kept = append(kept, t)
		}
	}
	clear(c.open)
	for _, t := range kept {
		c.open[t.Direction] = t
	}
}

// interruptible ends a file when its context does.
type interruptible struct {
	ctx  context.Context
	file io.Reader
}

func (r interruptible) Read(into []byte) (int, error) {
	if err := r.ctx.Err(); err != nil {
		return 0, err
	}
	return r.file.Read(into)
}

func choose(ctx context.Context, file io.Reader, from, to End) (transfer, pcap.Summary, error) {
	c := census{from: from, to: to, open: map[pcap.Direction]*transfer{}}
	summary, err := pcap.Read(interruptible{ctx, file}, func(s *pcap.Segment) bool {
		c.add(s)
		return true
	})
	if err = cmp.Or(ctx.Err(), err); err != nil {
		return transfer{}, summary, err
	}
	ranked := c.ranked()
	if len(ranked) == 0 {
		return transfer{}, summary, withDamage(whyNoTransfer(summary), summary)
	}
	if !ranked[0].named {
		return transfer{}, summary, withDamage(noMatch(ranked), summary)
	}
	return *ranked[0], summary, nil
}

func whyNoTransfer(s pcap.Summary) error {
	switch {
	case s.Packets == 0:
		return errors.New("it has no packets")
	case s.UnknownLink > s.TCP:
		return fmt.Errorf("its link type (%d, %v) cannot be read; capture on an Ethernet or IP interface, or with `tcpdump -i any`", s.LinkType, s.LinkType)
	case s.Short > s.TCP:
		return errors.New("its packets are cut off before the end of their TCP headers; capture with `tcpdump -s 128` or more")
	case s.TCP > 0:
		return fmt.Errorf("none of its TCP segments (%d) carries data", s.TCP)
	case s.UDP > 0:
		return fmt.Errorf("it has no TCP, but UDP (%d of %d packets); QUIC and tunnels cannot be fitted", s.UDP, s.Packets)
	}
	return fmt.Errorf("none of its packets (%d) is TCP", s.Packets)
}

func noMatch(ranked []*transfer) error {
	const listed = 5
	var list strings.Builder
	for _, t := range ranked[:min(listed, len(ranked))] {
		fmt.Fprintf(&list, "\n  %v from %v to %v", rounded(t.size()), t.From, t.To)
	}
	return fmt.Errorf("it has no transfer with that sender and receiver. Its largest are:%s", &list)
}

func withDamage(err error, s pcap.Summary) error {
	switch {
	case s.Damage == nil:
		return err
	case s.Packets == 0:
		return fmt.Errorf("%w, before the end of its first packet", s.Damage)
	}
	return fmt.Errorf("%w after packet %d, and up to there %w", s.Damage, s.Packets, err)
}

// connection is the segments of a transfer's two directions, each in order of time.
type connection struct {
	data, acks []pcap.Header
	// partial is set if there were more than mostPackets.
	partial bool
	// others is what the receiver's host got from other connections meanwhile.
	others units.Bytes
}

func collect(ctx context.Context, file io.Reader, t transfer) (*connection, error) {
	c := &connection{}
	var place int64
	_, err := pcap.Read(interruptible{ctx, file}, func(s *pcap.Segment) bool {
		place++
		switch {
		case s.Has(pcap.RST):
		case s.Direction == t.Direction && s.Has(pcap.SYN) && place > t.last && !t.isOpenedBy(s):
			return false
		case s.Direction == t.Direction:
			if s.Has(pcap.SYN) && place < t.first {
				c.dropEarlierConnection(s)
			}
			c.data = append(c.data, s.Header)
		case s.Direction == t.Reverse():
			c.acks = append(c.acks, s.Header)
		case s.To.Addr() == t.To.Addr() && place > t.first && place < t.last:
			c.others += units.Bytes(s.Payload)
		}
		if len(c.data)+len(c.acks) < mostPackets {
			return true
		}
		if place < t.first { // an earlier connection with these ports
			c.data, c.acks = c.data[:0], c.acks[:0]
			return true
		}
		c.partial = true
		return false
	})
	c.data, c.acks = fromOneTap(c.data), fromOneTap(c.acks)
	return c, cmp.Or(ctx.Err(), err)
}

// dropEarlierConnection keeps only the SYNs that belong with this one of the sender.
func (c *connection) dropEarlierConnection(syn *pcap.Segment) {
	c.data = slices.DeleteFunc(c.data, func(h pcap.Header) bool { return !h.Has(pcap.SYN) || h.Seq != syn.Seq })
	c.acks = slices.DeleteFunc(c.acks, func(h pcap.Header) bool { return !h.Has(pcap.SYN) || !syn.Has(pcap.ACK) || h.Seq+1 != syn.Ack })
}

// fromOneTap keeps the segments of the tap that saw most. A capture of all interfaces
// shows a packet on each that it crosses.
func fromOneTap(segments []pcap.Header) []pcap.Header {
	counts := map[uint32]int{}
	for i := range segments {
		counts[segments[i].Tap]++
	}
	var best uint32
	var most int
	for i := range segments {
		if tap := segments[i].Tap; counts[tap] > most {
			best, most = tap, counts[tap]
		}
	}
	segments = slices.DeleteFunc(segments, func(h pcap.Header) bool { return h.Tap != best })
	slices.SortStableFunc(segments, func(a, b pcap.Header) int { return cmp.Compare(a.At, b.At) })
	return segments
}
