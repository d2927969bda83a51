package live

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"net/netip"
	"sync"
	"time"

	"github.com/wale/wale/emulator"
	"github.com/wale/wale/emulator/live/internal/relay"
	"github.com/wale/wale/emulator/live/internal/stall"
	"github.com/wale/wale/internal/crash"
	"github.com/wale/wale/internal/ring"
	"github.com/wale/wale/units"
)

// Config holds the settings of a run. The zero value is ready for use.
type Config struct {
	// Duration is on the run's own clock. Zero runs until the network's Clock is stopped,
	// which ends any run.
	Duration time.Duration
	// Dilation is how many times slower than the wall clock the run's own goes; zero means 1.
	// It does not reach the kernel's TCP or commands.
	Dilation float64
	// Offload moves up to 64 kB of the kernel's TCP per system call. The model and taps
	// still see single packets, but a receiver acknowledges joined ones as one.
	Offload bool
	// Waits lets the run's clock wait whenever the machine falls behind, so that every packet
	// keeps its schedule exactly. The kernel's TCP and programs have clocks of their own, so
	// it has no effect on a run that has any.
	Waits bool
	// Tolerance decides which packets the report counts as too late. Nil counts none.
	Tolerance *Tolerance
}

// Run is one network, with its hosts, on its way through real time.
type Run struct {
	network *emulator.Network
	config  Config
	end     units.Time
	hosts   []*Host
	joining []*device
	sending ring.Ring[*device] // those that hold packets of our endpoints
	watches []*watch
	atEnd   []func()

	commands       sync.WaitGroup
	commandContext context.Context
	stopCommands   context.CancelFunc
	// A gateway has relays, and perhaps a process that leads outside. Both end with commandContext.
	relays  *relay.Group
	outside sync.WaitGroup
	// extraNames are lines for the hosts file, and resolvers are the DNS servers of commands.
	extraNames string
	resolvers  []netip.Addr
	warning    sync.Mutex // guards those of the report

	loop   *loop
	origin units.Time      // the loop's time at the run's time zero, plus what the run has waited
	timer  *emulator.Timer // on the loop's clock
	turnAt units.Time      // when that is due, if the run waits
	active bool
	// stalls are the loop's, while the run was active. Until its end, they are those before it.
	stalls stall.Totals

	lateness, pickup delays
	report           Report
}

// NewRun returns a run without hosts. The network's clock must be at zero, and its nodes
// have no endpoints attached. Close the run when it has been driven.
func NewRun(network *emulator.Network, config Config) *Run {
	config.Dilation = cmp.Or(config.Dilation, 1)
	r := &Run{network: network, config: config, end: cmp.Or(units.At(config.Duration), units.Never)}
	r.commandContext, r.stopCommands = context.WithCancel(context.Background())
	r.relays = relay.NewGroup(r.commandContext)
	return r
}

// Report returns how the run went, once Drive has returned.
func (r *Run) Report() Report { return r.report }

// Close removes the hosts.
func (r *Run) Close() {
	r.stopCommands()
	r.awaitGateway()
	// Removing a device mostly waits for the kernel.
	var closing sync.WaitGroup
	for _, h := range r.hosts {
		closing.Go(h.close)
	}
	closing.Wait()
	r.hosts = nil
}

// now is the time for endpoints and captures.
func (r *Run) now() units.Time {
	if r.config.Waits {
		return r.network.Clock().Now()
	}
	return r.fromWall(r.loop.now())
}

// catchUp is runUntil the present.
func (r *Run) catchUp() bool {
	if r.config.Waits {
		r.waitIfLate()
	}
	return r.runUntil(r.fromWall(r.loop.now()))
}

func (r *Run) fromWall(wall units.Time) units.Time {
	if r.config.Dilation == 1 {
		return wall - r.origin
	}
	return units.Time(float64(wall-r.origin) / r.config.Dilation)
}

func (r *Run) toWall(t units.Time) units.Time {
	wall := math.Ceil(float64(t) * r.config.Dilation)
	if wall >= float64(units.Never/2) {
		return units.Never
	}
	return r.origin + units.Time(wall)
}

