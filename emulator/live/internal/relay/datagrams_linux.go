package relay

import (
	"errors"
	"net"
	"net/netip"
	"os"
	"sync"
	"time"
)

func (r *relay) serveDatagrams(port *net.UDPConn) {
	defer r.closeAtEnd(port)()
	var mutex sync.Mutex
	targets, buffer := map[netip.AddrPort]net.Conn{}, make([]byte, relayBuffer)
	for r.ctx.Err() == nil {
		size, peer, err := port.ReadFromUDPAddrPort(buffer)
		if err != nil {
			continue
		}
		mutex.Lock()
		target := targets[peer]
		if target == nil && len(targets) < mostPeers {
			target, err = r.Dial(r.ctx, "udp")
			if err == nil {
				targets[peer] = target
				_ = target.(*net.UDPConn).SetReadBuffer(int(datagramRoom))
				r.running.Go(func() {
					r.answerDatagrams(target, port, peer)
					mutex.Lock()
					defer mutex.Unlock()
					delete(targets, peer)
				})
			}
		}
		mutex.Unlock()
		if target != nil {
			_ = target.SetReadDeadline(time.Now().Add(peerLifetime))
			_, err = target.Write(buffer[:size])
		}
		if err != nil {
			r.fail(err)
		}
	}
}

func (r *relay) answerDatagrams(target net.Conn, port *net.UDPConn, peer netip.AddrPort) {
	defer r.closeAtEnd(target)()
	for buffer := make([]byte, relayBuffer); ; {
		size, err := target.Read(buffer)
		if err != nil {
			if !errors.Is(err, os.ErrDeadlineExceeded) {
				r.fail(err)
			}
			return
		}
		_ = target.SetReadDeadline(time.Now().Add(peerLifetime))
		_, _ = port.WriteToUDPAddrPort(buffer[:size], peer)
	}
}
