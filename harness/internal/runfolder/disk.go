package runfolder

import (
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/wale/wale/emulator/capture"
	"github.com/wale/wale/harness/internal/events"
	"github.com/wale/wale/harness/internal/measure"
	"github.com/wale/wale/harness/internal/plan"
	"github.com/wale/wale/harness/internal/round"
	"github.com/wale/wale/harness/internal/store"
	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/units"
)

// Generous sizes of what is saved besides captures.
const (
	rowSize      units.Bytes = 60
	figuresSize              = 4 * units.KB // of a flow or link: its RTTs, and its results twice
	blockSize                = 4 * units.KiB
	reportSize               = 700 * units.KB
	plotsSize                = 300 * units.KB // of a case,
	casesPlotted             = 16             // up to so many
)

// askAgainAfter bounds how long others may fill the disk unseen.
const askAgainAfter = 250 * time.Millisecond

var errNoRoom = errors.New("the rest of the disk is kept for the figures")

// Disk shares out the room of a results folder. Captures and events get what the figures will not need.
type Disk struct {
	dir     string
	reserve units.Bytes

	mutex   sync.Mutex
	left    units.Bytes
	askedAt time.Time
	full    bool
	warned  map[string]bool
}

// NewDisk keeps room in dir for the figures of the runs.
func NewDisk(dir string, runs []plan.Run) *Disk {
	d, cases := &Disk{dir: dir, reserve: reportSize, warned: map[string]bool{}}, map[*plan.Case]bool{}
	for _, run := range runs {
		tracks := len(run.Flows) + len(run.Directions)
		d.reserve += units.Bytes(measure.MostRowsOfPrograms(run.Case)) * rowSize
		d.reserve += units.Bytes(measure.MostRows(tracks))*rowSize + units.Bytes(tracks)*figuresSize + units.Bytes(5+len(run.Hosts))*blockSize
		cases[run.Case] = true
	}
	d.reserve += units.Bytes(min(len(cases), casesPlotted)) * plotsSize
	return d
}

// Reserve returns the room that the figures need, which is none without a Disk.
func (d *Disk) Reserve() units.Bytes {
	if d == nil {
		return 0
	}
	return d.reserve
}

func (d *Disk) room() units.Bytes { return max(store.FreeSpace(d.dir)-d.reserve, 0) }

// Allow refuses for good, so that the captures end at one point of a sweep.
func (d *Disk) Allow(size units.Bytes) error {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	if !d.full && time.Since(d.askedAt) > askAgainAfter {
		d.left, d.askedAt = d.room(), time.Now()
	}
	d.left -= size
	if d.left < 0 || d.full {
		d.full = true
		return errNoRoom
	}
	return nil
}

func (d *Disk) refuseAll() {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	d.full = true
}

// isFirstWarning reports whether this is the first time for a cause.
func (d *Disk) isFirstWarning(cause string) bool {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	known := d.warned[cause]
	d.warned[cause] = true
	return !known
}

// Forecast says how large the runs' captures may get, or nothing if that is not known.
// The line is a warning if they would not fit.
func (d *Disk) Forecast(runs []plan.Run, kept Capture) (line string) {
	snapLength := map[Capture]units.Bytes{CaptureHeaders: capture.Headers, CaptureFull: math.MaxUint16}[kept]
	var size float64
	sizes, besides := map[*plan.Case]float64{}, ""
	for _, run := range runs {
		if _, known := sizes[run.Case]; !known {
			sizes[run.Case] = run.CaptureSize(snapLength)
		}
		size += sizes[run.Case]
		if len(run.Commands) > 0 {
			besides = ", besides what commands send"
		}
	}
	if kept == CaptureOff || size == 0 {
		return ""
	}
	line = "the captures have no bound but the machine's speed"
	if size < math.MaxInt64 {
		line = fmt.Sprintf("the captures may take about %v%s", round.TwoDigits(units.Bytes(size)), besides)
	}
	if room := d.room(); size > float64(room) {
		return fmt.Sprintf("warning: %s, and the disk has room for %v of them. They stop there, which costs no figure; --pcap off makes none", line, round.TwoDigits(room))
	}
	return line
}

// Account says how much room the folder's captures and events take, or nothing if it has none.
func (d *Disk) Account() string {
	captures, rows := d.sizeOf("*"+captureExtension)+d.sizeOf(events.DropsFileName), d.sizeOf(events.FileName)
	switch {
	case captures > 0 && rows > 0:
		return fmt.Sprintf("the captures take %v, and the events %v", round.TwoDigits(captures), round.TwoDigits(rows))
	case captures > 0:
		return fmt.Sprint("the captures take ", round.TwoDigits(captures))
	case rows > 0:
		return fmt.Sprint("the events take ", round.TwoDigits(rows))
	}
	return ""
}

// sizeOf adds up the runs' files that match a pattern.
func (d *Disk) sizeOf(pattern string) (size units.Bytes) {
	names, _ := fs.Glob(os.DirFS(d.dir), results.RunsFolder+"/*/"+pattern)
	for _, name := range names {
		if info, err := os.Stat(filepath.Join(d.dir, name)); err == nil {
			size += units.Bytes(info.Size())
		}
	}
	return size
}
