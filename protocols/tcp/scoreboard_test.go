package tcp

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wale/wale/units"
)

// setPipe is SetPipe and IsLost as RFC 6675 states them, byte by byte.
func setPipe(sacked []bool, acked, highRxt, segmentSize units.Bytes) (pipe units.Bytes) {
	blocks, bytes := 0, units.Bytes(0)
	for i := units.Bytes(len(sacked)) - 1; i >= acked; i-- {
		if sacked[i] {
			bytes++
			if !sacked[i-1] {
				blocks++
			}
			continue
		}
		if blocks < 3 && bytes <= 2*segmentSize {
			pipe++
		}
		if i < highRxt {
			pipe++
		}
	}
	return pipe
}

func TestScoreboardAgreesWithAWalkOverEveryByte(t *testing.T) {
	const sent, segmentSize = 300, 4
	for seed := range uint64(100) {
		random := rand.New(rand.NewPCG(seed, 0))
		board, sacked := scoreboard{segmentSize: segmentSize}, make([]bool, sent)
		for board.acked < sent-1 {
			hole := board.nextHole(sent)
			switch random.IntN(4) {
			case 0:
				acked := board.acked + 1
				for acked < sent && sacked[acked] {
					acked++
				}
				board.onAck(acked)
			case 1:
				require.NotContains(t, sacked[hole.start:hole.end], true)
				require.NotContains(t, sacked[board.highRxt:hole.start], false)
				board.onResent(min(hole.start+segmentSize, hole.end))
			default:
				start := board.acked + 1 + units.Bytes(random.IntN(int(sent-1-board.acked)))
				block, news := span{start, min(start+units.Bytes(random.IntN(6)), sent)}, false
				for i := block.start; i < block.end; i++ {
					news, sacked[i] = news || !sacked[i], true
				}
				require.Equal(t, news, board.onBlock(block))
			}
			require.Equal(t, setPipe(sacked, board.acked, board.highRxt, segmentSize), board.pipe(sent), "seed %d", seed)
		}
	}
}
