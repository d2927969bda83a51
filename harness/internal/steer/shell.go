package steer

import (
	"os"
	"syscall"
)

// Shell asks for a program on a host. Once the emulation has agreed, the client sends it three descriptors, for the
// program's standard streams, and then any signals. The emulation answers with the exit status.
type Shell struct {
	Host      string
	Args, Env []string
	Dir       string
	// Terminal is set if the program's standard input is to be its controlling terminal.
	Terminal bool
}

// Program is what the emulation gets of a Shell that it has agreed to.
type Program struct {
	Shell
	Input, Output, Errors *os.File
	// Signals has those of the client, and SIGKILL if that is gone.
	Signals <-chan syscall.Signal
}
