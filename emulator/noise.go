package emulator

import (
	"math/rand/v2"
	"time"

	"github.com/wale/wale/internal/wire"
	"github.com/wale/wale/units"
)

// noiseLanes is how many flows keep their order apart. Those that share a lane keep it together.
const noiseLanes = 256

// noise holds a host's packets back for a random moment, as a real host's scheduling does.
type noise struct {
	node   *Node
	most   time.Duration
	random *rand.Rand
	timer  *Timer
	held   dueHeap
	lanes  [noiseLanes]units.Time // when the latest packet of each leaves
}

// SetNoise delays each packet that the node itself sends, except ICMP, by a time that is uniform
// from zero to most. A flow keeps its order. Without this, senders that keep exact time can lock
// into a phase in which a full queue always drops the same one's packets.
func (n *Node) SetNoise(most time.Duration, random *rand.Rand) {
	n.noise = nil
	if most > 0 {
		n.noise = &noise{node: n, most: most, random: random}
		n.noise.timer = n.network.clock.NewTimer(n.noise.release)
	}
}

// takes reports whether it holds the packet.
func (z *noise) takes(now units.Time, p *Packet) bool {
	protocol, body, _ := p.ip().Transport()
	if protocol == wire.ProtoICMP || protocol == wire.ProtoICMPv6 || len(body) < wire.UDPSize {
		return false
	}
	lane := &z.lanes[body[1]] // by the low byte of the source port
	*lane = max(*lane+1, now.Add(time.Duration(z.random.Int64N(int64(z.most)))))
	p.at = *lane
	z.held.push(p)
	z.timer.SetNoLaterThan(p.at)
	return true
}

func (z *noise) release(now units.Time) {
	for z.held.nextDue() <= now {
		z.node.forward(now, z.held.pop())
	}
	z.timer.Set(z.held.nextDue())
}
