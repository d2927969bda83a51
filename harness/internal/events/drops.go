package events

import (
	"bytes"
	"encoding/binary"
	"time"

	"github.com/google/gopacket"
	"github.com/google/gopacket/layers"
	"github.com/google/gopacket/pcapgo"

	"github.com/wale/wale/harness/internal/words"
	"github.com/wale/wale/internal/plaintext"
	"github.com/wale/wale/units"
)

// longestName keeps an interface's name within the 16 bits that the format has for its length.
const longestName = 1000

// Dropped is a packet that was dropped.
type Dropped struct {
	At units.Time
	// Link is empty if a node dropped it.
	Link, Cause string
	// Start is the part of the packet that is kept.
	Start []byte
	Size  units.Bytes
}

func (d Dropped) time() units.Time { return d.At }

// NewPcapng returns the encoder of drops.pcapng. Each link and cause is an interface, whose name Wireshark shows with
// each packet. Epoch is asked for the date of time zero.
func NewPcapng(to *bytes.Buffer, epoch func() time.Time) Encoder[Dropped] {
	named := func(name string) pcapgo.NgInterface {
		return pcapgo.NgInterface{Name: name, LinkType: layers.LinkTypeRaw}
	}
	// The writer starts with an interface, before any is known. A Buffer never fails.
	out, _ := pcapgo.NewNgWriterInterface(to, named("unused"), pcapgo.NgWriterOptions{SectionInfo: pcapgo.NgSectionInfo{Application: "wale"}})
	_ = out.Flush()
	interfaces := map[[2]string]int{}
	return func(packets []Dropped) {
		for _, p := range packets {
			key := [2]string{p.Link, p.Cause}
			if interfaces[key] == 0 {
				interfaces[key], _ = out.AddInterface(named(p.interfaceName()))
			}
			info := gopacket.CaptureInfo{Timestamp: epoch().Add(p.At.Sub(0)), CaptureLength: len(p.Start), Length: int(p.Size), InterfaceIndex: interfaces[key]}
			_ = out.WritePacket(info, p.Start)
		}
		_ = out.Flush()
	}
}

func (d Dropped) interfaceName() string {
	if d.Link == "" {
		return d.Cause
	}
	return words.Cut(plaintext.Line(d.Link), longestName) + ": " + d.Cause
}

// SplitPackets is a bufio.SplitFunc for drops.pcapng. Its first part is the header, and each other one a packet
// with any interface that is described before it.
func SplitPackets(data []byte, _ bool) (advance int, part []byte, err error) {
	const sectionHeader, packetBlock, blockStart = 0x0a0d0d0a, 6, 8
	isHeader := false
	for end := 0; end+blockStart <= len(data); {
		kind, size := binary.LittleEndian.Uint32(data[end:]), int(binary.LittleEndian.Uint32(data[end+4:]))
		end += max(size, blockStart)
		if end <= len(data) && (kind == packetBlock || isHeader) {
			return end, data[:end], nil
		}
		isHeader = kind == sectionHeader
	}
	return 0, nil, nil
}
