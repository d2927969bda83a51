package runfolder

import (
	"errors"
	"io"
	"math"
	"os"
	"path"
	"strings"

	"github.com/google/gopacket/pcapgo"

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
