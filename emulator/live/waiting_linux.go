package live

import (
	"time"

	"golang.org/x/sys/unix"

	"github.com/wale/wale/internal/wire"
	"github.com/wale/wale/units"
)

// A run that waits goes from event to event, as in virtual time, and never ahead of the wall clock.
// Its time stands still while a packet crosses a host's kernel, so no stall can reach its figures.
const (
	// tick is how often such a run gets a turn. Nobody sees when exactly, so many events share a wake-up.
	tick = 2 * time.Millisecond
	// slack is how late a turn may come before the clock waits. Less than that is made up.
	slack = 2 * time.Millisecond
	// kernelTimeout is how long a host's kernel may take to hand over a packet.
	kernelTimeout = time.Second
)

// waitIfLate moves the run's origin by what it cannot make up. A turn thus has bounded work,
// however far the machine is from keeping up.
func (r *Run) waitIfLate() {
	if late := r.loop.now().Sub(r.turnAt); late > slack {
		r.origin = r.origin.Add(late - slack)
		r.report.Waited += late - slack
	}
}

// nextTick returns the first of the loop's instants for waiting runs that is not before wall.
func nextTick(wall units.Time) units.Time {
	if wall == units.Never {
		return wall
	}
	return (wall/units.At(tick) + 1) * units.At(tick)
}

// readDue reads a packet that the host's kernel has been given. That is normally through by now,
// unless the machine steers packets to other cores. A run that waits then waits for it.
func (h *Host) readDue(call uintptr, fd int, buffer []byte) (int, unix.Errno) {
	size, errno := transfer(call, fd, buffer)
	if errno != unix.EAGAIN || !h.run.config.Waits {
		return size, errno
	}
	// A kernel that has dropped one may drop them all, and the run is degraded already.
	for began := time.Now(); errno == unix.EAGAIN && h.overdue == 0 && time.Since(began) < kernelTimeout; {
		_, _ = unix.Poll([]unix.PollFd{{Fd: int32(fd), Events: unix.POLLIN}}, int(kernelTimeout.Milliseconds()))
		size, errno = transfer(call, fd, buffer)
	}
	if errno == unix.EAGAIN {
		h.overdue++
	}
	return size, errno
}

// fetch takes a packet that the host has just sent into the model, at the same instant.
func (d *device) fetch() {
	size, errno := d.host.readDue(unix.SYS_READ, d.fd, d.run.loop.buffer)
	if errno == 0 {
		d.enterNow(d.run.loop.buffer[:size])
	}
}

// fetchAnswer takes what the kernel itself says to a packet that was for no endpoint.
func (d *device) fetchAnswer(packet wire.IPv4) {
	if _, _, isEcho := packet.Ports(); isEcho && packet.Protocol() == wire.ProtoICMP && packet.Payload()[0] == wire.EchoRequest {
		d.fetch()
		return
	}
	size, errno := read(d.fd, d.run.loop.buffer)
	if errno == 0 {
		d.enterNow(d.run.loop.buffer[:size])
	}
}

func (d *device) enterNow(frame []byte) {
	d.sentAt, d.waited = d.run.now(), 0
	d.enter(frame)
}
