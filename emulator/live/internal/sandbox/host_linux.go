package sandbox

import (
	"cmp"
	"errors"
	"fmt"
	"net/netip"
	"os"
	"path/filepath"
	"strings"

	"golang.org/x/sys/unix"

	"github.com/wale/wale/emulator/live/internal/namespace"
	"github.com/wale/wale/emulator/live/internal/privilege"
	"github.com/wale/wale/internal/inguest"
)

const addressOrderFile = "/etc/gai.conf"

// CanPreferIPv4 reports whether the machine has the file that makes names mean IPv4, for a host to cover.
func CanPreferIPv4() bool {
	_, err := os.Stat(addressOrderFile)
	return err == nil
}

// Host is what a command sees of the machine that it runs on.
type Host struct {
	Network namespace.Network
	Name    string
	// HostsFile is the text of /etc/hosts.
	HostsFile string
	// Resolvers are DNS servers. Without one, only HostsFile has names.
	Resolvers []netip.Addr
	// Warn hears of what a command must do without.
	Warn func(error)
}

// Check tries the steps that come before a command's start.
func (h Host) Check() error {
	result := make(chan error)
	namespace.OnDisposableThread(func() { result <- h.enter() })
	return <-result
}

// enter gives the calling thread the host's network, its name, and the names of the others.
func (h Host) enter() error {
	if inguest.Active() {
		keepPriorityFromChildren()
	}
	if err := h.Network.Enter(); err != nil {
		return privilege.Step{Doing: "entering a host", Needs: privilege.SysAdmin}.Failed(err)
	}
	if err := unix.Unshare(unix.CLONE_NEWNS | unix.CLONE_NEWUTS); err != nil {
		return privilege.NamespaceStep("making a command's namespaces", "mnt", "uts").Failed(err)
	}
	// Until this has succeeded, a mount would show on the machine.
	if err := unix.Mount("", "/", "", unix.MS_REC|unix.MS_PRIVATE, ""); err != nil {
		return privilege.Step{Doing: "making a command's mounts private", Needs: privilege.SysAdmin, Explain: explainChroot}.Failed(err)
	}
	// The files live in memory, so that a crash leaves none. Any folder can serve as the mount point for a moment.
	const staging = "/dev"
	if err := unix.Mount("tmpfs", staging, "tmpfs", 0, ""); err != nil {
		return privilege.Step{Doing: "mounting a tmpfs", Needs: privilege.SysAdmin}.Failed(err)
	}
	showOwnDevices(staging + "/sys")
	replace := func(path, content string) error {
		own := filepath.Join(staging, filepath.Base(path))
		return errors.Join(os.WriteFile(own, []byte(content), 0o644), os.Chmod(own, 0o644), unix.Mount(own, path, "", unix.MS_BIND, ""))
	}
	// A machine may lack these files. The first has names mean IPv4 unless a program asks
	// for IPv6. The second keeps lookups from a resolver outside the namespace.
	_ = replace(addressOrderFile, "precedence ::/0 40\nprecedence ::ffff:0:0/96 100\n")
	sources := "files"
	if len(h.Resolvers) > 0 {
		sources += " dns"
		if err := replace("/etc/resolv.conf", withResolvers(h.Resolvers)); err != nil {
			h.Warn(errors.New("commands have no DNS, since this machine has no /etc/resolv.conf to cover"))
		}
	}
	if switches, err := os.ReadFile("/etc/nsswitch.conf"); err == nil {
		_ = replace("/etc/nsswitch.conf", withHostsFrom(sources, string(switches)))
	}
	return cmp.Or(
		privilege.Step{Doing: "replacing /etc/hosts", Needs: privilege.SysAdmin, Explain: explainNoHostsFile}.Failed(replace("/etc/hosts", h.HostsFile)),
		privilege.Step{Doing: "unmounting a tmpfs", Needs: privilege.SysAdmin}.Failed(unix.Unmount(staging, unix.MNT_DETACH)),
		privilege.Step{Doing: "naming a host", Needs: privilege.SysAdmin}.Failed(unix.Sethostname([]byte(h.Name))),
	)
}

// keepPriorityFromChildren has the processes that the calling thread starts run at the usual priority.
func keepPriorityFromChildren() {
	if attr, err := unix.SchedGetAttr(0, 0); err == nil {
		attr.Flags |= unix.SCHED_FLAG_RESET_ON_FORK
		_ = unix.SchedSetAttr(0, attr, 0)
	}
}

func explainChroot(cause error) string {
	if errors.Is(cause, unix.EINVAL) {
		return "The root folder is no mount point, as in a chroot. Before entering that: mount --rbind DIR DIR"
	}
	return ""
}

func explainNoHostsFile(cause error) string {
	if errors.Is(cause, unix.ENOENT) {
		return "A host's own file needs one to cover: sudo touch /etc/hosts"
	}
	return ""
}

// showOwnDevices covers only the network's part of /sys, which keeps the mounts under it, such as
// the cgroups. A container that masks parts of /sys forbids it, which few programs mind.
func showOwnDevices(scratch string) {
	const flags = unix.MS_NOSUID | unix.MS_NODEV | unix.MS_NOEXEC
	_ = os.Mkdir(scratch, 0o755)
	// In a user namespace, it may allow no more than the machine's does.
	if unix.Mount("sysfs", scratch, "sysfs", flags, "") != nil && unix.Mount("sysfs", scratch, "sysfs", flags|unix.MS_RDONLY, "") != nil {
		return
	}
	for _, folder := range []string{"/class/net", "/devices/virtual/net"} {
		_ = unix.Mount(scratch+folder, "/sys"+folder, "", unix.MS_BIND, "")
	}
}

// withResolvers returns the machine's resolv.conf, for its search domains, with other servers.
func withResolvers(addrs []netip.Addr) (file string) {
	for _, addr := range addrs {
		file += fmt.Sprintln("nameserver", addr)
	}
	text, _ := os.ReadFile("/etc/resolv.conf")
	for line := range strings.Lines(string(text)) {
		if !strings.HasPrefix(line, "nameserver") {
			file += line
		}
	}
	return file
}

func withHostsFrom(sources, switches string) string {
	file := "hosts: " + sources + "\n"
	for line := range strings.Lines(switches) {
		if !strings.HasPrefix(line, "hosts:") {
			file += line
		}
	}
	return file
}
