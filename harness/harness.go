// Package harness runs scenarios and reports on them. It is all that the wale command does,
// for use from Go.
package harness

import (
	"errors"
	"io"
	"os"

	"github.com/wale/wale/harness/internal/machine"
	"github.com/wale/wale/harness/internal/run"
	"github.com/wale/wale/harness/internal/scenario"
)

// Errors of these kinds come before anything has run. Test for them with errors.Is.
var (
	// ErrBadInput is a fault in a scenario, an option or a results folder.
	ErrBadInput = errors.New("bad input")
	// ErrNoLiveMode is a machine that cannot run live mode, or vm mode if that was asked for.
	ErrNoLiveMode = errors.New("this machine cannot run live mode")
)

// classed is an error of one of those kinds that speaks for itself.
type classed struct {
	error
	kind error
}

func (e classed) Unwrap() []error { return []error{e.error, e.kind} }

func badInput(err error) error {
	if err == nil {
		return nil
	}
	return classed{err, ErrBadInput}
}

// Scenario is a valid scenario file.
type Scenario struct{ parsed *scenario.Scenario }

// Parse reads a scenario, which errors call source. Each override is key=value, for a sweep
// variable or else a top-level key.
func Parse(source string, text []byte, overrides ...string) (*Scenario, error) {
	parsed, err := scenario.Parse(source, text, overrides)
	if err != nil {
		return nil, badInput(err)
	}
	return &Scenario{parsed: parsed}, nil
}

// Load is Parse for a file.
func Load(path string, overrides ...string) (*Scenario, error) {
	text, err := readScenario(path)
	if err != nil {
		return nil, err
	}
	return Parse(path, text, overrides...)
}

// readScenario reads one byte more than a scenario may have, for the reader to refuse.
func readScenario(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, badInput(err)
	}
	defer file.Close()
	text, err := io.ReadAll(io.LimitReader(file, int64(scenario.MaxFileSize)+1))
	return text, badInput(err)
}

// Schema returns the JSON Schema of a scenario file, with the protocols, queues and loss models that are registered.
func Schema() []byte { return scenario.Schema() }

// Name returns the scenario's name, or else that of its file.
func (s *Scenario) Name() string { return s.parsed.Name }

// Description returns the scenario's description, if it has one.
func (s *Scenario) Description() string { return s.parsed.Description }

// Elevate lets an ordinary user run live mode. If this process lacks the privileges and can
// have them in a user namespace, it runs the whole program again in one, and reports true:
// the caller should then exit with the code. So call it before reading input or doing work.
func Elevate() (exitCode int, ran bool) { return machine.Elevate() }

// ServeGuest lets this program use vm mode, which starts it again in each guest. There, ServeGuest carries
// out one run and exits. Elsewhere it returns at once. Call it early in main or TestMain, but after
// registering protocols, queues and loss models. cli.Main does.
func ServeGuest() { run.ServeGuest() }
