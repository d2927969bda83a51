package machine

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/wale/wale/emulator/live"
	"github.com/wale/wale/harness/internal/bpf"
	"github.com/wale/wale/harness/internal/catalog"
	"github.com/wale/wale/harness/internal/plan"
	"github.com/wale/wale/harness/internal/scenario"
	"github.com/wale/wale/internal/spelling"
	"github.com/wale/wale/protocols/linux"
)

// CheckAlgorithms refuses a congestion control that this kernel lacks.
func CheckAlgorithms(cases []*plan.Case) error {
	return checkAlgorithms(cases, live.HasAlgorithm, live.Algorithms, "; `sudo modprobe tcp_NAME` loads another")
}

// CheckGuestAlgorithms refuses one that is not among those of the guests' kernel.
func CheckGuestAlgorithms(cases []*plan.Case, algorithms []string) error {
	has := func(algorithm string) bool { return slices.Contains(algorithms, algorithm) }
	return checkAlgorithms(cases, has, func() []string { return slices.Clone(algorithms) }, "")
}

func checkAlgorithms(cases []*plan.Case, has func(string) bool, list func() []string, hint string) error {
	present := map[string]bool{"": true}
	for protocol := range plan.Protocols(cases) {
		algorithm := protocol.Kernel.Algorithm
		if protocol.Kernel.Program != nil {
			continue
		}
		present[algorithm] = present[algorithm] || has(algorithm)
		if present[algorithm] {
			continue
		}
		names := list()
		for i := range names {
			names[i] = linux.Prefix + names[i]
		}
		if nearest, found := spelling.Nearest(protocol.Name, slices.Concat(names, builtInBPF())); found {
			hint = "; did you mean " + nearest + "?"
		}
		return protocol.At.Errorf("this kernel has no congestion control %q, only %s%s", algorithm, strings.Join(names, ", "), hint)
	}
	return nil
}

func builtInBPF() (names []string) {
	for _, definition := range catalog.Protocols.All() {
		if protocol, err := definition.New().Build(); err == nil && protocol.Kernel.Program != nil {
			names = append(names, definition.Name)
		}
	}
	return names
}

// ReadBPF finds what is wrong with the users' BPF objects, without the kernel.
func ReadBPF(cases []*plan.Case) error {
	for _, protocol := range plan.Programs(cases) {
		if program := protocol.Kernel.Program; program.File != "" {
			if err := bpf.Read(program); err != nil {
				return protocol.At.Errorf("%s: %w", program.File, err)
			}
		}
	}
	return nil
}

// CheckBPF says why this process can load none of the cases' BPF programs.
func CheckBPF(cases []*plan.Case) error {
	if programs := plan.Programs(cases); len(programs) > 0 {
		return CannotLoad(programs[0], bpf.CheckMachine())
	}
	return nil
}

// tryBPF loads each for a moment, so that a refusal comes before any run. It may be the fault
// of a user's file, or else of the machine.
func tryBPF(cases []*plan.Case) error {
	tried := map[string]bool{}
	for _, protocol := range plan.Programs(cases) {
		file := protocol.Kernel.Program.File
		if tried[cmp.Or(file, protocol.Name)] {
			continue
		}
		tried[cmp.Or(file, protocol.Name)] = true
		controller, err := bpf.Register(protocol.Kernel, false)
		switch {
		case err == nil:
			_ = controller.Close()
		case file != "":
			return protocol.At.Errorf("%s: %w", file, err)
		default:
			return Unfit(CannotLoad(protocol, err))
		}
	}
	return nil
}

// CannotLoad names the cause, if there is one, for which a protocol's BPF cannot be used, and the way out.
func CannotLoad(protocol *scenario.Protocol, cause error) error {
	if cause == nil {
		return nil
	}
	err := fmt.Errorf("this machine cannot load %s into its kernel: %w", protocol.Name, cause)
	if twin := protocol.Kernel.Program.Twin; twin != "" {
		return fmt.Errorf("%w\nFor flows, its twin in user space needs neither root nor BPF: {name: %s, stack: modern}", err, twin)
	}
	return err
}

// examineBPF loads the built-in ones.
func examineBPF() string {
	names, err := builtInBPF(), bpf.CheckMachine()
	var twins []string
	for _, name := range names {
		definition, _ := catalog.FindProtocol(name)
		protocol, _ := definition.New().Build()
		twins = append(twins, protocol.Kernel.Program.Twin)
		if err == nil {
			var controller *bpf.Controller
			if controller, err = bpf.Register(protocol.Kernel, false); err == nil {
				err = controller.Close()
			}
		}
	}
	if err != nil {
		return fmt.Sprintf("no: %s. The twins in user space work: %s", strings.Join(strings.Fields(err.Error()), " "), strings.Join(twins, ", "))
	}
	return "yes: " + strings.Join(names, ", ") + ", and your own"
}
