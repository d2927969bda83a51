package privilege

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"strconv"
	"strings"
	"syscall"

	"golang.org/x/sys/unix"

	"github.com/wale/wale/emulator/live/internal/exitstatus"
	"github.com/wale/wale/internal/signals"
)

// parentVariable tells a process that Reexec started it. It holds the parent's ID, so that
// it means nothing to the commands that inherit it.
const parentVariable = "WALE_USERNS_PARENT"

// InUserNamespace reports whether Reexec started this process.
func InUserNamespace() bool { return os.Getenv(parentVariable) == strconv.Itoa(os.Getppid()) }

// reexecErr is why Reexec could not start a process.
var reexecErr error

// Reexec runs this program again, with the same arguments and user, in a new user namespace and in the
// other namespaces whose clone flags are given. It returns that process's exit code, or an error if it could not start.
func Reexec(others uintptr) (exitCode int, err error) {
	cmd := exec.Command("/proc/self/exe")
	cmd.Args = os.Args
	cmd.Stdin, cmd.Stdout, cmd.Stderr = os.Stdin, os.Stdout, os.Stderr
	cmd.Env = append(os.Environ(), fmt.Sprintf("%s=%d", parentVariable, os.Getpid()))
	cmd.SysProcAttr = &syscall.SysProcAttr{
		Cloneflags:  unix.CLONE_NEWUSER | others,
		UidMappings: []syscall.SysProcIDMap{{ContainerID: os.Geteuid(), HostID: os.Geteuid(), Size: 1}},
		GidMappings: []syscall.SysProcIDMap{{ContainerID: os.Getegid(), HostID: os.Getegid(), Size: 1}},
		AmbientCaps: []uintptr{SysAdmin.Bit, NetAdmin.Bit, NetRaw.Bit, unix.CAP_NET_BIND_SERVICE},
		Pdeathsig:   unix.SIGKILL,
	}
	// A container's root keeps its access to the files of other users.
	if setUID.IsHeld() && setGID.IsHeld() {
		cmd.SysProcAttr.UidMappings = everyID("uid_map")
		cmd.SysProcAttr.GidMappings = everyID("gid_map")
		cmd.SysProcAttr.GidMappingsEnableSetgroups = true
	}
	// One that is ignored stays so, in the new process too.
	received := make(chan os.Signal, 4)
	defer close(received)
	defer signals.Borrow(received, unix.SIGINT, unix.SIGQUIT, unix.SIGTERM, unix.SIGHUP)()

	runtime.LockOSThread() // Pdeathsig fires when the thread that forked ends
	defer runtime.UnlockOSThread()
	if err := cmd.Start(); err != nil {
		reexecErr = fmt.Errorf("entering a user namespace: %w", cmp.Or(errors.Unwrap(err), err))
		return 0, reexecErr
	}
	go func() {
		for s := range received {
			_ = cmd.Process.Signal(s)
		}
	}()
	return exitstatus.Wait(cmd)
}

// everyID maps each user or group that this process can name to itself.
func everyID(file string) (ranges []syscall.SysProcIDMap) {
	text, _ := os.ReadFile("/proc/self/" + file)
	for line := range strings.Lines(string(text)) {
		var first, outside, size int
		if _, err := fmt.Sscan(line, &first, &outside, &size); err == nil {
			ranges = append(ranges, syscall.SysProcIDMap{ContainerID: first, HostID: first, Size: size})
		}
	}
	return ranges
}
