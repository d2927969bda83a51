package sstp

import (
	"encoding/hex"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wale/wale/emulator"
	"github.com/wale/wale/protocols"
	"github.com/wale/wale/protocols/internal/protocoltest"
	"github.com/wale/wale/units"
)

func TestLayouts(t *testing.T) {
	unspaced := strings.NewReplacer(" ", "").Replace
	s := senderMessage{number: 1, segment: 2, packet: 3, sentAt: 4, began: 5, rtt: 6 * time.Microsecond, data: []byte{7}}
	require.Equal(t, unspaced("5354 00 00 00000001 00000002 0003 00000004 00000005 00000006 07"), hex.EncodeToString(encodeSenderMessage(s)))
	c := control{kind: kindSNAK, flags: flagEnded, number: 1, segment: 2, lowest: 3, limit: 4, echo: 5, bitmap: bitmap{6}}
	require.Equal(t, unspaced("5354 04 02 00000001 00000002 00000003 00000004 00000005 06"), hex.EncodeToString(controlMessage(c)))
}

func TestHistoryAdmitsEachRecentNumberOnce(t *testing.T) {
	var h history
	admitted := slices.DeleteFunc([]uint32{1, 3, 3, 2, 2, 1, 100, 36, 37, 37}, func(n uint32) bool { return !h.admit(n) })
	require.Equal(t, []uint32{1, 3, 2, 100, 37}, admitted)
}

// FuzzEndpoints slips two messages into a transfer, at both ends.
func FuzzEndpoints(f *testing.F) {
	f.Add(encodeSenderMessage(senderMessage{number: 9, segment: 3, data: []byte{1}}), encodeSenderMessage(senderMessage{kind: kindEndStream, segment: 4}), true)
	f.Add(controlMessage(control{kind: kindSNAK, number: 9, limit: 9, bitmap: bitmap{0}}),
		controlMessage(control{kind: kindPACK, flags: flagEcho | flagEnded, number: 10, lowest: 1}), false)
	f.Fuzz(func(t *testing.T, first, second []byte, soft bool) {
		options := []string{"window=5", "buffer=2", "tolerance=1", "timeout=200ms"}
		if soft {
			options = append(options, "ack=soft")
		}
		s, r, _ := newEnds(t, protocols.Demand{Size: 20_500}, options...)
		ends, stray := [2]emulator.Endpoint{s, r}, map[int][]byte{5: first, 25: second}
		for step := range 150 {
			now := units.At(time.Duration(step) * ms)
			for i, end := range ends {
				end.Receive(now, stray[step])
				for _, message := range protocoltest.Drain(t, end, now) {
					ends[1-i].Receive(now, message)
				}
			}
			require.LessOrEqual(t, r.store.used, 2)
			require.LessOrEqual(t, r.store.segments.Len(), 5)
		}
	})
}
