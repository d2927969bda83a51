package testbed

import (
	"context"
	"fmt"
	"net"
	"net/netip"
	"slices"
	"strings"

	"github.com/wale/wale/harness/internal/plan"
)

// Host opens sockets in one of the network's hosts. Its methods are those of package net, and
// an address may name a node. That means its IPv4 address, unless the network is tcp6 or udp6.
type Host struct {
	network *Network
	name    string
}

// Host returns the host of that name. If there is none, its methods fail and say so.
func (n *Network) Host(name string) Host { return Host{network: n, name: name} }

// Dial connects to an address such as "server:80".
func (h Host) Dial(network, address string) (net.Conn, error) {
	return h.DialContext(context.Background(), network, address)
}

// DialContext is Dial with a context, as http.Transport wants it.
func (h Host) DialContext(ctx context.Context, network, address string) (conn net.Conn, err error) {
	err = h.enter(network, address, func(literal string) (err error) {
		conn, err = new(net.Dialer).DialContext(ctx, network, literal)
		return err
	})
	return conn, err
}

// Listen listens on an address such as ":80".
func (h Host) Listen(network, address string) (listener net.Listener, err error) {
	var config net.ListenConfig
	config.SetMultipathTCP(false)
	err = h.enter(network, address, func(literal string) (err error) {
		listener, err = config.Listen(context.Background(), network, literal)
		return err
	})
	return listener, err
}

// ListenPacket listens for datagrams.
func (h Host) ListenPacket(network, address string) (conn net.PacketConn, err error) {
	err = h.enter(network, address, func(literal string) (err error) {
		conn, err = net.ListenPacket(network, literal)
		return err
	})
	return conn, err
}

// enter hands open an address that needs no resolver, whose goroutines would run outside the host.
func (h Host) enter(network, address string, open func(literal string) error) error {
	node, err := h.network.node(h.name)
	if err != nil {
		return err
	}
	if !slices.ContainsFunc(h.network.planned.Hosts, func(host plan.Host) bool { return host.Node == node }) {
		return fmt.Errorf("%s is a router; a host is at the end of a single link", h.name)
	}
	name, port, err := net.SplitHostPort(address)
	if err != nil {
		return err
	}
	if _, err := netip.ParseAddr(name); err != nil && name != "" {
		peer, err := h.network.node(name)
		if err != nil {
			return err
		}
		name = h.network.session.Nodes()[peer].Addr().String()
		if strings.HasSuffix(network, "6") {
			name = h.network.session.Nodes()[peer].Addr6().String()
		}
	}
	return h.network.session.Enter(node, func() error { return open(net.JoinHostPort(name, port)) })
}
