//go:build linux

package main

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"time"
)

// counted is wale under cachegrind. Without the collector and Go's signals, the count repeats to a few parts in a thousand.
var counted = slices.Concat([]string{
	"env", "GOMAXPROCS=1", "GOGC=off", "GODEBUG=asyncpreemptoff=1",
	"valgrind", "--tool=cachegrind", "--cache-sim=no", "--cachegrind-out-file=" + countFile,
}, sim)

const countFile = "cachegrind.out"

var totalCount = regexp.MustCompile(`(?m)^summary: (\d+)`)

// instructions takes a long run less a short one, which leaves out the start and the report.
func (b *bench) instructions(s *samples) error {
	if b.round > 1 || !b.has("valgrind", false, "valgrind") {
		return nil
	}
	for _, c := range []struct {
		name, link, flow string
		short            time.Duration
	}{
		{"one NewReno flow", hundredMbit, everyPacket, 25 * time.Second},
		{"Reno on the modern stack", hundredMbit, modernEveryPacket, 25 * time.Second},
		{"100 flows at 1 Gbit/s", "rate: 1Gbit, delay: 20ms", everyPacket + ", count: 100", 5 * time.Second},
	} {
		var instructions, packets [2]float64
		for i, duration := range []time.Duration{c.short, 2 * c.short} {
			o, err := b.wale(counted, oneLink(fmt.Sprint("duration: ", duration), c.link, c.flow))
			if err != nil {
				return err
			}
			packets[i] = o.packets()
			instructions[i], err = b.lastCount()
			if err != nil {
				return err
			}
		}
		each := (instructions[1] - instructions[0]) / (packets[1] - packets[0])
		s.add(c.name+": for a data packet and its ACK", "wale", each)
		s.add(c.name+": for all else (millions)", "wale", (instructions[0]-each*packets[0])/1e6)
	}
	return nil
}

func (b *bench) lastCount() (float64, error) {
	text, err := os.ReadFile(filepath.Join(b.dir, countFile))
	if err != nil {
		return 0, err
	}
	found := totalCount.FindSubmatch(text)
	if found == nil {
		return 0, fmt.Errorf("%s has no summary", countFile)
	}
	return strconv.ParseFloat(string(found[1]), 64)
}
