package namespace_test

import (
	"io"
	"os"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wale/wale/emulator/live/internal/namespace"
	"github.com/wale/wale/emulator/live/internal/namespace/namespacetest"
)

func TestMain(m *testing.M) { namespacetest.Main(m) }

func current() string {
	name, _ := os.Readlink("/proc/thread-self/ns/net")
	return name
}

func nameOf(n namespace.Network) (name string) {
	_ = n.Do(func() error {
		name = current()
		return nil
	})
	return name
}

func TestCallsRunInsideAndNoOtherGoroutineEverDoes(t *testing.T) {
	original := current()
	networks := []namespace.Network{namespacetest.New(t), namespacetest.New(t)}
	names := []string{nameOf(networks[0]), nameOf(networks[1])}
	require.NotEqual(t, names[0], names[1])
	require.NotContains(t, names, original)

	var wrong atomic.Int64
	var calls sync.WaitGroup
	for i := range 200 {
		calls.Go(func() {
			entered := make(chan error)
			namespace.OnDisposableThread(func() { entered <- networks[i%2].Enter() })
			if <-entered != nil || nameOf(networks[i%2]) != names[i%2] || current() != original {
				wrong.Add(1)
			}
		})
	}
	calls.Wait()
	require.Zero(t, wrong.Load())
}

func TestDoReturnsTheErrorOfItsFunction(t *testing.T) {
	require.ErrorIs(t, namespacetest.New(t).Do(func() error { return io.EOF }), io.EOF)
}
