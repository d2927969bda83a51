package relay

import (
	"context"
	"net"
	"slices"
	"strconv"

	"github.com/wale/wale/emulator/live/internal/procnet"
)

// Target dials a host and a port. It takes localhost for either loopback address, since servers listen on just one.
func Target(target string) Dialer {
	name, port, _ := net.SplitHostPort(target)
	return func(ctx context.Context, network string) (net.Conn, error) {
		var d net.Dialer
		if name != "localhost" {
			return d.DialContext(ctx, network, target)
		}
		four, six := "127.0.0.1:"+port, "[::1]:"+port
		if network == "udp" && isBoundOnlyOnIPv6(port) {
			return d.DialContext(ctx, network, six)
		}
		conn, err := d.DialContext(ctx, network, four)
		if err != nil {
			if conn, sixErr := d.DialContext(ctx, network, six); sixErr == nil {
				return conn, nil
			}
		}
		return conn, err
	}
}

// isBoundOnlyOnIPv6 looks in the kernel's table, since UDP has no handshake that would tell.
func isBoundOnlyOnIPv6(port string) bool {
	number, _ := strconv.Atoi(port)
	isBound := func(table procnet.Table) bool {
		return slices.ContainsFunc(procnet.Sockets(table), func(s procnet.Socket) bool { return s.Listens && int(s.Local.Port()) == number })
	}
	return !isBound(procnet.UDP4) && isBound(procnet.UDP6)
}
