// Package steer lets one wale process read and change the links of another's running emulation.
//
// They talk in lines of JSON over an abstract socket, which leaves no file and belongs to a
// network namespace. So a command finds the emulation that it runs in, and no other.
package steer

import (
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"time"

	"github.com/wale/wale/units"
)

// Request asks for the state of a link, after a change if it has Settings.
type Request struct {
	// Link is two nodes with a comma between them; empty means the slowest.
	Link string
	// From is one of them, for just the direction that leaves it.
	From     string
	Settings string
}

// Reply answers a Request.
type Reply struct {
	// At is the time on the emulation's clock.
	At         time.Duration
	Directions []Direction
	Refusal    string
}

// Direction is the settings and the counts of one direction of a link.
type Direction struct {
	From, To string
	// Settings has all that can change, in words. Rate, Delay and Loss are those that wale watch steps through.
	Settings string
	Rate     units.Rate
	Delay    time.Duration
	Loss     string

	Delivered units.Bytes
	Dropped   int64
	Queued    int
	// Queueing is how long the link will take for what is queued.
	Queueing time.Duration
}

func (d Direction) String() string { return fmt.Sprintf("%s → %s: %s", d.From, d.To, d.Settings) }

// ErrEnded is an emulation that is gone.
var ErrEnded = errors.New("the emulation has ended")

// Refused is a request that the emulation cannot follow.
type Refused string

func (r Refused) Error() string { return string(r) }

// Client is a connection to an emulation.
type Client struct {
	conn    net.Conn
	replies *json.Decoder
}

// Ask returns a Refused or ErrEnded if it fails.
func (c *Client) Ask(request Request) (reply Reply, err error) {
	err = json.NewEncoder(c.conn).Encode(request)
	if err == nil {
		err = c.replies.Decode(&reply)
	}
	if err != nil {
		return reply, ErrEnded
	}
	if reply.Refusal != "" {
		return reply, Refused(reply.Refusal)
	}
	return reply, nil
}

// Close hangs up.
func (c *Client) Close() { _ = c.conn.Close() }
