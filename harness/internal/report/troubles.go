package report

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/wale/wale/harness/internal/summary"
	"github.com/wale/wale/harness/results"
)

// troublesShown is the most lines about single runs that a summary has.
const troublesShown = 10

// leftACommand reports whether the end of the run stopped a command that it was waiting for, or its data.
func leftACommand(run results.Run) bool {
	return outlasted(run) || slices.ContainsFunc(run.Commands, func(c results.Command) bool { return CutOff(c) != "" })
}

func outlasted(run results.Run) bool {
	return slices.ContainsFunc(run.Commands, func(c results.Command) bool { return !c.Background && c.ExitStatus == nil && !c.Killed })
}

// CutOff says how much of a command's data wale did not wait for, or nothing if none.
func CutOff(c results.Command) string {
	var amounts []string
	if c.CutOffBytes > 0 {
		amounts = append(amounts, fmt.Sprintf("%d bytes of TCP", c.CutOffBytes))
	}
	if c.CutOffPackets > 0 {
		amounts = append(amounts, fmt.Sprintf("%d datagrams", c.CutOffPackets))
	}
	if amounts == nil {
		return ""
	}
	return fmt.Sprintf("cut off %s that were still on their way after command %s had exited", strings.Join(amounts, " and "), c.Name)
}

// Untuned says what a run did without, or nothing.
func Untuned(settings []string) string {
	if len(settings) == 0 {
		return ""
	}
	return "hosts went without settings that the kernel refused, which may limit its TCP and programs: " + strings.Join(settings, ", ")
}

// circumstances are what shaped the runs, besides their links.
func (r *Report) circumstances() []string {
	lines := r.waiting()
	add := func(applies bool, line string) {
		if applies && !slices.Contains(lines, line) && len(lines) < troublesShown {
			lines = append(lines, line)
		}
	}
	add(len(r.Regressions) > 0 && r.before == nil, "Expectations with versus: before are left out; `wale report BEFORE AFTER` tests them.")
	if strings.EqualFold(r.Scenario.Get("repeats").Text, "auto") && r.Unfinished == 0 {
		lines = append(lines, r.autoRepeats())
	}
	for i := range r.Runs {
		run := &r.Runs[i]
		add(run.Forwards != nil, "Forwarded beyond the emulated network: "+strings.Join(run.Forwards, ", ")+".")
		add(run.Outside, "Programs could reach outside the emulated network, so the figures include real paths, and the TCP of slirp4netns with its window of 64 KiB.")
		add(run.WasSteered(), fmt.Sprintf("Run %s was steered while it ran. The scenario %s repeats it with those changes.", run.ID, ReplayFile(run)))
	}
	return lines
}

func (r *Report) autoRepeats() string {
	if r.IsSettled(r.Presentation) {
		return fmt.Sprintf("It took %d repeats for the intervals to be steady and within %g%%.", r.Repeats(), 100*summary.Narrow)
	}
	return fmt.Sprintf("After %d repeats, the most that auto makes, some intervals are still unsteady or wider than %g%%.", r.Repeats(), 100*summary.Narrow)
}

// Troubles says what went wrong: in single runs, and then in all.
func (r *Report) Troubles() []string {
	lines, partlyCaptured, partlyRecorded := r.degradation(), 0, 0
	var untuned, warned []string
	lines = append(lines, r.failures()...)
	for i := range r.Runs {
		run := &r.Runs[i]
		lines = append(lines, r.troublesOf(run)...)
		for _, warning := range run.Warnings {
			if !slices.Contains(warned, warning) {
				warned, lines = append(warned, warning), append(lines, fmt.Sprintf("In run %s, %s.", run.ID, warning))
			}
		}
		for _, setting := range run.Untuned {
			if !slices.Contains(untuned, setting) {
				untuned = append(untuned, setting)
			}
		}
		if run.CaptureMissed > 0 {
			partlyCaptured++
		}
		if run.EventsMissed > 0 {
			partlyRecorded++
		}
	}
	if more := len(lines) - troublesShown; more > 0 {
		lines = append(lines[:troublesShown], fmt.Sprintf("%s has the reasons of %d more.", results.FileName, more))
	}
	add := func(applies bool, format string, args ...any) {
		if applies {
			lines = append(lines, fmt.Sprintf(format, args...))
		}
	}
	add(untuned != nil, "The %s.", Untuned(untuned))
	add(partlyCaptured > 0, "The captures miss packets in %d of the runs, which changes no figure.", partlyCaptured)
	add(partlyRecorded > 0, "events.csv misses rows in %d of the runs, which changes no figure.", partlyRecorded)
	add(len(r.CutSeries) > 0, "The plots skip the runs whose time series are cut short (%d). `wale run --resume` does them again.", len(r.CutSeries))
	add(r.CutShort, "%s is cut short, so the runs after its first %d are skipped. `wale run --resume` does them again.", results.FileName, len(r.Runs))
	add(r.Unfinished > 0 && !r.CutShort, "Interrupted: %d of the planned runs are missing. `wale run --resume` adds them.", r.Unfinished)
	lines = append(lines, r.letteringNotes()...)
	return append(lines, r.skipped[:min(len(r.skipped), troublesShown)]...)
}

func (r *Report) troublesOf(run *results.Run) (lines []string) {
	if run.CutShort {
		lines = append(lines, fmt.Sprintf("Run %s was cut short by an interruption, after %.1f s.", run.ID, run.Duration))
	} else if run.Verdict != results.Failed && outlasted(*run) {
		lines = append(lines, fmt.Sprintf("Run %s reached its duration before its commands had finished.", run.ID))
	}
	for _, command := range run.Commands {
		if cut := CutOff(command); cut != "" {
			lines = append(lines, fmt.Sprintf("Run %s %s.", run.ID, cut))
		}
		if command.Unmeasured != nil && run.Verdict != results.Failed && !outlasted(*run) {
			for _, name := range slices.Sorted(maps.Keys(*command.Unmeasured)) {
				lines = append(lines, fmt.Sprintf("In run %s, command %s gave no %s: %s.", run.ID, command.Name, name, (*command.Unmeasured)[name]))
			}
		}
	}
	if cut := r.CutSeries[run.ID]; cut != nil {
		lines = append(lines, fmt.Sprintf("Run %s has files that are cut short: %s.", run.ID, strings.Join(cut, ", ")))
	}
	return lines
}
