package live

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"golang.org/x/sys/unix"

	"github.com/wale/wale/emulator/live/internal/privilege"
)

const addressOrderFile = "/etc/gai.conf"

// canPreferIPv4 reports whether the machine has that file for moveIn to cover.
func canPreferIPv4() bool {
	_, err := os.Stat(addressOrderFile)
	return err == nil
}

// moveIn gives the calling thread the host's network, its name, and the names of the others.
func (h *Host) moveIn() error {
	if err := h.namespace.Enter(); err != nil {
		return privilege.Step{Doing: "entering a host", Needs: privilege.SysAdmin}.Failed(err)
	}
	if err := unix.Unshare(unix.CLONE_NEWNS | unix.CLONE_NEWUTS); err != nil {
		return privilege.NamespaceStep("making a command's namespaces", "mnt", "uts").Failed(err)
	}
	// Until this has succeeded, a mount would show on the machine.
	if err := unix.Mount("", "/", "", unix.MS_REC|unix.MS_PRIVATE, ""); err != nil {
		return privilege.Step{Doing: "making a command's mounts private", Needs: privilege.SysAdmin, Explain: explainChroot}.Failed(err)
	}
	// The files live in memory, so that a crash leaves none. Any folder can lend the mount point.
	const lender = "/dev"
	if err := unix.Mount("tmpfs", lender, "tmpfs", 0, ""); err != nil {
		return privilege.Step{Doing: "mounting a tmpfs", Needs: privilege.SysAdmin}.Failed(err)
	}
	showOwnDevices(lender + "/sys")
	replace := func(path, content string) error {
		own := filepath.Join(lender, filepath.Base(path))
		return errors.Join(os.WriteFile(own, []byte(content), 0o644), os.Chmod(own, 0o644), unix.Mount(own, path, "", unix.MS_BIND, ""))
	}
	// A machine may lack these files. The first has names mean IPv4 unless a program asks
	// for IPv6. The second keeps lookups from a resolver outside the namespace.
	_ = replace(addressOrderFile, "precedence ::/0 40\nprecedence ::ffff:0:0/96 100\n")
	sources := "files"
	if h.run.resolver != "" {
		sources += " dns"
		if err := replace("/etc/resolv.conf", withResolver(h.run.resolver)); err != nil {
			h.run.warn(errors.New("commands have no DNS, since this machine has no /etc/resolv.conf to cover"))
		}
	}
	if switches, err := os.ReadFile("/etc/nsswitch.conf"); err == nil {
		_ = replace("/etc/nsswitch.conf", withHostsFrom(sources, string(switches)))
	}
	return cmp.Or(
		privilege.Step{Doing: "replacing /etc/hosts", Needs: privilege.SysAdmin, Explain: explainNoHostsFile}.Failed(replace("/etc/hosts", h.run.hostsFile())),
		privilege.Step{Doing: "unmounting a tmpfs", Needs: privilege.SysAdmin}.Failed(unix.Unmount(lender, unix.MNT_DETACH)),
		privilege.Step{Doing: "naming a host", Needs: privilege.SysAdmin}.Failed(unix.Sethostname([]byte(h.node.Name()))),
	)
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

// withResolver returns the machine's resolv.conf, for its search domains, with another server.
func withResolver(address string) string {
	file := "nameserver " + address + "\n"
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

func (r *Run) hostsFile() string {
	var file strings.Builder
	for _, node := range r.network.Nodes() {
		fmt.Fprintln(&file, node.Addr(), node.Name())
		fmt.Fprintln(&file, node.Addr6(), node.Name())
	}
	return file.String() + "127.0.0.1 localhost\n::1 localhost\n" + r.extraNames
}
