// Command plugin is wale with a congestion controller, a queue and a loss model of its own.
package main

import (
	"math/rand/v2"

	"github.com/wale/wale/cli"
	"github.com/wale/wale/emulator"
	"github.com/wale/wale/harness"
	"github.com/wale/wale/lossmodule"
	"github.com/wale/wale/protocols"
	"github.com/wale/wale/protocols/tcp"
	"github.com/wale/wale/units"
)

// gentle grows as Reno does, but gives up only an eighth of its window for a loss.
type gentle struct{ *tcp.AIMD }

func (g gentle) OnLoss(loss tcp.Loss) {
	before := g.Cwnd
	g.AIMD.OnLoss(loss)
	if loss.Signal == tcp.DuplicateAcks {
		g.Cwnd, g.Ssthresh = before-before/8, before-before/8
	}
}

// dropHead makes room by dropping the oldest packet.
type dropHead struct {
	emulator.FIFO
	line *emulator.Line
}

func (q *dropHead) Dequeue(units.Time) *emulator.Packet { return q.Pop() }

func (q *dropHead) Enqueue(_ units.Time, p *emulator.Packet) {
	q.Push(p)
	for q.line.Overflows() {
		q.line.Drop(q.Pop())
	}
}

// everyNth loses one packet in every n.
type everyNth struct{ n, seen int }

func (e *everyNth) Lose(units.Time, units.Bytes) bool { e.seen++; return e.seen%e.n == 0 }

func main() {
	harness.RegisterProtocol(tcp.DefineController("gentle", "Reno that backs off by an eighth",
		func(c tcp.Connection) tcp.Controller { return gentle{tcp.NewAIMD(c)} }))
	harness.RegisterQueue("drophead", "Drops the oldest packet", func() (harness.NewQueue, []protocols.Option) {
		return func(line *emulator.Line, _ *rand.Rand) emulator.Queue { return &dropHead{line: line} }, nil
	})
	harness.RegisterLoss("periodic", "One packet in every n", func() (harness.NewLoss, []protocols.Option) {
		n := 100
		return func(*rand.Rand) lossmodule.Model { return &everyNth{n: n} },
			[]protocols.Option{protocols.NewOption("n", "packets per loss (100)", &n, protocols.Integer(1, 1<<30))}
	})
	cli.Main()
}
