package words_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wale/wale/harness/internal/words"
)

func TestListsAndTitles(t *testing.T) {
	require.Empty(t, words.List(nil))
	require.Equal(t, "a", words.List([]string{"a"}))
	require.Equal(t, "a, b and c", words.List([]string{"a", "b", "c"}))
	require.Equal(t, "Goodput, loss 1%", words.Title("goodput", "", "loss 1%"))
	require.Equal(t, "δ, auto", words.Title("", "δ", "auto"))
	require.Equal(t, "kB lost", words.Title("kB lost"))
	require.Equal(t, "multiples of 80Mbit", words.Unit("80Mbit"))
	require.Equal(t, "αβ…", words.Cut("αβγδ", 3))
}
