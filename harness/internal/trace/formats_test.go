package trace_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/wale/wale/harness/internal/trace"
)

// formatCase is a file, and a part of its description or else of its error. It has a warning if and only if one is given.
type formatCase struct {
	text, want, warning string
	options             trace.Options
}

var everySecond = trace.Options{Step: time.Second}

const (
	// threeSeconds is of 1, 2 and 6 Mbit/s.
	threeSeconds = ", with a period of 3s and a mean rate of 3 Mbit/s"
	iperf3       = `{"start": {"tcp_mss_default": 1448}, "intervals": [
		{"sum": {"start": 0, "end": 1, "bits_per_second": 9e9, "omitted": true}},
		{"sum": {"start": 0, "end": 2, "bits_per_second": 1448000, "sender": false}}]}`
)

var capacityCases = []formatCase{
	{text: "0.5\t99\n1.5\t1\n2.5 2.0\n3.5\t6\n", want: "pensieve" + threeSeconds},
	{text: "0\t9\n1\t1,0\n2\t2\n3\t6,0\n", want: "pensieve" + threeSeconds},
	{text: "0 9\n1000 1000\n3000 4000\n", options: trace.Options{Unit: 1e3, TimeUnit: time.Millisecond}, want: "pensieve" + threeSeconds},
	{text: "1289400000 5000 59.8 10.7 125000 1000\n1289400002 7000 59.8  10.7 1000000 2000\n", want: "norway" + threeSeconds},
	{text: "1453100000000 10 51.0 3.7 325000 0900\n1453100002100 20 51.0 3.7 800000 2100\n", want: "belgium" + threeSeconds},
	{text: `[{"duration_ms": 1000, "bandwidth_kbps": 1000, "latency_ms": 20}, {"duration_ms": 2000, "bandwidth_kbps": 4000}]`, want: "sabre" + threeSeconds},
	{text: iperf3, want: "iperf3, with a period of 2s and a mean rate of 1.5 Mbit/s"},
	{text: "time,Mbps\n0,1\n1,2\n2,6\n", want: "csv" + threeSeconds},
	{text: "\ufeffMy drive;;\r\n;;\r\nZeit (ms);\"Rate (kbit/s)\";\r\n0;1000,0;\r\n;;\r\n1000;2.000,0;\r\n2000;6000;\r\n", want: "csv" + threeSeconds},
	{text: "t_s\tnote\tthroughput_bps\n0\ta b\t1,000,000\n1\t\t2,000,000\n2\tc\t6e6\n", want: "csv" + threeSeconds},
	{text: "# time_s,rate_kB/s\n7,125\n8,250\n9,750\n", want: "csv" + threeSeconds},
	{text: "time (s) rate (Mbit/s)\n0 1\n1 2\n2 6\n", want: "csv" + threeSeconds},
	{text: "date,Mbit/s\n2024-01-31T23:59:59Z,1\n2024-02-01T00:00:00Z,2\n2024-02-01T00:00:01Z,6\n", want: "csv" + threeSeconds},
	{text: "date,Mbit/s\n1/2/2024 11:59:59 PM,1\n2/2/2024 12:00:00 AM,2\n2/2/2024 12:00:01 AM,6\n", want: "csv" + threeSeconds},
	{text: "timestamp,Mbps\n1700000000000,1\n1700000001000,2\n1700000002000,6\n", want: "csv" + threeSeconds},
	{
		text:    "Timestamp,DL_bitrate,UL_bitrate\n2019.12.16_11.49.59,2000,1\n2019.12.16_11.49.59,4000,1\n2019.12.16_11.50.00,-,1\n2019.12.16_11.50.01,3000,-\n",
		options: trace.Options{Column: "dl_bitrate", Unit: 1e3}, want: "csv" + threeSeconds,
	},
	{text: "Rate (Mb/s)\n1\n2\n6\n", options: everySecond, want: "slots" + threeSeconds},
	{text: "time,Mbps\n0,50\n1,0.5\n2,1\n3,3\n", options: trace.Options{Offset: time.Second, Scale: 2}, want: "csv" + threeSeconds},
	{text: "5000\n5002\n5004\n", options: trace.Options{Offset: 5 * time.Second}, want: "mahimahi, with a period of 4ms and a mean rate of 9 Mbit/s"},
	{text: "0\n2\n4\n4\n", options: trace.Options{Scale: 0.5}, want: "mahimahi, with a period of 4ms and a mean rate of 6 Mbit/s"},
	{text: "delay_ms\n1\n", options: trace.Options{Format: trace.Mahimahi}, want: "mahimahi, with a period of 1ms"},
	{text: "time,rate\ns,Mbit/s\n0,1\n1,2\n2,6\n", want: "csv" + threeSeconds},
	{text: "time,kbps\n0,\n1,3\u00a0000\n2,3000\n", want: "csv" + threeSeconds},
	{text: "time,rate\n0s,1 Mbps\n1000 ms,2000kbit/s\n2s,750 kB/s\n", want: "csv" + threeSeconds},
	{text: "0s 1 Mbit/s\n1s 2000 Kbits/sec\n2s 6 Mbit/s\n", want: "csv" + threeSeconds},
	{text: "t;note;down\n59s;a;1,0\u00a0Mbps\n1m0s;b;2 Mbps\n1m1s;c;6 Mbps\n", want: "csv" + threeSeconds},
	{text: "time,Mbps\n0,1\n1,2000 kbps\n2,6\n", want: "csv" + threeSeconds},
	{text: "1 Mbps\n2 Mbps\n6 Mbps\n", options: everySecond, want: "slots" + threeSeconds},
	{text: "time,note,Mbps\n0,\"a, \"\"b\"\"\nc\",1\n1,5\" long,2\n2,,\"6\"\n", want: "csv" + threeSeconds},
	{text: "time;kbps\n0;1.000\n1;2.000\n2;6000,0\n", want: "csv" + threeSeconds},
	{text: "time_s;kbps;lat\n0;1.000;51,9\n1;2.000;51,9\n2;6.000;51,9\n", want: "csv" + threeSeconds, warning: "is taken to mark thousands"},
	{text: "time_s;Mbps\n0;1.000\n1;2.000\n2;6.000\n", want: "csv" + threeSeconds, warning: "is taken to mark a fraction"},
	{text: "time_s,Mbps,cells\n0,1.000,\"4,7\"\n1,2.000,\n2,6.000,\n", want: "csv" + threeSeconds, warning: "is taken to mark a fraction"},
	{text: "2# 6 Mbps\n", want: "mahimahi, with a period of 2ms"},
	{text: "time_s\tMbps\tversion\n0\t1.000\t100.100.100\n1\t2.000\ta, b\n2\t6.000\n", want: "csv" + threeSeconds},
	{text: "time_s,Mbps,host\n0,1.000,\"100.100.100.100\"\n1,2.000,\n2,6.000,\n", want: "csv" + threeSeconds},
	{text: "time,Mbps\n45000.25,1\n45000.250011574,2\n45000.250023148,6\n", options: trace.Options{TimeUnit: 24 * time.Hour}, want: "csv" + threeSeconds},
	{text: "time,Mbps\n45000.25,1\n45001.25,2\n45002.25,6\n", want: "csv" + threeSeconds},
	{text: "time,Mbps\n01/03/2024 10:00:00,1\n02/03/2024 10:00:00,2\n03/03/2024 10:00:00,6\n", want: "period of 72h0m0s and a mean rate of 3 Mbit/s"},
	{text: "time,Mbps\n3/1/24 10:00:00,1\n3/2/24 10:00:00,2\n3/3/24 10:00:00,6\n", want: "period of 72h0m0s and a mean rate of 3 Mbit/s"},
	{text: "time,Mbps\nDec 30 10:00:00,1\nJan  1 10:00:00,2\n", want: "period of 96h0m0s"},
	{text: "time,Mbps,note\n-,-,-\n0,1,after a ping\n1,2,\n2,6,\n", want: "csv" + threeSeconds},
	{text: "time,Mbps\nMo 23:59:59,1\nDi 00:00:00,2\nDi 00:00:01,6\n", want: "csv" + threeSeconds},

	{text: "time,rate\n0s,<b>1 Mbps</b>\n1s,2 Mbps\n", want: `t:2: "<b>1 Mbps</b>", in the column "rate", is not a number`},
	{text: "time,Mbps\nMo 10:00:00,1\nMi 10:00:01,2\n", want: "t:3: \"Mi 10:00:01\", in the column \"time\", is not clearly on a later day"},
	{text: "time,Mbps\n45000.25,1\n45000.250011574,2\n", want: "give time_unit: day"},
	{text: "time,Mbps\n45000.25,1\n45000.29166667,2\n", want: "give time_unit: day"},
	{text: "time,Mbps\n0.5,1\n0.500011574,2\n", want: "give time_unit: day"},
	{text: "time,rate\n0,1 Mbps\n1,2\n", want: "t:3: the column \"rate\" names no unit"},
	{text: "time,rate\n0,1 Mbps\n1,2 mb/s\n", want: "t:3: \"2 mb/s\", in the column \"rate\", is not a number, or has a unit that is unknown here"},
	{text: "1 Mbps\n2 Mbps\n", want: "step: 1s"},
	{text: "On the bus\n0 9\n1 1\n3 4\n", want: "pensieve" + threeSeconds},
	{text: "the time and a rate in kbps\n0 1\n1 2\n", want: "name one with column"},
	{text: "time,Mbps\n0,about 1\n1,2\n", want: `t:2: "about 1"`},
	{text: "time,Mbps\n0,1\n#REF!,2\n", want: `t:3: "#REF!"`},
	{text: "Rate (Mb/s)\n5\n10\n", want: "step: 1s"},
	{text: "delay_ms\n20\n25\n", want: `t:1: the header "delay_ms" names delays; give the file as delay_trace`},
	{text: "time,rate\n0,1\n1,2\n", want: "give unit"},
	{text: "time,mb/s\n0,1\n1,2\n", want: "give unit"},
	{text: "time,Mbps\n0,1\n100,2\n", want: "give time_unit"},
	{text: "time,up_kbps,down_kbps\n0,1,2\n", want: `choose with column among "up_kbps, down_kbps"`},
	{text: "time,Mbps,x\n0,1,2\n", options: trace.Options{Column: "Mpbs"}, want: `did you mean "Mbps"?`},
	{text: "time;kbps\n0;1,500\n1;2\n", want: `t:2: the comma in "1,500" may mark a fraction or thousands; give decimal`},
	{text: "time,Mbps\n0,1\n1,1,5\n", want: "t:3: this row has 3 columns"},
	{text: "time,Mbps\n0,1\n1,fast\n", want: `t:3: "fast", in the column "Mbps", is not a number`},
	{text: "time,Mbps\n1,1\n0,1\n", want: "t:3: the time is missing, earlier"},
	{text: "time,Mbps\n0,1\n1,-1\n", want: "t:3: the rate is negative"},
	{text: "time,Mbps\n0,0\n1,0\n", want: "carries nothing"},
	{text: "0,1\n1,2\n", want: "format: pensieve"},
	{text: "0 9\n1000 1\n", want: "give time_unit"},
	{text: "0 9\n1 250000\n", want: "give unit"},
	{text: "[\n{\"duration_ms\": 1,}]", want: "t:2: not valid JSON"},
	{text: `[{"duration_ms": "1"}]`, want: `t:1: in the JSON of sabre, "duration_ms" cannot be this string`},
	{text: `{"error": "unable to connect"}`, want: "iperf3 measured nothing: \"unable to connect\""},
	{text: "64 bytes from a: icmp_seq=1 ttl=9 time=2 ms\n", want: "give it as delay_trace"},
	{text: "1\n", options: trace.Options{Offset: time.Second}, want: "leaves nothing"},
	{text: iperf3, options: trace.Options{Unit: 1}, want: "takes no unit"},
}

