package bpf

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/cilium/ebpf"
	"github.com/cilium/ebpf/btf"
	"golang.org/x/sys/unix"
)

const opsType = "tcp_congestion_ops"

// withHint explains the kernel's refusal, and adds what the object and the kernel's types show to be wrong with it.
func (o *object) withHint(err error) error {
	var kernelOps *btf.Struct
	if types, loadErr := registry.types.Kernel(); loadErr == nil {
		_ = types.TypeByName(opsType, &kernelOps) // there are then fewer hints
	}
	if hint := hintFor(err, o.functions(), argumentCounts(kernelOps)); hint != "" {
		return fmt.Errorf("%w\n%s", explain(err), hint)
	}
	return explain(err)
}

// functions returns the name of the program for each member of the operations that has one.
func (o *object) functions() map[string]string {
	functions := map[string]string{}
	for name, program := range o.spec.Programs {
		if member, isMember := strings.CutPrefix(program.AttachTo, opsType+":"); isMember {
			functions[member] = name
		}
	}
	return functions
}

// argumentCounts is by function. It is nil if ops is.
func argumentCounts(ops *btf.Struct) map[string]int {
	if ops == nil {
		return nil
	}
	counts := map[string]int{}
	for _, member := range ops.Members {
		if pointer, isPointer := btf.As[*btf.Pointer](member.Type); isPointer {
			if function, isFunction := btf.As[*btf.FuncProto](pointer.Target); isFunction {
				counts[member.Name] = len(function.Params)
			}
		}
	}
	return counts
}

// hintFor returns nothing unless it can name a cause. The kernel says EINVAL for many.
func hintFor(err error, functions map[string]string, kernelArguments map[string]int) string {
	for _, member := range slices.Sorted(maps.Keys(functions)) {
		if kernelArguments != nil && kernelArguments[member] == 0 {
			return fmt.Sprintf("This kernel's %s has no function %s", opsType, member)
		}
	}
	if _, isRefusal := errors.AsType[*ebpf.VerifierError](err); isRefusal {
		if match := failedFunction.FindStringSubmatch(err.Error()); match != nil && match[1] == functions["cong_control"] {
			return congControlHint(kernelArguments["cong_control"])
		}
		return ""
	}
	missing := slices.DeleteFunc([]string{"ssthresh", "undo_cwnd"}, func(member string) bool { return functions[member] != "" })
	if functions["cong_avoid"] == "" && functions["cong_control"] == "" {
		missing = append(missing, "cong_avoid or cong_control")
	}
	if len(missing) > 0 && errors.Is(err, unix.EINVAL) {
		return "The kernel demands " + strings.Join(missing, ", and ")
	}
	return ""
}

func congControlHint(arguments int) string {
	switch arguments {
	case 2:
		return "On this kernel cong_control gets (sk, rs). Since Linux 6.10 it gets (sk, ack, flag, rs)"
	case 4:
		return "On this kernel cong_control gets (sk, ack, flag, rs). Before Linux 6.10 it got (sk, rs)"
	}
	return ""
}
