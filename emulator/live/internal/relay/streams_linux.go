package relay

import (
	"errors"
	"io"
	"net"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sys/unix"

	"github.com/wale/wale/units"
)

func (r *relay) accept(listener *net.TCPListener) {
	defer r.closeAtEnd(listener)()
	for r.ctx.Err() == nil {
		if peer, err := listener.AcceptTCP(); err == nil {
			r.running.Go(func() { r.join(peer) })
		} else {
			time.Sleep(polling) // out of descriptors, perhaps
		}
	}
}

func (r *relay) join(peer *net.TCPConn) {
	defer r.closeAtEnd(peer)()
	up := &pipe{from: peer}
	r.uploads.Store(up, nil)
	defer r.uploads.Delete(up)
	conn, err := r.Dial(r.ctx, "tcp")
	if err != nil {
		r.fail(err)
		_ = peer.SetLinger(0)
		return
	}
	target := conn.(*net.TCPConn)
	defer r.closeAtEnd(target)()
	up.to.Store(target)
	down := &pipe{from: target}
	down.to.Store(peer)
	var pumping sync.WaitGroup
	pumping.Go(up.pump)
	down.pump()
	pumping.Wait()
}

func (r *relay) fail(err error) {
	if r.ctx.Err() == nil {
		r.OnFailure(err)
	}
}

// pipe is one direction of a relayed connection.
type pipe struct {
	from *net.TCPConn
	to   atomic.Pointer[net.TCPConn] // nil until it has connected
	held atomic.Int64
}

// pump passes on the end of the stream too, be it orderly or a reset.
func (p *pipe) pump() {
	to, buffer := p.to.Load(), make([]byte, relayBuffer)
	for {
		size, err := p.from.Read(buffer)
		p.held.Store(int64(size))
		if size > 0 {
			_, writeErr := to.Write(buffer[:size])
			p.held.Store(0)
			if writeErr != nil {
				return // the other direction meets the same fate, once it has read what came before
			}
		}
		if errors.Is(err, io.EOF) {
			_ = to.CloseWrite()
			return
		} else if err != nil {
			p.flush()
			_, _ = to.SetLinger(0), to.Close()
			return
		}
	}
}

// flush waits while what has been written moves, since a reset would discard it.
func (p *pipe) flush() {
	const patience = 3 * time.Second
	before := units.Bytes(0)
	for moved := time.Now(); time.Since(moved) < patience; time.Sleep(polling) {
		if left := queued(p.to.Load(), unix.SIOCOUTQ); left == 0 {
			return
		} else if left != before {
			before, moved = left, time.Now()
		}
	}
}

// queued is zero for a connection that is nil or closed.
func queued(conn *net.TCPConn, request uint) (size units.Bytes) {
	if conn == nil {
		return 0
	}
	if raw, err := conn.SyscallConn(); err == nil {
		_ = raw.Control(func(fd uintptr) {
			bytes, _ := unix.IoctlGetInt(int(fd), request)
			size = units.Bytes(bytes)
		})
	}
	return size
}

// Backlog returns what programs have sent to forwarded ports, and their targets have not acknowledged.
func (g *Group) Backlog() (size units.Bytes) {
	for key := range g.uploads.Range {
		p := key.(*pipe)
		size += queued(p.from, unix.SIOCINQ) + units.Bytes(p.held.Load()) + queued(p.to.Load(), unix.SIOCOUTQ)
	}
	return size
}
