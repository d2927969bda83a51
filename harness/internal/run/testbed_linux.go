package run

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/wale/wale/emulator"
	"github.com/wale/wale/emulator/live"
	"github.com/wale/wale/harness/internal/machine"
	"github.com/wale/wale/harness/internal/measure"
	"github.com/wale/wale/harness/internal/plan"
	"github.com/wale/wale/harness/internal/runfolder"
	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/internal/crash"
	"github.com/wale/wale/units"
)

// reservedPart is the most of the memory for packets that a run takes before it needs it.
const reservedPart = 64

// testbed is one live run with its hosts.
type testbed struct {
	planned     plan.Run
	options     Options
	measured    *measure.Run // nil if making it has panicked
	setUpErr    error
	memory      *machine.MemoryShare
	live        *live.Run
	files       *runfolder.Folder
	hosts       map[int]*live.Host // by node
	commands    []results.Command
	processes   []process
	printed     []commandOutput
	outputLimit outputLimit
	controllers controllers
	// stopSteering has a function for each socket on which the run can be steered.
	stopSteering []func()
}

// newTestbed fails the run if it cannot be set up.
func newTestbed(planned plan.Run, options Options) *testbed {
	waits := planned.CanWait() && !options.wallClock
	t := &testbed{
		planned: planned, options: options, files: options.openFolder(planned.ID, !waits), memory: machine.OpenMemoryShare(),
		hosts:     map[int]*live.Host{},
		processes: make([]process, len(planned.Commands)),
		commands:  make([]results.Command, len(planned.Commands)), printed: make([]commandOutput, len(planned.Commands)),
	}
	t.outputLimit.reserve = options.Disk.Reserve()
	network := emulator.NewNetwork(emulator.Config{}) // for the loop to find stopped
	err := crash.Catch(func() {
		t.measured = measure.NewRun(planned, measure.RealPayload, t.files.Recording(), t.memory.Grow)
		network = t.measured.Network
		if !waits {
			network.Reserve(min(planned.PathPackets, int(t.memory.Limit()/reservedPart/network.MTU())))
		}
	})
	network.Clock().NewTimer(func(units.Time) { t.files.SetEpoch(time.Now()) }).Set(0)
	t.live = live.NewRun(network, live.Config{
		Duration: planned.Duration, Dilation: planned.Dilate, Offload: planned.Offload, Waits: waits, Tolerance: toleranceOf(planned.Case, network.Nodes()),
	})
	repeat := func(count int, add func(index int) error) {
		for i := 0; i < count && err == nil; i++ {
			if crashed := crash.Catch(func() { err = add(i) }); crashed != nil {
				err = crashed
			}
		}
	}
	repeat(len(planned.Hosts), t.addHost)
	if planned.Gateway != nil {
		repeat(1, func(int) error { return t.openGateway() })
	}
	repeat(len(planned.Hosts), t.setCongestion)
	repeat(len(planned.Flows), t.addFlow)
	repeat(len(planned.Commands), t.addCommand)
	if err != nil {
		t.commands, t.setUpErr = nil, fmt.Errorf("setting up: %w", err)
		network.Clock().Stop()
		return t
	}
	t.measured.OnAction = t.act
	t.awaitPlannedStarts()
	if options.OnUp != nil {
		t.measured.Await() // until it is interrupted
		network.Clock().NewTimer(func(units.Time) { options.OnUp(planned.Case) }).Set(0)
	}
	return t
}

func (t *testbed) addHost(index int) (err error) {
	host := t.planned.Hosts[index]
	var peers []*emulator.Node
	for i := 0; i < len(t.planned.Hosts) && t.planned.HasPrograms(); i++ {
		peers = append(peers, t.measured.Nodes[t.planned.Hosts[i].Node])
	}
	t.hosts[host.Node], err = t.live.AddHost(t.measured.Nodes[host.Node], live.HostConfig{
		Peers: peers, Serves: t.planned.IsServer(host.Node), Rebinds: t.planned.Rebinds,
		Window: host.Window, NoSACK: host.NoSACK, ECN: t.planned.ECN, Programs: t.planned.Open, Tap: t.files.Tap(t.planned.Nodes[host.Node]),
	})
	return err
}

func (t *testbed) addFlow(index int) error {
	planned, meter := t.planned.Flows[index], t.measured.Flows[index]
	protocol, from, to := planned.Protocol, t.hosts[planned.From], t.hosts[planned.To]
	flow, sender, receiver := t.measured.Ends(index)

	algorithm, controller, err := t.controllers.provide(protocol.Kernel, false, from, to)
	if err != nil {
		return err
	}
	config := kernelConfig(flow, sender.Peer, protocol.Kernel, algorithm)

	var sending, receiving error
	if protocol.KernelSends() {
		var socket *live.TCPSender
		socket, sending = sendByKernel(from, config, controller, meter)
		if sending == nil && controller != nil && protocol.Kernel.Program.KnowsPath {
			sending = t.tellPath(controller, socket, flow.Path)
		}
	} else {
		sending = from.Attach(sender, meter.NewSender(flow))
	}
	switch {
	case protocol.KernelReceives():
		receiving = to.ReceiveTCPWith(config, meter.OnKernelData)
	case protocol.Transport != emulator.ICMP:
		receiving = to.Attach(receiver, protocol.NewReceiver(flow))
	}
	return cmp.Or(sending, receiving)
}

func (t *testbed) openGateway() error {
	planned := t.planned.Gateway
	gateway := live.Gateway{Outside: planned.Outside}
	for _, f := range planned.Forwards {
		gateway.Forwards = append(gateway.Forwards, live.Forward{Port: f.Port, Target: f.Target(), Alias: f.Alias()})
	}
	return t.hosts[planned.Node].SetGateway(gateway)
}

// close removes the hosts and returns the result.
func (t *testbed) close(ctx context.Context) outcome {
	for _, stop := range t.stopSteering {
		stop()
	}
	t.live.Close()
	t.controllers.close()
	t.outputLimit.end()
	for i := range t.printed {
		t.printed[i].close()
	}
	report := t.live.Report()
	// What a user has done by hand cannot simply be run again, so its figures are kept.
	isKept := isInterruption(report.Err) && t.setUpErr == nil && (t.options.OnUp != nil || t.measured.WasSteered())
	if isKept {
		report.Err, ctx = nil, context.WithoutCancel(ctx)
	}
	report.Err = cmp.Or(report.Err, t.takeMetrics(ctx))
	result := conclude(t.planned, t.measured, machine.WithFlags(cmp.Or(t.setUpErr, report.Err)))
	t.memory.Close()
	result.Offload, result.Commands = t.planned.Offload, t.commands
	if g := t.planned.Gateway; g != nil {
		for _, f := range g.Forwards {
			result.Forwards = append(result.Forwards, fmt.Sprint(f.Port, ":", f.Target()))
		}
		result.Outside = g.Outside
	}
	assess(&result.Run, report, t.planned.Case)
	result.Warnings = append(result.Warnings, t.cutOutputs()...)
	interrupted := isInterruption(report.Err)
	// An interruption is the proper end of a network that is kept up, unless a command was still at work.
	isAtWork := func(c results.Command) bool { return !c.Background && c.ExitStatus == nil }
	result.CutShort = isKept && (t.options.OnUp == nil || slices.ContainsFunc(t.commands, isAtWork))
	err := result.save(t.files, !interrupted)
	return outcome{Run: result.Run, filesErr: err, interrupted: interrupted}
}

func isInterruption(err error) bool {
	return errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded)
}
