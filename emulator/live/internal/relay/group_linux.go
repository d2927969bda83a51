package relay

import (
	"context"
	"io"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/wale/wale/units"
)

// bufferSize holds the largest datagram.
const bufferSize = 64 * units.KiB

// buffers are taken only while there is data to move, so that an idle connection has none.
var buffers = sync.Pool{New: func() any { return new([bufferSize]byte) }}

// Group holds relays, which work until its context ends.
type Group struct {
	ctx        context.Context
	running    sync.WaitGroup
	monitoring sync.Once

	mutex       sync.Mutex // guards what follows, and the listeners and handshakes of each Host
	hosts       []*Host
	connections map[*connection]bool
	ports       []*datagramPort
}

// NewGroup returns a group without relays.
func NewGroup(ctx context.Context) *Group {
	return &Group{ctx: ctx, connections: map[*connection]bool{}}
}

// Wait returns once the context has ended, and all sockets are closed.
func (g *Group) Wait() { g.running.Wait() }

// serve runs f in the group. The end of the group closes c, which must make f return.
func (g *Group) serve(c io.Closer, f func()) {
	g.running.Go(func() {
		stop := context.AfterFunc(g.ctx, func() { _ = c.Close() })
		f()
		stop()
		_ = c.Close()
	})
}

// monitor does what no event announces.
func (g *Group) monitor() {
	ticker := time.NewTicker(keepalivePolling)
	defer ticker.Stop()
	var connections []*connection
	for {
		select {
		case <-g.ctx.Done():
			g.expireHandshakes(time.Now().Add(2 * handshakeLifetime))
			return
		case <-ticker.C:
		}
		g.expireHandshakes(time.Now())
		g.mutex.Lock()
		connections = slices.AppendSeq(connections[:0], maps.Keys(g.connections))
		g.mutex.Unlock()
		for _, c := range connections {
			c.keepalive.poll(time.Now())
		}
		ticker.Reset(max(keepalivePolling, time.Duration(len(connections))*pollingPerConnection))
	}
}

// Backlog is what peers have sent, and their targets do not have yet.
type Backlog struct {
	// Stream is what TCP has not had acknowledged.
	Stream units.Bytes
	// Events counts the rest: connections that are opening or closing, and ports with datagrams.
	Events int
}

// Backlog returns that of all relays.
func (g *Group) Backlog() Backlog {
	// One relay may lead to another. What moves between them during the first count is in the second.
	if first := g.countBacklog(); first != (Backlog{}) {
		return first
	}
	return g.countBacklog()
}

func (g *Group) countBacklog() (total Backlog) {
	total.Events = g.busyPorts()
	g.mutex.Lock()
	for _, h := range g.hosts {
		total.Events += h.openingConnections()
	}
	connections := slices.Collect(maps.Keys(g.connections))
	g.mutex.Unlock()
	for _, c := range connections {
		upload := c.backlog()
		total.Stream += upload.Stream
		total.Events += upload.Events
	}
	return total
}

// AwaitDatagrams returns once the datagrams that peers have sent are passed on, or after a second if they keep coming.
func (g *Group) AwaitDatagrams() {
	deadline := time.Now().Add(time.Second)
	for g.busyPorts() > 0 && time.Now().Before(deadline) {
		time.Sleep(time.Millisecond)
	}
}

func (g *Group) busyPorts() (count int) {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	for _, p := range g.ports {
		if p.isBusy() {
			count++
		}
	}
	return count
}
