package table_test

import (
	"math"
	"math/rand/v2"
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wale/wale/harness/internal/table"
)

func TestTheQuickWayToWriteANumberGivesStrconvsDigits(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 100_000 {
		value := math.Round(random.NormFloat64()*math.Pow10(random.IntN(11))) / math.Pow10(1+random.IntN(9))
		if value != math.Trunc(value) {
			require.Equal(t, strconv.FormatFloat(value, 'g', 9, 64), string(table.AppendNumber(nil, value)))
		}
	}
}
