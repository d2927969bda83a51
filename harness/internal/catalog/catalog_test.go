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
	takes := map[string]bool{}
	for _, definition := range catalog.Protocols.All() {
		takes[definition.Name] = catalog.TakesTCPDefaults(definition)
	}
	for _, name := range []string{"linux-ratcp", "linux-vegas-delta", "oldtahoe", "reno", "newreno", "cubic", "bbr", "dctcp", "ratcp", "vegas", "vegas-delta"} {
		require.True(t, takes[name], name)
	}
	for _, name := range []string{"linux-reno", "linux-bpf", "alpha", "sstp", "udp", "ping"} {
		require.False(t, takes[name], name)
	}
	require.False(t, catalog.TakesTCPDefaults(protocols.Definition{New: func() protocols.Settings { return &stacked{} }}))
}
