package live

import (
	"errors"
	"fmt"
	"os"
	"slices"

	"golang.org/x/sys/unix"

	"github.com/wale/wale/emulator/live/internal/privilege"
	"github.com/wale/wale/emulator/live/internal/sysctl"
	"github.com/wale/wale/internal/sudo"
)

// tune notes the failure, if any, of a step that a run can do without.
func (r *Run) tune(what string, err error) {
	if err == nil {
		return
	}
	if errno, found := errors.AsType[unix.Errno](err); found {
		err = errno
	}
	if note := fmt.Sprintf("%s (%v)", what, err); !slices.Contains(r.report.Untuned, note) {
		r.report.Untuned = append(r.report.Untuned, note)
	}
}

// setting is a sysctl and its value.
type setting struct{ name, value string }

// configureKernel makes the host silent, and keeps earlier connections from shaping later ones.
func (h *Host) configureKernel() error {
	group := os.Getegid()
	if user, isSudo := sudo.Invoker(); isSudo {
		group = user.GID
	}
	for _, d := range h.devices {
		h.keepQuiet(d)
	}
	for _, s := range []setting{
		// Programs get ping and the low ports without privileges, and an answer to every probe.
		{"net.ipv4.ping_group_range", fmt.Sprint(group, " ", group)},
		{"net.ipv4.ip_unprivileged_port_start", "0"},
		{"net.ipv4.icmp_ratelimit", "0"},
		{"net.ipv6.icmp.ratelimit", "0"},
		{"net.ipv4.tcp_no_metrics_save", "1"},
		// The kernel counts its own overhead against a buffer, so a window needs twice its size.
		{"net.ipv4.tcp_rmem", fmt.Sprintf("4096 %d %d", h.config.Window, 2*h.config.Window)},
		{"net.ipv4.tcp_wmem", fmt.Sprintf("4096 16384 %d", 2*h.config.Window)},
	} {
		h.run.tune(s.name, sysctl.Set(s.name, s.value))
	}

	// Without these, the run would not be the one that was asked for.
	var asked []setting
	if h.config.ECN {
		asked = append(asked, setting{"net.ipv4.tcp_ecn", "1"})
	}
	if h.config.NoSACK {
		asked = append(asked, setting{"net.ipv4.tcp_sack", "0"}, setting{"net.ipv4.tcp_recovery", "0"}, setting{"net.ipv4.tcp_early_retrans", "0"})
	}
	for _, s := range asked {
		if err := sysctl.Set(s.name, s.value); err != nil {
			return privilege.Step{Doing: "setting " + s.name, Needs: privilege.NetAdmin, Explain: explainReadOnly}.Failed(err)
		}
	}
	return nil
}

// keepQuiet gives a device no link-local address, and nothing that a host would send by itself.
func (h *Host) keepQuiet(d *device) {
	for _, s := range []setting{{"addr_gen_mode", "1"}, {"router_solicitations", "0"}, {"disable_ipv6", "0"}} {
		s.name = "net.ipv6.conf." + d.name + "." + s.name
		h.run.tune(s.name, sysctl.Set(s.name, s.value))
	}
}

func explainReadOnly(cause error) string {
	if errors.Is(cause, unix.EROFS) {
		return "A container needs a writable /proc/sys: --security-opt unmask=/proc/sys for Podman, or systempaths=unconfined for Docker."
	}
	return ""
}
