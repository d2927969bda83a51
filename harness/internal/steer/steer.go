// Package steer lets one wale process read and change another's running emulation, and run programs on its hosts.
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

	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/units"
)

// Request asks for the state of some links, after a change if it has Settings or Reset.
type Request struct {
	// Links are each two nodes with a comma between them, or one node for all its links.
	// With none it is the slowest link, or all links if the request has From, Reset or All.
	Links []string
	// From is a node, for just the directions that leave it.
	From       string
	Settings   string
	Reset, All bool
	// Shell, if set, asks for that instead.
	Shell *Shell
}

// Reply answers a Request.
type Reply struct {
	// At is the time on the emulation's clock.
	At         time.Duration
	Directions []Direction
	// Partitions are those in force, as they were written.
	Partitions []results.Value
	Commands   []Command
	// OfNetwork is set if the request changed more than links.
	OfNetwork bool
	Warnings  []string
	Refusal   string
}

// Direction is the settings and the counts of one direction of a link.
type Direction struct {
	From, To string
	Parallel int
	// Settings has all that can change, in words.
	Settings      string
	Rate          units.Rate
	Delay, Jitter time.Duration
	Loss          string
	Down          bool
	// Buffer counts full packets, and is nil if there is no limit.
	Buffer *int

	Delivered units.Bytes
	Dropped   int64
	Queued    int
	// Queueing is how long the link will take for what is queued.
	Queueing time.Duration
}

func (d Direction) String() string {
	if d.Parallel > 0 {
		return fmt.Sprintf("%s → %s (%d): %s", d.From, d.To, d.Parallel, d.Settings)
	}
	return fmt.Sprintf("%s → %s: %s", d.From, d.To, d.Settings)
}

// Command is one of the scenario's, and what it is doing.
type Command struct {
	Name  string `json:"name"`
	Host  string `json:"host"`
	State State  `json:"state"`
}

// State is that of a command.
type State string

// The states.
const (
	Waiting State = "waiting"
	Running State = "running"
	Paused  State = "paused"
	// Ending commands have been sent SIGKILL or SIGTERM.
	Ending State = "ending"
	Ended  State = "ended"
)

// ErrEnded is an emulation that is gone.
var ErrEnded = errors.New("the emulation has ended")

// Refused is a request that the emulation cannot follow.
type Refused string

func (r Refused) Error() string { return string(r) }

// Client is a connection to an emulation.
type Client struct {
	conn    *net.UnixConn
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
