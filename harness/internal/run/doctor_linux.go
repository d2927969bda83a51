package run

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

// Examine measures a machine that can run live mode.
func Examine(ctx context.Context, say func(subject, finding string)) error {
	if live.InUserNamespace() {
		say("live mode", "yes, in a user namespace")
	} else {
		say("live mode", "yes, with this process's own privileges")
	}
	if err := check(live.Needs{Commands: true}); err != nil {
		say("programs", "no: "+strings.ReplaceAll(err.Error(), "\n", ". "))
	} else {
		say("programs", "yes")
	}
	say("kernel TCP", linux.Prefix+strings.Join(live.Algorithms(), ", "+linux.Prefix))
	say("BPF controllers", examinePrograms())

	idle, err := trial(ctx, fmt.Sprint("delay: ", trialDelay), "{name: ping, interval: 3ms}")
	if err != nil {
		return err
	}
	if idle.Lateness == nil {
		return errors.New("the loop stalled for the whole of a trial")
	}
	if len(idle.Untuned) > 0 {
		say("refused tuning", strings.Join(idle.Untuned, ", "))
	}
	say("timer", fmt.Sprintf("packets leave %.0f µs late (p99 %.0f µs, worst %.0f µs)", idle.Lateness.P50, idle.Lateness.P99, idle.Lateness.Max))

	switch cause := blame.Of(&idle); {
	case idle.Verdict == results.Faithful:
		say("load", fmt.Sprintf("quiet: an idle run stalled for %.1f ms at most", *idle.Stall))
	case cause.IsExternal():
		say("load", fmt.Sprintf("busy: %s of an idle run, in stalls of up to %.1f ms. %s", cause.Took(cause.Share(&idle)), *idle.Stall, cause.Remedy()))
	default:
		say("load", "slow: the machine falls behind even an idle run")
	}

	capacity := newCapacity(ctx)
	speed, err := coreSpeed(ctx, plan.FullPackets(capacity.limit(singleProbe)/units.PacketRate(singleProbe.headroom)))
	if err != nil {
		return err
	}
	say("our transports", fmt.Sprintf("faithful at any rate; a free core carries about %v/s, and beyond that the clock waits", round.TwoDigits(speed)))

	estimate := plan.FullPackets(capacity.limit(offloadedProbe))
	highest, err := highestRate(estimate, func(rate units.Rate) (bool, error) { return holds(ctx, rate) })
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
	say("kernel's TCP", fmt.Sprintf("%s (linux-reno, RTT %v); `wale run` warns from about %v/s", finding, 2*trialDelay, round.TwoDigits(estimate)))
	return nil
}

func trial(ctx context.Context, link, protocol string) (results.Run, error) {
	return succeeded(probe(ctx, link, protocol, trialDuration, Options{wallClock: true}))
}

func succeeded(result results.Run, err error) (results.Run, error) {
	if result.Verdict == results.Failed {
		err = cmp.Or(err, errors.New(result.Reason))
	}
	return result, err
}

// coreSpeed divides by processor time, which a busy machine hardly changes.
func coreSpeed(ctx context.Context, guess units.Rate) (units.Rate, error) {
	before := cputime.Own()
	result, err := succeeded(probe(ctx, fmt.Sprintf("rate: %v, delay: 1ms", round.TwoDigits(guess)), "cubic", trialDuration, Options{}))
	if err != nil {
		return 0, err
	}
	return units.Rate(8 * float64(result.Links[0].DeliveredBytes) / (cputime.Own() - before).Seconds()), nil
}

var errBusy = errors.New("the machine is busy")

// holds reports whether the kernel's TCP fills the rate faithfully. A disturbed trial says nothing of that.
func holds(ctx context.Context, rate units.Rate) (bool, error) {
	for range 3 {
		result, err := trial(ctx, fmt.Sprintf("rate: %v, delay: %v", rate, trialDelay), "linux-reno")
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
