package run

import (
	"sync"
	"sync/atomic"
	"time"

	"github.com/wale/wale/emulator"
	"github.com/wale/wale/units"
)

const (
	progressTick = 250 * time.Millisecond
	// lagReadings is how often a run that waits tells how far behind it is.
	lagReadings = 200
)

// waveProgress reports the passing of a wave as work done.
type waveProgress struct {
	length   time.Duration
	observer Observer
	began    time.Time
	lag      atomic.Int64 // of the slowest run, behind the wall clock
}

func (p *waveProgress) follow(t *testbed) {
	if t.measured == nil {
		return
	}
	var timer *emulator.Timer
	timer = t.measured.Network.Clock().NewTimer(func(now units.Time) {
		if lag := int64(time.Since(p.began)) - int64(float64(now)*t.planned.Dilate); lag > p.lag.Load() {
			p.lag.Store(lag)
		}
		timer.Set(now.Add(t.planned.Duration/lagReadings + 1))
	})
	timer.Set(0)
}

// tick reports on stop whatever is left.
func (p *waveProgress) tick() (stop func()) {
	p.began = time.Now()
	ticker, stopped := time.NewTicker(progressTick), make(chan struct{})
	var ticking sync.WaitGroup
	ticking.Go(func() {
		defer ticker.Stop()
		for done := time.Duration(0); ; {
			select {
			case <-ticker.C:
				step := max(min(time.Since(p.began)-time.Duration(p.lag.Load()), p.length)-done, 0)
				done += step
				p.observer.OnWorkDone(step)
			case <-stopped:
				p.observer.OnWorkDone(p.length - done)
				return
			}
		}
	})
	return func() {
		close(stopped)
		ticking.Wait()
	}
}
