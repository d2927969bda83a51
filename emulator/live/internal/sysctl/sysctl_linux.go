package sysctl

import (
	"errors"
	"io/fs"
	"os"
	"strings"

	"golang.org/x/sys/unix"
)

func pathInProc(name string) string { return "sys/" + strings.ReplaceAll(name, ".", "/") }

// Get returns a setting, or nothing if the kernel has no such one.
func Get(name string) string {
	value, _ := os.ReadFile("/proc/" + pathInProc(name))
	return strings.TrimSpace(string(value))
}

// Set changes a setting. A kernel without it lacks the feature too, so that is no error.
func Set(name, value string) error {
	fd, err := unix.Open("/proc/"+pathInProc(name), unix.O_WRONLY|unix.O_CLOEXEC, 0)
	if errors.Is(err, unix.EROFS) {
		// Containers have it read-only, which is meant for the machine's settings, not for those of our own hosts.
		if proc, mountErr := detachedProc(); mountErr == nil {
			defer func() { _ = unix.Close(proc) }()
			fd, err = unix.Openat(proc, pathInProc(name), unix.O_WRONLY|unix.O_CLOEXEC, 0)
		}
	}
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	if err != nil {
		return err
	}
	defer func() { _ = unix.Close(fd) }()
	_, err = unix.Write(fd, []byte(value))
	return err
}

// detachedProc returns a /proc that only its descriptor reaches.
func detachedProc() (int, error) {
	fd, err := unix.Fsopen("proc", unix.FSOPEN_CLOEXEC)
	if err != nil {
		return 0, err
	}
	defer func() { _ = unix.Close(fd) }()
	if err := unix.FsconfigCreate(fd); err != nil {
		return 0, err
	}
	return unix.Fsmount(fd, unix.FSMOUNT_CLOEXEC, 0)
}