// onTimer starts the run, and from then on keeps its clock up with the loop's.
func (r *Run) onTimer(units.Time) {
	if !r.active {
		r.active = true
		r.origin = r.loop.now()
		r.stalls = r.loop.meter.Read()
		r.turnAt = r.origin
		for _, w := range r.watches {
			w.register()
		}
	}
	r.turn(func() { r.catchUp() })
}

// turn is the only way in for the loop. A panic of a protocol or a queue thus ends only their run.
func (r *Run) turn(f func()) {
	err := crash.Catch(func() {
		f()
		r.afterTurn()
	})
	if err != nil {
		r.fail(err)
		if r.active {
			r.finish()
		}
	}
}

// runUntil brings the network up to now, and reports whether the run goes on.
func (r *Run) runUntil(now units.Time) bool {
	clock := r.network.Clock()
	clock.RunUntil(min(now, r.end))
	if now >= r.end {
		clock.Stop()
	}
	return !clock.Stopped()
}

// afterTurn follows every turn that the run has had on the loop.
func (r *Run) afterTurn() {
	for range r.sending.Len() {
		r.sending.Pop().collect()
	}
	for _, d := range r.joining {
		d.flush()
	}
	// What is due already waits for the next round, so that others get their turn.
	clock, nextRound := r.network.Clock(), r.loop.clock.Now()+1
	switch {
	case clock.Stopped():
		r.finish()
	case r.sending.Len() > 0:
		r.timer.Set(nextRound)
	case r.config.Waits:
		r.turnAt = nextTick(r.toWall(min(clock.Next(), r.end)))
		r.timer.Set(max(r.turnAt, nextRound))
	default:
		r.timer.Set(max(r.toWall(min(clock.Next(), r.end)), nextRound))
	}
}

func (r *Run) fail(err error) {
	r.report.Err = cmp.Or(r.report.Err, err)
	r.network.Clock().Stop()
}

func (r *Run) noteStall(wall time.Duration) {
	r.report.Stall = max(r.report.Stall, time.Duration(float64(wall)/r.config.Dilation))
}

// Post has the loop call f, unless the run is over by then. Once the run has started, any
// goroutine may post, and f may use the network.
func (r *Run) Post(f func()) {
	r.loop.post(func() {
		if r.active {
			r.turn(func() {
				if r.catchUp() {
					f()
				}
			})
		}
	})
}

// call is Post that waits, and reports false if the run was over first.
func (r *Run) call(f func()) bool {
	done := make(chan struct{})
	r.Post(func() {
		f()
		close(done)
	})
	select {
	case <-done:
		return true
	case <-r.commandContext.Done():
		return false
	}
}

func (r *Run) finish() {
	if r.active {
		r.loop.noteStall(r.loop.polledAt, r.loop.now())
		r.stalls = r.loop.meter.Read().Since(r.stalls)
	}
	for _, w := range r.watches {
		w.change(0)
	}
	for _, f := range r.atEnd {
		f()
	}
	r.active = false
	r.timer.Set(units.Never)
	r.loop.unfinished--
	r.stopCommands()
}

// completeReport comes after the loop has ended, since it would have delayed other runs.
func (r *Run) completeReport() {
	r.report.Waits, r.report.PeakLoad = r.config.Waits, r.loop.load.peakShare()
	r.report.Lateness, r.report.Pickup = spreadOf(&r.lateness.all), spreadOf(&r.pickup.all)
	r.report.LeftLate, r.report.EnteredLate = r.lateness.excess, r.pickup.excess
	for _, h := range r.hosts {
		losses, err := h.losses()
		if err != nil {
			r.fail(fmt.Errorf("reading the drop counters of %s: %w", h.node.Name(), err))
		}
		r.report.Lost = append(r.report.Lost, losses...)
	}
	r.commands.Wait()
	r.awaitGateway()
	if r.report.Err == nil {
		r.warnIfNothingCrossed()
	}
}
