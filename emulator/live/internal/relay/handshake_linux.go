package relay

import (
	"context"
	"errors"
	"net/netip"
	"time"

	"golang.org/x/sys/unix"

	"github.com/wale/wale/internal/wire"
)

const (
	// handshakeLifetime counts from the last SYN. It outlasts Linux's longest wait between two, 64 s.
	handshakeLifetime = 75 * time.Second
	// resetLifetime counts from a reset. The peer may have completed its handshake just before, and then is still accepted.
	resetLifetime = 2 * time.Second
)

// handshake is a peer's attempt to connect. It outlives the attempt, so that a late copy of the SYN starts no other.
type handshake struct {
	sequence uint32 // of the SYN
	expires  time.Time
	cancel   context.CancelFunc // ends the dial
	// target is set from when that has accepted until the listener has accepted the peer.
	target   *socket
	wasReset bool
}

// onSegment sees the SYNs that the listeners drop, and resets.
func (h *Host) onSegment(src, dst netip.Addr, segment []byte) {
	var header wire.TCP
	if !header.Parse(segment) {
		return
	}
	f := flow{peer: netip.AddrPortFrom(src, header.SrcPort), local: netip.AddrPortFrom(dst, header.DstPort)}
	h.group.mutex.Lock()
	defer h.group.mutex.Unlock()
	route, isRelayed := h.routes[f.local]
	attempt := h.handshakes[f]
	switch {
	case !isRelayed:
	case header.Flags.Has(wire.RST):
		if attempt != nil {
			attempt.wasReset = true
			attempt.expires = time.Now().Add(resetLifetime)
		}
	case header.Flags.Has(wire.ACK):
	case attempt == nil || attempt.sequence != header.Seq:
		h.abandon(f)
		h.begin(f, header.Seq, packet(wire.ProtoTCP, src, dst, segment), route)
	default:
		attempt.expires = time.Now().Add(handshakeLifetime)
		if attempt.target != nil { // the listener's answer was lost
			h.rawFor(dst).send(packet(wire.ProtoTCP, src, dst, segment))
		}
	}
}

// begin dials the target, and then lets the SYN reach the listener or refuses it. The caller holds the mutex.
func (h *Host) begin(f flow, sequence uint32, syn wire.IP, route Route) {
	g, raw := h.group, h.rawFor(f.local.Addr())
	ctx, cancel := context.WithCancel(g.ctx)
	attempt := &handshake{sequence: sequence, expires: time.Now().Add(handshakeLifetime), cancel: cancel}
	h.handshakes[f] = attempt
	g.running.Go(func() {
		defer cancel()
		target, err := route.Target.dialTCP(ctx)
		if err != nil {
			route.fail(ctx, err)
		}
		g.mutex.Lock()
		defer g.mutex.Unlock()
		switch {
		case ctx.Err() != nil:
			target.reset()
		case err == nil:
			attempt.target = target
			raw.send(syn)
		default:
			delete(h.handshakes, f)
			if !errors.Is(err, unix.ETIMEDOUT) { // silence is passed on as silence
				raw.refuse(syn, err)
			}
		}
	})
}

// abandon forgets a handshake, if there is one. The caller holds the mutex.
func (h *Host) abandon(f flow) {
	if attempt := h.handshakes[f]; attempt != nil {
		attempt.cancel()
		attempt.target.reset()
		delete(h.handshakes, f)
	}
}

func (g *Group) expireHandshakes(now time.Time) {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	for _, h := range g.hosts {
		for f, attempt := range h.handshakes {
			if now.After(attempt.expires) {
				h.abandon(f)
			}
		}
	}
}

// openingConnections counts those whose target waits for the peer. The caller holds the mutex.
func (h *Host) openingConnections() (count int) {
	for _, attempt := range h.handshakes {
		if attempt.target != nil && !attempt.wasReset {
			count++
		}
	}
	return count + h.dialing
}

// join connects a peer that the listener has accepted to its target.
func (h *Host) join(f flow, peer *socket, route Route) {
	g := h.group
	g.mutex.Lock()
	defer g.mutex.Unlock()
	if attempt := h.handshakes[f]; attempt != nil && attempt.target != nil {
		g.connect(peer, attempt.target)
		attempt.target = nil
		return
	}
	// The host has no raw sockets, or the handshake has expired.
	h.dialing++
	g.running.Go(func() {
		target, err := route.Target.dialTCP(g.ctx)
		if err != nil {
			route.fail(g.ctx, err)
			peer.reset()
		}
		g.mutex.Lock()
		defer g.mutex.Unlock()
		h.dialing--
		if err == nil {
			g.connect(peer, target)
		}
	})
}
