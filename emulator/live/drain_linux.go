package live

import (
	"net/netip"
	"time"

	"github.com/wale/wale/emulator"
	"github.com/wale/wale/internal/wire"
	"github.com/wale/wale/units"
)

const (
	drainPolling = 10 * time.Millisecond
	// longestDrain comes on top of the patience.
	longestDrain = 30 * time.Second
)

// Drain follows a command's data after its exit. A host's kernel goes on sending what a program
// has written, and a run that ended with the program would cut that off.
type Drain struct {
	// Patience is how long nothing may move before the drain gives up. It also does after 30 s
	// more, and for an attached command at a Ctrl-C.
	Patience time.Duration
	// OnProgress hears, from the exit on, what has not arrived. Over is set the last time.
	OnProgress func(left Backlog, over bool)
}

// Backlog is data on its way.
type Backlog struct {
	// Stream is what TCP has not had acknowledged.
	Stream units.Bytes
	// Datagrams are all other packets.
	Datagrams int
}

// cohortOf returns nil unless a drain would wait for the packet.
func (h *Host) cohortOf(packet []byte) *emulator.Cohort {
	if h.datagrams == nil {
		return nil
	}
	ip, ok := wire.ParseIP(packet)
	if !ok {
		return nil
	}
	if protocol, _, _ := ip.Transport(); protocol == wire.ProtoTCP || h.socketFor(packet) != nil {
		return nil
	}
	return h.datagrams
}

// drain waits only for what is under way now, since other programs may go on for ever.
func (h *Host) drain(d Drain, interrupted func() bool) {
	r, connections := h.run, h.closingConnections()
	r.relays.AwaitDatagrams() // those for a forward on loopback have yet to reach the device
	var datagrams *emulator.Cohort
	running := r.call(func() {
		for _, d := range h.devices {
			d.readAll()
		}
		datagrams, h.datagrams = h.datagrams, &emulator.Cohort{}
	})
	if !running {
		return
	}
	var before drainState
	began := time.Now()
	for moved := began; ; time.Sleep(drainPolling) {
		state, over := h.stateOf(connections), false
		relayed := r.relays.Backlog()
		state.Stream += relayed.Stream
		state.closing += relayed.Events
		running = r.call(func() {
			state.Datagrams = datagrams.Len()
			if state != before {
				before, moved = state, time.Now()
			}
			timedOut := time.Since(moved) > d.Patience || time.Since(began) > d.Patience+longestDrain
			over = state == drainState{} || interrupted() || timedOut
			d.OnProgress(state.Backlog, over)
		})
		if !running || over {
			return
		}
	}
}

type connection struct{ local, remote netip.AddrPort }

type drainState struct {
	Backlog
	// closing counts the FINs that are not acknowledged, and unread what the other ends' programs have yet to take.
	closing int
	unread  units.Bytes
}

// closingConnections returns those that no process of the host has open.
func (h *Host) closingConnections() map[connection]bool {
	found := map[connection]bool{}
	for _, s := range h.tcpSockets() {
		if s.Orphan {
			found[connection{s.Local, s.Remote}] = true
		}
	}
	return found
}

// stateOf reads this host first: what leaves its count has entered another's.
func (h *Host) stateOf(connections map[connection]bool) (state drainState) {
	if len(connections) == 0 {
		return state
	}
	for _, s := range h.tcpSockets() {
		if connections[connection{s.Local, s.Remote}] && s.Unacknowledged > 0 {
			state.Stream += s.Unacknowledged - 1
			state.closing++
		}
	}
	for _, other := range h.run.hosts {
		if other == h || !other.hasCommands {
			continue
		}
		for _, s := range other.tcpSockets() {
			if connections[connection{s.Remote, s.Local}] && s.Unread > 1 {
				state.unread += s.Unread - 1
			}
		}
	}
	return state
}
