package live

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"runtime"
	"strconv"
	"strings"
	"syscall"

	"github.com/vishvananda/netlink"
	"golang.org/x/sys/unix"

	"github.com/wale/wale/emulator"
	"github.com/wale/wale/emulator/live/internal/sysctl"
)

// parentVariable tells a process that Reexec started it. It holds the parent's ID, so that
// it means nothing to the commands that inherit it.
const parentVariable = "WALE_USERNS_PARENT"

// Needs are what some runs ask of the machine, besides hosts.
type Needs struct {
	// RawSockets carry the endpoints of TCP and ICMP.
	RawSockets bool
	Commands   bool
	// Outside is Gateway.Outside.
	Outside bool
}

// Check tries to make a host. Its error names the step, the cause, and what would remove it.
func Check() error { return Needs{}.Check() }

// Check tries to make a host that meets the needs.
func (n Needs) Check() error {
	network := emulator.NewNetwork(emulator.Config{})
	run := NewRun(network, Config{})
	defer run.Close()
	host, err := run.AddHost(network.AddNode("probe"), HostConfig{})
	if err == nil && n.RawSockets {
		_, err = host.openSocket(unix.SOCK_RAW, unix.IPPROTO_TCP)
	}
	if err == nil && n.Commands {
		result := make(chan error)
		onDisposableThread(func() { result <- host.moveIn() })
		err = <-result
	}
	if err == nil && n.Outside {
		_, err = findStack()
	}
	return err
}

// RaiseLoopback brings up the loopback device of the calling thread's namespace. A process that
// Reexec started has its own, which is down.
func RaiseLoopback() error {
	loopback, err := netlink.LinkByName("lo")
	if err != nil {
		return err
	}
	return netlink.LinkSetUp(loopback)
}

// InUserNamespace reports whether Reexec started this process.
func InUserNamespace() bool { return os.Getenv(parentVariable) == strconv.Itoa(os.Getppid()) }

// reexecErr is why Reexec could not start a process.
var reexecErr error

// Reexec runs this program again, with the same arguments and user, in a new user namespace
// where it may make hosts. It returns that process's exit code, or an error if it could not
// start. A Go program has several threads, so it cannot enter such a namespace itself.
func Reexec() (exitCode int, err error) { return reexec(unix.CLONE_NEWUSER | unix.CLONE_NEWNET) }

// ReexecOnline is Reexec for a process that keeps the machine's network, with no more right to it than before.
func ReexecOnline() (exitCode int, err error) { return reexec(unix.CLONE_NEWUSER) }

func reexec(namespaces uintptr) (exitCode int, err error) {
	cmd := exec.Command("/proc/self/exe")
	cmd.Args, cmd.Stdin, cmd.Stdout, cmd.Stderr = os.Args, os.Stdin, os.Stdout, os.Stderr
	cmd.Env = append(os.Environ(), fmt.Sprintf("%s=%d", parentVariable, os.Getpid()))
	cmd.SysProcAttr = &syscall.SysProcAttr{
		Cloneflags:  namespaces,
		UidMappings: []syscall.SysProcIDMap{{ContainerID: os.Geteuid(), HostID: os.Geteuid(), Size: 1}},
		GidMappings: []syscall.SysProcIDMap{{ContainerID: os.Getegid(), HostID: os.Getegid(), Size: 1}},
		AmbientCaps: []uintptr{sysAdmin.bit, netAdmin.bit, netRaw.bit, unix.CAP_NET_BIND_SERVICE},
		Pdeathsig:   unix.SIGKILL,
	}
	// A container's root keeps its hold on the files of other users.
	if attr := cmd.SysProcAttr; setUID.isHeld() && setGID.isHeld() {
		attr.UidMappings, attr.GidMappings, attr.GidMappingsEnableSetgroups = everyID("uid_map"), everyID("gid_map"), true
	}
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, unix.SIGINT, unix.SIGQUIT, unix.SIGTERM, unix.SIGHUP)
	defer close(signals)
	defer signal.Stop(signals)

	runtime.LockOSThread() // Pdeathsig fires when the thread that forked ends
	defer runtime.UnlockOSThread()
	if err := cmd.Start(); err != nil {
		reexecErr = fmt.Errorf("entering a user namespace: %w", cmp.Or(errors.Unwrap(err), err))
		return 0, reexecErr
	}
	go func() {
		for s := range signals {
			_ = cmd.Process.Signal(s)
		}
	}()
	return wait(cmd)
}

// everyID maps each user or group that this process can name to itself.
func everyID(file string) (ranges []syscall.SysProcIDMap) {
	text, _ := os.ReadFile("/proc/self/" + file)
	for line := range strings.Lines(string(text)) {
		var first, outside, size int
		if _, err := fmt.Sscan(line, &first, &outside, &size); err == nil {
			ranges = append(ranges, syscall.SysProcIDMap{ContainerID: first, HostID: first, Size: size})
		}
	}
	return ranges
}

func wait(cmd *exec.Cmd) (int, error) {
	if err := cmd.Wait(); cmd.ProcessState == nil {
		return 0, err
	}
	return exitStatus(cmd.ProcessState.Sys().(syscall.WaitStatus)), nil
}

// exitStatus is as a shell gives it: 128 plus the signal, if one was the cause.
func exitStatus(status syscall.WaitStatus) int {
	if status.Signaled() {
		return 128 + int(status.Signal())
	}
	return status.ExitStatus()
}

// Algorithms returns the congestion controls that the kernel has loaded.
func Algorithms() []string {
	return strings.Fields(sysctl.Get("net.ipv4.tcp_available_congestion_control"))
}

// HasAlgorithm reports whether the kernel has a congestion control. For root, asking loads its module.
func HasAlgorithm(name string) bool {
	fd, err := unix.Socket(unix.AF_INET, unix.SOCK_STREAM|unix.SOCK_CLOEXEC, unix.IPPROTO_TCP)
	if err != nil {
		return false
	}
	defer closeFD(fd)
	// One that is restricted here is open to us inside a host.
	err = setAlgorithm(fd, name)
	return err == nil || errors.Is(err, unix.EPERM)
}
