//go:build !linux

package run

import (
	"context"
	"errors"
	"fmt"
	"runtime"

	"github.com/wale/wale/harness/internal/machine"
	"github.com/wale/wale/harness/internal/plan"
)

var errNoGuests = errors.New("its guests run this very program, which is for " + runtime.GOOS + " and not for Linux")

// vmDriver refuses on this system.
type vmDriver struct{ Setup }

func (*vmDriver) Preflight([]*plan.Case) error { return CheckVM("") }

// CheckGuestBPF fails on this system.
func CheckGuestBPF(string, []*plan.Case) error { return CheckVM("") }

// CheckVM does too.
func CheckVM(string) error {
	return machine.Unfit(fmt.Errorf("this machine cannot run vm mode: %w", errNoGuests))
}

func (d *vmDriver) Run(context.Context, []plan.Run, Options) error { return d.Preflight(nil) }

// DescribeVM says why not.
func DescribeVM(string) (string, error) { return "", errNoGuests }

// ServeGuest does nothing on this system.
func ServeGuest() {}
