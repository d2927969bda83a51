package namespacetest

import (
	"os"
	"testing"

	"go.uber.org/goleak"
	"golang.org/x/sys/unix"

	"github.com/wale/wale/emulator/live/internal/namespace"
	"github.com/wale/wale/emulator/live/internal/privilege"
	"github.com/wale/wale/internal/livetest"
)

// Main runs the tests, in a user namespace if they need one, and fails if they leave a goroutine behind.
func Main(m *testing.M) {
	n, err := namespace.New()
	n.Close()
	if err != nil && !privilege.InUserNamespace() {
		if code, err := privilege.Reexec(unix.CLONE_NEWNET); err == nil {
			os.Exit(code)
		}
	}
	goleak.VerifyTestMain(m)
}

// New returns a namespace with nothing but a loopback device, which is up. It is closed when the test ends.
func New(t *testing.T) namespace.Network {
	t.Helper()
	n, err := namespace.New()
	livetest.Need(t, err)
	t.Cleanup(n.Close)
	livetest.Need(t, n.Do(namespace.RaiseLoopback))
	return n
}
