package trace_test

import (
	"fmt"
	"strings"

	"github.com/wale/wale/harness/internal/trace"
)

const linuxHeading = "PING a (10.0.0.1) 56(84) bytes of data.\n"

// replies are of 40 ms, with -D. Each is given as its second and its number.
func replies(secondsAndNumbers ...int) string {
	var text strings.Builder
	for i := 0; i < len(secondsAndNumbers); i += 2 {
		fmt.Fprintf(&text, "[%d.040000] 64 bytes from a: icmp_seq=%d ttl=64 time=40.0 ms\n", 1_700_000_000+secondsAndNumbers[i], secondsAndNumbers[i+1])
	}
	return text.String()
}

const (
	windowsHeading = "\r\nPinging a with 32 bytes of data:\r\n"
	windowsReply   = "Reply from 10.0.0.1: bytes=32 time=40ms TTL=64\r\n"
	windowsTotals  = "\r\nPing statistics for 10.0.0.1:\r\n    Packets: Sent = %d, Received = %d, Lost = 1 (33%% loss),\r\n" +
		"Approximate round trip times in milli-seconds:\r\n    Minimum = 40ms, Maximum = 40ms, Average = 40ms\r\n"
	steady = ", a mean one-way delay of 20ms (20ms to 20ms) and "
)

var pingCases = []formatCase{
	{text: linuxHeading + replies(1, 1, 2, 2) + "[1700000003.0] 64 bytes from a: icmp_seq=3 ttl=64 time=4", want: "period of 2s" + steady + "0% loss"},
	{text: replies(1, 1, 2, 2) + "64 bytes from a: icmp_seq=3 ttl=64 time=4\r\n\r\n", want: "period of 2s" + steady + "0% loss"},
	{text: replies(1, 1, 2, 2, 3, 3, 3604, 4, 3605, 5), want: "period of 5s" + steady + "0% loss", warning: "a pause or a jump of the clock of 1h0m0s before request 4"},
	{text: strings.ReplaceAll(replies(1, 1, 2, 2), "time=", "\x1b[01;31m\x1b[Ktime=\x1b[m"), want: "period of 2s" + steady + "0% loss"},
	{text: replies(100, 1, 101, 2, 102, 3, 3, 4, 4, 5), want: "period of 5s", warning: "a jump of the clock of 1m40s"},
	{text: replies(1, 1, 2, 2, 40_000, 40_000), want: "period of 11h6m40s" + steady + "100% loss"},
	{text: replies(1, 1, 2, 2) + "no answer yet for icmp_seq=3\nno answer yet for icmp_seq=4\n", want: "period of 4s" + steady + "50% loss"},
	{
		text: "May 1 09:00:00 " + linuxHeading + "May 1 09:00:01 64 bytes from a: icmp_seq=1 ttl=64 time=40 ms\n" +
			"May 1 09:00:05 5 packets transmitted, 1 received, 80% packet loss, time 4000ms\n",
		want: "period of 5s" + steady + "80% loss",
	},
	{
		text: "23:59:59 64 bytes from a: icmp_seq=1 ttl=64 time=40 ms\n00:00:01 64 bytes from a: icmp_seq=3 ttl=64 time=40 ms\n",
		want: "period of 3s", warning: "is rough; give step",
	},
	{
		text: linuxHeading + replies(1, 1, 3, 3) + "3 packets transmitted, 3 received, 0% packet loss, time 2000ms\n",
		want: "33.3% loss", warning: "has 2 replies to 3 requests, but ping's statistics state 3 to 3",
	},
	{
		text: linuxHeading + replies(1, 1, 2, 2) + "2 packets transmitted, 2 received, 0% packet loss, time 1000ms\nrtt min/avg/max/mdev = 40/45/50/5 ms\n",
		want: "0% loss", warning: "a mean round trip of 40 ms, but ping's statistics state 45",
	},
	{
		text: "PING a (10.0.0.255): 56 data bytes\n64 bytes from b: icmp_seq=0 ttl=64 time=40 ms\n64 bytes from b: icmp_seq=1 ttl=64 time=40 ms\n" +
			"64 bytes from c: icmp_seq=0 ttl=64 time=1100 ms\n2 packets transmitted, 2 packets received, +1 duplicates, 0.0% packet loss\n",
		options: everySecond, want: "period of 2s" + steady + "0% loss",
	},
	{
		text:    windowsHeading + "Reply from 10.0.0.9: Destination host unreachable.\r\n" + windowsReply + windowsReply + fmt.Sprintf(windowsTotals, 3, 3) + "Control-C\r\n^C\r\nC:\\>",
		options: everySecond, want: "period of 3s" + steady + "33.3% loss",
	},
	{
		text:    windowsHeading + windowsReply + fmt.Sprintf(windowsTotals, 1, 1) + "Control-Break\r\n" + windowsReply + fmt.Sprintf(windowsTotals, 2, 2),
		options: everySecond, want: "period of 2s" + steady + "0% loss",
	},
	{text: windowsHeading + windowsReply + fmt.Sprintf(windowsTotals, 9, 8), options: everySecond, want: "period of 1s", warning: "state 8 to 9"},
	{text: windowsReply + "Reply from 10.0.0.", options: everySecond, want: "period of 1s" + steady + "0% loss"},
	{text: "Reply from 2001:10:20:30::1: time<1ms\r\n", options: everySecond, want: "delay of 250µs"},
	{
		text: "1:00:00 PM - " + windowsReply + "1:00:01 PM - " + windowsReply + "1:00:06 PM - Request timed out.\r\n1:00:07 PM - " + windowsReply,
		want: "period of 8s" + steady + "62.5% loss", warning: "is rough",
	},

	{text: linuxHeading + replies(1, 1) + linuxHeading + replies(9, 1), want: "t:3: a second ping starts here"},
	{text: replies(1, 1, 2, 2, 9, 1, 10, 2), want: "t:3: a second ping starts here"},
	{text: replies(1, 40_000, 2, 40_001, 9, 1), want: "t:3: a second ping starts here"},
	{text: windowsHeading + windowsReply + windowsHeading + windowsReply, options: everySecond, want: "t:6: a second ping starts here"},
	{text: windowsHeading + windowsReply, want: "give its interval as step"},
	{text: replies(1, 1) + "64 bytes from a: icmp_seq=2 ttl=64 time=4ping: sendmsg\n0.0 ms\n", want: "t:2: this is not a reply as ping prints it"},
	{text: "# ping with seq=1, time=2 ms\ntime,delay_ms\n0,20\n1,20\n", want: "csv, with a period of 2s"},
}

