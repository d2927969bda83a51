// Package events has the records of single things that happen in a run: the rows of events.csv (csv.go) and the
// packets of drops.pcapng (drops.go). order.go sorts both by time, and stretch.go reads which time the user wants.
package events

import (
	"github.com/wale/wale/emulator"
	"github.com/wale/wale/units"
)

// The files, in a run's folder.
const (
	FileName      = "events.csv"
	DropsFileName = "drops.pcapng"
)

// Kind is what happened.
type Kind string

// The kinds.
const (
	Drop       Kind = "drop"
	Mark       Kind = "mark"
	Send       Kind = "send"
	Retransmit Kind = "retransmit"
	Ack        Kind = "ack"
	Timeout    Kind = "timeout"
	Change     Kind = "change"
	Limit      Kind = "limit"
)

// The causes of a Timeout and of a Change.
const (
	Inferred = "inferred"
	Planned  = "scenario"
	Steered  = "steered"
)

// Role is what a packet is to its flow.
type Role string

// The roles.
const (
	Data    Role = "data"
	SYN     Role = "syn"
	Control Role = "control"
	Copy    Role = "copy"
)

var dropCauses = [...]string{
	emulator.QueueFull: "queue", emulator.Lost: "loss", emulator.Policed: "policer", emulator.LinkDown: "down",
	emulator.Unroutable: "unroutable", emulator.Expired: "expired", emulator.TooBig: "too_big",
	emulator.Unclaimed: "unclaimed", emulator.Corrupt: "corrupt",
}

// CauseOf names the cause of a Drop. For a link's, that is the end of its counter's name.
func CauseOf(cause emulator.DropCause) string { return dropCauses[cause] }

// Number is a field that may be empty, as its zero value is.
type Number struct {
	value float64
	known bool
}

// Known returns a Number that is not empty.
func Known[T ~int | ~int64 | ~float64](value T) Number { return Number{float64(value), true} }

// Event is a row. docs/results.md explains the fields.
type Event struct {
	At                units.Time
	Kind              Kind
	Link, Flow, Cause string
	Packet            Role
	// Ports are those of the flow's sender and receiver, or zero.
	Ports                                  [2]uint16
	Size, Seq, Payload, Ack, ReceiveWindow Number // bytes
	RTT                                    Number // milliseconds
	Window, Flight                         Number // packets
	Rate                                   Number // bits per second
	Detail                                 string
}

func (e Event) time() units.Time { return e.At }
