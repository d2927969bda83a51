package machine

import (
	"fmt"

	"github.com/wale/wale/harness/internal/plan"
)

// UnfitError is a refusal for which the machine is to blame, and not the user's input.
// Its text names the cause and the ways out.
type UnfitError struct{ error }

func (e UnfitError) Unwrap() error { return e.error }

// Unfit blames the machine for err. It returns nil for nil.
func Unfit(err error) error {
	if err == nil {
		return nil
	}
	return UnfitError{err}
}

// NoLiveMode is Unfit for what CheckNeeds and CheckTransports return.
func NoLiveMode(cause error) error {
	if cause == nil {
		return nil
	}
	return Unfit(fmt.Errorf("this machine cannot run live mode: %w\nOr simulate, which needs no privileges: --mode sim", cause))
}

// Preflight returns the first reason why the cases cannot run live, or nil. Faults of the input come
// before those of the machine, which are an UnfitError. A user's BPF reaches the kernel only with allowBPF.
func Preflight(cases []*plan.Case, allowBPF bool) error {
	if !allowBPF {
		if err := plan.Consent(cases); err != nil {
			return err
		}
	}
	if err := CheckAlgorithms(cases); err != nil {
		return err
	}
	if err := ReadBPF(cases); err != nil {
		return err
	}
	if err := CheckBPF(cases); err != nil {
		return Unfit(err)
	}
	if err := tryBPF(cases); err != nil {
		return err
	}
	return NoLiveMode(CheckNeeds(cases...))
}
