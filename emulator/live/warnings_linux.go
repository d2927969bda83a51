package live

import (
	"errors"
	"fmt"
	"net/netip"
	"slices"

	"github.com/vishvananda/netlink"

	"github.com/wale/wale/emulator"
	"github.com/wale/wale/emulator/live/internal/procnet"
	"github.com/wale/wale/internal/advice"
)

// warn may be called from any goroutine.
func (r *Run) warn(problem error) {
	r.warning.Lock()
	defer r.warning.Unlock()
	if !slices.Contains(r.report.Warnings, problem.Error()) {
		r.report.Warnings = append(r.report.Warnings, problem.Error())
		r.report.Problems = append(r.report.Problems, problem)
	}
}

// warnOfLoopbackServers follows the end of a command on h, while the other hosts' servers still run.
func (h *Host) warnOfLoopbackServers() {
	for _, other := range h.run.hosts {
		if other == h || !other.hasCommands {
			continue
		}
		listeners := slices.DeleteFunc(other.listeners(), func(s netip.AddrPort) bool { return slices.Contains(other.ownListeners, s) })
		if len(listeners) > 0 && !slices.ContainsFunc(listeners, func(s netip.AddrPort) bool { return !s.Addr().IsLoopback() }) {
			h.run.warn(fmt.Errorf("a program on %s listens on port %d only on that host's own loopback, which no other host reaches; have it listen on 0.0.0.0",
				other.node.Name(), listeners[0].Port()))
		}
	}
}

// warnIfNothingCrossed comes after all commands have ended.
func (r *Run) warnIfNothingCrossed() {
	if slices.ContainsFunc(r.network.Links(), func(l *emulator.Link) bool { return l.Counters().Arrived > 0 }) {
		return
	}
	var cause error
	for _, h := range r.hosts {
		if h.hasCommands && (cause == nil || errors.Is(cause, errUnknownCause)) {
			cause = h.whyNothingLeft()
		}
	}
	if cause != nil {
		r.warn(fmt.Errorf("no packet crossed a link. %w", cause))
	}
}

var errUnknownCause = explanation(advice.ReachOtherServers, "Hosts reach one another by name, as in http://server/")

// explanation is a sentence that follows another in a warning.
func explanation(remedy advice.Remedy, sentence string) error {
	return advice.Mark(errors.New(sentence), remedy)
}

func (h *Host) whyNothingLeft() (cause error) {
	name := h.node.Name()
	_ = h.namespace.Do(func() error {
		failed, _ := procnet.TCP.Sum("AttemptFails")
		unclaimed, _ := procnet.UDP.Sum("NoPorts")
		accepted, _ := procnet.TCP.Sum("PassiveOpens")
		loopback, err := netlink.LinkByName("lo")
		switch {
		case h.triedBeyond:
			cause = explanation(advice.ReachAddress, "A program on "+name+" tried an address outside the network")
		case accepted == 0 && failed+unclaimed > 0:
			cause = explanation(advice.ForwardLocalhost, "A program on "+name+" tried localhost, which is that host's own")
		case err == nil && loopback.Attrs().Statistics.TxPackets > 0:
			cause = explanation(advice.ServeOnAnotherHost, "Programs on "+name+" talked over its own loopback, which has no limits; run the server on another host")
		default:
			cause = errUnknownCause
		}
		return nil
	})
	return cause
}