const twoHosts = "a : [0], 64 bytes, 40.0 ms (40.0 avg, 0% loss)\nbb : [0], 64 bytes, 2.00 ms (2.00 avg, 0% loss)\n"

var fpingCases = []formatCase{
	{text: twoHosts, options: trace.Options{Step: everySecond.Step, Column: "bb"}, want: "fping, with a period of 1s, a mean one-way delay of 1ms"},
	{text: "a : - 40.0 40.0 -\n", options: everySecond, want: "fping, with a period of 4s" + steady + "50% loss"},
	{text: "a : [0], 64 bytes, 40.0 ms (40.0 avg, 0% loss)\na : [1], 64 bytes, 4", options: everySecond, want: "period of 1s" + steady + "0% loss"},
	{
		text:    "a : [0], 64 bytes, 40.0 ms (40.0 avg, 0% loss)\n\na : xmt/rcv/%loss = 2/2/0%, min/avg/max = 40.0/40.0/40.0\n",
		options: everySecond, want: "50% loss", warning: "has 1 replies to 2 requests, but fping's statistics state 2 to 2",
	},
	{text: twoHosts, options: everySecond, want: `choose with column among "a, bb"`},
	{text: twoHosts + twoHosts, options: trace.Options{Column: "c"}, want: `unknown host "c"`},
	{text: "a : xmt/rcv/%loss = 2/2/0%, min/avg/max = 1/2/3\n", want: "has only totals"},
	{text: "a : 40.0 40.0\n", want: "give its interval as step"},
}

// iperf3Text has intervals of a second, each with these keys beside those of its sum.
func iperf3Text(start, sumKeys, end string, seconds int) string {
	var intervals []string
	for i := range seconds {
		intervals = append(intervals, fmt.Sprintf(`{"sum": {"start": %d, "end": %d, "bits_per_second": 1448000%s}}`, i, i+1, sumKeys))
	}
	return fmt.Sprintf(`{"start": {%s}, "intervals": [%s], "end": {%s}}`, start, strings.Join(intervals, ", "), end)
}

const (
	startEvent    = `{"event":"start","data":{}}` + "\n"
	intervalEvent = `{"event":"interval","data":{"sum":{"start":0,"end":1,"bits_per_second":1448000,"sender":false}}}` + "\n"
	oneAndAHalf   = "a mean rate of 1.5 Mbit/s"
)

