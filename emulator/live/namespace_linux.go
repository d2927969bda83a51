package live

import (
	"errors"
	"runtime"

	"github.com/vishvananda/netns"
	"golang.org/x/sys/unix"

	"github.com/wale/wale/emulator/live/internal/privilege"
)

// namespace is an anonymous network namespace.
type namespace struct{ handle netns.NsHandle }

func newNamespace() (namespace, error) {
	n := namespace{handle: netns.None()}
	err := visit(func() (err error) {
		n.handle, err = netns.New()
		return err
	}, func() error { return nil })
	return n, privilege.NamespaceStep("making a network namespace", "net").Failed(err)
}

// do calls f inside the namespace. Sockets and devices that f makes stay there.
func (n namespace) do(f func() error) error {
	return visit(func() error { return netns.Set(n.handle) }, f)
}

// visit borrows a thread, since a namespace belongs to one. A thread that cannot return
// stays locked, and so dies with its goroutine.
func visit(enter, f func() error) error {
	result := make(chan error)
	inside := func() error {
		if err := enter(); err != nil {
			return err
		}
		return f()
	}
	go func() {
		runtime.LockOSThread()
		home, err := netns.Get()
		if err == nil {
			defer func() { _ = home.Close() }()
			// Going nowhere first shows that the way back is open.
			err = netns.Set(home)
		}
		if err != nil { // as in a user namespace that shares the machine's network
			runtime.UnlockOSThread()
			onDisposableThread(func() { result <- inside() })
			return
		}
		err = inside()
		stranded := netns.Set(home)
		if stranded == nil {
			runtime.UnlockOSThread()
		}
		result <- errors.Join(err, stranded)
	}()
	return <-result
}

// onDisposableThread starts f on a thread that ends with it.
func onDisposableThread(f func()) {
	go func() {
		runtime.LockOSThread()
		if unix.Gettid() != unix.Getpid() {
			f()
			return
		}
		// The main thread never ends. Holding it makes the next try land on another.
		landed := make(chan struct{})
		onDisposableThread(func() {
			close(landed)
			f()
		})
		<-landed
		runtime.UnlockOSThread()
	}()
}
