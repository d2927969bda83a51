package linux_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wale/wale/emulator"
	"github.com/wale/wale/protocols"
	"github.com/wale/wale/protocols/internal/protocoltest"
	"github.com/wale/wale/protocols/linux"
)

func TestKernelPlaysBothEnds(t *testing.T) {
	definition := linux.Define("cubic")
	require.Equal(t, "linux-cubic", definition.Name)
	require.Equal(t, protocols.Protocol{
		Transport: emulator.TCP, Kernel: protocols.KernelTCP{Algorithm: "cubic"}, MinPacketSize: 128, Pauses: true,
	}, protocoltest.Build(t, definition))
}

func TestSACKIsTurnedOffOnlyWhereAsked(t *testing.T) {
	definition := linux.Define("reno")
	require.True(t, protocoltest.Build(t, definition, "sack=false").Kernel.NoSACK)
	require.False(t, protocoltest.Build(t, definition).Kernel.NoSACK)
}