var delayCases = []formatCase{
	{text: "10\n10\n-1\n40\n", options: everySecond, want: "slots, with a period of 4s, a mean one-way delay of 20ms (10ms to 40ms) and 25% loss"},
	{text: "rtt_us\n10\n30\n", options: everySecond, want: "slots, with a period of 2s, a mean one-way delay of 10µs"},
	{text: "time,latency (ms)\n0,10\n1,30\n", want: "csv, with a period of 2s, a mean one-way delay of 20ms"},
	{text: `[{"duration_ms": 1000, "latency_ms": 20}]`, want: "sabre, with a period of 1s, a mean one-way delay of 10ms"},
	{
		text: "[100.020] 64 bytes from a: icmp_seq=65535 ttl=9 time=20.0 ms\n[101.540] 64 bytes from a: icmp_seq=2 ttl=9 time=40.0 ms\n" +
			"[101.700] 64 bytes from a: icmp_seq=0 ttl=9 time=1200 ms\n[101.800] 64 bytes from a: icmp_seq=2 ttl=9 time=300 ms (DUP!)\n",
		want: "ping, with a period of 2s, a mean one-way delay of 210ms (10ms to 600ms) and 25% loss",
	},
	{
		text: "PING a (10.0.0.1) 56(84) bytes of data.\nFrom b icmp_seq=1 Destination Host Unreachable\n64 bytes from a: icmp_seq=2 ttl=9 time=20.0 ms\n\n" +
			"--- a ping statistics ---\n4 packets transmitted, 1 received, 75% packet loss, time 600ms\nrtt min/avg/max/mdev = 20/20/20/0 ms\n",
		want: "ping, with a period of 800ms, a mean one-way delay of 10ms (10ms to 10ms) and 75% loss",
	},
	{text: "seq=1 time=2 ms\nseq=2\u00a0time=4\u00a0ms\nseq=3 time=6 ms\n", options: everySecond, want: "period of 3s, a mean one-way delay of 2ms (1ms to 3ms) and 0% loss"},
	{
		text: "timestamp,rtt,uplink,downlink\n1705744800000000000,0,0,-1\n1705744801000000000,20,900,-880\n1705744802000000000,0,-1,0\n1705744803000000000,40,9,31\n",
		want: "irtt, with a period of 4s, a mean one-way delay of 13.333ms (10ms to 20ms) and 50% loss",
	},

	{text: "time_s,ground_delay_ms\n0,40\n1,40\n", want: "delay of 40ms"},
	{text: "time_s,shaping_delay_ms\n0,40\n1,40\n", want: "delay of 40ms"},
	{text: "time_s,RoundTripDelay_ms\n0,40\n1,40\n", want: "delay of 20ms"},
	{text: "time_s,avgPing_latency_ms\n0,40\n1,40\n", want: "delay of 20ms"},
	{text: "time,rtt\n0s,0.02 s\n1s,60000µs\n", want: "period of 2s, a mean one-way delay of 20ms (10ms to 30ms)"},
	{
		text: "timestamp,rtt,uplink,downlink\n1705744800,0,0,-1\n1705744801,0,-1,0\n1705744802,20,9,11\n1705744803,20,9,11\n",
		want: "irtt, with a period of 4s, a mean one-way delay of 10ms (10ms to 10ms) and 50% loss",
	},

	{text: "10\n20\n", want: "step: 1s"},
	{text: "64 bytes from a: icmp_seq=1 ttl=9 time=2 ms\n", want: "give its interval as step"},
	{text: "PING a\n3 packets transmitted, 0 received\n", want: "has no reply"},
	{text: "time,delay\n0,1\n", want: "give unit"},
	{text: "time,Mbps\n0,1\n", want: "names rates; give the file as trace"},
	{text: "-1\n", options: everySecond, want: "has no delay"},
}

