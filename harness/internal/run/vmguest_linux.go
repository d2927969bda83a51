package run

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path"
	"runtime"
	"sync"
	"sync/atomic"

	"github.com/wale/wale/harness/internal/machine"
	"github.com/wale/wale/harness/internal/plan"
	"github.com/wale/wale/harness/internal/runfolder"
	"github.com/wale/wale/harness/internal/scenario"
	"github.com/wale/wale/harness/internal/vm/guest"
	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/internal/inguest"
)

// The files through which the host and a guest talk.
const (
	guestScenarioFile = "scenario.yaml"
	guestRequestFile  = "request.json"
	guestAnswerFile   = "answer.json"
)

// guestRequest is what a scenario of one run does not say.
type guestRequest struct {
	ID             string
	Number, Repeat int
	Options        Options
}

// guestAnswer is what a guest has observed.
type guestAnswer struct {
	Result   results.Run
	Warnings []string
}

// servesGuests is set once this program has shown that it would do its part in a guest.
var servesGuests atomic.Bool

// ServeGuest carries out a run and exits, if this process was started in a guest for that.
func ServeGuest() {
	servesGuests.Store(true)
	if !inguest.Active() {
		return
	}
	if err := carryOutRequest(); err != nil {
		fmt.Fprintln(os.Stderr, "wale:", err)
		os.Exit(1)
	}
	os.Exit(0)
}

func carryOutRequest() error {
	// The loop keeps one processor, and a command that starts holds another while it waits for the host's files.
	runtime.GOMAXPROCS(3)
	planned, options, err := readRequest()
	if err != nil {
		return err
	}
	observer := &guestObserver{}
	runs := []plan.Run{planned}
	options.Observer, options.Disk = observer, runfolder.NewDisk(guest.OutputDir, runs)
	alone := wave{cores: 1}
	alone.add(0, planned, machine.Demand{})
	outcomes, err := alone.run(context.Background(), runs, options)
	if err != nil {
		return err
	}
	answer, err := json.Marshal(guestAnswer{Result: outcomes[0].Run, Warnings: observer.warnings})
	return errors.Join(err, outcomes[0].filesErr, os.WriteFile(path.Join(guest.OutputDir, guestAnswerFile), answer, 0o666))
}

func readRequest() (plan.Run, Options, error) {
	var request guestRequest
	text, err := os.ReadFile(path.Join(guest.InputDir, guestRequestFile))
	if err == nil {
		err = json.Unmarshal(text, &request)
	}
	if err != nil {
		return plan.Run{}, Options{}, err
	}
	p, err := planFile(path.Join(guest.InputDir, guestScenarioFile))
	if err != nil {
		return plan.Run{}, Options{}, err
	}
	planned := p.Runs[0]
	planned.ID, planned.Number, planned.Repeat = request.ID, request.Number, request.Repeat
	return planned, request.Options, nil
}

func planFile(source string) (*plan.Plan, error) {
	text, err := os.ReadFile(source)
	if err != nil {
		return nil, err
	}
	s, err := scenario.Parse(source, text, nil)
	if err != nil {
		return nil, err
	}
	return plan.New(s, results.VM)
}

type guestObserver struct {
	Unobserved
	mutex    sync.Mutex
	warnings []string
}

func (o *guestObserver) OnWarning(message string) {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	o.warnings = append(o.warnings, message)
}
