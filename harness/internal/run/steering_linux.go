package run

import (
	"context"
	"fmt"
	"slices"

	"github.com/wale/wale/harness/internal/scenario"
	"github.com/wale/wale/harness/internal/steer"
	"github.com/wale/wale/units"
)

// steering serves wale set, wale watch and wale shell for a run.
type steering struct {
	*testbed
	started <-chan struct{}
	// isFromHost is set on the sockets that the run's own programs reach.
	isFromHost bool
}

// allowSteering lets the run's own programs steer it, and if it is alone the user's other terminals too.
// A run that cannot be steered is still a run.
func (t *testbed) allowSteering(alone bool) {
	if t.setUpErr != nil || (!alone && !t.planned.HasPrograms()) {
		return
	}
	started := make(chan struct{})
	t.measured.Network.Clock().NewTimer(func(units.Time) { close(started) }).Set(0)
	listen := func(isFromHost bool) error {
		stop, err := steer.Listen(steering{testbed: t, started: started, isFromHost: isFromHost})
		if err == nil {
			t.stopSteering = append(t.stopSteering, stop)
		}
		return err
	}
	if alone {
		_ = listen(false)
	}
	for _, host := range t.hosts {
		if t.planned.HasPrograms() {
			_ = host.Enter(func() error { return listen(true) })
		}
	}
}

// explainNoSteering tells whoever tries why runs that go at once cannot be steered from outside.
func explainNoSteering(runs int) (stop func()) {
	stop, err := steer.Listen(steer.Refused(fmt.Sprintf("%d runs are going at once, so it is unclear which is meant; start wale with --jobs 1", runs)))
	if err != nil {
		return func() {}
	}
	return stop
}

// onLoop calls f there, once the run has started, and waits for it.
func (s steering) onLoop(ctx context.Context, f func()) error {
	select {
	case <-s.started:
	case <-ctx.Done():
		return errStopped
	}
	done := make(chan struct{})
	s.live.Post(func() {
		f()
		close(done)
	})
	select {
	case <-done:
		return nil
	case <-ctx.Done():
		return errStopped
	}
}

// Answer makes all the changes that a request asks for, or none.
func (s steering) Answer(ctx context.Context, request steer.Request) (steer.Reply, error) {
	if request.Shell != nil {
		_, err := s.hostFor(request.Shell.Host)
		return steer.Reply{}, err
	}
	asked, directions, err := s.understand(request)
	if err != nil {
		return steer.Reply{}, err
	}
	reply := steer.Reply{OfNetwork: asked.Fault != nil}
	if s.isFromHost && s.planned.IsReplay && (request.Settings != "" || request.Reset) {
		asked, request.Reset = scenario.Steering{}, false
		reply.Warnings = []string{"this is a replay, whose scenario already has its commands' changes, so nothing is changed"}
	}
	var resetErr error
	err = s.onLoop(ctx, func() {
		if request.Reset {
			resetErr = s.reset(&reply, directions, len(request.Links) == 0 && request.From == "")
		}
		if asked.Change != nil {
			reply.Warnings = append(reply.Warnings, s.change(directions, *asked.Change)...)
		}
		if asked.Fault != nil {
			reply.Warnings = append(reply.Warnings, s.measured.SteerFault(*asked.Fault)...)
		}
		s.describe(&reply, directions)
	})
	if err != nil {
		return steer.Reply{}, err
	}
	return reply, resetErr
}

// understand returns what a request asks for, and the directions that it is about.
func (s steering) understand(request steer.Request) (asked scenario.Steering, directions []int, err error) {
	if request.Settings != "" {
		asked, err = s.planned.ParseSteering(request.Settings)
		if err != nil {
			return asked, nil, err
		}
	}
	namesLinks := len(request.Links) > 0 || request.From != ""
	switch {
	case namesLinks && asked.Fault != nil && asked.Change == nil:
		err = fmt.Errorf("%s is about the whole network, so it takes neither --link nor --from", asked.Fault.Written.Keys[0])
	case namesLinks:
		directions, err = s.planned.DirectionsNamed(request.Links, request.From)
	case request.Reset && asked.Change != nil && len(s.planned.Links) > 1:
		err = fmt.Errorf("--reset is for all links, so say with --link which are to get %s", asked.Change.Written.Keys[0])
	case request.Reset || (request.All && asked.Change == nil):
		directions, err = s.planned.DirectionsNamed(nil, "")
	case asked.Fault == nil || asked.Change != nil:
		directions = s.planned.SlowestLink()
	}
	for i := 0; i < len(directions) && err == nil && asked.Change != nil; i++ {
		err = s.planned.CheckChange(directions[i], *asked.Change)
	}
	return asked, directions, err
}

func (s steering) reset(reply *steer.Reply, directions []int, isWhole bool) error {
	changed := isWhole && s.measured.ResetPartitions()
	for _, direction := range directions {
		change, err := s.measured.Settings(direction).ChangeTo(s.measured.PlannedSettings(direction))
		if err != nil {
			return err
		}
		if change != nil {
			s.measured.Steer(direction, *change)
			changed = true
		}
	}
	if !changed {
		reply.Warnings = append(reply.Warnings, "--reset does nothing, since the settings are the scenario's already")
	}
	return nil
}

// change returns warnings.
func (s steering) change(directions []int, change scenario.Change) (warnings []string) {
	before := make([]scenario.Direction, len(directions))
	for i, direction := range directions {
		before[i] = *s.measured.Settings(direction)
	}
	for _, direction := range directions {
		s.measured.Steer(direction, change)
	}
	hasRate := func(direction int) bool { return s.measured.Settings(direction).Rate > 0 }
	if change.Written.Has("buffer") && !slices.ContainsFunc(directions, hasRate) {
		return []string{"buffer does nothing, since nothing queues on a link without a rate"}
	}
	isIdle := true
	for i, direction := range directions {
		if difference, _ := before[i].ChangeTo(s.measured.Settings(direction)); difference != nil {
			isIdle = false
		}
		if warning := s.measured.BufferWarning(direction); warning != "" && warnings == nil && change.ChangesPathSize() {
			warnings = []string{warning}
		}
	}
	if isIdle {
		return []string{"the change does nothing, since those are the settings already"}
	}
	return warnings
}

func (s steering) describe(reply *steer.Reply, directions []int) {
	reply.At, reply.Partitions = s.measured.Network.Clock().Now().Sub(0), s.measured.Partitions.Written
	for _, direction := range directions {
		reply.Directions = append(reply.Directions, s.stateOf(direction))
	}
	for i := range s.processes {
		reply.Commands = append(reply.Commands, steer.Command{Name: s.commands[i].Name, Host: s.commands[i].Host, State: s.processes[i].state})
	}
}

func (s steering) stateOf(direction int) steer.Direction {
	link, settings := s.measured.Network.Links()[direction], s.measured.Settings(direction)
	counters := link.Counters()
	state := steer.Direction{
		From: link.From().Name(), To: link.To().Name(), Parallel: s.planned.LinkOf(direction).Parallel, Settings: settings.Status(),
		Rate: settings.Rate, Delay: settings.Delay, Jitter: settings.Jitter, Loss: settings.Loss.String(), Down: settings.Down,
		Delivered: counters.DeliveredBytes, Dropped: counters.Arrived - counters.Delivered - counters.Held, Queued: link.QueueLength(),
	}
	if packets, isLimited := settings.Limit.Holds(settings.MTU); isLimited && settings.Rate > 0 {
		state.Buffer = &packets
	}
	if rate := link.Rate(); rate > 0 {
		state.Queueing = rate.TimeFor(link.QueueBytes())
	}
	return state
}
