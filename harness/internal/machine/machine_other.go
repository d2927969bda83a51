//go:build !linux

package machine

import (
	"context"
	"errors"
	"runtime"

	"github.com/wale/wale/harness/internal/plan"
)

var errNotLinux = errors.New("it needs Linux network namespaces, and this is " + runtime.GOOS + "\nUse a Linux virtual machine.")

// CheckNeeds says why this process cannot run live mode.
func CheckNeeds(...*plan.Case) error { return errNotLinux }

// CheckTransports says the same.
func CheckTransports() error { return errNotLinux }

// Elevate does nothing on this system.
func Elevate() (exitCode int, ran bool) { return 0, false }

// CheckAlgorithms has no kernel to ask on this system.
func CheckAlgorithms([]*plan.Case) error { return nil }

// ReadBPF leaves BPF objects to Linux.
func ReadBPF([]*plan.Case) error { return nil }

// CheckBPF leaves it to CheckNeeds to refuse.
func CheckBPF([]*plan.Case) error { return nil }

// tryBPF does too.
func tryBPF([]*plan.Case) error { return nil }

// Examine has nothing to measure on this system.
func Examine(context.Context, Probe, func(subject, finding string)) error { return errNotLinux }
