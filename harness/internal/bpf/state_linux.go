package bpf

import (
	"encoding/binary"
	"strings"

	"github.com/cilium/ebpf"
	"github.com/cilium/ebpf/btf"

	"github.com/wale/wale/protocols"
)

// field is a number that a controller shows.
type field struct {
	variable     protocols.Variable
	offset, size uint32
	signed       bool
	divisor      float64
}

// fieldsOf takes the whole numbers of a map's structure. Microseconds are shown as milliseconds.
func fieldsOf(m *ebpf.MapSpec) (fields []field) {
	if m == nil || m.Type != ebpf.SkStorage {
		return nil
	}
	value, isStructure := btf.As[*btf.Struct](m.Value)
	for i := 0; isStructure && i < len(value.Members); i++ {
		member := value.Members[i]
		number, isNumber := btf.As[*btf.Int](member.Type)
		if !isNumber || member.BitfieldSize != 0 || number.Size > 8 {
			continue
		}
		f := field{variable: protocols.Variable(member.Name), offset: member.Offset.Bytes(), size: number.Size, signed: number.Encoding == btf.Signed, divisor: 1}
		if stem, isTime := strings.CutSuffix(member.Name, "_us"); isTime {
			f.variable, f.divisor = protocols.Variable(stem+"_ms"), 1000
		}
		fields = append(fields, f)
	}
	return fields
}

func (f field) read(value []byte) float64 {
	var word [8]byte
	copy(word[:], value[f.offset:f.offset+f.size])
	number := binary.LittleEndian.Uint64(word[:])
	spare := 64 - 8*f.size
	if f.signed {
		return float64(int64(number<<spare)>>spare) / f.divisor
	}
	return float64(number) / f.divisor
}

// Inspector returns what shows the controller's state for a socket. A number is absent until it has been other than zero.
func (c *Controller) Inspector(socket int) func(show func(protocols.Variable, float64)) {
	isSet := make([]bool, len(c.shown))
	return func(show func(protocols.Variable, float64)) {
		if len(c.shown) == 0 {
			return
		}
		value, _ := c.collection.Maps[shownMap].LookupBytes(int32(socket))
		for i := 0; value != nil && i < len(c.shown); i++ {
			if number := c.shown[i].read(value); number != 0 || isSet[i] {
				isSet[i] = true
				show(c.shown[i].variable, number)
			}
		}
	}
}
