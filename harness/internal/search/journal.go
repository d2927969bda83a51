package search

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"sync"

	"github.com/wale/wale/harness/internal/plan"
	"github.com/wale/wale/harness/results"
)

// journalFile has a line for each run, with all its figures.
const journalFile = "runs.jsonl"

// runKey is all that sets one of a search's runs apart.
type runKey struct {
	params string
	seed   int64
}

func keyOf(planned plan.Run) runKey { return runKey{planned.Params.String(), planned.RunSeed} }

// journal keeps runs on the disk, and only their places in memory.
type journal struct {
	mutex  sync.Mutex
	file   *os.File
	size   int64
	places map[runKey]place
}

type place struct{ offset, length int64 }

// openJournal passes over damaged lines, and degraded runs that may be tried again.
func openJournal(dir string, retries int) (*journal, error) {
	root, err := os.OpenRoot(dir)
	if err != nil {
		return nil, err
	}
	defer root.Close()
	file, err := root.OpenFile(journalFile, os.O_RDWR|os.O_CREATE, 0o666)
	if err != nil {
		return nil, err
	}
	j := &journal{file: file, places: map[runKey]place{}}
	lines := bufio.NewReader(file)
	for {
		line, err := lines.ReadBytes('\n')
		if err == io.EOF { // a line without its end was cut short
			return j, file.Truncate(j.size)
		}
		if err != nil {
			j.close()
			return nil, err
		}
		var run results.Run
		isWhole := json.Unmarshal(line, &run) == nil && run.Verdict != ""
		if isWhole && (run.Verdict != results.Degraded || run.Attempts > retries) {
			j.places[runKey{run.Params.String(), run.Seed}] = place{j.size, int64(len(line))}
		}
		j.size += int64(len(line))
	}
}

func (j *journal) close() { _ = j.file.Close() }

func (j *journal) has(key runKey) bool {
	_, found := j.places[key]
	return found
}

// add may be called from several goroutines at once.
func (j *journal) add(key runKey, run *results.Run) error {
	line, err := json.Marshal(run)
	if err != nil {
		return err
	}
	line = append(line, '\n')
	j.mutex.Lock()
	defer j.mutex.Unlock()
	if _, err := j.file.WriteAt(line, j.size); err != nil {
		return err
	}
	j.places[key] = place{j.size, int64(len(line))}
	j.size += int64(len(line))
	return nil
}

func (j *journal) read(planned plan.Run) (run results.Run, err error) {
	at, found := j.places[keyOf(planned)]
	if !found {
		return run, fmt.Errorf("the run of %v gave no result", planned.Params)
	}
	err = json.NewDecoder(io.NewSectionReader(j.file, at.offset, at.length)).Decode(&run)
	run.Params, run.Repeat = planned.Params, planned.Repeat
	return run, err
}
