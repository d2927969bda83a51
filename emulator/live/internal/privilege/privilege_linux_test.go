package privilege

import (
	"bytes"
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"

	"github.com/wale/wale/internal/advice"
	"github.com/wale/wale/internal/livetest"
)

// TestMain lets the test of Reexec see what the second process has.
func TestMain(m *testing.M) {
	const reexecuted = 42
	switch {
	case os.Getenv("TEST_REEXEC") == "":
		m.Run()
	case !InUserNamespace():
		code, err := Reexec(unix.CLONE_NEWNET)
		fmt.Println(code == reexecuted, err)
	default:
		interfaces, _ := net.Interfaces()
		isUp := slices.ContainsFunc(interfaces, func(i net.Interface) bool { return i.Flags&net.FlagUp != 0 })
		fmt.Println(os.Geteuid(), NetAdmin.IsHeld(), SysAdmin.IsHeld(), isUp)
		os.Exit(reexecuted)
	}
}

func TestReexecKeepsTheUserAndGivesCapabilitiesInANetworkOfItsOwn(t *testing.T) {
	cmd := exec.Command("/proc/self/exe")
	cmd.Env = append(os.Environ(), "TEST_REEXEC=1")
	output, err := cmd.Output()
	require.NoError(t, err)
	if bytes.Contains(output, []byte("entering a user namespace")) {
		livetest.Need(t, errors.New(string(output)))
	}
	require.Equal(t, fmt.Sprintf("%d true true false\ntrue <nil>\n", os.Geteuid()), string(output))
}

func TestAFailedStepNamesItsCauseAndARemedy(t *testing.T) {
	socket, namespaces := Step{Doing: "opening a socket"}, NamespaceStep("making namespaces", "mnt", "uts")
	own := Step{Doing: "opening a device", Explain: func(error) string { return "Load its driver." }}
	for _, c := range []struct {
		step   Step
		cause  error
		words  string
		remedy advice.Remedy
	}{
		{socket, unix.EMFILE, "ulimit -n", advice.RunFewer},
		{socket, unix.ENOBUFS, "short of memory", advice.RunFewer},
		{socket, unix.ENOSPC, "for no reason that wale knows of", 0},
		{namespaces, unix.ENOSPC, "user.max_mnt_namespaces and user.max_uts_namespaces", advice.RunFewer},
		{namespaces, unix.EINVAL, "built without such namespaces", 0},
		{own, unix.ENODEV, "Load its driver.", 0},
	} {
		err := c.step.Failed(c.cause)
		require.ErrorIs(t, err, c.cause)
		require.ErrorContains(t, err, c.step.Doing+": "+c.cause.Error()+"\n")
		require.ErrorContains(t, err, c.words)
		require.NotContains(t, err.Error(), "--")
		require.Equal(t, c.remedy, advice.Of(fmt.Errorf("setting up: %w", err)))
	}
	require.NoError(t, socket.Failed(nil))
}
