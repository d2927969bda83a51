package live

import (
	"errors"
	"net/netip"
	"syscall"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/wale/wale/emulator/live/internal/privilege"
	"github.com/wale/wale/units"
)

// The loop's descriptors never block, so these calls skip the Go scheduler's bookkeeping. They also skip
// the wrappers of package unix, since many kernels make every return after a system call a mispredicted one.

// transfer is read, write, or the forms of these for sockets, which take a shorter way through the kernel.
func transfer(call uintptr, fd int, b []byte) (int, unix.Errno) {
	n, _, errno := syscall.RawSyscall6(call, uintptr(fd), uintptr(unsafe.Pointer(&b[0])), uintptr(len(b)), 0, 0, 0)
	return int(n), errno
}

func read(fd int, b []byte) (int, unix.Errno)  { return transfer(unix.SYS_READ, fd, b) }
func write(fd int, b []byte) (int, unix.Errno) { return transfer(unix.SYS_WRITE, fd, b) }

// pollNow returns how many of the events it has filled in, without waiting.
func pollNow(epoll int, events []unix.EpollEvent) int { return pollRaw(epoll, events, 0) }

// forEver is a timeout of pollRaw, which then keeps Go's processor until an event or a signal comes.
const forEver = ^uintptr(0)

func pollRaw(epoll int, events []unix.EpollEvent, timeout uintptr) int {
	n, _, errno := syscall.RawSyscall6(unix.SYS_EPOLL_PWAIT, uintptr(epoll), uintptr(unsafe.Pointer(&events[0])), uintptr(len(events)), timeout, 0, 0)
	if errno != 0 {
		return 0
	}
	return int(n)
}

// socketDrops returns the packets that a socket had no room for.
func socketDrops(fd int) (int64, error) {
	var info [unix.SK_MEMINFO_VARS]uint32
	err := getOption(fd, unix.SOL_SOCKET, unix.SO_MEMINFO, &info)
	return int64(info[unix.SK_MEMINFO_DROPS]), err
}

// getOption reads a socket option without allocating.
func getOption[T unix.TCPInfo | [unix.SK_MEMINFO_VARS]uint32](fd int, level, name uintptr, value *T) error {
	size := uint32(unsafe.Sizeof(*value))
	_, _, errno := unix.RawSyscall6(unix.SYS_GETSOCKOPT, uintptr(fd), level, name, uintptr(unsafe.Pointer(value)), uintptr(unsafe.Pointer(&size)), 0)
	if errno != 0 {
		return errno
	}
	return nil
}

// growReceiveBuffer goes past the machine's limit if we are root, and else up to it.
func growReceiveBuffer(fd int, size units.Bytes) error {
	err := unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_RCVBUFFORCE, int(size))
	if errors.Is(err, unix.EPERM) {
		return unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_RCVBUF, int(size))
	}
	return err
}

func attachFilter(fd int, program ...unix.SockFilter) error {
	return privilege.Step{Doing: "attaching a socket filter"}.Failed(
		unix.SetsockoptSockFprog(fd, unix.SOL_SOCKET, unix.SO_ATTACH_FILTER, &unix.SockFprog{Len: uint16(len(program)), Filter: &program[0]}))
}

func sockaddr(addr netip.Addr, port uint16) unix.Sockaddr {
	return &unix.SockaddrInet4{Addr: addr.As4(), Port: int(port)}
}

func closeFD(fd int) { _ = unix.Close(fd) }
