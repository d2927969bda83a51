//go:build linux

package main

import (
	"os"
	"path/filepath"

	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/units"
)

// fitGigabyte has sim write the captures, once for all rounds. Headers alone make the most packets of a gigabyte.
func (b *bench) fitGigabyte(s *samples) error {
	for _, kind := range []struct{ pcap, size string }{{"headers", "8.2GB"}, {"full", "1GB"}} {
		capture := filepath.Join(b.dir, kind.pcap+".pcap")
		if b.round == 1 {
			scenario := oneLink("duration: 1000s", "rate: 200Mbit, delay: 5ms, loss: 0.001%", "protocol: {name: cubic, stack: modern}, size: "+kind.size)
			o, err := b.wale(sim, scenario, "--pcap", kind.pcap)
			if err != nil {
				return err
			}
			if err := os.Rename(filepath.Join(b.dir, "out", results.RunsFolder, o.Runs[0].ID, "b.pcap"), capture); err != nil {
				return err
			}
		}
		info, err := os.Stat(capture)
		if err != nil {
			return err
		}
		used, err := execute(b.dir, "./wale", "fit", capture)
		if err != nil {
			return err
		}
		s.add("the file (GB)", kind.pcap, float64(info.Size())/float64(units.GB))
		s.add("whole process (s)", kind.pcap, used.wall.Seconds())
		s.add("processor time (s)", kind.pcap, used.cpu.Seconds())
		s.add("peak memory (MB)", kind.pcap, float64(used.memory)/float64(units.MB))
	}
	return nil
}
