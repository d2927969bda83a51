// Package capture writes packets to pcap files without holding up whoever sees them.
// The files hold raw IP, with nanosecond timestamps.
package capture

import (
	"bytes"
	"cmp"
	"errors"
	"math"
	"os"
	"time"

	"github.com/google/gopacket"
	"github.com/google/gopacket/layers"
	"github.com/google/gopacket/pcapgo"

	"github.com/wale/wale/units"
)

// Headers is a snap length that holds the IP and transport headers of any packet.
const Headers units.Bytes = 128

const (
	chunkSize = 64 << 10
	maxChunks = 1024
)

// Config holds the settings of a capture. The zero value is ready for use.
type Config struct {
	// SnapLength is how much of each packet is kept; zero keeps all.
	SnapLength units.Bytes
	// RealTime misses packets when the disk is 64 MiB behind, rather than wait for it.
	RealTime bool
	// Budget may be nil.
	Budget Budget
}

// Budget limits what captures write.
type Budget interface {
	// Allow is asked before each write, from a goroutine of the capture's own. An error ends
	// the capture, as one of the disk does: the file stays whole, and the rest is missed.
	Allow(size units.Bytes) error
}

// File is a capture under way. Its methods are for one goroutine at a time.
type File struct {
	config Config
	epoch  int64 // nanoseconds of Unix time
	chunk  *chunk
	chunks int
	missed int64
	// unwritten is the writing goroutine's own count of missed packets.
	unwritten int64

	// Chunks go round: to the writing goroutine through full, and back through empty.
	full, empty chan *chunk
	written     chan error
}

// chunk is packets as Tap saw them. The writing goroutine makes records of them, which keeps that off the caller's time.
type chunk struct {
	data    []byte
	packets []packet
}

// packet describes the next bytes of a chunk's data.
type packet struct {
	at           int64 // nanoseconds of Unix time
	kept, length int32
}

// Create starts a capture in the file at path.
func Create(path string, config Config) (*File, error) {
	file, err := os.Create(path)
	if err != nil {
		return nil, err
	}
	config.SnapLength = min(cmp.Or(config.SnapLength, math.MaxUint16), math.MaxUint16)
	capacity := 4
	if config.RealTime {
		capacity = maxChunks
	}
	f := &File{
		config: config,
		full:   make(chan *chunk, capacity), empty: make(chan *chunk, capacity), written: make(chan error),
	}
	f.chunk = f.emptyChunk()
	go func() { f.written <- errors.Join(f.write(file), file.Close()) }()
	return f, nil
}

// SetEpoch sets the date of time zero, before the first packet. The default is the Unix epoch.
func (f *File) SetEpoch(epoch time.Time) { f.epoch = epoch.UnixNano() }

// Tap records a packet. It is an emulator.PacketFunc.
func (f *File) Tap(now units.Time, data []byte) {
	kept := data[:min(len(data), int(f.config.SnapLength))]
	if len(f.chunk.data)+len(kept) > chunkSize {
		next := f.emptyChunk()
		if next == nil {
			f.missed++
			return
		}
		f.full <- f.chunk
		f.chunk = next
	}
	c := f.chunk
	c.data = append(c.data, kept...)
	c.packets = append(c.packets, packet{at: f.epoch + int64(now), kept: int32(len(kept)), length: int32(len(data))})
}

// emptyChunk returns nil if there is none and no time to wait for one.
func (f *File) emptyChunk() *chunk {
	switch {
	case len(f.empty) > 0:
	case f.chunks < cap(f.empty):
		f.chunks++
		return &chunk{data: make([]byte, 0, chunkSize)}
	case f.config.RealTime:
		return nil
	}
	return <-f.empty
}

// write goes on taking chunks after an error, so that Tap never waits in vain.
func (f *File) write(file *os.File) error {
	var records bytes.Buffer
	writer := pcapgo.NewWriterNanos(&records)
	_ = writer.WriteFileHeader(uint32(f.config.SnapLength), layers.LinkTypeRaw) // a Buffer never fails
	size, err := records.WriteTo(file)
	for c := range f.full {
		if err == nil && len(c.packets) > 0 {
			err = c.encode(writer)
			if err == nil {
				size, err = f.flush(&records, file, size)
			}
		}
		if err != nil {
			f.unwritten += int64(len(c.packets))
		}
		c.data, c.packets = c.data[:0], c.packets[:0]
		f.empty <- c
	}
	return err
}

func (c *chunk) encode(writer *pcapgo.Writer) error {
	data := c.data
	for _, p := range c.packets {
		info := gopacket.CaptureInfo{Timestamp: time.Unix(0, p.at), CaptureLength: int(p.kept), Length: int(p.length)}
		if err := writer.WritePacket(info, data[:p.kept]); err != nil {
			return err
		}
		data = data[p.kept:]
	}
	return nil
}

// flush adds all records to a file of the given size, or none, and returns its new size.
func (f *File) flush(records *bytes.Buffer, file *os.File, size int64) (int64, error) {
	if f.config.Budget != nil {
		if err := f.config.Budget.Allow(units.Bytes(records.Len())); err != nil {
			return size, err
		}
	}
	written, err := records.WriteTo(file)
	if err != nil {
		_ = file.Truncate(size) // half a packet would make the file unreadable
		return size, err
	}
	return size + written, nil
}

// Close writes what is left, and returns how many packets were missed.
func (f *File) Close() (missed int64, err error) {
	f.full <- f.chunk
	close(f.full)
	err = <-f.written
	return f.missed + f.unwritten, err
}
