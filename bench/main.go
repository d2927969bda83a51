//go:build linux

// Command bench measures wale and each installed peer in turn, several times, and prints
// medians and ratios. Run it from the top of a checkout, on an idle machine; the live peers need root.
//
//	go run ./bench [-n rounds] [-pgo off] [measure...]
package main

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/wale/wale/internal/cputime"
)

// measure is one benchmark. It adds what each contender achieves in one round.
type measure struct {
	name, title string
	round       func(*bench, *samples) error
}

var measures = []measure{
	{"rtt", "RTT error on an idle link, by one-way delay", (*bench).idleRTT},
	{"gigabit", "CUBIC through 1 Gbit/s with an RTT of 10 ms", (*bench).gigabit},
	{"unlimited", "CUBIC through a link of 1 ms each way, with no rate", (*bench).unlimited},
	{"transports", "Our transports, live, at 1 Gbit/s and 10 ms", (*bench).transports},
	{"kernel", "linux-cubic through ever faster links, at 20 ms", (*bench).fastestKernel},
	{"stalls", "Live runs that are stopped for 10 ms, 20 times a second, against sim", (*bench).stalls},
	{"many", "100 live runs at once, at 10 Mbit/s and 40 ms", (*bench).manyRuns},
	{"idle", "Processor time of slow live runs", (*bench).idleCost},
	{"fill", "linux-reno at 100 Mbit/s and 40 ms", (*bench).fill},
	{"linux", "Our links beside netem and Linux's queues, in a VM, at 10 Mbit/s and 40 ms", (*bench).besideLinux},
	{"vm", "vm mode: the default comparison, alone and beside four busy loops", (*bench).vmDefault},
	{"vm-short", "vm mode: one short run, and ten idle minutes", (*bench).vmShort},
	{"vm-live", "vm mode beside live mode, on the nearest kernel", (*bench).vmBesideLive},
	{"sim", "One NewReno flow at 100 Mbit/s and 40 ms for 60 s, on one core", (*bench).simSpeed},
	{"sack", "The same with Reno on the modern stack, beside ns-2's SACK TCP", (*bench).modernSimSpeed},
	{"instructions", "Instructions in sim, by cachegrind", (*bench).instructions},
	{"usual", "The default comparison and a scorecard in sim, on one core", (*bench).usualRuns},
	{"newreno", "NewReno's packets a second under random loss, at 10 Mbit/s and 40 ms", (*bench).newRenoUnderLoss},
	{"flows", "The same packets in 10 flows and in 1,000, in sim", (*bench).manyFlows},
	{"cores", "A sim sweep on one core and on two", (*bench).cores},
	{"fit", "wale fit of a gigabyte, of headers and of whole packets", (*bench).fitGigabyte},
	{"memory", "Peak memory of a run, and of one ten times longer", (*bench).memory},
	{"traces", "Loading a trace of a million rows, in each format", (*bench).traces},
}

// onlyByName takes several times as long as all the others together.
const onlyByName = "linux"

func main() {
	rounds := flag.Int("n", 5, "rounds of each measure")
	profile := flag.String("pgo", "cmd/wale/sim.pgo", "the profile to build wale with, as the packages are; or off")
	flag.Parse()
	if err := run(*rounds, *profile, flag.Args()); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func run(rounds int, profile string, chosen []string) error {
	var names []string
	for _, m := range measures {
		names = append(names, m.name)
	}
	for _, name := range chosen {
		if !slices.Contains(names, name) {
			return fmt.Errorf("no measure %q; choose from %v", name, names)
		}
	}
	dir, err := os.MkdirTemp("", "wale-bench")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(dir) }()
	b := &bench{dir: dir, absent: map[string]bool{}}
	// mahimahi reads its trace as another user.
	if err := os.Chmod(dir, 0o755); err != nil {
		return err
	}
	if _, err := (conditions{limit: 5 * patience}).execute("", "go", "build", "-pgo="+profile, "-o", filepath.Join(dir, "wale"), "github.com/wale/wale/cmd/wale"); err != nil {
		return err
	}

	var errs []error
	for _, m := range measures {
		if (len(chosen) == 0 && m.name != onlyByName) || slices.Contains(chosen, m.name) {
			errs = append(errs, b.take(m, rounds))
		}
	}
	return errors.Join(errs...)
}

func (b *bench) take(m measure, rounds int) error {
	fmt.Printf("%s: %s\n", m.name, m.title)
	var s samples
	before := cputime.Read()
	for b.round = 1; b.round <= rounds; b.round++ {
		if err := m.round(b, &s); err != nil {
			return fmt.Errorf("%s: %w", m.name, err)
		}
	}
	during := cputime.Read().Since(before)
	s.add("stolen by the host meanwhile (% of the time)", "", during.Percent(during.Stolen))
	return s.print(os.Stdout)
}
