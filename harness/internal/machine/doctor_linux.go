package machine

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/wale/wale/emulator/live"
	"github.com/wale/wale/harness/internal/blame"
	"github.com/wale/wale/harness/internal/plan"
	"github.com/wale/wale/harness/internal/round"
	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/internal/cputime"
	"github.com/wale/wale/protocols/linux"
	"github.com/wale/wale/units"
)

const (
	trialDelay    = 10 * time.Millisecond // one way
	trialDuration = 1500 * time.Millisecond
	mostTrials    = 8
)

// doctor examines a machine, and says each finding as soon as it has it.
type doctor struct {
	ctx   context.Context
	probe Probe
	say   func(subject, finding string)
}

// Examine measures a machine that can run live mode.
func Examine(ctx context.Context, probe Probe, say func(subject, finding string)) error {
	d := doctor{ctx: ctx, probe: probe, say: say}
	d.examinePermissions()
	if err := d.examineTiming(); err != nil {
		return err
	}
	return d.examineSpeed()
}

func (d doctor) examinePermissions() {
	if live.InUserNamespace() {
		d.say("live mode", "yes, in a user namespace")
	} else {
		d.say("live mode", "yes, with this process's own privileges")
	}
	if err := check(live.Needs{Commands: true}); err != nil {
		d.say("programs", "no: "+strings.ReplaceAll(err.Error(), "\n", ". "))
	} else {
		d.say("programs", "yes")
	}
	d.say("kernel TCP", linux.Prefix+strings.Join(live.Algorithms(), ", "+linux.Prefix))
	d.say("BPF controllers", examineBPF())
}

func (d doctor) examineTiming() error {
	idle, err := d.tryOnWallClock(fmt.Sprint("delay: ", trialDelay), "{name: ping, interval: 3ms}")
	if err != nil {
		return err
	}
	if idle.Lateness == nil {
		return errors.New("the loop stalled for the whole of a trial")
	}
	if len(idle.Untuned) > 0 {
		d.say("refused tuning", strings.Join(idle.Untuned, ", "))
	}
	d.say("timer", fmt.Sprintf("packets leave %.0f µs late (p99 %.0f µs, worst %.0f µs)", idle.Lateness.P50, idle.Lateness.P99, idle.Lateness.Max))

	switch cause := blame.Of(&idle); {
	case idle.Verdict == results.Faithful:
		d.say("load", fmt.Sprintf("quiet: an idle run stalled for %.1f ms at most", *idle.Stall))
	case cause.IsExternal():
		d.say("load", fmt.Sprintf("busy: %s of an idle run, in stalls of up to %.1f ms. %s", cause.Took(cause.Share(&idle)), *idle.Stall, cause.Remedy()))
	default:
		d.say("load", "slow: the machine falls behind even an idle run")
	}
	return nil
}

func (d doctor) examineSpeed() error {
	capacity := NewCapacity(d.ctx, d.probe)
	speed, err := d.coreSpeed(plan.FullPackets(capacity.limit(singleProbe) / units.PacketRate(singleProbe.headroom)))
	if err != nil {
		return err
	}
	d.say("our transports", fmt.Sprintf("faithful at any rate; a free core carries about %v/s, and beyond that the clock waits", round.TwoDigits(speed)))

	estimate := plan.FullPackets(capacity.limit(offloadedProbe))
	highest, err := highestRate(estimate, d.holds)
	finding := fmt.Sprintf("faithful up to %v/s", highest)
	switch {
	case errors.Is(err, errBusy) && highest == 0:
		finding = "not measured, as the machine is busy"
	case errors.Is(err, errBusy):
		finding = fmt.Sprintf("faithful at %v/s; the machine is too busy to find its limit", highest)
	case err != nil:
		return err
	case highest == 0:
		finding = "faithful at no rate tried, as the machine is too slow"
	}
	d.say("kernel's TCP", fmt.Sprintf("%s (linux-reno, RTT %v); `wale run` warns from about %v/s", finding, 2*trialDelay, round.TwoDigits(estimate)))
	return nil
}

func (d doctor) tryOnWallClock(link, protocol string) (results.Run, error) {
	return succeeded(d.probe(d.ctx, Trial{Link: link, Protocol: protocol, Duration: trialDuration}))
}

func succeeded(result results.Run, err error) (results.Run, error) {
	if result.Verdict == results.Failed {
		err = cmp.Or(err, errors.New(result.Reason))
	}
	return result, err
}

// coreSpeed divides by processor time, which a busy machine hardly changes.
func (d doctor) coreSpeed(guess units.Rate) (units.Rate, error) {
	before := cputime.Own()
	link := fmt.Sprintf("rate: %v, delay: 1ms", round.TwoDigits(guess))
	result, err := succeeded(d.probe(d.ctx, Trial{Link: link, Protocol: "cubic", Duration: trialDuration, MayWait: true}))
	if err != nil {
		return 0, err
	}
	return units.Rate(8 * float64(result.Links[0].DeliveredBytes) / (cputime.Own() - before).Seconds()), nil
}

var errBusy = errors.New("the machine is busy")

// holds reports whether the kernel's TCP fills the rate faithfully. A disturbed trial says nothing of that.
func (d doctor) holds(rate units.Rate) (bool, error) {
	for range 3 {
		result, err := d.tryOnWallClock(fmt.Sprintf("rate: %v, delay: %v", rate, trialDelay), "linux-reno")
		if err != nil || result.Verdict == results.Faithful || !blame.Of(&result).IsExternal() {
			return err == nil && result.Verdict == results.Faithful && *result.Links[0].Utilization > 0.9, err
		}
	}
	return false, errBusy
}

// highestRate doubles or halves from a first guess, and then narrows down to a fifth.
func highestRate(guess units.Rate, holds func(units.Rate) (bool, error)) (units.Rate, error) {
	var held, failed units.Rate
	rate := round.TwoDigits(guess)
	for range mostTrials {
		ok, err := holds(rate)
		switch {
		case err != nil:
			return held, err
		case ok:
			held = rate
		default:
			failed = rate
		}
		rate = round.TwoDigits((held + failed) / 2)
		if failed == 0 {
			rate = 2 * held
		} else if failed-held <= failed/5 {
			break
		}
	}
	return held, nil
}
