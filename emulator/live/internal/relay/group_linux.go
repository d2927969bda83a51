package relay

import (
	"context"
	"io"
	"net"
	"strings"
	"sync"
	"syscall"
	"time"

	"golang.org/x/sys/unix"

	"github.com/wale/wale/units"
)

const (
	relayBuffer = 64 * units.KiB
	// datagramRoom lets a burst meet the link's buffer, and not a socket's, as far as the machine allows.
	datagramRoom = 4 * units.MiB
	// A UDP peer is forgotten after so long, as a NAT forgets it.
	peerLifetime = 2 * time.Minute
	mostPeers    = 4096
	polling      = 10 * time.Millisecond
)

// Group holds relays, which work until its context ends.
type Group struct {
	ctx     context.Context
	running sync.WaitGroup
	uploads sync.Map // of *pipe, toward the targets
}

// NewGroup returns a group without relays.
func NewGroup(ctx context.Context) *Group { return &Group{ctx: ctx} }

// Wait returns once the context has ended, and all sockets are closed.
func (g *Group) Wait() { g.running.Wait() }

// Dialer opens a connection, for the network tcp or udp.
type Dialer func(ctx context.Context, network string) (net.Conn, error)

// Config says where a relay leads.
type Config struct {
	Dial      Dialer
	OnFailure func(error)
	// Local is set if the peers are on the same host. They then get little room to send ahead.
	Local bool
}

// relay joins each peer of a port to a connection of its own. Both are the kernel's sockets.
type relay struct {
	Config
	*Group
}

// Listen relays TCP and UDP from an address of the calling thread's namespace.
func (g *Group) Listen(address string, config Config) error {
	r := &relay{config, g}
	listening := net.ListenConfig{KeepAlive: -1, Control: r.sizeBuffer}
	listening.SetMultipathTCP(false)
	streams, err := listening.Listen(g.ctx, "tcp", address)
	if err != nil {
		return err
	}
	g.running.Go(func() { r.accept(streams.(*net.TCPListener)) })
	datagrams, err := listening.ListenPacket(g.ctx, "udp", address)
	if err != nil {
		return err
	}
	g.running.Go(func() { r.serveDatagrams(datagrams.(*net.UDPConn)) })
	return nil
}

func (r *relay) sizeBuffer(network, _ string, raw syscall.RawConn) error {
	room := datagramRoom
	if strings.HasPrefix(network, "tcp") {
		if !r.Local {
			return nil
		}
		room = relayBuffer
	}
	return raw.Control(func(fd uintptr) { _ = unix.SetsockoptInt(int(fd), unix.SOL_SOCKET, unix.SO_RCVBUF, int(room)) })
}

// closeAtEnd returns a function that closes c sooner.
func (g *Group) closeAtEnd(c io.Closer) func() {
	cancel := context.AfterFunc(g.ctx, func() { _ = c.Close() })
	return func() {
		cancel()
		_ = c.Close()
	}
}
