package run

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wale/wale/harness/internal/mode"
)

func TestEveryModeHasADriver(t *testing.T) {
	for _, name := range mode.Names() {
		require.NotPanics(t, func() { NewDriver(name, Setup{}) }, name)
	}
}
