package run

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"time"

	"github.com/wale/wale/emulator"
	"github.com/wale/wale/emulator/capture"
	"github.com/wale/wale/harness/internal/series"
	"github.com/wale/wale/harness/internal/store"
	"github.com/wale/wale/harness/results"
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

// folder holds the open files of one run. It exists on disk once it has one.
type folder struct {
	options  Options
	id       string
	earlier  string // where an earlier try's files are, if any
	realTime bool
	captures map[string]*capture.File // by path
	missed   int64                    // by the captures
	outputs  []*os.File
	errs     []error // of opening files
}

// newFolder sets aside what an earlier try at the run has left, whose figures stand until this one has finished.
func newFolder(id string, options Options) *folder {
	f := &folder{options: options, id: id, captures: map[string]*capture.File{}}
	if options.Dir == "" {
		return f
	}
	aside := filepath.Join(options.Dir, id+store.Partial)
	f.errs = append(f.errs, os.RemoveAll(aside)) // after a SIGKILL
	if err := os.Rename(f.path(""), aside); !errors.Is(err, fs.ErrNotExist) && f.noting(err) == nil {
		f.earlier = aside
	}
	return f
}

// keepOneTry goes back to the earlier try, if there is one and this one did not finish.
func (f *folder) keepOneTry(finished bool) error {
	switch {
	case f.earlier == "":
		return nil
	case finished:
		return os.RemoveAll(f.earlier)
	}
	return errors.Join(os.RemoveAll(f.path("")), os.Rename(f.earlier, f.path("")))
}

// noting returns err, and keeps it for close.
func (f *folder) noting(err error) error {
	f.errs = append(f.errs, err)
	return err
}

// relative returns the name of a file as the results give it.
func (f *folder) relative(name string) string { return path.Join(results.RunsFolder, f.id, name) }

func (f *folder) path(name string) string { return filepath.Join(f.options.Dir, f.relative(name)) }

func (f *folder) prepare(name string) (string, error) {
	full := f.path(name)
	return full, os.MkdirAll(filepath.Dir(full), 0o777)
}

// tap returns nil if nothing is captured. No fault of a capture is one of the run.
func (f *folder) tap(host string) emulator.PacketFunc {
	config := capture.Config{RealTime: f.realTime, Budget: f.options.Disk}
	switch f.options.Capture {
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
		f.warnOfCaptures(err)
		return func(units.Time, []byte) { f.missed++ }
	}
	f.captures[name] = file
	return file.Tap
}

func (f *folder) warnOfCaptures(cause error) {
	if pathErr, ok := errors.AsType[*fs.PathError](cause); ok {
		cause = pathErr.Err
	}
	if f.options.Disk.isFirstWarning(cause.Error()) {
		f.options.Observer.OnWarning(fmt.Sprintf("from run %s on, captures may miss packets: %v", f.id, cause))
	}
}

// endCaptures comes before close, also for the runs beside this one, since it may make room for them.
func (f *folder) endCaptures() {
	for name, file := range f.captures {
		missed, err := file.Close()
		f.missed += missed
		if err != nil {
			f.warnOfCaptures(err)
		} else if missed > 0 {
			f.warnOfCaptures(errors.New("the disk was too slow"))
		}
		// A quota shows only when it is reached, and by then the figures have no room.
		if store.IsFull(err) {
			f.options.Disk.refuseAll()
			_ = os.Remove(name)
		}
	}
}

func (f *folder) setEpoch(epoch time.Time) {
	for _, file := range f.captures {
		file.SetEpoch(epoch)
	}
}

// create returns a file without a name if there is no results folder.
func (f *folder) create(name string) (file *os.File, err error) {
	if f.options.Dir == "" {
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

func (f *folder) save(kind series.File, content []series.Series) error {
	if len(content) == 0 || f.options.Dir == "" {
		return nil
	}
	file, err := f.create(kind.Name)
	if err != nil {
		return err
	}
	return kind.Write(file, content)
}

// close adds the time series. It fails if any file but a capture could not be written.
func (f *folder) close(c *measurements, finished bool) error {
	c.CaptureMissed = f.missed
	errs := []error{f.save(series.Flows, c.flows), f.save(series.Links, c.links), f.save(series.RTTs, c.rtts)}
	for _, file := range f.outputs {
		errs = append(errs, file.Close())
	}
	return errors.Join(append(append(f.errs, errs...), f.keepOneTry(finished))...)
}
