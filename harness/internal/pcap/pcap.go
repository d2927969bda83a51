// Package pcap reads the TCP segments of a capture file.
//
//	pcap.go     opens the file, whatever its format, and hands over one segment after the other
//	blocks.go   checks the blocks of a pcapng file before gopacket sees them
//	decode.go   finds the IP packet in a frame, and the TCP header in that
//	segment.go  is what remains of a packet
package pcap

import (
	"bufio"
	"compress/gzip"
	"errors"
	"fmt"
	"io"

	"github.com/google/gopacket"
	"github.com/google/gopacket/layers"
	"github.com/google/gopacket/pcapgo"
)

// ErrCut is the damage of a file that ends in the middle of a packet.
var ErrCut = errors.New("it is cut short")

// largestRecord is more than any offload makes of a packet. A file cannot make the reader allocate more.
const largestRecord = 16 << 20

// Summary says what a file held.
type Summary struct {
	// Packets counts all, and the other counts are parts of it.
	Packets, TCP, UDP int64
	// Short counts packets that end before their TCP header's first 20 bytes do.
	Short int64
	// UnknownLink counts packets of a link type that cannot be read, such as LinkType.
	UnknownLink int64
	LinkType    layers.LinkType
	// Damage says why the file could not be read to its end. All before it has been read.
	Damage error
}

// Read calls visit with each TCP segment, in the file's order, until it returns false.
// The segment is valid only during the call. An error means that the file is no capture at all.
func Read(file io.Reader, visit func(*Segment) bool) (Summary, error) {
	next, err := open(file)
	if err != nil {
		return Summary{}, err
	}
	d := &decoder{}
	for {
		f, err := next.guarded()
		if err != nil {
			d.summary.Damage = damageOf(err)
			return d.summary, nil
		}
		if d.decode(f) && !visit(&d.segment) {
			return d.summary, nil
		}
	}
}

func damageOf(err error) error {
	switch {
	case errors.Is(err, io.EOF):
		return nil
	case errors.Is(err, io.ErrUnexpectedEOF):
		return ErrCut
	}
	return fmt.Errorf("it is damaged (%w)", err)
}

// frame is one record of a file.
type frame struct {
	data []byte
	info gopacket.CaptureInfo
	link layers.LinkType
}

// source returns the next frame, or io.EOF at the end of a whole file.
type source func() (frame, error)

// guarded turns gopacket's panics, which some values of pcapng's options cause, into errors.
func (s source) guarded() (f frame, err error) {
	defer func() {
		if recover() != nil {
			err = errors.New("a block has an impossible option")
		}
	}()
	return s()
}

const (
	gzipMagic   = "\x1f\x8b"
	pcapngMagic = "\n\r\r\n"
)

func open(file io.Reader) (source, error) {
	const bufferSize = 256 << 10
	input := bufio.NewReaderSize(file, bufferSize)
	magic, err := input.Peek(4)
	if len(magic) == 4 && string(magic[:2]) == gzipMagic {
		var unpacked *gzip.Reader
		if unpacked, err = gzip.NewReader(input); err != nil {
			return nil, headerError(err)
		}
		input = bufio.NewReaderSize(unpacked, bufferSize)
		magic, err = input.Peek(4)
	}
	if len(magic) == 0 && errors.Is(err, io.EOF) {
		return nil, errors.New("it is empty")
	}
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, headerError(err)
	}
	switch string(magic) {
	case pcapngMagic:
		return openPcapng(input)
	case "\xa1\xb2\xc3\xd4", "\xd4\xc3\xb2\xa1", "\xa1\xb2\x3c\x4d", "\x4d\x3c\xb2\xa1":
		return openPcap(input)
	}
	return nil, errors.New("it is neither pcap nor pcapng; `tcpdump -w` writes those, and `editcap -F pcapng` converts other formats")
}

func headerError(err error) error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return fmt.Errorf("%w, before its first packet", ErrCut)
	}
	return fmt.Errorf("its header cannot be read: %w", err)
}

func openPcap(input io.Reader) (source, error) {
	reader, err := pcapgo.NewReader(input)
	if err != nil {
		return nil, headerError(err)
	}
	// Some writers state a length that they do not keep to, and gopacket allocates what is stated.
	reader.SetSnaplen(largestRecord / 16)
	return func() (frame, error) {
		data, info, err := reader.ZeroCopyReadPacketData()
		if errors.Is(err, io.EOF) && info.CaptureLength > 0 {
			err = io.ErrUnexpectedEOF
		}
		return frame{data, info, reader.LinkType()}, err
	}, nil
}

func openPcapng(input *bufio.Reader) (source, error) {
	reader, err := pcapgo.NewNgReader(&blocks{input: input}, pcapgo.NgReaderOptions{WantMixedLinkType: true})
	if err != nil {
		return nil, headerError(err)
	}
	return func() (frame, error) {
		data, info, err := reader.ZeroCopyReadPacketData()
		if err != nil {
			return frame{}, err
		}
		return frame{data, info, info.AncillaryData[0].(layers.LinkType)}, nil
	}, nil
}
