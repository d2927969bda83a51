package series

import (
	"bytes"
	"encoding/csv"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"sync"

	"github.com/wale/wale/harness/internal/table"
	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/internal/regularfile"
)

// tailSize holds any row.
const tailSize = 16 << 10

var tails = sync.Pool{New: func() any { return new([tailSize]byte) }}

// anyKey is the name of nothing, and matches all.
const anyKey = ""

// CutShort returns the files of a run that end before their last row. One that is missing is not
// among them, as users remove files to make room.
func CutShort(resultsDir string, run *results.Run) (names []string) {
	if run.Duration == 0 {
		return nil
	}
	check := func(f File, last float64, keys ...string) {
		if !f.endsWith(filepath.Join(resultsDir, results.RunsFolder, run.ID), keys, last) {
			names = append(names, f.Name)
		}
	}
	var lastFlow, lastWithRTT *results.Flow
	for i := range run.Flows {
		if flow := &run.Flows[i]; !flow.Random && !flow.Observed {
			lastFlow = flow
			if flow.RTT != nil {
				lastWithRTT = flow
			}
		}
	}
	// Programs' flows come last, and only the first to send have series, so the last row may be any one's.
	switch {
	case slices.ContainsFunc(run.Flows, func(f results.Flow) bool { return f.LossBursts != nil }):
		check(Flows, float64(run.Duration), anyKey)
	case lastFlow != nil:
		check(Flows, float64(run.Duration), lastFlow.Name)
	}
	if n := len(run.Links); n > 0 {
		check(Links, float64(run.Duration), KeysOf(run.Links[n-1].From, run.Links[n-1].To, run.Links[n-1].Parallel)...)
	}
	switch {
	case slices.ContainsFunc(run.Flows, func(f results.Flow) bool { return f.Observed && f.RTT != nil }):
		check(RTTs, 100, anyKey)
	case lastWithRTT != nil:
		check(RTTs, 100, lastWithRTT.Name)
	}
	return names
}

// endsWith reports whether the last row is whole, and has the keys and that first figure.
func (f File) endsWith(dir string, keys []string, first float64) bool {
	file, err := regularfile.Open(filepath.Join(dir, f.Name))
	if err != nil {
		return true
	}
	defer file.Close()
	_, _ = file.Seek(-tailSize, io.SeekEnd) // a shorter file is read whole
	buffer := tails.Get().(*[tailSize]byte)
	defer tails.Put(buffer)
	size, _ := io.ReadFull(file, buffer[:])
	tail, isWhole := bytes.CutSuffix(buffer[:size], []byte("\n"))
	row, err := csv.NewReader(bytes.NewReader(tail[bytes.LastIndexByte(tail, '\n')+1:])).Read()
	if !isWhole || err != nil || len(row) <= len(keys) {
		return false
	}
	value, _ := strconv.ParseFloat(row[len(keys)], 64)
	sameKeys := slices.EqualFunc(keys, row[:len(keys)], func(key, field string) bool { return key == anyKey || table.EscapeCSV(key) == field })
	return sameKeys && math.Abs(value-first) <= 1e-8*first // files have nine digits
}

// KeysOf returns those of a link's direction. A parallel link has its number after the far end's name.
func KeysOf(from, to string, parallel int) []string {
	if parallel > 0 {
		to += " (" + strconv.Itoa(parallel) + ")"
	}
	return []string{from, to}
}
