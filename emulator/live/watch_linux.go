package live

import (
	"fmt"

	"golang.org/x/sys/unix"
)

// watch calls a function for as long as a descriptor of a run is ready.
type watch struct {
	run        *Run
	fd         int
	onReady    func()
	events     uint32 // what is waited for; zero is nothing
	registered bool
	// keepsClock is set if onReady moves the run's clock itself, to a time before now.
	keepsClock bool
}

// watch takes effect when the run starts, or at once if it has.
func (r *Run) watch(fd int, events uint32, onReady func()) *watch {
	w := &watch{run: r, fd: fd, events: events, onReady: onReady}
	r.watches = append(r.watches, w)
	if r.active {
		w.register()
	}
	return w
}

func (w *watch) change(events uint32) {
	if events != w.events {
		w.events = events
		if w.run.active {
			w.register()
		}
	}
}

func (w *watch) register() {
	l, operation := w.run.loop, unix.EPOLL_CTL_MOD
	switch {
	case w.events == 0 && !w.registered:
		return
	case w.events == 0:
		operation = unix.EPOLL_CTL_DEL
	case !w.registered:
		operation = unix.EPOLL_CTL_ADD
	}
	if err := unix.EpollCtl(l.epollFD, operation, w.fd, &unix.EpollEvent{Events: w.events, Fd: int32(w.fd)}); err != nil {
		w.run.fail(fmt.Errorf("watching a descriptor: %w", err))
	}
	w.registered = w.events != 0
	for len(l.watches) <= w.fd {
		l.watches = append(l.watches, nil)
	}
	l.watches[w.fd] = w
}

func (w *watch) serve() {
	r := w.run
	r.turn(func() {
		if w.keepsClock || (r.catchUp() && w.registered) {
			w.onReady()
		}
	})
}
