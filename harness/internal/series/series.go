// Package series writes and reads a run's time series and distributions, which are CSV files.
package series

import (
	"bufio"
	"bytes"
	"encoding/csv"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"sync"

	"github.com/wale/wale/harness/internal/table"
	"github.com/wale/wale/internal/regularfile"
)

// File is one of the files in a run's folder.
type File struct {
	Name string
	// Keys are the first columns, which say whose row it is.
	Keys []string
}

// The files.
var (
	Flows = File{"flows.csv", []string{"flow"}}
	Links = File{"links.csv", []string{"from", "to"}}
	RTTs  = File{"rtt.csv", []string{"flow"}}
)

// The columns that plots use.
const (
	Time       = "time_s"
	Goodput    = "goodput_bps"
	RTT        = "rtt_ms"
	Queue      = "queue_packets"
	Queued     = "queued_packets"
	Percentile = "percentile"
	OneWay     = "one_way_ms"
	Jitter     = "jitter_ms"
	Timeouts   = "timeouts"
)

// The columns that only programs' flows have.
const (
	Throughput    = "throughput_bps"
	Dropped       = "dropped_packets"
	LossBurst     = "loss_burst_packets"
	Reordered     = "reordered_packets"
	Retransmitted = "retransmitted_packets"
)

// Absent stands for a figure that was not measured. Its field is empty.
var Absent = math.NaN()

// Series is the rows of one flow or link.
type Series struct {
	Keys []string
	// Columns are all as long as the first.
	Columns []Column
}

// Column is one figure down the rows.
type Column struct {
	Name   string
	Values []float64
}

// Get returns a column's values, or nil.
func (s Series) Get(name string) []float64 {
	for _, column := range s.Columns {
		if column.Name == name {
			return column.Values
		}
	}
	return nil
}

// A sweep writes thousands of small files.
var writers = sync.Pool{New: func() any { return bufio.NewWriterSize(nil, 32<<10) }}

// Write writes the series one after another, under all the columns that any has.
func (f File) Write(w io.Writer, all []Series) error {
	var names []string
	for _, s := range all {
		for _, column := range s.Columns {
			if !slices.Contains(names, column.Name) {
				names = append(names, column.Name)
			}
		}
	}
	out := writers.Get().(*bufio.Writer)
	defer writers.Put(out)
	out.Reset(w)
	_, _ = out.Write(append(quoted(slices.Concat(f.Keys, names)), '\n')) // the writer keeps its first error
	for _, s := range all {
		s.writeRows(out, names)
	}
	return out.Flush()
}

// writeRows quotes only the keys, and only once: numbers need none, and are much of a short run's work.
func (s Series) writeRows(out *bufio.Writer, names []string) {
	keys := make([]string, len(s.Keys))
	for i, key := range s.Keys {
		keys[i] = table.EscapeCSV(key)
	}
	columns := make([][]float64, len(names))
	for i, name := range names {
		columns[i] = s.Get(name)
	}
	line := quoted(keys)
	keysEnd := len(line)
	for row := range s.Columns[0].Values {
		line = line[:keysEnd]
		for _, values := range columns {
			line = append(line, ',')
			if values != nil && !math.IsNaN(values[row]) {
				line = table.AppendNumber(line, values[row])
			}
		}
		line = append(line, '\n')
		_, _ = out.Write(line)
	}
}

// quoted returns the start of a line of CSV.
func quoted(fields []string) []byte {
	var line bytes.Buffer
	buffer := writers.Get().(*bufio.Writer) // or csv would make one
	defer writers.Put(buffer)
	buffer.Reset(&line)
	_ = csv.NewWriter(buffer).WriteAll([][]string{fields}) // a buffer does not fail
	return bytes.TrimSuffix(line.Bytes(), []byte("\n"))
}

// Reader reads series. It keeps the last file of each kind, which holds those of many flows or links.
// The zero value is ready for use.
type Reader struct{ last map[string]contents }

type contents struct {
	path    string
	records [][]string
	// rowsOf has the indexes of the records that start with each first key.
	rowsOf map[string][]int
}

func (r *Reader) load(dir string, f File) (contents, error) {
	c := contents{path: filepath.Join(dir, f.Name), rowsOf: map[string][]int{}}
	if last := r.last[f.Name]; last.path == c.path {
		return last, nil
	}
	file, err := regularfile.Open(c.path)
	if os.IsNotExist(err) {
		return c, nil
	} else if err != nil {
		return c, err
	}
	defer file.Close()
	if c.records, err = csv.NewReader(file).ReadAll(); err != nil {
		return c, fmt.Errorf("%s: %w", c.path, err)
	}
	for i := 1; i < len(c.records); i++ {
		c.rowsOf[c.records[i][0]] = append(c.rowsOf[c.records[i][0]], i)
	}
	if r.last == nil {
		r.last = map[string]contents{}
	}
	r.last[f.Name] = c
	return c, nil
}

// Read returns the series with the given keys, at least one, from a run's folder. It is empty if there is none.
func (r *Reader) Read(dir string, f File, keys ...string) (Series, error) {
	c, err := r.load(dir, f)
	if err != nil || len(c.records) == 0 || len(c.records[0]) < len(keys) {
		return Series{}, err
	}
	s, escaped := Series{Keys: keys}, make([]string, len(keys))
	for i, key := range keys {
		escaped[i] = table.EscapeCSV(key)
	}
	for _, name := range c.records[0][len(keys):] {
		s.Columns = append(s.Columns, Column{Name: name})
	}
	for _, line := range c.rowsOf[escaped[0]] {
		record := c.records[line]
		if !slices.Equal(escaped, record[:len(keys)]) {
			continue
		}
		for i, field := range record[len(keys):] {
			value := Absent
			if field != "" {
				if value, err = strconv.ParseFloat(field, 64); err != nil || math.IsInf(value, 0) {
					return Series{}, fmt.Errorf("%s:%d: %q is not a number", c.path, line+1, field)
				}
			}
			s.Columns[i].Values = append(s.Columns[i].Values, value)
		}
	}
	return s, nil
}
