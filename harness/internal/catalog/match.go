package catalog

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/wale/wale/emulator"
	"github.com/wale/wale/internal/wire"
	"github.com/wale/wale/lossmodule"
	"github.com/wale/wale/protocols"
	"github.com/wale/wale/units"
)

// Match selects packets by any of its terms. Without terms it selects all.
type Match []term

type term struct {
	protocol uint8
	// The ports are from low to high. Zero in both is any.
	low, high uint16
}

// Option returns the option that every loss model has.
func (m *Match) Option() protocols.Option {
	return protocols.NewOption("match", "only these packets, such as udp, tcp/80, udp/50000-60000, icmp, or a list; a port is that of either end (all)", m, parseMatch)
}

func parseMatch(text string) (m Match, err error) {
	for word := range strings.FieldsSeq(strings.ReplaceAll(text, ",", " ")) {
		name, port, hasPort := strings.Cut(strings.ToLower(word), "/")
		protocol, known := map[string]uint8{"tcp": wire.ProtoTCP, "udp": wire.ProtoUDP, "icmp": wire.ProtoICMP}[name]
		if !known || (hasPort && protocol == wire.ProtoICMP) {
			return nil, fmt.Errorf("%q is not tcp, udp or icmp, or one of the first two with a port, as in udp/443", word)
		}
		t := term{protocol: protocol}
		if hasPort {
			if err := t.setPorts(port); err != nil {
				return nil, fmt.Errorf("port: %w", err)
			}
		}
		m = append(m, t)
	}
	if m == nil {
		return nil, fmt.Errorf("%q names no protocol; write it like udp/443", text)
	}
	return m, nil
}

// setPorts reads one, or a range such as 50000-60000.
func (t *term) setPorts(text string) error {
	first, last, isRange := strings.Cut(text, "-")
	if !isRange {
		last = first
	}
	low, lowErr := protocols.Integer(1, math.MaxUint16)(first)
	high, highErr := protocols.Integer(1, math.MaxUint16)(last)
	if err := cmp.Or(lowErr, highErr); err != nil {
		return err
	}
	if low > high {
		return fmt.Errorf("the range %s is empty; write the lower port first", text)
	}
	t.low, t.high = uint16(low), uint16(high)
	return nil
}

// hasPortOf looks at both ends. Of a datagram in fragments it sees only the first, without which none arrives.
func (t term) hasPortOf(ip wire.IP) bool {
	src, dst, hasPorts := ip.EndPorts()
	return t.low == 0 || (hasPorts && ((t.low <= src && src <= t.high) || (t.low <= dst && dst <= t.high)))
}

func (m Match) selects(ip wire.IP) bool {
	protocol, _, _ := ip.Transport()
	if protocol == wire.ProtoICMPv6 {
		protocol = wire.ProtoICMP
	}
	return m == nil || slices.ContainsFunc(m, func(t term) bool { return t.protocol == protocol && t.hasPortOf(ip) })
}

// SelectsAny reports whether it selects some packet of a transport whose port is in a range.
func (m Match) SelectsAny(transport emulator.Transport, firstPort, lastPort uint16) bool {
	return m == nil || slices.ContainsFunc(m, func(t term) bool {
		return t.protocol == uint8(transport) && (t.low == 0 || (t.high >= firstPort && t.low <= lastPort))
	})
}

// Matching is loss models that each see only the packets of their match. One that loses a packet is enough.
type Matching struct {
	Models  []lossmodule.Model
	Matches []Match
}

// LosePacket implements emulator.PacketLoss.
func (m Matching) LosePacket(now units.Time, p *emulator.Packet) (lost bool) {
	for i, model := range m.Models {
		if m.Matches[i].selects(p.Data) {
			lost = model.Lose(now, p.Size()) || lost
		}
	}
	return lost
}

// Lose implements lossmodule.Model, for a packet of which nothing else is known.
func (m Matching) Lose(now units.Time, size units.Bytes) (lost bool) {
	for i, model := range m.Models {
		lost = (m.Matches[i] == nil && model.Lose(now, size)) || lost
	}
	return lost
}
