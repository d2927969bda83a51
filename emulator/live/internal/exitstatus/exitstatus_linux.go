package exitstatus

import (
	"os/exec"
	"syscall"
)

// Of is the status of a process that has ended: 128 plus the signal, if one was the cause.
func Of(status syscall.WaitStatus) int {
	if status.Signaled() {
		return 128 + int(status.Signal())
	}
	return status.ExitStatus()
}

// Wait returns the status of a command that has started. One other than zero is no error.
func Wait(cmd *exec.Cmd) (int, error) {
	err := cmd.Wait()
	if cmd.ProcessState == nil {
		return 0, err
	}
	return Of(cmd.ProcessState.Sys().(syscall.WaitStatus)), nil
}
