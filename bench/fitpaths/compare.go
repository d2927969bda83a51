package main

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"time"

	"go.yaml.in/yaml/v4"

	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/units"
)

// fitted is what wale fit made of a capture, and what wale run made of that.
type fitted struct {
	path
	completion float64 // seconds
}

// trial is a planted path with a faithful run. Its fits are from the sender's and the receiver's end.
type trial struct {
	truth      path
	completion float64 // of Linux
	// control is the completion in sim with the true path and controller, which shows what chance alone does.
	control float64
	fits    [2]fitted
}

func compare(dir folder, paths []path) error {
	linux, err := results.Read(dir.file("linux"))
	if err != nil {
		return err
	}
	// Another seed, since a fit cannot know which packets a path will lose.
	const controlRepeats = 5
	control, err := dir.simulate(sweepOf(paths, ""), "--set", "seed=2", "--set", fmt.Sprint("repeats=", controlRepeats))
	if err != nil {
		return err
	}
	var trials []trial
	for _, run := range linux.Runs {
		if run.Verdict != results.Faithful || run.CaptureMissed > 0 {
			continue
		}
		t := trial{truth: paths[run.Number-1], completion: meanCompletion([]results.Run{run}, run.Flows[0].Path[0])}
		t.control = meanCompletion(control.Runs, t.truth.name)
		for end, host := range run.Flows[0].Path {
			if t.fits[end], err = fitAndRun(dir, dir.file("linux", results.RunsFolder, run.ID, host+".pcap")); err != nil {
				return err
			}
		}
		trials = append(trials, t)
	}
	printTrials(trials)
	printSummary(trials)
	if len(trials) < len(paths) {
		return fmt.Errorf("only %d of the %d paths have a faithful run: try again when the machine is idle", len(trials), len(paths))
	}
	return nil
}

// meanCompletion covers the runs with that sender. It is infinite if one did not finish.
func meanCompletion(runs []results.Run, sender string) float64 {
	var sum, count float64
	for _, run := range runs {
		flow := run.Flows[0]
		if flow.Path[0] != sender {
			continue
		}
		if flow.Completion == nil {
			return math.Inf(1)
		}
		sum += float64(*flow.Completion)
		count++
	}
	return sum / count
}

func fitAndRun(dir folder, capture string) (fitted, error) {
	text, err := execute(dir.file("wale"), "fit", capture)
	if err != nil {
		return fitted{}, err
	}
	var scenario struct {
		Links []struct{ Rate, Delay, Buffer, Loss string }
		Flows []struct{ Protocol struct{ Name string } }
	}
	if err := yaml.Load([]byte(text), &scenario); err != nil {
		return fitted{}, err
	}
	link := scenario.Links[0]
	rate, rateErr := units.ParseRate(link.Rate)
	delay, delayErr := units.ParseDuration(link.Delay)
	loss, lossErr := units.ParseProbability(cmp.Or(link.Loss, "0"))
	f := fitted{path: path{rate: rate, rtt: 2 * delay, loss: loss, controller: scenario.Flows[0].Protocol.Name}}
	_, bufferErr := fmt.Sscanf(link.Buffer, "%dp", &f.buffer)
	replay, runErr := dir.simulate(text, "--set", "seed=2")
	if err := errors.Join(rateErr, delayErr, lossErr, bufferErr, runErr); err != nil {
		return fitted{}, err
	}
	f.completion = meanCompletion(replay.Runs, "sender")
	return f, nil
}

func printTrials(trials []trial) {
	describe := func(p path, completion float64) string {
		return fmt.Sprintf("%.2f Mbit/s, %.1f ms, %dp, %.2f%%, %s: %.2f s",
			float64(p.rate)/float64(units.Mbit), float64(p.rtt)/float64(time.Millisecond), p.buffer, 100*p.loss, p.controller, completion)
	}
	fmt.Println("| Path | Truth | From the sender | From the receiver | Control |\n|---|---|---|---|---|")
	for _, t := range trials {
		sender, receiver := t.fits[0], t.fits[1]
		fmt.Printf("| %s | %s | %s | %s | %.2f s |\n", t.truth.name, describe(t.truth, t.completion),
			describe(sender.path, sender.completion), describe(receiver.path, receiver.completion), t.control)
	}
}

func within[T ~int | ~int64 | ~float64](share float64, estimate, truth T) bool {
	return math.Abs(float64(estimate)-float64(truth)) <= share*float64(truth)
}

func rateHolds(t trial, f fitted) bool       { return within(0.1, f.rate, t.truth.rate) }
func rttHolds(t trial, f fitted) bool        { return within(0.1, f.rtt, t.truth.rtt) }
func completionHolds(t trial, f fitted) bool { return within(0.2, f.completion, t.completion) }

var criteria = []struct {
	name  string
	holds func(trial, fitted) bool
}{
	{"Rate within 10%", rateHolds},
	{"RTT within 10%", rttHolds},
	{"The replay's completion within 20%", completionHolds},
	{"All three", func(t trial, f fitted) bool { return rateHolds(t, f) && rttHolds(t, f) && completionHolds(t, f) }},
	{"Buffer within 20%", func(t trial, f fitted) bool { return within(0.2, f.buffer, t.truth.buffer) }},
	{"Random loss within 50%, or none where there is none", func(t trial, f fitted) bool { return within(0.5, f.loss, t.truth.loss) }},
	{"The right controller", func(t trial, f fitted) bool { return f.controller == t.truth.controller }},
	{"Control: completion within 20% with the true path and controller", func(t trial, _ fitted) bool { return within(0.2, t.control, t.completion) }},
}

func printSummary(trials []trial) {
	fmt.Printf("\n| Of %d paths | From the sender | From the receiver |\n|---|---|---|\n", len(trials))
	for _, criterion := range criteria {
		var counts [2]int
		for _, t := range trials {
			for end, f := range t.fits {
				if criterion.holds(t, f) {
					counts[end]++
				}
			}
		}
		fmt.Printf("| %s | %d | %d |\n", criterion.name, counts[0], counts[1])
	}
}
