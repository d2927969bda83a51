package sysctl_test

import (
	"testing"

	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"

	"github.com/wale/wale/emulator/live/internal/namespace/namespacetest"
	"github.com/wale/wale/emulator/live/internal/sysctl"
)

func TestMain(m *testing.M) { namespacetest.Main(m) }

func TestASettingChangesOnlyItsOwnNamespace(t *testing.T) {
	const name = "net.ipv4.ip_default_ttl"
	before := sysctl.Get(name)
	var inside string
	require.NoError(t, namespacetest.New(t).Do(func() error {
		err := sysctl.Set(name, "17")
		inside = sysctl.Get(name)
		return err
	}))
	require.Equal(t, "17", inside)
	require.Equal(t, before, sysctl.Get(name))
}

func TestABadValueIsAnErrorButAMissingSettingIsNone(t *testing.T) {
	n := namespacetest.New(t)
	require.ErrorIs(t, n.Do(func() error { return sysctl.Set("net.ipv4.ip_default_ttl", "many") }), unix.EINVAL)
	require.NoError(t, n.Do(func() error { return sysctl.Set("net.ipv4.no_such_setting", "1") }))
	require.Empty(t, sysctl.Get("net.ipv4.no_such_setting"))
}
