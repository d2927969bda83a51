//go:build linux

package main

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"time"

	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/units"
)

const patience = 2 * time.Minute

// bench holds what all measures share.
type bench struct {
	dir    string
	round  int // from 1
	absent map[string]bool
	stall  time.Duration // for wale
	// limit is how long wale may take, if not the usual patience.
	limit time.Duration
}

// usage is what a whole process printed and cost.
type usage struct {
	stdout    string
	wall, cpu time.Duration
	memory    units.Bytes
}

func execute(dir string, args ...string) (usage, error) {
	return conditions{limit: patience}.execute(dir, args...)
}

// conditions are those under which a process runs.
type conditions struct {
	limit time.Duration
	// stall is how long it is stopped, every stallPeriod.
	stall time.Duration
}

const stallPeriod = 50 * time.Millisecond

func (c conditions) execute(dir string, args ...string) (usage, error) {
	ctx, cancel := context.WithTimeout(context.Background(), c.limit)
	defer cancel()
	var stdout, stderr bytes.Buffer
	cmd := exec.CommandContext(ctx, args[0], args[1:]...)
	cmd.Dir, cmd.Stdout, cmd.Stderr = dir, &stdout, &stderr
	began := time.Now()
	err := cmd.Start()
	if err == nil {
		if c.stall > 0 {
			go keepStopping(cmd.Process, c.stall)
		}
		err = cmd.Wait()
	}
	if err != nil {
		return usage{}, fmt.Errorf("%s: %w\n%s%s", args[0], err, &stdout, &stderr)
	}
	state := cmd.ProcessState
	return usage{
		stdout: stdout.String(), wall: time.Since(began), cpu: state.UserTime() + state.SystemTime(),
		memory: units.Bytes(state.SysUsage().(*syscall.Rusage).Maxrss) * units.KiB,
	}, nil
}

// keepStopping ends with the process.
func keepStopping(process *os.Process, stall time.Duration) {
	for range time.Tick(stallPeriod) {
		if process.Signal(syscall.SIGSTOP) != nil {
			return
		}
		time.Sleep(stall)
		_ = process.Signal(syscall.SIGCONT)
	}
}

// has reports whether a peer can run, and says once if it cannot.
func (b *bench) has(peer string, needsRoot bool, programs ...string) bool {
	var err error
	if needsRoot && os.Geteuid() != 0 {
		err = syscall.EPERM
	}
	for _, program := range programs {
		if err == nil {
			_, err = exec.LookPath(program)
		}
	}
	if err != nil && !b.absent[peer] {
		fmt.Printf("  without %s: %v\n", peer, err)
		b.absent[peer] = true
	}
	return !b.absent[peer]
}

func (b *bench) write(name, text string) error {
	return os.WriteFile(filepath.Join(b.dir, name), []byte(text), 0o644)
}

// outcome is one invocation of wale.
type outcome struct {
	usage
	*results.Results
}

// The ways to start wale. Nothing is tried twice, so that every degraded run shows.
var (
	live    = []string{"./wale", "run", "--retries", "0"}
	sim     = []string{"./wale", "run", "--mode", "sim"}
	oneCore = []string{"taskset", "-c", "0"}
)

func (b *bench) wale(start []string, scenario string, flags ...string) (outcome, error) {
	out := filepath.Join(b.dir, "out")
	if err := os.RemoveAll(out); err != nil {
		return outcome{}, err
	}
	if err := b.write("scenario.yaml", scenario); err != nil {
		return outcome{}, err
	}
	used, err := conditions{limit: cmp.Or(b.limit, patience), stall: b.stall}.execute(b.dir, append(append(start[:len(start):len(start)], "scenario.yaml", "--out", out), flags...)...)
	if err != nil {
		return outcome{}, err
	}
	read, err := results.Read(out)
	return outcome{usage: used, Results: read}, err
}

func (o outcome) faithfulPercent() float64 {
	return 100 * float64(o.Count(results.Faithful)) / float64(len(o.Runs))
}

func megabits(rate *units.Rate) float64 { return float64(*rate) / float64(units.Mbit) }
