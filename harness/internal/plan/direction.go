package plan

import (
	"errors"
	"fmt"
	"reflect"

	"github.com/wale/wale/harness/internal/scenario"
	"github.com/wale/wale/protocols"
	"github.com/wale/wale/units"
)

// Direction is one direction of a link.
type Direction struct {
	scenario.Direction
	From, To int
	// LongestRoute is the one whose round trip is the LongestRTT.
	LongestRoute Route
	// Routers are the protocols' hooks that the direction gets.
	Routers []protocols.Router

	fastest units.Rate
	used    bool // by a route, in either direction
	steps   []step
}

// DirectionsOf returns the indexes in a case's Directions of those of one of its Links.
func DirectionsOf(link int) (forward, reverse int) { return 2 * link, 2*link + 1 }

// Opposite returns the index of the other direction of the same link.
func Opposite(direction int) int { return direction ^ 1 }

// LinkOf returns the link that one of the Directions belongs to.
func (c *Case) LinkOf(direction int) *scenario.Link { return &c.Links[direction/2] }

// lastingRate is the most that the direction carries once its policer's burst is spent; zero is unlimited.
func (d *Direction) lastingRate() units.Rate {
	if d.Rate == 0 || d.Policer.Rate == 0 {
		return max(d.Rate, d.Policer.Rate)
	}
	return min(d.Rate, d.Policer.Rate)
}

func (d *Direction) helpsProtocols() bool { return d.Feedback && d.lastingRate() > 0 }

func (d *Direction) addRouter(router protocols.Router) error {
	if router == nil || !d.helpsProtocols() {
		return nil
	}
	for _, other := range d.Routers {
		if other == router {
			return nil
		}
		if reflect.TypeOf(other) == reflect.TypeOf(router) {
			return errors.New("flows that share a link must agree on the options of its router")
		}
	}
	d.Routers = append(d.Routers, router)
	return nil
}

// NameOf names one of the Directions.
func (c *Case) NameOf(direction int) string {
	d := &c.Directions[direction]
	name := c.Nodes[d.From] + " → " + c.Nodes[d.To]
	if number := c.LinkOf(direction).Parallel; number > 0 {
		name += fmt.Sprintf(" (%d)", number)
	}
	return name
}
