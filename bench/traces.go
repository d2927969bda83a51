//go:build linux

package main

import (
	"bufio"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"time"
)

const traceRows = 1_000_000

// traceFile is a recording of a million rows, as its program prints them.
type traceFile struct {
	name string
	// link is the settings that read the file "trace".
	link       string
	head, tail string
	// row is given a random figure from 10 to 100.
	row func(i int, figure float64) string
}

const (
	asRates  = "trace: trace"
	asDelays = "rate: 1Mbit, delay_trace: trace"
	unixTime = 1_700_000_000
)

func stampOf(i int) string { return fmt.Sprintf("%d.%06d", unixTime+i/10, i%10*100_000) }

// listed puts a comma before all items of a JSON list but the first.
func listed(i int, format string, args ...any) string {
	return strings.Repeat(",\n", min(i, 1)) + fmt.Sprintf(format, args...)
}

func pingRow(i int, ms float64) string {
	return fmt.Sprintf("[%s] 64 bytes from 10.0.0.2: icmp_seq=%d ttl=64 time=%.1f ms\n", stampOf(i), i%65536, ms)
}

func iperf3Interval(i int, megabits float64) string {
	sum := fmt.Sprintf(`"start":%d,"end":%d,"seconds":1.000020,"bytes":%.0f,"bits_per_second":%.8f,"omitted":false,"sender":false`, i, i+1, megabits*125e3, megabits*1e6)
	return `{"streams":[{"socket":5,` + sum + `}],"sum":{` + sum + `}}`
}

func irttTrip(i int, ms float64) string {
	at := fmt.Sprintf(`{"wall":%d,"monotonic":%d}`, unixTime*int(1e9)+i*1e7, i*1e7)
	both := `{"receive":` + at + `,"send":` + at + `}`
	return listed(i, `{"seqno":%d,"lost":"false","timestamps":{"client":%s,"server":%[2]s},"delay":{"receive":%.0f,"rtt":%.0f,"send":%.0[3]f},"ipdv":{"receive":-1382,"rtt":-1350,"send":32}}`,
		i, both, ms*5e5, ms*1e6)
}

var traceFiles = []traceFile{
	{name: "mahimahi", link: asRates, row: func(i int, _ float64) string { return fmt.Sprintln(i) }},
	{name: "pensieve", link: asRates, row: func(i int, rate float64) string { return fmt.Sprintf("%d.549999952\t%.11f\n", i, rate) }},
	{name: "norway, belgium", link: asRates, row: func(i int, rate float64) string {
		return fmt.Sprintf("%d %d 59.851754 10.781778 %.0f 1008\n", unixTime+i, 1000*i, 1e4*rate)
	}},
	{name: "slots", link: "rate: 1Mbit, delay_trace: {file: trace, step: 10ms}", row: func(_ int, ms float64) string { return fmt.Sprintf("%.0f\n", ms) }},
	{name: "csv with dates", link: asRates, head: "time,Mbps\n", row: func(i int, rate float64) string {
		return fmt.Sprintf("%s,%.2f\n", time.Unix(int64(unixTime+i), 0).UTC().Format(time.DateTime), rate)
	}},
	{name: "csv with units", link: asRates, head: "time;rate\n", row: func(i int, rate float64) string { return fmt.Sprintf("%d s;%d,5 Mbit/s\n", i, int(rate)) }},
	{name: "sabre", link: asRates, head: "[\n", tail: "\n]", row: func(i int, rate float64) string {
		return listed(i, `    {"duration_ms": 1000, "bandwidth_kbps": %.0f, "latency_ms": 20}`, 1000*rate)
	}},
	{name: "ping", link: asDelays, row: pingRow},
	{name: "ping in gzip", link: asDelays, row: pingRow},
	{name: "ping on Windows", link: "rate: 1Mbit, delay_trace: {file: trace, step: 1s}", row: func(_ int, ms float64) string {
		return fmt.Sprintf("Antwort von 10.0.0.2: Bytes=32 Zeit=%.0fms TTL=64\r\n", ms)
	}},
	{name: "fping", link: asDelays, row: func(i int, ms float64) string {
		return fmt.Sprintf("[%s] server : [%d], 64 bytes, %.1f ms (55.0 avg, 0%% loss)\n", stampOf(i), i, ms)
	}},
	{name: "irtt's CSV", link: asDelays, head: "timestamp,rtt,uplink,downlink\n", row: func(i int, ms float64) string {
		return fmt.Sprintf("%d,%.6f,%.6f,%.6[3]f\n", unixTime*int(1e9)+i*1e7, ms, ms/2)
	}},
	{name: "irtt's JSON", link: asDelays, head: `{"round_trips":[`, tail: "]}", row: irttTrip},
	{name: "flent", link: asDelays, head: `{"raw_values":{"Ping (ms) ICMP":[`, tail: `]},"results":{"Ping (ms) ICMP":[1]},"x_values":[0]}`, row: func(i int, ms float64) string {
		return listed(i, `{"seq": %d.0, "t": %s, "val": %.1f}`, i, stampOf(i), ms)
	}},
	{name: "iperf3 -J", link: asRates, head: `{"intervals":[`, tail: "]}", row: func(i int, rate float64) string { return listed(i, "%s", iperf3Interval(i, rate)) }},
	{name: "iperf3 --json-stream", link: asRates, row: func(i int, rate float64) string {
		return `{"event":"interval","data":` + iperf3Interval(i, rate) + "}\n"
	}},
}

// traces times `wale check`, which reads the trace and does little else.
func (b *bench) traces(s *samples) error {
	path := filepath.Join(b.dir, "trace")
	for _, f := range traceFiles {
		size, err := f.save(path)
		if err != nil {
			return err
		}
		if err := b.write("scenario.yaml", oneLink("duration: 1s", f.link, "protocol: reno")); err != nil {
			return err
		}
		used, err := execute(b.dir, "./wale", "check", "scenario.yaml")
		if err != nil {
			return err
		}
		s.add(f.name+": whole process (s)", "", used.wall.Seconds())
		s.add(f.name+": processor time (s)", "", used.cpu.Seconds())
		s.add(f.name+": text (MB)", "", float64(size)/1e6)
		s.add(f.name+": peak memory (MB)", "", float64(used.memory)/1e6)
	}
	return os.Remove(path)
}

// save returns the size of the text. It holds little of it at once, since a child's peak memory counts its parent's.
func (f traceFile) save(path string) (size int, err error) {
	file, err := os.Create(path)
	if err != nil {
		return 0, err
	}
	defer func() { err = errors.Join(err, file.Close()) }()
	var to io.Writer = file
	if strings.HasSuffix(f.name, "gzip") {
		packed := gzip.NewWriter(file)
		defer func() { err = errors.Join(err, packed.Close()) }()
		to = packed
	}
	out := bufio.NewWriter(to)
	write := func(text string) {
		size += len(text)
		_, _ = out.WriteString(text) // Flush reports any error
	}
	random := rand.New(rand.NewPCG(1, 1))
	write(f.head)
	for i := range traceRows {
		write(f.row(i, 10+90*random.Float64()))
	}
	write(f.tail)
	return size, out.Flush()
}
