package metric

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/wale/wale/harness/internal/slug"
	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/units"
)

// Elapsed names the time from a command's start to its exit.
const Elapsed = "elapsed"

// ElapsedOf is that of one command, or for no name the longest of those in the foreground.
func ElapsedOf(command string) Metric {
	m := ofCommands(command, Elapsed, Seconds, Lower, func(run *results.Run) (float64, error) {
		longest, err := 0.0, errors.New("there is no such command in the foreground")
		for _, c := range run.Commands {
			if !strings.EqualFold(c.Name, command) && (command != "" || c.Background) {
				continue
			}
			if err = troubleOf(c); err == nil && c.Elapsed == nil {
				err = fmt.Errorf("command %s was not timed to its end", c.Name)
			}
			if err != nil {
				break
			}
			longest = max(longest, float64(*c.Elapsed))
		}
		return longest, err
	})
	m.Noun = "elapsed time"
	if command != "" {
		m.Noun += " of command " + command
	}
	return m
}

// OfCommand is a figure from the output of one command, or for no name of whichever has it.
func OfCommand(command, name, unit string, better Better) Metric {
	return ofCommands(command, name, unitOf(unit), better, func(run *results.Run) (float64, error) {
		for _, c := range run.Commands {
			value, found := lookUp(c.Metrics, name)
			why, lacks := lookUp(c.Unmeasured, name)
			switch {
			case (command != "" && !strings.EqualFold(c.Name, command)) || (!found && !lacks):
			case troubleOf(c) != nil:
				return 0, troubleOf(c)
			case lacks:
				return 0, fmt.Errorf("command %s: %s", c.Name, why)
			default:
				return value, nil
			}
		}
		return 0, errors.New("no command of the run gave it")
	})
}

func lookUp[T any](byName *map[string]T, name string) (value T, found bool) {
	if byName == nil {
		return value, false
	}
	for key, value := range *byName {
		if strings.EqualFold(key, name) {
			return value, true
		}
	}
	return value, false
}

// troubleOf says why a command's figures cannot stand. One in the background is meant to be stopped.
func troubleOf(c results.Command) error {
	switch {
	case c.Killed:
	case c.ExitStatus == nil && !c.Background:
		return fmt.Errorf("command %s was cut off by the end of the run", c.Name)
	case c.ExitStatus != nil && *c.ExitStatus != 0:
		return fmt.Errorf("command %s exited with status %d", c.Name, *c.ExitStatus)
	}
	return nil
}

func ofCommands(command, name string, unit Unit, better Better, find func(*results.Run) (float64, error)) Metric {
	if command != "" {
		name = command + "." + name
	}
	return Metric{
		Name: name, Title: name, Noun: "value of " + name, Unit: unit, Better: better,
		Of: func(s Subject) (float64, bool) {
			value, err := find(s.Run)
			return value, err == nil
		},
		Missing: func(run *results.Run) string {
			if _, err := find(run); err != nil {
				return err.Error()
			}
			return ""
		},
	}
}

// unitOf reads bounds in any unit of the same kind, if it knows the kind, and plain numbers in its own.
func unitOf(symbol string) Unit {
	convert := Number(symbol)
	if one, err := units.ParseDuration("1" + symbol); err == nil {
		convert = scaled(units.ParseDuration, one)
	} else if one, err := units.ParseRate("1" + symbol); err == nil {
		convert = scaled(units.ParseRate, one)
	} else if one, err := units.ParseBytes("1" + symbol); err == nil && symbol != "" {
		convert = scaled(units.ParseBytes, one)
	}
	suffix := strings.ReplaceAll(slug.Of(symbol), "-", "_")
	if suffix != "" {
		suffix = "_" + suffix
	}
	return Unit{Symbol: symbol, Suffix: cmp.Or(map[string]string{Megabits.Symbol: Megabits.Suffix}[symbol], suffix), Parse: func(text string) (float64, error) {
		// A program's figure may be negative, as no quantity of ours is.
		if value, err := strconv.ParseFloat(strings.TrimSpace(strings.TrimSuffix(text, symbol)), 64); err == nil && !math.IsNaN(value) && !math.IsInf(value, 0) {
			return value, nil
		}
		return convert(text)
	}}
}
