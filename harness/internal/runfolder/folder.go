// Package runfolder writes the files of one run while it is under way: its captures, what its commands
// print, and its time series. folder.go has those, records.go its events and dropped packets,
// which spool.go writes, and disk.go the room that all runs share.
package runfolder

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"sync/atomic"
	"time"

	"github.com/wale/wale/emulator"
	"github.com/wale/wale/emulator/capture"
	"github.com/wale/wale/harness/internal/events"
	"github.com/wale/wale/harness/internal/series"
	"github.com/wale/wale/harness/internal/store"
	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/internal/signals"
	"github.com/wale/wale/units"
)

// Capture is how much of each packet goes into the pcaps.
type Capture string

// The choices.
const (
	CaptureOff     Capture = "off"
	CaptureHeaders Capture = "headers"
	CaptureFull    Capture = "full"
)

const captureExtension = ".pcap"

// Config says where a run's files go, and which it has.
type Config struct {
	// Dir is the results folder. If it is empty, no file is kept.
	Dir     string
	Capture Capture
	// Events is the time whose events are recorded, or nil for none.
	Events *events.Stretch
	// Disk is that of Dir. Captures and events need it.
	Disk *Disk
	// RealTime has a capture miss packets rather than hold the run up.
	RealTime bool
	// Warn hears once of each cause for which captures miss packets.
	Warn func(message string)
}

// Folder holds the open files of one run. It exists on disk once it has one.
type Folder struct {
	config       Config
	id           string
	earlier      string                   // where an earlier try's files are, if any
	dismiss      func()                   // takes back the return to them if a signal ends the process
	captures     map[string]*capture.File // by path
	missed       int64                    // by the captures
	events       *spool[events.Event]     // nil for none
	drops        *spool[events.Dropped]   // nil for none
	missedEvents int64
	epoch        atomic.Int64 // nanoseconds of Unix time
	outputs      []*os.File
	errs         []error // of opening files
}

// Open sets aside what an earlier try at the run has left, whose figures stand until this one has finished.
func Open(id string, config Config) *Folder {
	f := &Folder{config: config, id: id, captures: map[string]*capture.File{}}
	if config.Dir == "" {
		return f
	}
	aside := filepath.Join(config.Dir, id+store.Partial)
	f.errs = append(f.errs, os.RemoveAll(aside)) // after a SIGKILL
	if err := os.Rename(f.path(""), aside); !errors.Is(err, fs.ErrNotExist) && f.noting(err) == nil {
		f.earlier = aside
		f.dismiss = signals.AtExit(func() { _ = f.restoreEarlier() })
	}
	return f
}

// keepOneTry goes back to the earlier try, if there is one and this one did not finish.
func (f *Folder) keepOneTry(finished bool) error {
	if f.earlier == "" {
		return nil
	}
	f.dismiss()
	if finished {
		return os.RemoveAll(f.earlier)
	}
	return f.restoreEarlier()
}

func (f *Folder) restoreEarlier() error {
	return errors.Join(os.RemoveAll(f.path("")), os.Rename(f.earlier, f.path("")))
}

// noting returns err, and keeps it for Close.
func (f *Folder) noting(err error) error {
	f.errs = append(f.errs, err)
	return err
}

// Relative returns the name of a file as the results give it.
func (f *Folder) Relative(name string) string { return path.Join(results.RunsFolder, f.id, name) }

func (f *Folder) path(name string) string { return filepath.Join(f.config.Dir, f.Relative(name)) }

func (f *Folder) prepare(name string) (string, error) {
	full := f.path(name)
	return full, os.MkdirAll(filepath.Dir(full), 0o777)
}

// Tap returns nil if nothing is captured. No fault of a capture is one of the run.
func (f *Folder) Tap(host string) emulator.PacketFunc {
	config := capture.Config{RealTime: f.config.RealTime, Budget: f.config.Disk}
	switch f.config.Capture {
	case CaptureHeaders:
		config.SnapLength = capture.Headers
	case CaptureFull:
	default:
		return nil
	}
	name, err := f.prepare(host + captureExtension)
	var file *capture.File
	if err == nil {
		file, err = capture.Create(name, config)
	}
	if err != nil {
		f.warnOf(packetsLacking, err)
		return func(units.Time, []byte) { f.missed++ }
	}
	f.captures[name] = file
	return file.Tap
}

// What a disk that is full or slow costs.
const (
	packetsLacking = "captures may miss packets"
	eventsLacking  = events.FileName + " may miss rows"
)

func (f *Folder) warnOf(lack string, cause error) {
	if pathErr, ok := errors.AsType[*fs.PathError](cause); ok {
		cause = pathErr.Err
	}
	if f.config.Disk.isFirstWarning(lack + cause.Error()) {
		f.config.Warn(fmt.Sprintf("from run %s on, %s: %v", f.id, lack, cause))
	}
}

// EndCaptures comes before Close, also for the runs beside this one, since it may make room for them.
func (f *Folder) EndCaptures() {
	for name, file := range f.captures {
		missed, err := file.Close()
		f.missed += missed
		f.noteEnd(name, packetsLacking, missed, err)
	}
}

// noteEnd takes how a file within the captures' budget has ended.
func (f *Folder) noteEnd(name, lack string, missed int64, err error) {
	if err != nil {
		f.warnOf(lack, err)
	} else if missed > 0 {
		f.warnOf(lack, errors.New("the disk was too slow"))
	}
	// A quota shows only when it is reached, and by then the figures have no room.
	if store.IsFull(err) {
		f.config.Disk.refuseAll()
		_ = os.Remove(name)
	}
}

// SetEpoch tells the captures when the run's clock was at zero.
func (f *Folder) SetEpoch(epoch time.Time) {
	f.epoch.Store(epoch.UnixNano())
	for _, file := range f.captures {
		file.SetEpoch(epoch)
	}
}

// Create returns a file without a name if there is no results folder.
func (f *Folder) Create(name string) (file *os.File, err error) {
	if f.config.Dir == "" {
		if file, err = os.CreateTemp("", "wale"); err == nil {
			err = os.Remove(file.Name())
		}
	} else if name, err = f.prepare(name); err == nil {
		// Appending, a command's two streams can share it.
		file, err = os.OpenFile(name, os.O_RDWR|os.O_CREATE|os.O_TRUNC|os.O_APPEND, 0o666)
	}
	if f.noting(err) == nil {
		f.outputs = append(f.outputs, file)
	}
	return file, err
}

func (f *Folder) save(kind series.File, content []series.Series) error {
	if len(content) == 0 || f.config.Dir == "" {
		return nil
	}
	file, err := f.Create(kind.Name)
	if err != nil {
		return err
	}
	return kind.Write(file, content)
}

// Missed returns how many packets the captures lack. It is final after EndCaptures and EndRecording.
func (f *Folder) Missed() int64 { return f.missed }

// Series are the time series of a run.
type Series struct{ Flows, Links, RTTs []series.Series }

// Close adds the time series. It fails if any file but a capture could not be written.
// A try that has not finished gives way to an earlier one.
func (f *Folder) Close(all Series, finished bool) error {
	errs := []error{f.save(series.Flows, all.Flows), f.save(series.Links, all.Links), f.save(series.RTTs, all.RTTs)}
	for _, file := range f.outputs {
		errs = append(errs, file.Close())
	}
	errs = append(errs, f.keepOneTry(finished))
	return errors.Join(slices.Concat(f.errs, errs)...)
}
