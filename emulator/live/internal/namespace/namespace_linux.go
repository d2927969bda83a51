package namespace

import (
	"errors"
	"os"
	"runtime"

	"github.com/vishvananda/netlink"
	"github.com/vishvananda/netns"
	"golang.org/x/sys/unix"

	"github.com/wale/wale/emulator/live/internal/privilege"
)

// Network is an anonymous network namespace. It lasts until it is closed and nothing is left inside.
type Network struct{ handle netns.NsHandle }

// New makes a namespace that has only a loopback device, which is down.
func New() (Network, error) {
	n := Network{handle: netns.None()}
	err := runInside(func() (err error) {
		n.handle, err = netns.New()
		return err
	}, func() error { return nil })
	return n, privilege.NamespaceStep("making a network namespace", "net").Failed(err)
}

// Do calls f inside the namespace. Sockets and devices that f makes stay there; goroutines that it starts run outside.
func (n Network) Do(f func() error) error { return runInside(n.Enter, f) }

// Enter moves the calling thread into the namespace for good, so that must be a disposable one.
func (n Network) Enter() error { return netns.Set(n.handle) }

// File returns a new descriptor of the namespace, for another program. The caller closes it.
func (n Network) File() (*os.File, error) {
	fd, err := unix.FcntlInt(uintptr(n.handle), unix.F_DUPFD_CLOEXEC, 0)
	if err != nil {
		return nil, err
	}
	return os.NewFile(uintptr(fd), "namespace"), nil
}

// Close gives up this hold on the namespace.
func (n Network) Close() { _ = unix.Close(int(n.handle)) }

// RaiseLoopback brings up the loopback device of the calling thread's namespace.
func RaiseLoopback() error {
	loopback, err := netlink.LinkByName("lo")
	if err != nil {
		return err
	}
	return netlink.LinkSetUp(loopback)
}

// runInside calls enter and then f on a locked thread. If the thread cannot return to its original
// namespace afterwards, it stays locked, and so ends with its goroutine.
func runInside(enter, f func() error) error {
	result := make(chan error)
	inside := func() error {
		if err := enter(); err != nil {
			return err
		}
		return f()
	}
	go func() {
		runtime.LockOSThread()
		original, err := netns.Get()
		if err == nil {
			defer func() { _ = original.Close() }()
			// Entering the namespace that it is in shows whether it may return there.
			err = netns.Set(original)
		}
		if err != nil { // as in a user namespace that shares the machine's network
			runtime.UnlockOSThread()
			OnDisposableThread(func() { result <- inside() })
			return
		}
		err = inside()
		returnErr := netns.Set(original)
		if returnErr == nil {
			runtime.UnlockOSThread()
		}
		result <- errors.Join(err, returnErr)
	}()
	return <-result
}

// OnDisposableThread starts f on a thread that ends with it.
func OnDisposableThread(f func()) {
	go func() {
		runtime.LockOSThread()
		if unix.Gettid() != unix.Getpid() {
			f()
			return
		}
		// The main thread never ends. While this goroutine holds it, the next one gets another.
		started := make(chan struct{})
		OnDisposableThread(func() {
			close(started)
			f()
		})
		<-started
		runtime.UnlockOSThread()
	}()
}
