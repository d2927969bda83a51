package machine

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestPreflightNamesFaultsOfTheInputInOrderAndDoesNotBlameTheMachine(t *testing.T) {
	object := filepath.Join(t.TempDir(), "own.o")
	require.NoError(t, os.WriteFile(object, []byte("\x7fELF, cut short"), 0o600))
	own := "{name: linux-bpf, object: " + object + "}"
	for _, test := range []struct {
		protocols string
		allowBPF  bool
		says      string
	}{
		{"linux-absent, " + own, false, "--allow-bpf"},
		{own + ", linux-absent", true, `no congestion control "absent"`},
		{own, true, object + ": "},
	} {
		p := planOf(t, "{links: [{between: [a, b], rate: 1Mbit}], flows: [{from: a, to: b, protocol: $p}], sweep: {p: ["+test.protocols+"]}}")
		err := Preflight(p.Cases, test.allowBPF)
		require.ErrorContains(t, err, test.says)
		require.NotErrorAs(t, err, new(UnfitError))
	}
}

func TestAMachineWithoutLiveModeIsUnfitAndKeepsItsCause(t *testing.T) {
	err := NoLiveMode(os.ErrPermission)
	require.ErrorAs(t, err, new(UnfitError))
	require.ErrorIs(t, err, os.ErrPermission)
	require.NoError(t, NoLiveMode(nil))
}
