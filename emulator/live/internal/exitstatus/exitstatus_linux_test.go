package exitstatus

import (
	"os/exec"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestASignalCountsAsInAShell(t *testing.T) {
	for script, want := range map[string]int{"true": 0, "exit 7": 7, "kill -KILL $$": 137} {
		cmd := exec.Command("/bin/sh", "-c", script)
		require.NoError(t, cmd.Start())
		status, err := Wait(cmd)
		require.NoError(t, err)
		require.Equal(t, want, status, script)
	}
}
