package machine

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func TestOnlyARunWithMoreThanItsShareIsEndedAtTheLimit(t *testing.T) {
	pool := &memoryPool{limit: 1000}
	greedy, modest := pool.open(), pool.open()
	require.NotPanics(t, func() { greedy.Grow(1000) }, "it may use what the other leaves")
	require.NotPanics(t, func() { modest.Grow(500) }, "it has no more than half")
	require.PanicsWithValue(t, MemoryError{limit: 1000}, func() { greedy.Grow(1) })

	greedy.Close()
	require.NotPanics(t, func() { modest.Grow(500) }, "it is alone now")
	require.Panics(t, func() { modest.Grow(1) })
}
