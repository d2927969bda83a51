package steer_test

import (
	"context"
	"os"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wale/wale/harness/internal/steer"
)

// willing answers every request.
type willing struct{ steer.Emulation }

func (willing) Answer(context.Context, steer.Request) (steer.Reply, error) { return steer.Reply{}, nil }

func TestAnEmulationThatCannotBeSteeredIsChosenOnlyIfNoOtherRuns(t *testing.T) {
	listen := func(emulation steer.Emulation) {
		stop, err := steer.Listen(emulation)
		require.NoError(t, err)
		t.Cleanup(stop)
	}
	ask := func() error {
		client, err := steer.Dial(os.Getpid())
		require.NoError(t, err)
		defer client.Close()
		_, err = client.Ask(steer.Request{})
		return err
	}
	listen(steer.Refused("not this one"))
	require.EqualError(t, ask(), "not this one")
	listen(willing{})
	require.NoError(t, ask())
}
