package live

import (
	"errors"
	"strings"

	"golang.org/x/sys/unix"

	"github.com/wale/wale/emulator"
	"github.com/wale/wale/emulator/live/internal/namespace"
	"github.com/wale/wale/emulator/live/internal/privilege"
	"github.com/wale/wale/emulator/live/internal/sysctl"
)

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
		err = host.sandbox().Check()
	}
	if err == nil && n.Outside {
		_, err = findSlirp()
	}
	return err
}

// RaiseLoopback brings up the loopback device of the calling thread's namespace. A process that
// Reexec started has its own, which is down.
func RaiseLoopback() error { return namespace.RaiseLoopback() }

// InUserNamespace reports whether Reexec started this process.
func InUserNamespace() bool { return privilege.InUserNamespace() }

// Reexec runs this program again, with the same arguments and user, in a new user namespace
// where it may make hosts. It returns that process's exit code, or an error if it could not
// start. A Go program has several threads, so it cannot enter such a namespace itself.
func Reexec() (exitCode int, err error) { return privilege.Reexec(unix.CLONE_NEWNET) }

// ReexecOnline is Reexec for a process that keeps the machine's network, with no more right to it than before.
func ReexecOnline() (exitCode int, err error) { return privilege.Reexec(0) }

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