var iperf3Cases = []formatCase{
	{
		text: iperf3Text(`"test_start": {"protocol": "UDP", "blksize": 1448, "reverse": 0}`, "", `"sum": {"lost_percent": 90, "jitter_ms": -nan}`, 2),
		want: "1.476 Mbit/s", warning: "the sender's figures, which count what it wrote to its socket, and of which 90% had not arrived",
	},
	{text: iperf3Text(`"accepted_connection": {}, "test_start": {"reverse": 1}`, "", "", 1), want: oneAndAHalf, warning: "the sender's figures"},
	{text: iperf3Text(`"test_start": {"protocol": "UDP", "blksize": 28, "reverse": 1}`, "", "", 1), want: "2.896 Mbit/s"},
	{text: iperf3Text(`"tcp_mss": 64`, "", "", 1), want: "2.896 Mbit/s"},
	{text: iperf3Text("", `, "sender": false`, `"sum_received": {"bytes": 543000}`, 2), want: oneAndAHalf, warning: "has 362000 bytes in its intervals, but iperf3's summary states 543000"},
	{text: "warning: a block is large\n" + iperf3 + "\niperf3: done\n", want: oneAndAHalf},
	{text: `{"start": {}, "intervals": [], "error": "no client"}` + iperf3 + `{"error": "interrupt"}`, want: oneAndAHalf},
	{text: startEvent + intervalEvent + intervalEvent[:60], want: "period of 1s", warning: "ends in the middle of a line"},
	{text: startEvent + intervalEvent + intervalEvent[:5], want: "period of 1s", warning: "ends in the middle of a line"},
	{text: startEvent + intervalEvent + `{"event":"error","data":"\u001b[2Jbroken"}`, want: "period of 1s", warning: "ended early: text with control characters"},
	{text: startEvent + intervalEvent + iperf3, want: "period of 1s"},

	{text: iperf3 + "\n" + iperf3, want: "t:4: a second test starts here"},
	{text: startEvent + intervalEvent + startEvent + intervalEvent, want: "t:3: a second test starts here"},
	{text: iperf3[:100], want: "t:2: not valid JSON: it is cut short"},
	{text: `{"intervals": [{"streams": []}]}`, want: "interval 1 has no sum with bits_per_second"},
	{text: `{"intervals": [], ` + strings.Repeat(`"server_output_json": {`, 200), want: "nested more than 100 deep"},
	{text: "a : 40.0 40.0\n", want: "the output of fping, which holds delays"},
}

const flent = `{"metadata": {"SERIES_META": {"TCP upload sum": {"UNITS": "Mbits/s", "MEAN_VALUE": 9}, "CPU": {"UNITS": "%"}, "Ping (ms) ICMP": {"MEAN_VALUE": 50}}},
	"results": {"TCP download sum": [null, 1.448, NaN, 1.448, null], "TCP upload sum": [1.448, 1.448], "CPU": [1], "Ping (ms) ICMP": [40, 40, 40, 40, 40]},
	"x_values": [0, 1, 2, 3, 4]}`

var flentRateCases = []formatCase{
	{text: flent, options: trace.Options{Column: "tcp download sum"}, want: "flent, with a period of 3s and " + oneAndAHalf},
	{text: flent, options: trace.Options{Column: "TCP upload sum"}, want: oneAndAHalf, warning: `a mean of 1.448 Mbit/s in the series "TCP upload sum", but Flent states 9`},
	{text: flent, want: `choose with column among "TCP download sum, TCP upload sum"`},
	{text: flent, options: trace.Options{Column: "CPU"}, want: `is in "%", which is no rate`},
}

const irttTrip = `{"lost": "false", "timestamps": {"client": {"send": {"wall": 1700000000000000001}}}, "delay": {"rtt": 40000000}}`

var jsonDelayCases = []formatCase{
	{text: flent, want: "flent, with a period of 5s" + steady, warning: "under load"},
	{text: flent, want: "flent", warning: `a mean round trip of 40 ms in the series "Ping (ms) ICMP", but Flent states 50`},
	{
		text: `{"config": {"params": {"interval": 1000000000}}, "stats": {"packets_sent": 2, "packets_received": 2}, "round_trips": [` + irttTrip + `]}`,
		want: "irtt, with a period of 1s" + steady, warning: "has 1 replies to 1 requests, but irtt's statistics state 2 to 2",
	},
	{text: `{"round_trips": []}`, want: "has no reply in it"},
	{text: `{"round_trips": [{"lost": "false"}]}`, want: "round trip 1 is not lost, and has no delay.rtt"},
	{text: `{"round_trips": [` + irttTrip + `]}`, options: everySecond, want: "irtt's JSON, which takes no step"},
	{text: iperf3, want: "the output of iperf3, which holds rates; give it as trace"},
}
