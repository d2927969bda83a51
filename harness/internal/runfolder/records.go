package runfolder

import (
	"bytes"
	"math"
	"time"

	"github.com/wale/wale/emulator/capture"
	"github.com/wale/wale/harness/internal/events"
	"github.com/wale/wale/harness/internal/measure"
)

// Recording opens the files of events and of dropped packets, as far as the run has them.
func (f *Folder) Recording() (r measure.Recording) {
	if f.config.Dir == "" {
		return r
	}
	if f.config.Events != nil {
		f.events = newSpool(f, events.FileName, events.NewCSV)
		r.OnEvents, r.Stretch = f.events.add, *f.config.Events
	}
	switch f.config.Capture {
	case CaptureHeaders:
		r.SnapLength = capture.Headers
	case CaptureFull:
		r.SnapLength = math.MaxUint16
	default:
		return r
	}
	f.drops = newSpool(f, events.DropsFileName, func(to *bytes.Buffer) events.Encoder[events.Dropped] {
		return events.NewPcapng(to, func() time.Time { return time.Unix(0, f.epoch.Load()) })
	})
	r.OnDrops = f.drops.add
	return r
}

// EndRecording comes once the run has handed over its last records. It returns how many events the file lacks.
func (f *Folder) EndRecording() (missedEvents int64) {
	if f.drops != nil {
		f.missed += f.drops.end(f, packetsLacking)
	}
	if f.events != nil {
		f.missedEvents += f.events.end(f, eventsLacking)
	}
	return f.missedEvents
}
