package runfolder

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"math"
	"os"
	"path"
	"strings"

	"github.com/google/gopacket/pcapgo"

	"github.com/wale/wale/harness/internal/events"
	"github.com/wale/wale/units"
)

// Receive saves a file that the run has made elsewhere. Close reports any failure.
func (f *Folder) Receive(name string, content io.Reader) {
	if f.config.Dir == "" {
		return
	}
	if host, isCapture := strings.CutSuffix(name, captureExtension); isCapture && path.Base(name) == name {
		_ = f.noting(f.receiveCapture(host, content))
		return
	}
	switch name {
	case events.FileName:
		f.missedEvents += f.receiveRecords(name, eventsLacking, content, events.SplitRows)
		return
	case events.DropsFileName:
		f.missed += f.receiveRecords(name, packetsLacking, content, events.SplitPackets)
		return
	}
	full, err := f.prepare(name)
	var file *os.File
	if err == nil {
		file, err = os.Create(full)
	}
	if err == nil {
		_, err = io.Copy(file, content)
		err = errors.Join(err, file.Close())
	}
	_ = f.noting(err)
}

// receiveCapture captures the packets again, so that they give way to the figures on a full disk, and are counted then.
func (f *Folder) receiveCapture(host string, content io.Reader) error {
	packets, err := pcapgo.NewReader(content)
	tap := f.Tap(host)
	if err != nil || tap == nil {
		return err
	}
	whole := make([]byte, math.MaxUint16) // the tap keeps no more of a packet than the first one did
	for {
		kept, info, err := packets.ZeroCopyReadPacketData()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		copy(whole, kept)
		tap(units.Time(info.Timestamp.UnixNano()), whole[:min(info.Length, len(whole))])
	}
}

// longestRecord is far beyond any packet, or any row that a controller's variables make.
const longestRecord = 16 << 20

// receiveRecords does the same for a file whose first part is its header, and each other part a record.
func (f *Folder) receiveRecords(name, lack string, content io.Reader, split bufio.SplitFunc) (missed int64) {
	parts := bufio.NewScanner(content)
	parts.Buffer(nil, longestRecord)
	parts.Split(split)
	parts.Scan()
	header := bytes.Clone(parts.Bytes())
	s := newSpool(f, name, func(to *bytes.Buffer) events.Encoder[[]byte] {
		to.Write(header)
		return func(records [][]byte) { to.Write(bytes.Join(records, nil)) }
	})
	var batch [][]byte
	for parts.Scan() {
		batch = append(batch, bytes.Clone(parts.Bytes()))
		if len(batch) == events.Batch {
			s.add(batch)
			batch = nil
		}
	}
	s.add(batch)
	_ = f.noting(parts.Err())
	return s.end(f, lack)
}
