package run

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"runtime"
	"slices"
	"strconv"
	"sync"
	"time"

	"github.com/wale/wale/harness/internal/bpf"
	"github.com/wale/wale/harness/internal/machine"
	"github.com/wale/wale/harness/internal/plan"
	"github.com/wale/wale/harness/internal/steer"
	"github.com/wale/wale/harness/internal/vm"
	"github.com/wale/wale/harness/results"
)

// guestsDate is where each guest's clock starts, unless SOURCE_DATE_EPOCH says otherwise.
var guestsDate = time.Date(2026, time.January, 1, 0, 0, 0, 0, time.UTC)

const noSteering = steer.Refused("vm mode cannot be steered, watched or entered from outside, since its clock is not yours; " +
	"put changes into the scenario, or have one of its commands run wale set")

// vmDriver gives each run that needs Linux a guest of its own, and simulates the others.
type vmDriver struct {
	Setup
	machine *vm.Machine // nil if no case needs it
	date    time.Time
	// reading guards the scenario, whose traces are read when they are first needed.
	reading sync.Mutex
}

func needsGuest(c *plan.Case) bool { return !c.CanWait() }

func (d *vmDriver) Preflight(cases []*plan.Case) error {
	if !slices.ContainsFunc(cases, needsGuest) {
		return nil
	}
	err := cmp.Or(refuseGateways(cases), machine.ReadBPF(cases), d.chooseDate())
	if err == nil && !d.AllowBPF {
		err = plan.Consent(cases)
	}
	if err != nil {
		return err
	}
	d.machine, err = findMachine(d.Kernel)
	if err != nil {
		return err
	}
	if err := machine.CheckGuestAlgorithms(cases, d.machine.Kernel.Algorithms()); err != nil {
		return err
	}
	if err := CheckGuestBPF(d.Kernel, cases); err != nil {
		return err
	}
	if slices.ContainsFunc(cases, needsHostFiles) {
		return noVMMode(d.machine.CheckHostFiles())
	}
	return nil
}

// CheckVM says why vm mode cannot run on the kernel at that path, or returns nil.
func CheckVM(kernel string) error {
	_, err := findMachine(kernel)
	return err
}

// CheckGuestBPF says why that kernel can load none of the cases' BPF programs, or returns nil.
func CheckGuestBPF(kernel string, cases []*plan.Case) error {
	found, err := findMachine(kernel)
	programs := plan.Programs(cases)
	if err != nil || len(programs) == 0 || !slices.ContainsFunc(bpf.NeededTypes, found.LacksType) {
		return err
	}
	lack := fmt.Errorf("it needs Linux 6.6 or later, and the guests have %s; choose another with --kernel", found.Kernel.Release)
	return machine.Unfit(machine.CannotLoad(programs[0], lack))
}

func refuseGateways(cases []*plan.Case) error {
	for _, c := range cases {
		if c.Gateway == nil {
			continue
		}
		key := "forward"
		if c.Gateway.Outside {
			key = "outside"
		}
		return fmt.Errorf("%s does not work in vm mode: a guest has no network device, and its clock is not that of the servers outside; "+
			"start the server as a command, or use live mode", key)
	}
	return nil
}

func (d *vmDriver) chooseDate() error {
	const variable, latest = "SOURCE_DATE_EPOCH", 3_000_000_000 // a PC's clock has two digits for the year
	d.date = guestsDate
	if text := os.Getenv(variable); text != "" {
		seconds, err := strconv.ParseInt(text, 10, 64)
		if err != nil || seconds < 0 || seconds > latest {
			return fmt.Errorf("%s sets the guests' date, and %q is not a number of seconds since 1970, up to %d", variable, text, int64(latest))
		}
		d.date = time.Unix(seconds, 0)
	}
	return nil
}

// findMachine blames the machine for all but a wrong path of the user's.
func findMachine(kernel string) (*vm.Machine, error) {
	if !servesGuests.Load() {
		return nil, errors.New("vm mode starts this program again in each guest, so main or TestMain must call harness.ServeGuest")
	}
	found, err := vm.Find(kernel)
	if _, isWrongPath := errors.AsType[vm.KernelError](err); isWrongPath {
		return nil, fmt.Errorf("--kernel: %w", err)
	}
	return found, noVMMode(err)
}

func noVMMode(cause error) error {
	if cause == nil {
		return nil
	}
	return machine.Unfit(fmt.Errorf("this machine cannot run vm mode: %w", cause))
}

// DescribeVM names the QEMU and the kernel that vm mode would use, or says what it lacks.
func DescribeVM(kernel string) (string, error) {
	found, err := vm.Find(kernel)
	if err == nil {
		err = found.CheckHostFiles()
	}
	if err != nil {
		return "", err
	}
	return fmt.Sprintf("QEMU %s, with Linux %s from %s", found.QEMU, found.Kernel.Release, found.Kernel.Path), nil
}

// Describe implements Describer.
func (d *vmDriver) Describe(environment *results.Environment) {
	environment.Kernel = ""
	if d.machine != nil {
		environment.Kernel, environment.QEMU = d.machine.Kernel.Release, d.machine.QEMU
	}
}

func (d *vmDriver) Run(ctx context.Context, runs []plan.Run, options Options) error {
	var simulated []plan.Run
	inGuests := make(chan plan.Run, len(runs))
	for _, planned := range runs {
		if needsGuest(planned.Case) {
			options.Observer.OnWorkAdded(planned.Duration)
			inGuests <- planned
		} else {
			simulated = append(simulated, planned)
		}
	}
	close(inGuests)
	stop, err := steer.Listen(noSteering)
	if err == nil {
		defer stop()
	}
	if err := (simDriver{}).Run(ctx, simulated, options); err != nil {
		return err
	}
	var workers sync.WaitGroup
	for range min(cmp.Or(options.Jobs, runtime.GOMAXPROCS(0)), len(inGuests)) {
		workers.Go(func() {
			for planned := range inGuests {
				if ctx.Err() == nil {
					d.runInGuest(ctx, planned, options)
				}
			}
		})
	}
	workers.Wait()
	return nil
}
