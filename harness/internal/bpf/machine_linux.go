package bpf

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/cilium/ebpf"
	"github.com/cilium/ebpf/asm"
	"github.com/cilium/ebpf/btf"
	"golang.org/x/sys/unix"
)

// CheckMachine says what this process lacks for loading controllers: root, a kernel that takes them, or both.
func CheckMachine() error {
	var lacks []string
	// Only the machine's own root may load a filter, even one that does nothing.
	probe, err := ebpf.NewProgram(&ebpf.ProgramSpec{Type: ebpf.SchedCLS, Instructions: asm.Instructions{asm.Mov.Imm(asm.R0, 0), asm.Return()}})
	if err == nil {
		_ = probe.Close()
	} else if errors.Is(err, unix.EPERM) || errors.Is(err, unix.EACCES) {
		lacks = append(lacks, "real root (use sudo; a user namespace or an unprivileged container will not do)")
	}
	if lack := kernelLack(); lack != "" {
		lacks = append(lacks, lack)
	}
	if lacks != nil {
		return errors.New("it needs " + strings.Join(lacks, ", and "))
	}
	return err
}

// NeededTypes are in the BTF of a kernel that takes controllers.
var NeededTypes = []string{"bpf_struct_ops_tcp_congestion_ops", "bpf_struct_ops_link", "tcx_link"}

// kernelLack goes by the kernel's types, not its version, since distributions add features to old ones.
func kernelLack() string {
	types, err := btf.LoadKernelSpec()
	if err != nil {
		return "a kernel that describes its types in /sys/kernel/btf (CONFIG_DEBUG_INFO_BTF)"
	}
	for _, name := range NeededTypes {
		if _, err := types.AnyTypesByName(name); err != nil {
			var system unix.Utsname
			_ = unix.Uname(&system)
			return fmt.Sprintf("Linux 6.6 or later with BPF's JIT (this is %s)", unix.ByteSliceToString(system.Release[:]))
		}
	}
	return ""
}

var (
	failedFunction = regexp.MustCompile(`^program (\w+):`)
	// chatter is the verifier's account of its steps, and its statistics.
	chatter = regexp.MustCompile(`^(\d+: |;|from \d+ to |processed \d+ insns|verification time|stack depth|mark_precise|$)`)
)

// explain cuts a verifier's log down to the line of source at which it stopped, and its reason.
func explain(err error) error {
	refusal, isRefusal := errors.AsType[*ebpf.VerifierError](err)
	if !isRefusal {
		return err
	}
	text := "the kernel's verifier refuses it"
	if match := failedFunction.FindStringSubmatch(err.Error()); match != nil {
		text = "the kernel's verifier refuses the function " + match[1]
	}
	var source string
	var reasons []string
	for _, line := range slices.Backward(refusal.Log) {
		if code, isSource := strings.CutPrefix(line, "; "); isSource && code != "" {
			source = code
			break
		}
		if !chatter.MatchString(line) && len(reasons) < 4 {
			reasons = slices.Insert(reasons, 0, line)
		}
	}
	if source != "" {
		text += "\n  at:  " + source
	}
	if reasons == nil {
		reasons = []string{refusal.Cause.Error()}
	}
	return errors.New(text + "\n  why: " + strings.Join(reasons, "\n       "))
}
