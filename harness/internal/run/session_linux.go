package run

import (
	"cmp"
	"context"
	"errors"

	"github.com/wale/wale/emulator"
	"github.com/wale/wale/emulator/live"
	"github.com/wale/wale/harness/internal/plan"
	"github.com/wale/wale/harness/internal/runfolder"
	"github.com/wale/wale/harness/internal/scenario"
	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/units"
)

var errStopped = errors.New("the network has stopped")

// Session is a live run that goes on beside its caller. Any goroutine may use it.
type Session struct {
	testbed *testbed
	ended   chan struct{}
	result  results.Run
	err     error
}

// Start returns once the run is under way.
func Start(planned plan.Run) (*Session, error) {
	s := &Session{testbed: newTestbed(planned.Drawn(), Options{Capture: runfolder.CaptureOff, Observer: Unobserved{}}), ended: make(chan struct{})}
	if err := s.testbed.setUpErr; err != nil {
		s.testbed.close(context.Background())
		return nil, err
	}
	s.testbed.measured.Await() // until Stop
	started := make(chan struct{})
	s.testbed.measured.Network.Clock().NewTimer(func(units.Time) { close(started) }).Set(0)
	go func() {
		defer close(s.ended)
		s.err = live.Drive(context.Background(), []*live.Run{s.testbed.live})
		s.result = s.testbed.close(context.Background()).Run
		if s.result.Verdict == results.Failed {
			s.err = cmp.Or(s.err, errors.New(s.result.Reason))
		}
	}()
	select {
	case <-started:
		return s, nil
	case <-s.ended:
		return nil, cmp.Or(s.err, errStopped)
	}
}

// Nodes returns those of the plan. Their names and addresses are safe to read.
func (s *Session) Nodes() []*emulator.Node { return s.testbed.measured.Nodes }

// Enter calls f inside a host.
func (s *Session) Enter(node int, f func() error) error {
	select {
	case <-s.ended:
		return errStopped
	default:
		return s.testbed.hosts[node].Enter(f)
	}
}

// Change returns once the change to one of the plan's directions has taken effect.
func (s *Session) Change(direction int, change scenario.Change) error {
	done := make(chan struct{})
	s.testbed.live.Post(func() {
		s.testbed.measured.Steer(direction, change)
		close(done)
	})
	select {
	case <-done:
		return nil
	case <-s.ended:
		return errStopped
	}
}

// Stop ends the run, if it has not ended, and removes its hosts.
func (s *Session) Stop() (results.Run, error) {
	s.testbed.live.Post(s.testbed.measured.Network.Clock().Stop)
	<-s.ended
	return s.result, s.err
}
