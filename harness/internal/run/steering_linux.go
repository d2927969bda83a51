package run

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/wale/wale/harness/internal/plan"
	"github.com/wale/wale/harness/internal/scenario"
	"github.com/wale/wale/harness/internal/steer"
	"github.com/wale/wale/units"
)

// allowSteering lets the run's own commands steer it, and if it is alone the user's other terminals too.
// A run that cannot be steered is still a run.
func (t *testbed) allowSteering(alone bool) {
	if t.setUpErr != nil || (!alone && len(t.planned.Commands) == 0) {
		return
	}
	started := make(chan struct{})
	t.measured.Network.Clock().NewTimer(func(units.Time) { close(started) }).Set(0)
	listen := func() error {
		stop, err := steer.Listen(func(ctx context.Context, request steer.Request) (steer.Reply, error) {
			select {
			case <-started:
				return t.steer(ctx, request)
			case <-ctx.Done():
				return steer.Reply{}, errStopped
			}
		})
		if err == nil {
			t.stopSteering = append(t.stopSteering, stop)
		}
		return err
	}
	if alone {
		_ = listen()
	}
	for node, host := range t.hosts {
		if slices.ContainsFunc(t.planned.Commands, func(c scenario.Command) bool { return c.Host == node }) {
			_ = host.Enter(listen)
		}
	}
}

// steer changes all the directions that a request means, or none.
func (t *testbed) steer(ctx context.Context, request steer.Request) (reply steer.Reply, err error) {
	directions, err := t.directionsOf(request)
	var change *scenario.Change
	if err == nil && request.Settings != "" {
		change = new(scenario.Change)
		*change, err = scenario.ParseChange(request.Settings)
		for _, direction := range directions {
			if err == nil {
				err = t.planned.CheckChange(direction, *change)
			}
		}
	}
	if err != nil {
		return reply, err
	}
	replies := make(chan steer.Reply, 1)
	t.live.Post(func() {
		reply := steer.Reply{At: t.measured.Network.Clock().Now().Sub(0)}
		for _, direction := range directions {
			if change != nil {
				t.measured.Steer(direction, *change)
			}
			reply.Directions = append(reply.Directions, t.stateOf(direction))
		}
		replies <- reply
	})
	select {
	case reply = <-replies:
		return reply, nil
	case <-ctx.Done():
		return reply, errStopped
	}
}

// directionsOf takes the slowest link for one that is not named.
func (t *testbed) directionsOf(request steer.Request) (directions []int, err error) {
	c, chosen := t.planned, -1
	var names []string
	for i, link := range c.Links {
		a, b := c.Nodes[link.A], c.Nodes[link.B]
		number := ""
		if link.Parallel > 0 {
			number = fmt.Sprint(",", link.Parallel)
		}
		names = append(names, a+","+b+number)
		isSlower := chosen < 0 || (link.Forward.Rate > 0 && (c.Links[chosen].Forward.Rate == 0 || link.Forward.Rate < c.Links[chosen].Forward.Rate))
		if (request.Link == "" && isSlower) || strings.EqualFold(request.Link, a+","+b+number) || strings.EqualFold(request.Link, b+","+a+number) {
			chosen = i
		}
	}
	if chosen < 0 {
		return nil, fmt.Errorf("there is no link %q; choose from %s", request.Link, strings.Join(names[:min(len(names), 20)], " "))
	}
	forward, reverse := plan.DirectionsOf(chosen)
	for _, direction := range []int{forward, reverse} {
		if request.From == "" || strings.EqualFold(request.From, c.Nodes[c.Directions[direction].From]) {
			directions = append(directions, direction)
		}
	}
	if directions == nil {
		return nil, errors.New(request.From + " is at neither end of the link " + names[chosen])
	}
	return directions, nil
}

func (t *testbed) stateOf(direction int) steer.Direction {
	link, settings := t.measured.Network.Links()[direction], t.measured.Settings(direction)
	counters := link.Counters()
	state := steer.Direction{
		From: link.From().Name(), To: link.To().Name(), Settings: settings.Status(), Rate: settings.Rate, Delay: settings.Delay, Loss: settings.Loss.String(),
		Delivered: counters.DeliveredBytes, Dropped: counters.Arrived - counters.Delivered - counters.Held, Queued: link.QueueLength(),
	}
	if rate := link.Rate(); rate > 0 {
		state.Queueing = rate.TimeFor(link.QueueBytes())
	}
	return state
}
