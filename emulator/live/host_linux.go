package live

import (
	"cmp"
	"net/netip"

	"golang.org/x/sys/unix"

	"github.com/wale/wale/emulator"
	"github.com/wale/wale/emulator/live/internal/namespace"
	"github.com/wale/wale/emulator/live/internal/privilege"
	"github.com/wale/wale/units"
)

const defaultWindow = 32 * units.MiB

// HostConfig holds the settings of a host's kernel. The zero value is ready for use.
type HostConfig struct {
	// Window sizes the socket buffers; zero means 32 MiB.
	Window units.Bytes
	// NoSACK turns off SACK, and with it RACK and tail-loss probes.
	NoSACK bool
	// ECN has the kernel's TCP ask for explicit congestion notification.
	ECN bool
	// Programs prepares for sockets that Enter makes.
	Programs bool
	// Peers are the nodes that programs may talk to. If there are any, a node with several links
	// gets a device for each, the host sees its links go down, and it has a default route.
	Peers []*emulator.Node
	// Serves has the kernel's MPTCP tell its peers of each interface, and open no subflow itself.
	Serves bool
	// Rebinds lets a gateway to the outside answer peers that have had one. Other hosts always can.
	Rebinds bool
	// Tap, if set, sees each packet as it leaves or enters the host.
	Tap emulator.PacketFunc
}

// Host is a network namespace whose devices are a node of the emulated network.
type Host struct {
	run       *Run
	node      *emulator.Node
	mtu       units.Bytes
	config    HostConfig
	namespace namespace.Network
	// interfaces are the devices that programs use, one for each link, or else one for all.
	interfaces []*device
	// device is the one that flows use: the only interface, or else one of their own.
	device  *device
	devices []*device
	sockets map[socketKey]*socket
	fds     []int
	overdue int64 // packets that a waiting run gave to the kernel, and did not get back
	// datagrams are the packets of programs, other than TCP, since a command last ended.
	// It is nil if the host has no command that is drained.
	datagrams   *emulator.Cohort
	hasCommands bool
	// triedBeyond is set once a program has sent to an address that the network does not lead to.
	triedBeyond bool
	// ownListeners are those that were there before any command.
	ownListeners []netip.AddrPort
	// tunings each have a routing table.
	tunings        []TCPTuning
	hasTCPDefaults bool
}

// AddHost makes a namespace for node. Different runs may add hosts at the same time.
func (r *Run) AddHost(node *emulator.Node, config HostConfig) (*Host, error) {
	network, err := namespace.New()
	if err != nil {
		return nil, err
	}
	config.Window = min(cmp.Or(config.Window, defaultWindow), units.GiB-1)
	h := &Host{run: r, node: node, mtu: node.MTU(), config: config, namespace: network, sockets: map[socketKey]*socket{}}
	r.hosts = append(r.hosts, h)
	err = network.Do(func() error {
		count := 1
		if config.Peers != nil {
			count = max(len(node.Interfaces()), 1)
		}
		for index := range count {
			d, err := h.addDevice(deviceNameOf(index))
			if err != nil {
				return err
			}
			h.interfaces = append(h.interfaces, d)
		}
		h.device = h.interfaces[0]
		if err := h.configureKernel(); err != nil {
			return err
		}
		if err := h.setUpFirstDevice(); err != nil {
			return err
		}
		node.SetOutlet(h.device.deliver)
		if config.Peers != nil {
			return h.setUpInterfaces()
		}
		return nil
	})
	if err == nil && config.Programs {
		h.expectKernel()
	}
	return h, err
}

// addDevice works on the calling thread's namespace.
func (h *Host) addDevice(name string) (*device, error) {
	fd, err := h.run.openTUN(name)
	if err != nil {
		return nil, err
	}
	d := newDevice(h, fd, name)
	h.fds, h.devices = append(h.fds, fd), append(h.devices, d)
	return d, nil
}

func (h *Host) expectKernel() {
	for _, d := range h.devices {
		d.expectKernel()
	}
}

// Enter calls f inside the host, from any goroutine. The sockets that f opens itself belong to
// the host for good; goroutines that it starts run outside.
func (h *Host) Enter(f func() error) error { return h.namespace.Do(f) }

// openSocket returns a socket for a flow of the host, which closes with it.
func (h *Host) openSocket(kind, protocol int) (fd int, err error) {
	err = h.namespace.Do(func() (err error) {
		fd, err = unix.Socket(unix.AF_INET, kind|unix.SOCK_NONBLOCK|unix.SOCK_CLOEXEC, protocol)
		return err
	})
	if err != nil && kind == unix.SOCK_RAW {
		return 0, privilege.Step{Doing: "opening a raw socket", Needs: privilege.NetRaw}.Failed(err)
	} else if err != nil {
		return 0, privilege.Step{Doing: "opening a socket"}.Failed(err)
	}
	h.fds = append(h.fds, fd)
	return fd, h.keepToBestRoute(fd)
}

func (h *Host) close() {
	for _, d := range h.devices {
		if d.timestamps != nil {
			d.timestamps.close()
		}
	}
	for _, fd := range h.fds {
		// A connection that lingered would keep the namespace alive for minutes.
		_ = unix.SetsockoptLinger(fd, unix.SOL_SOCKET, unix.SO_LINGER, &unix.Linger{Onoff: 1})
		closeFD(fd)
	}
	h.namespace.Close()
}
