package passive

import (
	"cmp"
	"encoding/binary"
	"math/rand/v2"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wale/wale/internal/wire"
	"github.com/wale/wale/units"
)

func datagram(port uint16) wire.IP {
	packet := wire.PutIP(make([]byte, 100), wire.ProtoUDP, netip.MustParseAddr("fd00::1"), netip.MustParseAddr("fd00::2"))
	binary.BigEndian.PutUint16(packet[wire.IPv6Size:], port)
	return packet
}

type journey struct {
	port            uint16
	sentAt, endedAt units.Time
	isLost          bool
	label           uint32
}

// totalsOf works them out from the whole list, by their definitions.
func totalsOf(journeys []*journey) (totals Totals, lengths map[int64]int64) {
	lengths = map[int64]int64{}
	for port := range uint16(3) {
		own := slices.DeleteFunc(slices.Clone(journeys), func(j *journey) bool { return j.port != port })
		var fates strings.Builder
		for _, j := range own {
			if j.isLost {
				fates.WriteByte('x')
			} else {
				fates.WriteByte(' ')
			}
		}
		for burst := range strings.FieldsSeq(fates.String()) {
			lengths[int64(len(burst))]++
			totals.Bursts++
			totals.InBursts += int64(len(burst))
		}
		own = slices.DeleteFunc(own, func(j *journey) bool { return j.isLost })
		slices.SortStableFunc(own, func(a, b *journey) int { return cmp.Compare(a.endedAt, b.endedAt) })
		for i, j := range own {
			totals.OneWay.Add(j.endedAt.Sub(j.sentAt))
			if i > 0 {
				totals.Jitter.Add((j.endedAt.Sub(own[i-1].endedAt) - j.sentAt.Sub(own[i-1].sentAt)).Abs())
			}
			if slices.ContainsFunc(own[:i], func(earlier *journey) bool { return earlier.sentAt > j.sentAt }) {
				totals.Reordered++
			}
		}
	}
	return totals, lengths
}

func TestAStreamAgreesWithTheWholeListOfItsPackets(t *testing.T) {
	for seed := range uint64(50) {
		random := rand.New(rand.NewPCG(seed, 1))
		s := Stream{oldest: -uint32(random.IntN(300))} // labels wrap
		var journeys []*journey
		loss, spread := random.Float64(), 1+random.IntN(40)
		for now := range units.Time(400) {
			if now < 300 {
				j := &journey{port: uint16(random.IntN(3)), sentAt: now, endedAt: now.Add(time.Duration(random.IntN(spread))), isLost: random.Float64() < loss}
				j.label, _ = s.OnSend(now, datagram(j.port))
				journeys = append(journeys, j)
			}
			for _, j := range journeys {
				switch {
				case j.endedAt != now:
				case j.isLost:
					s.OnDrop(j.label, true)
				default:
					s.OnDeliver(now, j.label, datagram(j.port), false)
				}
			}
		}
		s.End()
		totals, lengths := totalsOf(journeys)
		require.Equal(t, totals, s.Totals, "seed %d", seed)
		require.Equal(t, lengths, s.BurstLengths, "seed %d", seed)
	}
}

func TestEndlessConversationsTakeBoundedMemory(t *testing.T) {
	var s Stream
	for i := range uint32(3 * mostConversations) {
		packet := datagram(0)
		binary.BigEndian.PutUint32(packet[wire.IPv6Size:], i)
		label, _ := s.OnSend(0, packet)
		s.OnDrop(label, true)
	}
	require.LessOrEqual(t, len(s.conversations), mostConversations)
	s.End()
	require.EqualValues(t, 3*mostConversations, s.InBursts)
}
