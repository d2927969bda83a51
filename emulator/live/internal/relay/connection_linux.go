package relay

import (
	"errors"
	"io"
	"net"
	"sync"
	"time"

	"github.com/wale/wale/units"
)

const (
	flushPolling = 5 * time.Millisecond
	// readerTimeout is how long a side that writes to a broken connection may leave unread what came before the reset.
	readerTimeout = 3 * time.Second
)

// connection joins a peer to its target.
type connection struct {
	peer, target *socket
	keepalive    keepalive
}

// connect starts to relay. The caller holds the mutex.
func (g *Group) connect(peer, target *socket) {
	c := &connection{peer: peer, target: target}
	c.keepalive.sides = [2]side{{socket: peer}, {socket: target}}
	g.connections[c] = true
	g.serve(c, func() {
		var download sync.WaitGroup
		download.Go(func() { c.pump(target, peer) })
		c.pump(peer, target)
		download.Wait()
		g.mutex.Lock()
		defer g.mutex.Unlock()
		delete(g.connections, c)
	})
}

// Close ends the connection at once. A target that has had the peer's FIN gets no reset.
func (c *connection) Close() error {
	c.target.closeOrReset()
	c.peer.reset()
	return nil
}

// pump passes on all that one side sends, in its order: bytes, then a FIN or a reset or both.
func (c *connection) pump(from, to *socket) {
	piece, err := from.read()
	for err == nil {
		if writeErr := to.write(piece); writeErr != nil {
			// The other pump passes the reset on, after what came before it.
			awaitStalledReader(from)
			c.reset()
			return
		}
		piece, err = from.read()
	}
	if errors.Is(err, io.EOF) {
		to.closeWrite()
		err = from.awaitEnd()
	}
	if err == nil || errors.Is(err, net.ErrClosed) {
		return
	}
	// A reset discards what has not been acknowledged.
	for hasOutstanding(to.info()) {
		time.Sleep(flushPolling)
	}
	c.reset()
}

func (c *connection) reset() {
	c.peer.reset()
	c.target.reset()
}

// awaitStalledReader returns when the socket is closed, or when its window has been shut for readerTimeout.
// A program that writes and never reads would otherwise never learn of a reset.
func awaitStalledReader(s *socket) {
	var acknowledged uint64
	moved := time.Now()
	for time.Since(moved) < readerTimeout {
		info := s.info()
		if info.State == closed {
			return
		}
		if info.Bytes_acked != acknowledged || info.Unacked > 0 {
			acknowledged, moved = info.Bytes_acked, time.Now()
		}
		time.Sleep(flushPolling)
	}
}

// backlog is what the peer has sent and the target has not acknowledged.
func (c *connection) backlog() Backlog {
	target := c.target.info()
	peer := c.peer.info()
	// The kernel counts a FIN as a byte on both sides, and our SYN to the target too.
	left := units.Bytes(peer.Bytes_received) - (units.Bytes(target.Bytes_acked) - 1)
	switch {
	case left <= 0 || target.State == closed:
		return Backlog{}
	case peer.State == established || peer.State == finWait1 || peer.State == finWait2:
		return Backlog{Stream: left}
	}
	return Backlog{Stream: left - 1, Events: 1}
}
