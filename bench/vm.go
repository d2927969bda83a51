//go:build linux

package main

import (
	"context"
	"errors"
	"fmt"
	"os/exec"
	"path/filepath"
	"reflect"
	"strings"
	"syscall"
	"time"
)

const (
	guestsKernel = "6.12"
	busyLoops    = 4
	vmPatience   = 30 * time.Minute
)

// inGuests runs a scenario in vm mode. It adds the times under a name, unless that is empty.
func (b *bench) inGuests(s *samples, name, scenario string) (outcome, error) {
	module, err := execute("", "go", "list", "-m", "-f", "{{.Dir}}")
	if err != nil {
		return outcome{}, err
	}
	kernel, err := execute("", filepath.Join(strings.TrimSpace(module.stdout), "vm", "fetch"), guestsKernel, "amd64")
	if err != nil {
		return outcome{}, err
	}
	b.limit = vmPatience
	defer func() { b.limit = 0 }()
	o, err := b.wale([]string{"./wale", "run", "--mode", "vm", "--kernel", strings.TrimSpace(kernel.stdout)}, scenario)
	if err == nil && name != "" {
		s.add(name+": whole process (s)", "", o.wall.Seconds())
		s.add(name+": processor time (s)", "", o.cpu.Seconds())
		s.add(name+": faithful runs (%)", "", o.faithfulPercent())
	}
	return o, err
}

func (b *bench) hasQEMU() bool { return b.has("vm mode", false, "qemu-system-x86_64") }

func (b *bench) vmDefault(s *samples) error {
	if !b.hasQEMU() {
		return nil
	}
	alone, err := b.inGuests(s, "alone", defaultScenario())
	if err != nil {
		return err
	}
	ctx, stop := context.WithCancel(context.Background())
	defer stop()
	for range busyLoops {
		loop := exec.CommandContext(ctx, "timeout", fmt.Sprint(vmPatience.Seconds()), "sh", "-c", "while :; do :; done")
		loop.Cancel = func() error { return loop.Process.Signal(syscall.SIGTERM) } // which timeout passes on
		if err := loop.Start(); err != nil {
			return err
		}
		go func() { _ = loop.Wait() }()
	}
	busy, err := b.inGuests(s, "beside busy loops", defaultScenario())
	if err == nil && !reflect.DeepEqual(alone.Runs, busy.Runs) {
		err = errors.New("the busy loops changed a figure")
	}
	return err
}

func (b *bench) vmShort(s *samples) error {
	if !b.hasQEMU() {
		return nil
	}
	const link = "rate: 10Mbit, delay: 20ms"
	_, err := b.inGuests(s, "3 s of linux-cubic", oneLink("duration: 3s", link, "protocol: linux-cubic"))
	if err == nil {
		_, err = b.inGuests(s, "600 s with a ping every 10 s", "{duration: 610s, links: [{between: [a, b], "+link+"}], commands: [{host: a, run: ping -c 61 -i 10 b}]}")
	}
	return err
}

// vmBesideLive has no random loss, under which the two kernels' flows would meet other losses.
func (b *bench) vmBesideLive(s *samples) error {
	if !b.hasQEMU() {
		return nil
	}
	scenario := oneLink("duration: 20s, warmup: 5s, sweep: {p: [linux-reno, linux-cubic, linux-bbr]}", "rate: 10Mbit, delay: 20ms, buffer: 1bdp", "protocol: $p")
	onWallClock, err := b.wale(live, scenario)
	if err != nil {
		return err
	}
	inGuests, err := b.inGuests(s, "", scenario)
	if err != nil {
		return err
	}
	for _, o := range []outcome{inGuests, onWallClock} {
		contender := string(o.Mode) + " on " + o.Environment.Kernel
		s.add("faithful runs (%)", contender, o.faithfulPercent())
		for _, run := range o.Runs {
			flow := run.Flows[0]
			s.add(flow.Protocol+": goodput (Mbit/s)", contender, megabits(flow.Goodput))
			s.add(flow.Protocol+": median RTT (ms)", contender, float64(flow.RTT.P50))
		}
	}
	return nil
}
