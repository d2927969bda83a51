package runfolder

import (
	"bytes"
	"errors"
	"os"

	"github.com/wale/wale/harness/internal/events"
	"github.com/wale/wale/units"
)

// So many batches may wait for the disk.
const (
	waitingBatches         = 2
	waitingBatchesRealTime = 256
)

// spool writes batches of records to a file from a goroutine of its own, within the captures' budget.
// If it must stop, the file ends with a whole batch.
type spool[T any] struct {
	name     string
	realTime bool
	batches  chan []T
	written  chan error
	// Records were skipped if the disk was behind, and unwritten after an error.
	skipped, unwritten int64
}

// newSpool keeps any error for end.
func newSpool[T any](f *Folder, name string, newEncoder func(*bytes.Buffer) events.Encoder[T]) *spool[T] {
	s := &spool[T]{realTime: f.config.RealTime, batches: make(chan []T, waitingBatches), written: make(chan error, 1)}
	if s.realTime {
		s.batches = make(chan []T, waitingBatchesRealTime)
	}
	var file *os.File
	var err error
	s.name, err = f.prepare(name)
	if err == nil {
		file, err = os.Create(s.name)
	}
	go func() {
		if err == nil {
			err = errors.Join(s.write(file, f.config.Disk, newEncoder), file.Close())
		}
		for batch := range s.batches {
			s.unwritten += int64(len(batch))
		}
		s.written <- err
	}()
	return s
}

func (s *spool[T]) add(batch []T) {
	if len(batch) == 0 {
		return
	}
	if s.realTime && len(s.batches) == cap(s.batches) {
		s.skipped += int64(len(batch))
		return
	}
	s.batches <- batch
}

func (s *spool[T]) write(file *os.File, disk *Disk, newEncoder func(*bytes.Buffer) events.Encoder[T]) error {
	var encoded bytes.Buffer
	encode := newEncoder(&encoded)
	size, err := encoded.WriteTo(file)
	if err != nil {
		return err
	}
	for batch := range s.batches {
		encode(batch)
		more := encoded.Len()
		err = disk.Allow(units.Bytes(more))
		if err == nil {
			_, err = encoded.WriteTo(file)
		}
		if err != nil {
			s.unwritten += int64(len(batch))
			_ = file.Truncate(size) // half a record would make the file unreadable
			return err
		}
		size += int64(more)
	}
	return nil
}

// end waits for the file, and warns if it lacks records.
func (s *spool[T]) end(f *Folder, lack string) (missed int64) {
	close(s.batches)
	err := <-s.written
	missed = s.skipped + s.unwritten
	f.noteEnd(s.name, lack, missed, err)
	return missed
}
