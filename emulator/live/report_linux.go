package live

import (
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/vishvananda/netlink"

	"github.com/wale/wale/internal/histogram"
)

// Report says how faithfully a run was carried. Its times are on the run's own clock.
type Report struct {
	// Err is why the run could not be carried to its end.
	Err error
	// Lateness is how long after their schedule packets reached their hosts.
	Lateness Spread
	// Pickup is how long, at most, packets waited in their hosts before the model took them.
	Pickup Spread
	// Stall is the longest that the loop went without looking at the network.
	Stall time.Duration
	// Disturbance says whose the stalls were. It is on the wall clock, and zero if the run Waits.
	Disturbance Disturbance
	// Waits is set if Config.Waits took effect. Waited is then how long the clock stood still, on the wall clock.
	Waits  bool
	Waited time.Duration
	// Lost lists the packets that were dropped outside the model.
	Lost []Loss
	// Untuned lists the settings that the kernel refused, and that the run did without.
	Untuned []string
	// Warnings say where programs hardly did what was meant.
	Warnings []string
	// Problems are the same warnings as errors, in the same order.
	Problems []error
}

// Spread summarises a delay over packets.
type Spread struct {
	Packets       int64
	P50, P99, Max time.Duration
}

// Loss counts packets that a host dropped.
type Loss struct {
	Host, Place string
	Packets     int64
}

func spreadOf(h *histogram.Histogram) Spread {
	return Spread{Packets: h.Count(), P50: h.Quantile(0.5), P99: h.Quantile(0.99), Max: h.Max()}
}

// losses reads the host's drop counters.
func (h *Host) losses() ([]Loss, error) {
	var losses []Loss
	note := func(place string, packets int64) {
		if packets > 0 {
			losses = append(losses, Loss{Host: h.node.Name(), Place: place, Packets: packets})
		}
	}
	var inSockets int64
	for _, s := range h.sockets {
		drops, err := socketDrops(s.fd)
		if err != nil {
			return nil, err
		}
		inSockets += drops + s.unsent
	}
	err := h.namespace.do(func() error {
		var inDevices int64
		for _, d := range h.devices {
			device, err := netlink.LinkByName(d.name)
			if err != nil {
				return err
			}
			stats := device.Attrs().Statistics
			if inDevices += int64(stats.RxDropped) + d.refused; !d.wasDown {
				inDevices += int64(stats.TxDropped)
			}
		}
		note("TUN device", inDevices)

		udp, err := sumCounters("snmp", "Udp:", "RcvbufErrors")
		if err != nil {
			return err
		}
		udp6 := counterOf6("Udp6RcvbufErrors")
		tcp, err := sumCounters("netstat", "TcpExt:", "TCPBacklogDrop", "TCPRcvQDrop", "TCPOFODrop")
		// A drop in one of our UDP sockets is in both counts.
		note("socket buffers", max(inSockets, udp)+udp6+tcp)
		return err
	})
	if losses == nil {
		note("network stack", h.overdue)
	}
	return losses, err
}

// sumCounters adds up counters of the calling thread's namespace. In the file, a line of
// names comes before a line of values, both starting with the group.
func sumCounters(file, group string, wanted ...string) (int64, error) {
	text, err := os.ReadFile("/proc/thread-self/net/" + file)
	if err != nil {
		return 0, err
	}
	var names []string
	var sum int64
	for line := range strings.Lines(string(text)) {
		switch fields := strings.Fields(line); {
		case !strings.HasPrefix(line, group):
		case names == nil:
			names = fields
		default:
			for i, name := range names[:min(len(names), len(fields))] {
				if n, err := strconv.ParseInt(fields[i], 10, 64); err == nil && slices.Contains(wanted, name) {
					sum += n
				}
			}
		}
	}
	return sum, nil
}

// counterOf6 reads an IPv6 counter of the calling thread's namespace, which is zero without IPv6.
func counterOf6(name string) int64 {
	text, _ := os.ReadFile("/proc/thread-self/net/snmp6")
	fields := strings.Fields(string(text))
	if i := slices.Index(fields, name); i >= 0 && i+1 < len(fields) {
		count, _ := strconv.ParseInt(fields[i+1], 10, 64)
		return count
	}
	return 0
}
