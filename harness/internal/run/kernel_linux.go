package run

import (
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/wale/wale/emulator"
	"github.com/wale/wale/emulator/live"
	"github.com/wale/wale/harness/internal/bpf"
	"github.com/wale/wale/harness/internal/measure"
	"github.com/wale/wale/protocols"
	"github.com/wale/wale/units"
)

// controllers are the BPF programs that a run has in the kernel.
type controllers struct {
	byProgram map[*protocols.KernelProgram]*bpf.Controller
	filtering map[filtered]bool
	held      []io.Closer
}

type filtered struct {
	controller *bpf.Controller
	host       *live.Host
}

// provide returns the kernel's name for the algorithm, and its controller if that is a program.
func (c *controllers) provide(tcp protocols.KernelTCP, serves bool, hosts ...*live.Host) (string, *bpf.Controller, error) {
	if tcp.Program == nil {
		return tcp.Algorithm, nil, nil
	}
	if c.byProgram == nil {
		c.byProgram, c.filtering = map[*protocols.KernelProgram]*bpf.Controller{}, map[filtered]bool{}
	}
	controller := c.byProgram[tcp.Program]
	if controller == nil {
		var err error
		if controller, err = bpf.Register(tcp, serves); err != nil {
			return "", nil, err
		}
		c.byProgram[tcp.Program], c.held = controller, append(c.held, controller)
	}
	for _, host := range hosts {
		if c.filtering[filtered{controller, host}] {
			continue
		}
		c.filtering[filtered{controller, host}] = true
		err := host.Enter(func() error {
			links, err := controller.AttachFilters()
			c.held = append(c.held, links...)
			return err
		})
		if err != nil {
			return "", nil, err
		}
	}
	return controller.Name, controller, nil
}

func (c *controllers) close() {
	for _, held := range slices.Backward(c.held) {
		_ = held.Close() // the process's end would do the same
	}
}

func tuningOf(tcp protocols.KernelTCP) live.TCPTuning {
	return live.TCPTuning{InitialWindow: tcp.InitialWindow, MinRTO: tcp.MinRTO, QuickAck: tcp.QuickAck}
}

func (t *testbed) setCongestion(index int) error {
	planned := t.planned.Hosts[index]
	if planned.Congestion == nil {
		return nil
	}
	host, tcp := t.hosts[planned.Node], planned.Congestion.Kernel
	algorithm, _, err := t.controllers.provide(tcp, true, host)
	if err != nil {
		return err
	}
	return host.SetTCPDefaults(algorithm, tuningOf(tcp))
}

func kernelConfig(flow *protocols.Flow, peer *emulator.Node, tcp protocols.KernelTCP, algorithm string) live.TCPConfig {
	config := live.TCPConfig{
		Peer: peer, Port: flow.Port, Algorithm: algorithm, PacketSize: flow.PacketSize, Start: flow.Start, Stop: flow.Stop, Size: flow.Size,
		Tuning: tuningOf(tcp), ReceiveWindow: tcp.ReceiveWindow,
	}
	if rate := flow.Path.Bottleneck; rate > 0 {
		// Enough that the kernel never waits for us, and little enough that stop is prompt.
		config.Unsent = min(max(rate.BytesIn(20*time.Millisecond), 16*units.KiB), units.MiB)
	}
	return config
}

// sendByKernel starts a flow's sender. The controller may be nil.
func sendByKernel(from *live.Host, config live.TCPConfig, controller *bpf.Controller, meter *measure.Flow) (*live.TCPSender, error) {
	sender, err := from.SendTCP(config, meter)
	if err != nil {
		return nil, err
	}
	state := kernelState{sender: sender}
	if controller != nil {
		state.own = controller.Inspector(sender.Descriptor())
	}
	meter.Watch(state)
	meter.CountBy(sender.Counts)
	meter.AccountBy(&kernelAccount{sender: sender})
	return sender, nil
}

// tellPath keeps a controller informed of the true base RTT.
func (t *testbed) tellPath(controller *bpf.Controller, sender *live.TCPSender, path protocols.Path) error {
	for _, change := range path.Changes {
		t.measured.Network.Clock().NewTimer(func(units.Time) {
			if err := controller.TellBaseRTT(sender.Descriptor(), change.BaseRTT); err != nil {
				t.measured.Fail(fmt.Errorf("telling a controller the base RTT: %w", err))
			}
		}).Set(change.At)
	}
	return controller.TellBaseRTT(sender.Descriptor(), path.BaseRTT)
}

type kernelState struct {
	sender *live.TCPSender
	own    func(show func(protocols.Variable, float64)) // may be nil
}

func (k kernelState) Inspect(show func(protocols.Variable, float64)) {
	if k.sender.Window() > 0 {
		show(protocols.Window, float64(k.sender.Window()))
	}
	if k.own != nil {
		k.own(show)
	}
}
