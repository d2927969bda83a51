//go:build linux

package main

import (
	_ "embed" // for the peers' scripts
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/wale/wale/units"
)

var (
	//go:embed peers/newreno.tcl
	ns2Script string
	//go:embed peers/newreno.cc
	ns3Program string
)

const (
	segment           = 1448
	everyPacket       = "protocol: {name: newreno, delayed_ack: false}"
	modernEveryPacket = "protocol: {name: reno, stack: modern, delayed_ack: false}"
	hundredMbit       = "rate: 100Mbit, delay: 20ms, buffer: 333p"
	packetsTitle      = "packets delivered"
)

// simulator runs a peer, which prints a number of packets.
func (b *bench) simulator(args ...string) (usage, float64, error) {
	used, err := execute(b.dir, slices.Concat(oneCore, args)...)
	if err != nil {
		return used, 0, err
	}
	packets, err := strconv.ParseFloat(strings.TrimSpace(used.stdout), 64)
	return used, packets, err
}

func (b *bench) hasNS2() bool {
	return b.has("ns-2", false, "ns") && b.write("newreno.tcl", ns2Script) == nil
}

func (b *bench) hasNS3() bool {
	if b.round == 1 && b.has("ns-3", false, "g++") && b.write("newreno.cc", ns3Program) == nil {
		args := []string{"g++", "-std=c++17", "-O2", "-o", "ns3-newreno", "newreno.cc"}
		for _, module := range []string{"applications", "internet", "point-to-point", "network", "core"} {
			args = append(args, "-lns3-"+module)
		}
		_, _ = execute(b.dir, args...) // without ns-3's libraries there is no program, as is reported next
	}
	return b.has("ns-3", false, b.dir+"/ns3-newreno")
}

func (o outcome) packets() float64 {
	var bytes units.Bytes
	for _, flow := range o.Runs[0].Flows {
		bytes += flow.BytesDelivered
	}
	return float64(bytes / segment)
}

// peer is another simulator, with the command that runs it.
type peer struct {
	name    string
	present bool
	args    []string
}

const ns2Flow = "ns newreno.tcl 100Mb 20ms 333 60 0 0 1"

func (b *bench) simSpeed(s *samples) error {
	return b.race(s, everyPacket, peer{"ns-2", b.hasNS2(), strings.Fields(ns2Flow)}, peer{"ns-3", b.hasNS3(), []string{"./ns3-newreno"}})
}

func (b *bench) modernSimSpeed(s *samples) error {
	return b.race(s, modernEveryPacket, peer{"ns-2", b.hasNS2(), strings.Fields(ns2Flow + " sack")})
}

func (b *bench) race(s *samples, flow string, peers ...peer) error {
	add := func(contender string, used usage, packets float64) {
		s.add("speed (simulated s per s)", contender, 60/used.wall.Seconds())
		s.add("whole process (s)", contender, used.wall.Seconds())
		s.add(packetsTitle, contender, packets)
	}
	o, err := b.wale(slices.Concat(oneCore, sim), oneLink("duration: 60s", hundredMbit, flow))
	if err != nil {
		return err
	}
	add("wale", o.usage, o.packets())
	for _, peer := range peers {
		if !peer.present {
			continue
		}
		used, packets, err := b.simulator(peer.args...)
		if err != nil {
			return err
		}
		add(peer.name, used, packets)
	}
	return nil
}

func (b *bench) usualRuns(s *samples) error {
	for _, command := range []string{"run --mode sim", "evaluate cubic ratcp"} {
		if err := os.RemoveAll(filepath.Join(b.dir, "out")); err != nil {
			return err
		}
		used, err := execute(b.dir, slices.Concat(oneCore, strings.Fields("./wale "+command+" --out out"))...)
		if err != nil {
			return err
		}
		s.add("wale "+command+" (s)", "wale", used.wall.Seconds())
		s.add("wale "+command+" (MB)", "wale", float64(used.memory)/float64(units.MB))
	}
	return nil
}

func (b *bench) newRenoUnderLoss(s *samples) error {
	const seconds = 1000
	for _, delayed := range []int{1, 0} {
		for _, loss := range []units.Probability{0.001, 0.003, 0.01} {
			figure := fmt.Sprintf("loss %v, delayed_ack %v", loss, delayed == 1)
			o, err := b.wale(sim, oneLink(fmt.Sprintf("duration: %ds, seed: %d", seconds, b.round),
				fmt.Sprintf("rate: 10Mbit, delay: 20ms, buffer: 33p, loss: %v, reverse: {loss: 0}", loss),
				fmt.Sprintf("protocol: {name: newreno, delayed_ack: %v}", delayed == 1)))
			if err != nil {
				return err
			}
			s.add(figure, "wale", o.packets()/seconds)
			if !b.hasNS2() {
				continue
			}
			_, packets, err := b.simulator(strings.Fields(fmt.Sprintln("ns newreno.tcl 10Mb 20ms 33", seconds, float64(loss), delayed, b.round))...)
			if err != nil {
				return err
			}
			s.add(figure, "ns-2", packets/seconds)
		}
	}
	return nil
}

func (b *bench) manyFlows(s *samples) error {
	for _, flows := range []int{1000, 10} {
		o, err := b.wale(slices.Concat(oneCore, sim), oneLink("duration: 40s", "rate: 1Gbit, delay: 20ms", fmt.Sprintf("%s, count: %d", everyPacket, flows)))
		if err != nil {
			return err
		}
		s.add("whole process (s)", fmt.Sprint(flows, " flows"), o.wall.Seconds())
		s.add(packetsTitle, fmt.Sprint(flows, " flows"), o.packets())
	}
	return nil
}

func (b *bench) cores(s *samples) error {
	for _, cores := range []string{"0", "0,1"} {
		o, err := b.wale(slices.Concat([]string{"taskset", "-c", cores}, sim),
			oneLink("duration: 120s, repeats: 6, sweep: {p: [newreno, ratcp, vegas-delta, alpha]}", hundredMbit, "protocol: $p"))
		if err != nil {
			return err
		}
		s.add("whole process (s)", "cores "+cores, o.wall.Seconds())
	}
	return nil
}

func (b *bench) memory(s *samples) error {
	for _, mode := range []struct {
		start     []string
		durations []string
	}{{sim, []string{"600s", "60s"}}, {live, []string{"30s", "3s"}}} {
		for _, duration := range mode.durations {
			o, err := b.wale(mode.start, oneLink("duration: "+duration, hundredMbit, "protocol: newreno"))
			if err != nil {
				return err
			}
			s.add(string(o.Mode)+" (MB)", duration, float64(o.memory)/float64(units.MB))
		}
	}
	return nil
}
