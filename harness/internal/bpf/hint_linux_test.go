package bpf

import (
	"fmt"
	"testing"

	"github.com/cilium/ebpf"
	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"
)

func TestAHintNamesOnlyACauseThatApplies(t *testing.T) {
	kernel := map[string]int{"ssthresh": 1, "undo_cwnd": 1, "cong_avoid": 3, "cong_control": 4}
	whole := map[string]string{"ssthresh": "cut", "undo_cwnd": "undo", "cong_control": "steer"}
	refusalOf := func(name string) error {
		return fmt.Errorf("program %s: %w", name, &ebpf.VerifierError{Cause: unix.EACCES})
	}

	require.Empty(t, hintFor(unix.EINVAL, whole, kernel))
	require.Equal(t, "The kernel demands undo_cwnd, and cong_avoid or cong_control", hintFor(unix.EINVAL, map[string]string{"ssthresh": "cut"}, kernel))
	require.Contains(t, hintFor(refusalOf("steer"), whole, kernel), "On this kernel cong_control gets (sk, ack, flag, rs)")
	require.Empty(t, hintFor(refusalOf("cut"), whole, kernel))
	require.Contains(t, hintFor(unix.EINVAL, map[string]string{"cwnd_event_tx_start": "resume"}, kernel), "has no function cwnd_event_tx_start")
}
