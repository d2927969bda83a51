package live

import (
	"time"

	"github.com/vishvananda/netlink"

	"github.com/wale/wale/emulator/live/internal/procnet"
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
	// LeftLate and EnteredLate are the packets whose Lateness and Pickup were beyond the Config's Tolerance.
	LeftLate, EnteredLate Excess
	// Stall is the longest that the loop went without looking at the network.
	Stall time.Duration
	// PeakLoad is the largest part of any 100 ms for which the loop was awake, from 0 to 1.
	PeakLoad float64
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

// Disturbance is how long the loop stood still during a run, in stalls of 100 µs or more, by whose
// doing. The kernel accounts for stolen time and for other processes only as totals, so their parts
// are estimates.
type Disturbance struct {
	// Stolen is what a virtual machine's host took.
	Stolen time.Duration
	// Others is what other processes took.
	Others time.Duration
	// Own is what this process took: the loop's own work, its other threads, and commands.
	Own time.Duration
	// Paused is what the kernel accounts to nobody, as when the process is stopped.
	Paused time.Duration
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
	err := h.namespace.Do(func() error {
		var inDevices int64
		for _, d := range h.devices {
			device, err := netlink.LinkByName(d.name)
			if err != nil {
				return err
			}
			stats := device.Attrs().Statistics
			inDevices += int64(stats.RxDropped) + d.refused
			if !d.wasDown {
				inDevices += int64(stats.TxDropped)
			}
		}
		note("TUN device", inDevices)

		udp, err := procnet.UDP.Sum("RcvbufErrors")
		if err != nil {
			return err
		}
		udp6 := procnet.Counter6("Udp6RcvbufErrors")
		tcp, err := procnet.TCPExt.Sum("TCPBacklogDrop", "TCPRcvQDrop", "TCPOFODrop")
		// A drop in one of our UDP sockets is in both counts.
		note("socket buffers", max(inSockets, udp)+udp6+tcp)
		return err
	})
	if losses == nil {
		note("network stack", h.overdue)
	}
	return losses, err
}
