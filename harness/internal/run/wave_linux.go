package run

import (
	"math"
	"slices"
	"time"

	"github.com/wale/wale/harness/internal/machine"
	"github.com/wale/wale/harness/internal/plan"
)

// maxWaveHosts keeps a wave's namespaces, and the time to make them, modest.
const maxWaveHosts = 256

// clockGroup is the members of a wave that have one kind of clock. They share no loop with the others.
type clockGroup struct {
	places []int // in the wave
	shares []float64
	share  float64
}

// wave is runs that go at once.
type wave struct {
	members         []int // indexes into the plan's runs
	onWall, waiting clockGroup
	cores           int
	lone            bool // the runs on the wall clock need a lone loop
	hosts           int
	length          time.Duration
}

// formWaves fills each wave with at most most runs: jobs of them, or if that is zero, as
// many as the machine holds.
func formWaves(runs []plan.Run, pending []int, most, jobs, cores int, capacity *machine.Capacity) []wave {
	most = min(most, len(pending))
	if jobs > 0 {
		most = min(most, jobs)
	} else {
		pending = slices.Concat(waiting(runs, pending, false), waiting(runs, pending, true))
	}
	var waves []wave
	for _, index := range pending {
		run, d := runs[index], machine.Demand{}
		if most > 1 {
			d = capacity.DemandOf(run.Case, leastTolerance(run.Case))
		}
		last := len(waves) - 1
		if last < 0 || len(waves[last].members) == most || (jobs == 0 && !waves[last].holds(run, d)) {
			waves, last = append(waves, wave{cores: cores}), last+1
		}
		waves[last].add(index, run, d)
	}
	return waves
}

// waiting picks the runs whose clocks wait, or the others.
func waiting(runs []plan.Run, indexes []int, waits bool) []int {
	return slices.DeleteFunc(slices.Clone(indexes), func(i int) bool { return runs[i].CanWait() != waits })
}

func (w *wave) add(index int, run plan.Run, d machine.Demand) {
	group := &w.waiting
	if !run.CanWait() {
		group = &w.onWall
		w.lone = w.lone || needsLoneLoop(d)
	}
	group.places = append(group.places, len(w.members))
	group.shares = append(group.shares, d.Share)
	group.share += d.Share
	w.members, w.hosts = append(w.members, index), w.hosts+len(run.Hosts)
	w.length = max(w.length, time.Duration(min(float64(run.Duration)*run.Dilate, 1<<60)))
}

func needsLoneLoop(d machine.Demand) bool { return d.Precise || d.Share > 1 }

// holds expects the runs on the wall clock to come first.
func (w *wave) holds(run plan.Run, d machine.Demand) bool {
	switch {
	case w.hosts+len(run.Hosts) > maxWaveHosts:
		return false
	case !run.CanWait() && (w.lone || needsLoneLoop(d)):
		return w.onWall.share+d.Share <= 1
	case !run.CanWait():
		return w.onWall.share+d.Share <= float64(w.cores)
	case len(w.onWall.places) == 0:
		// Too much only makes the clocks wait, which costs less than another wave.
		return w.waiting.share < float64(w.cores)
	}
	return !w.lone && w.waiting.share+d.Share <= float64(w.cores-w.wallLoops())
}

// wallLoops is as few as hold those runs.
func (w *wave) wallLoops() int {
	if len(w.onWall.places) == 0 {
		return 0
	}
	if w.lone {
		return 1
	}
	return max(int(min(math.Ceil(w.onWall.share), float64(w.cores))), 1)
}

// loops distributes the members, by their places in the wave. Those that wait get the cores that are left.
func (w *wave) loops() [][]int {
	return append(w.onWall.distribute(w.wallLoops()), w.waiting.distribute(max(w.cores-w.wallLoops(), 1))...)
}

func (g clockGroup) distribute(count int) [][]int {
	count = min(count, len(g.places))
	loops, shares := make([][]int, count), make([]float64, count)
	for i, place := range g.places {
		lightest := slices.Index(shares, slices.Min(shares))
		loops[lightest], shares[lightest] = append(loops[lightest], place), shares[lightest]+g.shares[i]
	}
	return slices.DeleteFunc(loops, func(places []int) bool { return places == nil })
}
