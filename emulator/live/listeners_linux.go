package live

import (
	"context"
	"net/netip"
	"time"

	"github.com/wale/wale/emulator/live/internal/procnet"
)

const (
	listenerTimeout = 10 * time.Second
	listenerPolling = 5 * time.Millisecond
)

// listenerAwaiter returns a function that waits until the host has more listening sockets than
// now. For a nil host it does not wait.
func (h *Host) listenerAwaiter() func(context.Context) {
	if h == nil {
		return func(context.Context) {}
	}
	ours := len(h.listeners())
	return func(ctx context.Context) {
		ctx, cancel := context.WithTimeout(ctx, listenerTimeout)
		defer cancel()
		for ctx.Err() == nil && len(h.listeners()) <= ours {
			time.Sleep(listenerPolling)
		}
	}
}

// listeners returns the addresses of the TCP sockets that listen, and of the UDP sockets that are not connected.
func (h *Host) listeners() (found []netip.AddrPort) {
	for _, s := range h.socketsIn(procnet.TCP4, procnet.TCP6, procnet.UDP4, procnet.UDP6) {
		if s.Listens {
			found = append(found, s.Local)
		}
	}
	return found
}

func (h *Host) tcpSockets() []procnet.Socket { return h.socketsIn(procnet.TCP4, procnet.TCP6) }

func (h *Host) socketsIn(tables ...procnet.Table) (sockets []procnet.Socket) {
	_ = h.namespace.Do(func() error {
		sockets = procnet.Sockets(tables...)
		return nil
	})
	return sockets
}
