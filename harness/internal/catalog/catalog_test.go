package catalog_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wale/wale/harness/internal/catalog"
	"github.com/wale/wale/protocols"
	"github.com/wale/wale/protocols/udp"
)

// stacked is no TCP, but has an option of the same name as theirs.
type stacked struct{ udp.Config }

func (*stacked) Options() []protocols.Option { return []protocols.Option{{Name: "stack"}} }

func TestOnlyOurTCPsAndTheirTwinsTakeTheDefaultsForTCP(t *testing.T) {
	var takers []string
	for _, definition := range catalog.Protocols.All() {
		if catalog.TakesTCPDefaults(definition) {
			takers = append(takers, definition.Name)
		}
	}
	require.Equal(t, []string{
		"linux-ratcp", "linux-vegas-delta", "oldtahoe", "reno", "newreno", "cubic", "bbr", "dctcp", "ratcp", "vegas", "vegas-delta",
	}, takers)
	require.False(t, catalog.TakesTCPDefaults(protocols.Definition{New: func() protocols.Settings { return &stacked{} }}))
}
