package testbed

import (
	"cmp"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/wale/wale/harness/internal/machine"
	"github.com/wale/wale/harness/internal/plan"
	"github.com/wale/wale/harness/internal/run"
	"github.com/wale/wale/harness/internal/scenario"
	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/internal/livetest"
	"github.com/wale/wale/internal/spelling"
)

// Network is a running network. Any goroutine may use it.
type Network struct {
	planned plan.Run
	session *run.Session
}

// Main is for TestMain. It runs the tests, in a user namespace if they need one to make hosts.
// There they see no network but the ones that they start, and loopback.
func Main(m *testing.M) {
	if code, ran := machine.ElevateOffline(); ran {
		os.Exit(code)
	}
	os.Exit(m.Run())
}

// Start is New for a test, and closes the network when that ends. If this machine cannot make
// hosts, the test skips and says why; with CI=true in the environment it fails instead.
func Start(tb testing.TB, scenario string) *Network {
	tb.Helper()
	livetest.Need(tb, machine.CheckNeeds())
	n, err := New(scenario)
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(func() {
		if result, err := n.Close(); err != nil {
			tb.Error(err)
		} else if result.Verdict == results.Degraded {
			tb.Log("the emulation was degraded:", result.Reason)
		}
	})
	return n
}

// New starts the network of a scenario's text. A program that is not root first calls harness.Elevate.
func New(text string) (*Network, error) {
	s, err := scenario.ParseOpen("scenario", []byte(text))
	if err != nil {
		return nil, err
	}
	p, err := plan.New(s, results.Live)
	if err == nil {
		err = cmp.Or(plan.Consent(p.Cases), machine.CheckBPF(p.Cases), machine.CheckNeeds(p.Cases...))
	}
	if err != nil {
		return nil, err
	}
	session, err := run.Start(p.Runs[0])
	if err != nil {
		return nil, err
	}
	return &Network{planned: p.Runs[0], session: session}, nil
}

// Close removes the network, and returns what it carried and the verdict. It may be called again.
func (n *Network) Close() (results.Run, error) { return n.session.Stop() }

// Change sets the rate, the delay or another setting of the direction of a link from one node to its neighbour.
// They are written as in a scenario's changes, or for wale set: Change("server", "base", "rate=2Mbit loss=1%").
func (n *Network) Change(from, to, settings string) error {
	change, err := scenario.ParseChange(settings)
	if err != nil {
		return err
	}
	c := n.planned
	direction := slices.IndexFunc(c.Directions, func(d plan.Direction) bool {
		return strings.EqualFold(c.Nodes[d.From], from) && strings.EqualFold(c.Nodes[d.To], to)
	})
	if direction < 0 {
		return fmt.Errorf("no link leads from %s to %s", from, to)
	}
	if err := c.CheckChange(direction, change); err != nil {
		return err
	}
	return n.session.Change(direction, change)
}

func (n *Network) node(name string) (int, error) {
	if i := slices.IndexFunc(n.planned.Nodes, func(other string) bool { return strings.EqualFold(other, name) }); i >= 0 {
		return i, nil
	}
	return 0, spelling.Unknown("node", name, n.planned.Nodes)
}
