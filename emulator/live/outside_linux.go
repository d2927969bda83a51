package live

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"time"

	"github.com/vishvananda/netlink"
	"golang.org/x/sys/unix"

	"github.com/wale/wale/emulator"
	"github.com/wale/wale/emulator/live/internal/namespace"
	"github.com/wale/wale/emulator/live/internal/privilege"
	"github.com/wale/wale/emulator/live/internal/sysctl"
	"github.com/wale/wale/internal/advice"
)

// The gateway's kernel routes to slirp4netns, which turns packets into the machine's sockets.
// Their link has addresses that no real host has.
const (
	slirpProgram = "slirp4netns"
	slirpDevice  = "outside0"
	slirpSubnet  = "169.254.77.0/24"
	slirpRouter  = "169.254.77.2"
	slirpTimeout = 10 * time.Second
)

func findSlirp() (string, error) {
	path, err := exec.LookPath(slirpProgram)
	if err != nil {
		err = errors.New("reaching outside needs the program " + slirpProgram + ", which is not on the PATH\n" +
			"Install the package of that name, or forward single ports, which needs no program")
		return "", advice.Mark(err, advice.ForwardSinglePorts)
	}
	return path, nil
}

func (h *Host) openOutside() error {
	r := h.run
	if err := h.startSlirp(); err != nil {
		return err
	}
	r.network.SetGateway(h.node)
	r.extraNames += machineNames()
	for _, other := range r.hosts {
		if err := other.namespace.Do(func() error { return other.routeOutside(h.node) }); err != nil {
			return privilege.Step{Doing: "routing to the outside", Needs: privilege.NetAdmin, Explain: explainReadOnly}.Failed(err)
		}
	}
	return h.openResolvers()
}

func (h *Host) startSlirp() error {
	path, err := findSlirp()
	if err != nil {
		return err
	}
	ready, readyWriter, err := os.Pipe()
	if err != nil {
		return err
	}
	defer func() { _ = ready.Close() }()
	network, err := h.namespace.File()
	if err != nil {
		return errors.Join(err, readyWriter.Close())
	}

	var stderr bytes.Buffer
	cmd := exec.CommandContext(h.run.commandContext, path, "--configure", "--disable-host-loopback", "--cidr="+slirpSubnet,
		fmt.Sprintf("--mtu=%d", h.mtu), "--ready-fd=3", "--netns-type=path", "/proc/self/fd/4", slirpDevice)
	cmd.ExtraFiles, cmd.Stderr, cmd.WaitDelay = []*os.File{readyWriter, network}, &stderr, time.Second
	cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true, Pdeathsig: unix.SIGKILL}
	started, ended := make(chan error), make(chan error, 1)
	namespace.OnDisposableThread(func() { // which lives as long as the program, for Pdeathsig
		err := cmd.Start()
		started <- errors.Join(err, readyWriter.Close(), network.Close())
		if err == nil {
			ended <- cmd.Wait()
		}
	})
	if err := <-started; err != nil {
		return fmt.Errorf("starting %s: %w", slirpProgram, err)
	}
	_ = ready.SetReadDeadline(time.Now().Add(slirpTimeout))
	if _, err := ready.Read(make([]byte, 1)); err != nil {
		_ = cmd.Process.Kill()
		return fmt.Errorf("%s did not start (%w): %s", slirpProgram, cmp.Or(<-ended, err), strings.Join(strings.Fields(stderr.String()), " "))
	}
	h.run.outside.Go(func() {
		<-ended
		if h.run.commandContext.Err() == nil {
			h.run.warn(fmt.Errorf("%s ended early (%v), and the outside with it", slirpProgram, cmd.ProcessState))
		}
	})
	return nil
}

// routeOutside works on the calling thread's namespace.
func (h *Host) routeOutside(gateway *emulator.Node) error {
	if h.node != gateway {
		anywhere := netip.IPv4Unspecified()
		return h.withRoutes(func(t *routeTable) { t.addLike(everywhere(anywhere), gateway.Addr()) })
	}
	slirp, err := netlink.LinkByName(slirpDevice)
	if err != nil {
		return err
	}
	errs := []error{sysctl.Set("net.ipv4.ip_forward", "1"), sysctl.Set("net.ipv4.conf."+slirpDevice+".proxy_arp", "1"),
		sysctl.Set("net.ipv4.neigh."+slirpDevice+".proxy_delay", "0")}
	// Many a real network lies within the nodes' subnet. Its two halves lead out, but for the nodes.
	errs = append(errs, h.withRoutes(func(t *routeTable) {
		t.addNodes()
		if h.config.Rebinds {
			t.addOn(h.device, emulator.PublicSubnet(), h.node.Addr(), firstTable)
		}
	}))
	half := emulator.Subnet().Addr().As4()
	for _, third := range []byte{0, 128} {
		half[2] = third
		prefix := netip.PrefixFrom(netip.AddrFrom4(half), emulator.Subnet().Bits()+1)
		errs = append(errs, netlink.RouteAdd(&netlink.Route{LinkIndex: slirp.Attrs().Index, Dst: ipNet(prefix), Gw: net.ParseIP(slirpRouter)}))
	}
	return cmp.Or(errs...)
}

// machineNames returns the lines of the machine's hosts file that mean the same inside a host.
func machineNames() (lines string) {
	text, _ := os.ReadFile("/etc/hosts")
	for line := range strings.Lines(string(text)) {
		if fields := strings.Fields(line); len(fields) > 1 {
			if addr, err := netip.ParseAddr(fields[0]); err == nil && addr.Is4() && !addr.IsLoopback() {
				lines += strings.Join(fields, " ") + "\n"
			}
		}
	}
	return lines
}