func (c formatCase) check(t *testing.T, description string, warnings []string) {
	t.Helper()
	assert.Contains(t, description, c.want, "%q", c.text)
	if c.warning == "" {
		assert.Empty(t, warnings, "%q", c.text)
	} else {
		assert.Contains(t, strings.Join(warnings, "\n"), c.warning, "%q", c.text)
	}
}

func allCapacityCases() []formatCase {
	return slices.Concat(capacityCases, iperf3Cases, flentRateCases, unknownCases)
}
func allDelayCases() []formatCase {
	return slices.Concat(delayCases, pingCases, fpingCases, jsonDelayCases, unknownCases)
}

func TestFormatsOfCapacity(t *testing.T) {
	for _, c := range allCapacityCases() {
		if _, got, err := capacity(c.text, c.options); err != nil {
			c.check(t, err.Error(), nil)
		} else {
			c.check(t, got.String(), got.Warnings)
		}
	}
}

func TestFormatsOfDelay(t *testing.T) {
	for _, c := range allDelayCases() {
		if got, err := delays(c.text, c.options); err != nil {
			c.check(t, err.Error(), nil)
		} else {
			c.check(t, got.String(), got.Warnings)
		}
	}
}

const notRecognised = "is not recognised. For trace, the formats are mahimahi, "

