package sandbox

import (
	"context"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"

	"github.com/wale/wale/emulator/live/internal/namespace/namespacetest"
	"github.com/wale/wale/internal/livetest"
)

func TestMain(m *testing.M) { namespacetest.Main(m) }

// run returns the exit status and the output.
func run(ctx context.Context, t *testing.T, c Command) (int, string) {
	t.Helper()
	host := Host{Network: namespacetest.New(t), Name: "island", HostsFile: "192.0.2.1 far\n"}
	livetest.Need(t, host.Check())
	output, err := os.Create(filepath.Join(t.TempDir(), "output"))
	require.NoError(t, err)
	defer output.Close()
	c.Output = output
	status, err := host.Run(ctx, c)
	require.NoError(t, err)
	text, err := os.ReadFile(output.Name())
	require.NoError(t, err)
	return status, string(text)
}

func TestACommandSeesItsHostAndLeavesTheMachineAsItWas(t *testing.T) {
	machine := func() string {
		name, _ := os.Hostname()
		hosts, _ := os.ReadFile("/etc/hosts")
		return name + string(hosts)
	}
	before := machine()
	status, output := run(t.Context(), t, Command{
		Script: `uname -n; cat /etc/hosts; echo "$PPID $1 $WORD"; exit 7`, Args: []string{"a b"}, Env: []string{"WORD=c"},
	})
	require.Equal(t, 7, status)
	require.Equal(t, "island\n192.0.2.1 far\n1 a b c\n", output)
	require.Equal(t, before, machine())
}

func TestWhatAScriptLeavesRunningIsEndedUnlessItMayLinger(t *testing.T) {
	_, output := run(t.Context(), t, Command{Script: "(sleep 30; echo late) &"})
	require.Empty(t, output)
	_, output = run(t.Context(), t, Command{Script: "(sleep 0.3; echo late) &", Linger: true})
	require.Equal(t, "late\n", output)
}

func TestTheEndOfTheContextEndsTheScript(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	status, _ := run(ctx, t, Command{Script: "sleep 60", OnStart: cancel})
	require.Equal(t, 128+int(unix.SIGTERM), status)
}

func TestTheScriptIsTimed(t *testing.T) {
	var elapsed time.Duration
	began := time.Now()
	run(t.Context(), t, Command{Script: "sleep 0.05", OnElapsed: func(d time.Duration) { elapsed = d }})
	require.GreaterOrEqual(t, elapsed, 50*time.Millisecond)
	require.Less(t, elapsed, time.Since(began))
}

func TestOnlyTheSourcesOfHostsAreReplaced(t *testing.T) {
	require.Equal(t, "hosts: files\npasswd: files ldap\n", withHostsFrom("files", "passwd: files ldap\nhosts: mdns dns\n"))
}
