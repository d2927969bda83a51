package fit

import (
	"bytes"
	"encoding/binary"
	"net/netip"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wale/wale/harness/internal/pcap"
	"github.com/wale/wale/harness/internal/plan"
	"github.com/wale/wale/harness/internal/scenario"
	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/units"
)

// The tests with planted paths are in package harness, since they need sim.

func TestAnEndIsAnAddressAPortOrBoth(t *testing.T) {
	v4, v6 := netip.MustParseAddr("192.0.2.1"), netip.MustParseAddr("2001:db8::1")
	for text, want := range map[string]End{
		"": {}, "443": {port: 443}, ":443": {port: 443}, "192.0.2.1": {address: v4}, "192.0.2.1:443": {v4, 443},
		"2001:db8::1": {address: v6}, "[2001:db8::1]": {address: v6}, "[2001:db8::1]:443": {v6, 443},
	} {
		got, err := ParseEnd(text)
		require.NoError(t, err)
		require.Equal(t, want, got, text)
	}
	for _, text := range []string{"example.org", "0", "70000", "192.0.2.1.443"} {
		_, err := ParseEnd(text)
		require.ErrorContains(t, err, "no address or port")
	}
}

func TestACensusOfManyConnectionsKeepsTheLargest(t *testing.T) {
	c := census{open: map[pcap.Direction]*transfer{}}
	large := pcap.Direction{To: netip.MustParseAddrPort("192.0.2.1:443")}
	c.add(&pcap.Segment{Direction: large, Header: pcap.Header{Payload: 1000}})
	for i := range mostTransfers + 1 {
		from := netip.AddrPortFrom(netip.AddrFrom4([4]byte{10, byte(i >> 16), byte(i >> 8), byte(i)}), 1)
		c.add(&pcap.Segment{Direction: pcap.Direction{From: from}, Header: pcap.Header{Payload: 10}})
	}
	c.add(&pcap.Segment{Direction: large, Header: pcap.Header{Seq: 1000, Payload: 1000}})
	require.Less(t, len(c.open), mostTransfers)
	require.Equal(t, units.Bytes(2000), c.ranked()[0].size())
}

// captureOf makes a connection of any bytes: each four are a segment's kind, time, place and length.
func captureOf(script []byte) []byte {
	o := binary.BigEndian
	file := []byte{0xa1, 0xb2, 0x3c, 0x4d, 0, 2, 0, 4, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 0, 0, 0, 0, 101}
	now := time.Hour
	var sent, acked uint32
	for ; len(script) >= 4; script = script[4:] {
		kind, wait, shift, length := script[0], time.Duration(int8(script[1])), uint32(int8(script[2])), uint32(script[3])
		now += wait * wait * wait * time.Duration(1<<(kind>>5*2))
		packet := make([]byte, 64)
		packet[0], packet[9], packet[32], packet[33] = 0x45, 6, 0xb0, 0x10|kind&2
		tcp, payload := packet[20:], length*length/8
		if kind&1 == 0 {
			packet[15] = 1
			o.PutUint32(tcp[4:], sent+shift*1000)
			sent += payload
		} else {
			packet[19], payload = 1, 0
			acked = min(sent, acked+length*100)
			o.PutUint32(tcp[8:], acked)
			o.PutUint16(tcp[14:], uint16(length<<8))
		}
		o.PutUint16(packet[2:], uint16(64+payload))
		if kind&4 != 0 {
			ticks := uint32(now / time.Millisecond)
			options := o.AppendUint32(o.AppendUint32(append(tcp[:20], 1, 1, 8, 10), ticks), ticks-uint32(kind&24))
			o.AppendUint32(o.AppendUint32(append(options, 1, 1, 5, 10), acked+shift*1000), acked+shift*2000)
		}
		for _, word := range []uint32{uint32(now / time.Second), uint32(now % time.Second), 64, 64 + payload} {
			file = o.AppendUint32(file, word)
		}
		file = append(file, packet...)
	}
	return file
}

// FuzzEstimate holds that whatever is fitted can be run.
func FuzzEstimate(f *testing.F) {
	for _, stamps := range []byte{0, 4} {
		handshake := []byte{2 | stamps, 0, 0, 0, 3 | stamps, 100, 0, 0}
		f.Add(append(handshake, bytes.Repeat([]byte{stamps, 100, 0, 100, stamps, 10, 0, 100, 1 | stamps, 120, 0, 25}, 20)...))
		f.Add(bytes.Repeat([]byte{128 | stamps, 30, 0, 255, 128 | stamps, 30, 2, 100, 129 | stamps, 60, 1, 200}, 20))
	}
	f.Fuzz(func(t *testing.T, script []byte) {
		fitted, err := Estimate(t.Context(), bytes.NewReader(captureOf(script)), End{}, End{})
		if err != nil {
			return
		}
		require.NoError(t, fitted.Replay(func([]byte) ([]results.Run, error) { return []results.Run{{}}, nil }))
		text := fitted.Scenario("fuzzed")
		parsed, err := scenario.Parse("fuzzed", text, nil)
		require.NoError(t, err, string(text))
		_, err = plan.New(parsed, results.Sim)
		require.NoError(t, err, string(text))
	})
}
