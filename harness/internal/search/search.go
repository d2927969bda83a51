// Package search looks for the scenarios in which an expectation fails.
//
//	space.go    checks the space, and draws points from it
//	batch.go    gathers the runs that many tasks wait for, and hands them to the mode's driver
//	journal.go  keeps every run, so that none is made twice, and a search can be resumed
//	trial.go    runs a point, and tests its claims
//	confirm.go  tells a failure from noise
//	shrink.go   makes a failure plain and round (round.go)
//	kind.go     groups failures by what they need
//	record.go   is the outcome, from which report.go, plots.go and folder.go make the files
package search

import (
	"context"
	"fmt"
	"slices"

	"github.com/wale/wale/harness/internal/run"
	"github.com/wale/wale/harness/internal/scenario"
	"github.com/wale/wale/harness/internal/store"
	"github.com/wale/wale/internal/progress"
)

// MostDraws bounds the memory that a record takes.
const MostDraws = 100_000

// Runner says how runs are made.
type Runner struct {
	Driver run.Driver
	// Options need no Observer and no Dir.
	Options run.Options
	Log     *progress.Log
}

// failure is a claim that a draw breaks beyond noise.
type failure struct {
	subject
	side  Side
	point scenario.Point
	draw  int
	// test is the record's.
	test *Test
}

// Run fills in a record that NewRecord has made. After an error, it has what was finished.
func (s *Space) Run(ctx context.Context, record *Record, folder *store.Folder, runner Runner) error {
	kept, err := openJournal(folder.Dir, runner.Options.Retries)
	if err != nil {
		return err
	}
	defer kept.close()
	if len(kept.places) > 0 {
		runner.Log.Println(fmt.Sprintf("resuming: %d runs are done", len(kept.places)))
	}
	b := &batcher{Runner: runner, space: s, journal: kept, warned: map[string]bool{}}
	failures, err := s.drawAll(ctx, b, record)
	if err != nil {
		return err
	}

	groups := groupsOf(failures)
	if len(groups) > 0 {
		runner.Log.Println(fmt.Sprintf("%d of %d draws failed; shrinking them", record.count(Failed), len(record.Draws)))
	}
	kinds := make([][]Kind, len(groups))
	err = b.do(ctx, len(groups), s.runsPerDraw, func(w *worker, i int) { kinds[i] = w.sortIntoKinds(groups[i]) })
	record.Kinds, record.IsFinished = slices.Concat(kinds...), err == nil
	return err
}

// drawAll returns the failures that are to be shrunk, in the order of their draws.
func (s *Space) drawAll(ctx context.Context, b *batcher, record *Record) ([]*failure, error) {
	numbers := record.numbers()
	draws, failures := make([]Draw, len(numbers)), make([][]*failure, len(numbers))
	err := b.do(ctx, len(numbers), s.runsPerDraw, func(w *worker, i int) {
		draw, failed := w.draw(numbers[i])
		if !w.isStopped() {
			draws[i], failures[i] = draw, failed
		}
	})
	record.Draws = slices.DeleteFunc(draws, func(d Draw) bool { return d.Number == 0 })
	return slices.Concat(failures...), err
}

// draw runs one, and confirms what fails in it.
func (w *worker) draw(number int) (draw Draw, failures []*failure) {
	point, invalid, err := w.pointOf(number)
	if err != nil {
		w.err = err
		return draw, nil
	}
	draw = w.describe(number, point)
	for _, why := range invalid {
		draw.Invalid = append(draw.Invalid, why.Error())
	}
	observed := w.observeAll(point, draw.Seed)
	draw.Tests = make([]Test, len(observed))
	for i, first := range observed {
		test := &draw.Tests[i]
		*test = first.test()
		if test.Outcome != Failed {
			continue
		}
		again, isSure := w.weigh(point, first.subject, w.seedFor("confirm", number), toConfirm)
		if !isSure {
			test.Outcome = Unconfirmed
			continue
		}
		test.Side = again.side
		if w.claims[first.claim].Caveat == "" {
			failures = append(failures, &failure{subject: first.subject, side: again.side, point: point, draw: number, test: test})
		}
	}
	return draw, failures
}
