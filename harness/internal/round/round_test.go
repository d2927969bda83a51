package round

import (
	"math"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wale/wale/units"
)

func TestTwoDigitsRoundsDown(t *testing.T) {
	for exact, want := range map[units.Bytes]units.Bytes{0: 0, 99: 99, 100: 100, 109: 100, 1999: 1900, math.MaxInt64: 9.2e18} {
		require.Equal(t, want, TwoDigits(exact))
	}
}
