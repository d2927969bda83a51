package vm

import (
	"fmt"
	"strings"
	"time"

	"github.com/wale/wale/harness/internal/vm/guest"
	"github.com/wale/wale/harness/internal/vm/mailbox"
	"github.com/wale/wale/units"
)

// QEMU's descriptors, after the standard three. None has a name, so nothing is left after a crash.
const (
	kernelFD = 3 + iota
	initramfsFD
	memoryFD
	bellFD
	gateFD
)

// processor is x86-64-v2, which some distributions demand, with random numbers that follow QEMU's seed. AVX would slow the kernel.
const processor = "qemu64,+rdrand,+popcnt,+ssse3,+sse4.1,+sse4.2"

// skippedAtBoot are parts of the kernel that take long to start, and that no run needs.
var skippedAtBoot = []string{
	"tracer_init_tracefs", "trace_eval_init", "ftrace_check_for_weak_functions", "init_kprobe_trace", "slab_sysfs_init", "param_sysfs_builtin_init",
	"load_system_certificate_list", "crypto_kdf108_init", "jent_mod_init", "init_ima", "init_evm",
}

func kernelArguments() string {
	return strings.Join([]string{
		"rdinit=" + guest.Program, "LD_LIBRARY_PATH=" + guest.Libraries,
		fmt.Sprintf("memmap=%#x$%#x", mailbox.Size, mailbox.Address),
		// Any crash ends QEMU at once, and leaves its message.
		"console=ttyS0 loglevel=3 printk.time=0 oops=panic panic=-1 reboot=t",
		// The counter ticks once a nanosecond. The PIT is the timer, since calibrating the APIC's takes most of a boot.
		// Through QEMU's I/O APIC, each of its interrupts would come twice.
		"tsc=reliable tsc_early_khz=1000000 no_timer_check nolapic_timer noapic",
		// A packet that is due then waits for no program's system call.
		"preempt=full",
		// wale reads the tables of sockets often, and each time the kernel walks all their buckets.
		"thash_entries=1024 uhash_entries=256",
		// A guest has nothing to protect from its programs.
		"mitigations=off nokaslr norandmaps init_on_alloc=0 rodata=off lsm=capability",
		"nowatchdog noreplace-smp cryptomgr.notests initcall_blacklist=" + strings.Join(skippedAtBoot, ","),
	}, " ")
}

func qemuArguments(job *Job) []string {
	descriptor := func(fd int) string { return fmt.Sprint("/proc/self/fd/", fd) }
	memory := fmt.Sprint(int64(job.Memory/units.MiB), "M")
	return []string{
		"-nodefaults", "-no-user-config", "-nic", "none", "-display", "none", "-no-reboot",
		"-machine", "microvm,acpi=off,rtc=on,pit=on,pic=on,memory-backend=memory", "-cpu", processor, "-smp", "1",
		"-m", memory, "-object", "memory-backend-file,id=memory,share=on,size=" + memory + ",mem-path=" + descriptor(memoryFD),
		// An instruction takes a nanosecond, and an idle guest's clock jumps to its next timer.
		// QEMU's main thread makes that jump. Only while QEMU records does it wait until the processor's thread has
		// counted its last instructions; otherwise they are now and then added twice. The recording itself is of no use.
		"-accel", "tcg", "-icount", "shift=0,sleep=off,rr=record,rrfile=/dev/null",
		"-seed", fmt.Sprint(uint64(job.Seed)), "-rtc", "clock=vm,base=" + job.Date.UTC().Format("2006-01-02T"+time.TimeOnly),
		"-kernel", descriptor(kernelFD), "-initrd", descriptor(initramfsFD), "-append", kernelArguments(),
		"-serial", "file:" + descriptor(1),
		"-chardev", fmt.Sprint("socket,id=bell,fd=", bellFD), "-device", fmt.Sprint("isa-debugcon,chardev=bell,iobase=", mailbox.BellPort),
		"-chardev", fmt.Sprint("socket,id=gate,fd=", gateFD), "-device", fmt.Sprint("isa-debugcon,chardev=gate,iobase=", mailbox.GatePort),
	}
}