var unknownCases = []formatCase{
	{text: "Dear all,\nthe link was slow on 3 days, at 2 sites.\nRegards\n", want: notRecognised},
	{text: "traceroute to a, 30 hops max\n 1  gw (10.0.0.1)  0.4 ms  0.3 ms\n 2  * * *\n", want: notRecognised},
	{text: "frame seq=1 owd=20ms\nframe seq=2 owd=21ms\n", want: notRecognised},
	{text: "<html>\n<h1>404</h1>\n</html>\n", want: notRecognised},
	{text: "\x7fELF\x02\x01\x01\x00\x1b[2J\n\x03\x00>\x00", want: notRecognised},
	{text: `{"download": 5, "ping": 3}`, want: notRecognised},
	{text: `[{"a": 1}]`, want: notRecognised},
	{text: "PK\x03\x04\x14\x00", want: "save the sheet as CSV"},
	{text: "\x1f\x8b\x08\x00\x00", want: "its gzip is damaged or cut short"},
	{text: " \n", want: "it is empty"},
	{text: "[ ID] Interval           Transfer     Bitrate\n[  5]   0.00-1.00   sec  1 MBytes  9 Mbits/sec\n", want: "give the JSON of iperf3 -J"},
	{text: "seq=0 rtt=40ms rd=20ms sd=20ms ipdv=n/a\n", want: "give the JSON that its -o FILE writes"},
}
