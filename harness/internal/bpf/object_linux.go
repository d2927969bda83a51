package bpf

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/cilium/ebpf"
	"github.com/cilium/ebpf/btf"

	"github.com/wale/wale/internal/spelling"
	"github.com/wale/wale/protocols"
)

// What an object may have, by these names.
const (
	// nameConstant gets the name under which the controller is registered.
	nameConstant = "wale_name"
	// servesConstant is 1 where the controller is that of all a host's programs.
	servesConstant = "wale_serves"
	// shownMap has a structure for each socket, whose numbers go into the time series.
	shownMap = "wale_shown"
	// baseRTTMap is told the true base RTT of each flow's socket, in microseconds.
	baseRTTMap = "wale_base_rtt"
)

// object is a compiled controller, with its constants set, that is not in the kernel yet.
type object struct {
	spec *ebpf.CollectionSpec
	ops  string // names the map of its functions
}

// Read says what is wrong with a program, as far as that shows without the kernel.
func Read(program *protocols.KernelProgram) error {
	_, err := readObject(program)
	return err
}

func readObject(program *protocols.KernelProgram) (*object, error) {
	spec, err := ebpf.LoadCollectionSpecFromReader(bytes.NewReader(program.Object))
	if err != nil && strings.Contains(err.Error(), `section ".struct_ops"`) {
		return nil, errors.New(`change its section ".struct_ops" to ".struct_ops.link", so that the controller goes when wale ends`)
	} else if err != nil {
		return nil, fmt.Errorf("%w\nCompile it with: clang -target bpf -O2 -g -c", err)
	}
	o := &object{spec: spec}
	for name, m := range spec.Maps {
		m.Pinning = ebpf.PinNone // nothing may outlive the process
		if m.Type != ebpf.StructOpsMap {
			continue
		}
		if m.Value.TypeName() != opsType || o.ops != "" {
			return nil, fmt.Errorf("it may hold one tcp_congestion_ops and no other operations, but has the %s %q", m.Value.TypeName(), name)
		}
		o.ops = name
	}
	if o.ops == "" {
		return nil, errors.New(`it has no tcp_congestion_ops in the section ".struct_ops.link"`)
	}
	for _, name := range slices.Sorted(maps.Keys(program.Constants)) {
		if err := o.set(name, program.Constants[name]); err != nil {
			return nil, err
		}
	}
	return o, nil
}

func (o *object) set(name string, value uint64) error {
	variable := o.spec.Variables[name]
	if variable == nil {
		return spelling.Unknown("constant", name, slices.Sorted(maps.Keys(o.spec.Variables)))
	}
	size := variable.Size()
	if size > 8 || size < 8 && value>>(8*size) != 0 {
		return fmt.Errorf("%d does not fit the constant %s, which has %d bytes", value, name, size)
	}
	return variable.Set(binary.LittleEndian.AppendUint64(nil, value)[:size])
}

// rename gives the controller the name by which the whole machine will see it.
func (o *object) rename(name string) error {
	padded := make([]byte, nameSize)
	copy(padded, name)
	if variable := o.spec.Variables[nameConstant]; variable != nil {
		if err := variable.Set(padded); err != nil {
			return fmt.Errorf("%s: %w", nameConstant, err)
		}
	}
	ops := o.spec.Maps[o.ops]
	for _, member := range ops.Value.(*btf.Struct).Members {
		if size, _ := btf.Sizeof(member.Type); member.Name == "name" && size == nameSize {
			copy(ops.Contents[0].Value.([]byte)[member.Offset.Bytes():], padded)
			return nil
		}
	}
	return errors.New("its tcp_congestion_ops needs the member char name[16]")
}

// filters returns the programs for the hosts' devices, by name.
func (o *object) filters() map[string]ebpf.AttachType {
	filters := map[string]ebpf.AttachType{}
	for name, program := range o.spec.Programs {
		if program.AttachType == ebpf.AttachTCXIngress || program.AttachType == ebpf.AttachTCXEgress {
			filters[name] = program.AttachType
		}
	}
	return filters
}
