package privilege

import "golang.org/x/sys/unix"

// Capability is a privilege of Linux. The zero value is none.
type Capability struct {
	Bit  uintptr
	name string
}

// The capabilities that hosts and commands may need.
var (
	NetAdmin = Capability{unix.CAP_NET_ADMIN, "NET_ADMIN"}
	NetRaw   = Capability{unix.CAP_NET_RAW, "NET_RAW"}
	SysAdmin = Capability{unix.CAP_SYS_ADMIN, "SYS_ADMIN"}
	setUID   = Capability{unix.CAP_SETUID, "SETUID"}
	setGID   = Capability{unix.CAP_SETGID, "SETGID"}
)

// IsHeld reports whether the calling thread can use it.
func (c Capability) IsHeld() bool {
	var sets [2]unix.CapUserData
	err := unix.Capget(&unix.CapUserHeader{Version: unix.LINUX_CAPABILITY_VERSION_3}, &sets[0])
	return err == nil && sets[0].Effective&(1<<c.Bit) != 0
}
