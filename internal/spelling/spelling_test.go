package spelling_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wale/wale/internal/spelling"
)

func TestNearest(t *testing.T) {
	valid := []string{"to", "rate", "delay", "reno", "newreno", "packet_size", "größe"}
	for word, want := range map[string]string{
		"rate": "rate", "RATE": "rate", "rat": "rate", "ratee": "rate", "rste": "rate",
		"edlya":    "delay", // two swaps are two edits
		"new-reno": "newreno", "packetsize": "packet_size", "grose": "größe",
		"": "", "xy": "", "bandwidth": "", strings.Repeat("rate", 1000): "",
	} {
		nearest, found := spelling.Nearest(word, valid)
		require.Equal(t, want, nearest, word)
		require.Equal(t, want != "", found, word)
	}
}

func TestUnknownSuggestsOrLists(t *testing.T) {
	var many []string
	for i := range 107 {
		many = append(many, fmt.Sprintf("w%03d", i))
	}
	for want, valid := range map[string][]string{
		`did you mean "delay"?`:                                           {"rate", "delay"},
		"choose from rate, loss":                                          {"rate", "loss", "rate"},
		"choose from " + strings.Join(many[:101], ", "):                   many[:101],
		"choose from " + strings.Join(many[:100], ", ") + " and 7 others": many,
		"there are none to choose from":                                   nil,
	} {
		before := slices.Clone(valid)
		require.EqualError(t, spelling.Unknown("key", "dealy", valid), `unknown key "dealy"; `+want)
		require.Equal(t, before, valid, "the caller's list is untouched")
	}
}
