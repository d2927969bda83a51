package trace_test

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"strings"
	"time"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/korean"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/unicode"

	"github.com/wale/wale/harness/internal/trace"
)

// These writers print a known path as each program would. They use nothing of the readers.

type fate int

const (
	answered fate = iota
	lostOut
	lostBack
)

// slot is a stretch of a path, with figures that every format can state exactly.
type slot struct {
	kilobits, rttMs int
	fate            fate
}

type path struct {
	start time.Time
	step  time.Duration
	slots []slot
}

func pick[T any](random *rand.Rand, choices ...T) T { return choices[random.IntN(len(choices))] }

func randomPath(random *rand.Rand) path {
	p := path{
		start: time.Date(2023, 12, 31, 23, 59, 50, 0, time.UTC).Add(time.Duration(random.IntN(3)*random.IntN(1e7)) * time.Second),
		step:  pick(random, 20*time.Millisecond, 250*time.Millisecond, time.Second, 2*time.Second),
		slots: make([]slot, 4+random.IntN(30)),
	}
	for i := range p.slots {
		p.slots[i] = slot{kilobits: 8 * (1 + random.IntN(5000)), rttMs: 1 + random.IntN(900), fate: pick(random, answered, answered, answered, lostOut, lostBack)}
	}
	p.slots[1].fate, p.slots[2].fate = answered, answered // two give the interval
	return p
}

func (p path) since(i int) time.Duration { return time.Duration(i) * p.step }
func (p path) at(i int) time.Time        { return p.start.Add(p.since(i)) }

func (p path) replyAt(i int) time.Time {
	return p.at(i).Add(time.Duration(p.slots[i].rttMs) * time.Millisecond)
}

func (p path) totals() (received int, lossPercent, meanMs float64) {
	for _, s := range p.slots {
		if s.fate == answered {
			received++
			meanMs += float64(s.rttMs)
		}
	}
	return received, 100 - 100*float64(received)/float64(len(p.slots)), meanMs / float64(received)
}

// recording is a file, with what is needed to read it.
type recording struct {
	text    string
	options trace.Options
	// codePage is that of the console that printed it, or nil.
	codePage encoding.Encoding
	// hasLosses and hasDirections tell how much of the slots' fates it states.
	hasLosses, hasDirections bool
}

type writer func(*rand.Rand, path) recording

type object = map[string]any

// rows prints a line for each slot, unless that is empty.
func (p path) rows(row func(i int, s slot) string) string {
	var text strings.Builder
	for i, s := range p.slots {
		if line := row(i, s); line != "" {
			text.WriteString(line + "\n")
		}
	}
	return text.String()
}

func unixTime(at time.Time) string { return fmt.Sprintf("%d.%06d", at.Unix(), at.Nanosecond()/1000) }

func jsonText(random *rand.Rand, value any) string {
	text, _ := json.Marshal(value) // these values have nothing that fails
	if random.IntN(2) == 0 {
		text, _ = json.MarshalIndent(value, "", "\t")
	}
	return string(text) + "\n"
}

// saved returns a recording as Windows, an editor or gzip may leave it.
func (r recording) saved(random *rand.Rand) string {
	text := strings.ReplaceAll(r.text, "\n", pick(random, "\n", "\r\n"))
	encodings := []encoding.Encoding{unicode.UTF8, unicode.UTF8BOM, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)}
	if r.codePage != nil {
		encodings = append(encodings, r.codePage, r.codePage)
	}
	text, _ = pick(random, encodings...).NewEncoder().String(text) // a failure leaves a file that the test refuses
	if random.IntN(4) == 0 {
		return gzipped(text)
	}
	return text
}

func gzipped(text string) string {
	var packed bytes.Buffer
	w, _ := gzip.NewWriterLevel(&packed, gzip.BestSpeed) // none of these can fail
	_, _ = w.Write([]byte(text))
	_ = w.Close()
	return packed.String()
}

var rateWriters = map[trace.Format]writer{
	trace.Pensieve: func(random *rand.Rand, p path) recording {
		space := pick(random, " ", "\t")
		return recording{text: "0" + space + "9\n" + p.rows(func(i int, s slot) string {
			return fmt.Sprint(p.since(i+1).Seconds(), space, float64(s.kilobits)/1000)
		})}
	},
	trace.Norway:  func(_ *rand.Rand, p path) recording { return writeByteLog(p, time.Time.Unix) },
	trace.Belgium: func(_ *rand.Rand, p path) recording { return writeByteLog(p, time.Time.UnixMilli) },
	trace.Sabre:   writeSabre,
	trace.Iperf3:  writeIperf3,
	trace.Flent: func(random *rand.Rand, p path) recording {
		times, figures := []float64{0}, []any{nil}
		for i, s := range p.slots {
			times, figures = append(times, p.since(i+1).Seconds()), append(figures, float64(s.kilobits)/1000*1448/1500)
		}
		return recording{text: jsonText(random, object{"x_values": times, "results": object{"TCP download sum": figures, "TCP download BE": times}})}
	},
	trace.CSV: func(random *rand.Rand, p path) recording {
		return writeTable(random, p, "rate", func(s slot) float64 { return float64(s.kilobits) }, map[string]float64{"kbit/s": 1, "Mbps": 1000, "kB/s": 8})
	},
	trace.Slots: func(_ *rand.Rand, p path) recording {
		return recording{text: p.rows(func(_ int, s slot) string { return fmt.Sprint(s.kilobits) }), options: trace.Options{Step: p.step, Unit: 1000}}
	},
}

var delayWriters = map[string]writer{
	"ping on Linux":        writeLinuxPing,
	"ping on BSD, BusyBox": writeBSDPing,
	"ping on Windows":      writeWindowsPing,
	"fping":                writeFping,
	"irtt's JSON":          writeIrttJSON,
	"flent":                writeFlentPing,
	"sabre":                writeSabre,
	"irtt's CSV": func(_ *rand.Rand, p path) recording {
		return recording{hasLosses: true, hasDirections: true, text: "timestamp,rtt,uplink,downlink\n" + p.rows(func(i int, s slot) string {
			return fmt.Sprint(p.at(i).UnixNano(), ",", [...]string{answered: fmt.Sprint(s.rttMs, ",900.5,-880"), lostOut: "0,-1,0", lostBack: "0,0,-1"}[s.fate])
		})}
	},
	"csv": func(random *rand.Rand, p path) recording {
		return writeTable(random, p, "rtt", func(s slot) float64 { return float64(s.rttMs) }, map[string]float64{"ms": 1, "s": 1000, "us": 0.001})
	},
	"slots": func(_ *rand.Rand, p path) recording {
		return recording{hasLosses: true, options: trace.Options{Step: p.step}, text: p.rows(func(_ int, s slot) string {
			if s.fate != answered {
				return "-1"
			}
			return fmt.Sprint(float64(s.rttMs) / 2)
		})}
	},
}

func writeByteLog(p path, unix func(time.Time) int64) recording {
	return recording{text: p.rows(func(i int, s slot) string {
		return fmt.Sprintf("%d %d 59.8 10.7 %v %04d", unix(p.at(i)), i, float64(s.kilobits)/8*float64(p.step.Milliseconds()), p.step.Milliseconds())
	})}
}

func writeSabre(random *rand.Rand, p path) recording {
	var periods []object
	for _, s := range p.slots {
		periods = append(periods, object{"duration_ms": p.step.Milliseconds(), "bandwidth_kbps": s.kilobits, "latency_ms": s.rttMs})
	}
	return recording{text: jsonText(random, periods)}
}

// writeTable has the units in the header or in each cell. Figures have four decimals, so that no mark is in doubt.
func writeTable(random *rand.Rand, p path, title string, figureOf func(slot) float64, units map[string]float64) recording {
	separator := pick(random, ",", ";", "\t")
	mark := pick(random, ".", ",")
	number := func(figure float64) string { return strings.Replace(fmt.Sprintf("%.4f", figure), ".", mark, 1) }
	cell := func(text string) string {
		if strings.Contains(text, separator) || random.IntN(8) == 0 {
			return `"` + text + `"`
		}
		return text
	}
	layout := pick(random, "", "", time.RFC3339Nano, "2006-01-02 15:04:05.000", "02.01.2006 15:04:05.000", "1/2/2006 3:04:05.000 PM", "15:04:05.000")
	names := sortedKeys(units)
	usual, inCells := pick(random, names...), random.IntN(2) == 0
	header := "time_s" + separator + "note" + separator + title + " (" + usual + ")\n"
	if inCells {
		header = "time" + separator + "note" + separator + title + "\n"
	}
	return recording{text: pick(random, "", "A drive\n\n") + header + p.rows(func(i int, s slot) string {
		at, figure := number(p.since(i).Seconds()), number(figureOf(s)/units[usual])
		if inCells {
			unit := pick(random, names...)
			at, figure = fmt.Sprint(p.since(i).Milliseconds(), "ms"), number(figureOf(s)/units[unit])+pick(random, "", " ")+unit
		}
		if layout != "" {
			at = p.at(i).Format(layout)
		}
		return cell(at) + separator + cell(pick(random, "", "in a tunnel", "slow, again")) + separator + cell(figure)
	})}
}

// writeIperf3 is the receiver's report, from versions with and without "sender", --bidir and --json-stream.
func writeIperf3(random *rand.Rand, p path) recording {
	protocol, payload, headers := "TCP", pick(random, 200, 1200, 1448), 52
	if random.IntN(2) == 0 {
		protocol, headers = "UDP", 28
	}
	start := object{"tcp_mss_default": payload, "test_start": object{"protocol": protocol, "blksize": payload, "reverse": 1}}
	version := pick(random, "3.1", "3.7 --bidir", "3.12", "3.12 --bidir", "3.17 --json-stream")
	var intervals []string
	total := 0.0
	for i, s := range p.slots {
		bits := 1000 * float64(s.kilobits) * float64(payload) / float64(payload+headers)
		total += bits / 8 * p.step.Seconds()
		span := fmt.Sprintf(`{"start":%v,"end":%v,`, p.since(i).Seconds(), p.since(i+1).Seconds())
		received, sent := fmt.Sprintf(`%s"bits_per_second":%v`, span, bits), span+`"bits_per_second":9e9,"sender":true}`
		intervals = append(intervals, `{"streams":[{"socket":5}],`+map[string]string{
			"3.1":                `"sum":` + received + `}`,
			"3.7 --bidir":        `"sum":` + sent + `,"sum":` + received + `,"sender":false}`,
			"3.12":               `"sum":` + received + `,"sender":false}`,
			"3.12 --bidir":       `"sum":` + sent + `,"sum_bidir_reverse":` + received + `,"sender":false}`,
			"3.17 --json-stream": `"sum":` + received + `,"sender":false}`,
		}[version]+"}")
	}
	end := fmt.Sprintf(`{"sum_sent":{"bytes":1},"sum_received":{"bytes":%.0f}}`, total)
	if version == "3.12 --bidir" {
		end = fmt.Sprintf(`{"sum_received":{"bytes":1,"sender":false},"sum_received_bidir_reverse":{"bytes":%.0f,"sender":false}}`, total)
	}
	startText, _ := json.Marshal(start)
	if version == "3.17 --json-stream" {
		const event = `{"event":%q,"data":%s}`
		return recording{text: fmt.Sprintf(event+"\n", "start", startText) +
			p.rows(func(i int, _ slot) string { return fmt.Sprintf(event, "interval", intervals[i]) }) + fmt.Sprintf(event+"\n", "end", end)}
	}
	return recording{text: fmt.Sprintf("{\n\t\"start\":\t%s,\n\"intervals\":\t[%s],\n\"end\":\t%s\n}\n", startText, strings.Join(intervals, ",\n"), end)}
}

func writeLinuxPing(random *rand.Rand, p path) recording {
	language := pick(random,
		[3]string{"PING", "64 bytes from a (::1): icmp_seq=%d ttl=64 time=%d.0 ms", "%d packets transmitted, %d received, +2 errors, %g%% packet loss, time %dms"},
		[3]string{"PING", "64 Bytes von a: icmp_seq=%d ttl=64 Zeit=%d,0 ms", "%d Pakete übertragen, %d empfangen, %g%% Paketverlust, Zeit %dms"},
		[3]string{"PING", "64 bajtů od a: pořadí=%d TTL=64 čas=%d ms", "%d paketů odesláno, %d přijato, %g%% ztráta paketů, čas %d ms"},
		[3]string{"PING", "64 octets de a : icmp_seq=%d ttl=64 temps=%d\u00a0ms", "%d paquets transmis, %d reçus, %g\u00a0%% paquets perdus, temps %d ms"},
		[3]string{"PING", "64 bayt, a'den: icmp_seq=%d ttl=64 zaman=%d ms", "%d paket iletildi, %d alındı, %%%g paket kaybı, zaman %dms"},
		[3]string{"ПІНГ", "64 байтів від a: icmp_seq=%d ttl=64 час=%d мс", "Надіслано %d пакетів, отримано %d, втрачено %g%% пакетів, час %d мс"},
		[3]string{"PING", "64 バイト応答 送信元 a: icmp_seq=%d ttl=64 時間=%dミリ秒", "送信パケット数 %d, 受信パケット数 %d, パケット損失 %g%%, 時間 %dミリ秒"},
		[3]string{"PING", "64 ბაიტი a: icmp_seq =%d ttl =64 დრო=%d მწმ", "გადაცემულია %d პაკეტი, მიღებულია %d, %g%% პაკეტი დაიკარგა, დრო %dმწმ"},
	)
	// The first is -D, which stamps only replies.
	layout := pick(random, "-D", "", "Jan _2 15:04:05 ", "2006-01-02T15:04:05.000000 ", "Mon Jan 2 15:04:05 UTC 2006: ", "[15:04:05.000] ")
	prefix := func(at time.Time) string { return strings.TrimPrefix(at.Format(layout), "-D") }
	saysUnanswered := random.IntN(2) == 0 && !strings.Contains(language[1], "pořadí")
	received, loss, mean := p.totals()
	text := prefix(p.start) + language[0] + " a (10.0.0.1) 56(84) bytes of data.\n" + p.rows(func(i int, s slot) string {
		switch {
		case s.fate != answered && saysUnanswered:
			return fmt.Sprintf("%sno answer yet for icmp_seq=%d", prefix(p.at(i+1)), i+1)
		case s.fate != answered:
			return ""
		case layout == "-D":
			return "[" + unixTime(p.replyAt(i)) + "] " + fmt.Sprintf(language[1], i+1, s.rttMs)
		}
		return prefix(p.replyAt(i)) + fmt.Sprintf(language[1], i+1, s.rttMs)
	})
	end := prefix(p.at(len(p.slots)))
	text += end + "\n" + end + "--- a ping statistics ---\n" + end + fmt.Sprintf(language[2], len(p.slots), received, loss, p.since(len(p.slots)-1).Milliseconds())
	return recording{text: text + fmt.Sprintf("\n%srtt min/avg/max/mdev = 1.000/%.3f/900.000/5.000 ms\n", end, mean), hasLosses: true}
}

func writeBSDPing(random *rand.Rand, p path) recording {
	system := pick(random,
		[3]string{"PING a (10.0.0.1): 56 data bytes", "64 bytes from 10.0.0.1: icmp_seq=%d ttl=64 time=%d.000 ms", "Request timeout for icmp_seq %d"},
		[3]string{"PING6(56=40+8+8 bytes) ::2 --> ::1", "16 bytes from ::1, icmp_seq=%d hlim=64 time=%d.000 ms", ""},
		[3]string{"PING a (10.0.0.1): 56 data bytes", "64 bytes from 10.0.0.1: seq=%d ttl=64 time=%d.000 ms", ""},
	)
	received, loss, mean := p.totals()
	text := system[0] + "\n" + p.rows(func(i int, s slot) string {
		if s.fate == answered {
			return fmt.Sprintf(system[1], i, s.rttMs)
		}
		return strings.Replace(system[2], "%d", fmt.Sprint(i), 1)
	}) + fmt.Sprintf("\n--- a ping statistics ---\n%d packets transmitted, %d packets received, %d%% packet loss\nround-trip min/avg/max = 1.000/%.3f/900.000 ms\n",
		len(p.slots), received, int(loss), mean)
	return recording{text: text, options: trace.Options{Step: p.step}, hasLosses: true}
}

func writeWindowsPing(random *rand.Rand, p path) recording {
	type language struct {
		codePage                              encoding.Encoding
		heading, reply, timeout, totals, mean string
	}
	l := pick(random,
		language{charmap.CodePage437, "Pinging ::1 with 32 bytes of data:", "Reply from ::1: time=%dms", "Request timed out.",
			"Packets: Sent = %d, Received = %d, Lost = 0 (0%% loss),", "Minimum = 1ms, Maximum = 900ms, Average = %dms"},
		language{charmap.CodePage850, "Envoi d'une requête 'Ping' a avec 32 octets de données\u00a0:", "Réponse de 10.0.0.1\u00a0: octets=32 temps=%d ms TTL=64", "Délai d'attente de la demande dépassé.",
			"Paquets\u00a0: envoyés = %d, reçus = %d, perdus = 0 (perte 0%%),", "Minimum = 1ms, Maximum = 900ms, Moyenne = %dms"},
		language{charmap.CodePage866, "Обмен пакетами с a по с 32 байтами данных:", "Ответ от 10.0.0.1: число байт=32 время=%dмс TTL=64", "Превышен интервал ожидания для запроса.",
			"Пакетов: отправлено = %d, получено = %d, потеряно = 0\n    (0%% потерь)", "Минимальное = 1мсек, Максимальное = 900 мсек, Среднее = %d мсек"},
		language{japanese.ShiftJIS, "a に ping を送信しています 32 バイトのデータ:", "10.0.0.1 からの応答: バイト数 =32 時間 =%dms TTL=64", "要求がタイムアウトしました。",
			"パケット数: 送信 = %d、受信 = %d、損失 = 0 (0%% の損失)、", "最小 = 1ms、最大 = 900ms、平均 = %dms"},
		language{simplifiedchinese.GBK, "正在 Ping a 具有 32 字节的数据:", "来自 10.0.0.1 的回复: 字节=32 时间=%dms TTL=64", "请求超时。",
			"数据包: 已发送 = %d，已接收 = %d，丢失 = 0 (0%% 丢失)，", "最短 = 1ms，最长 = 900ms，平均 = %dms"},
		language{korean.EUCKR, "Ping a 32바이트 데이터 사용:", "10.0.0.1의 응답: 바이트=32 시간=%dms TTL=64", "요청 시간이 만료되었습니다.",
			"패킷: 보냄 = %d, 받음 = %d, 손실 = 0 (0%% 손실),", "최소 = 1ms, 최대 = 900ms, 평균 = %dms"},
	)
	received, _, mean := p.totals()
	text := pick(random, "", "All rights reserved.\nC:\\>ping a\n") + "\n" + l.heading + "\n" + p.rows(func(_ int, s slot) string {
		if s.fate == answered {
			return fmt.Sprintf(l.reply, s.rttMs)
		}
		return l.timeout
	})
	if random.IntN(2) == 0 {
		text += fmt.Sprintf("\nPing a:\n    "+l.totals+"\nms:\n    "+l.mean+"\n", len(p.slots), received, int(mean))
	}
	return recording{text: text, options: trace.Options{Step: p.step}, codePage: l.codePage, hasLosses: true}
}

func writeFping(random *rand.Rand, p path) recording {
	saysTimedOut, list := random.IntN(2) == 0, "host :"
	text := p.rows(func(i int, s slot) string {
		if s.fate == answered {
			list += fmt.Sprintf(" %d.0", s.rttMs)
			return fmt.Sprintf("[%s] host : [%d], 64 bytes, %d.0 ms (1.00 avg, 0%% loss)", unixTime(p.replyAt(i)), i, s.rttMs)
		}
		list += " -"
		if saysTimedOut {
			return fmt.Sprintf("[%s] host : [%d], timed out (NaN avg, 100%% loss)", unixTime(p.at(i+1)), i)
		}
		return ""
	})
	received, loss, mean := p.totals()
	totals := fmt.Sprintf("host : xmt/rcv/%%loss = %d/%d/%d%%, min/avg/max = 1.00/%.3g/900", len(p.slots), received, int(loss), mean)
	if random.IntN(4) == 0 {
		return recording{text: list + "\n", options: trace.Options{Step: p.step}, hasLosses: true}
	}
	return recording{text: text + "\n" + pick(random, list, totals) + "\n", hasLosses: true}
}

func writeIrttJSON(random *rand.Rand, p path) recording {
	var trips []object
	for i, s := range p.slots {
		send := object{"wall": p.at(i).UnixNano(), "monotonic": 123_456 + p.since(i)}
		trip := object{"seqno": i, "lost": "false", "delay": object{"rtt": s.rttMs * 1e6, "send": -5}}
		switch s.fate {
		case lostOut:
			trip = object{"seqno": i, "lost": pick(random, "true", "true_up"), "delay": object{}}
		case lostBack:
			trip = object{"seqno": i, "lost": "true_down", "delay": object{}}
		case answered:
		}
		trip["timestamps"] = object{"client": object{"send": send, "receive": object{"wall": 1}}, "server": object{"send": object{"monotonic": 2}}}
		trips = append(trips, trip)
	}
	received, _, mean := p.totals()
	stats := object{"packets_sent": len(p.slots), "packets_received": received, "rtt": object{"mean": int(mean * 1e6)}}
	return recording{text: jsonText(random, object{"version": object{"irtt": "0.9.1"}, "stats": stats, "round_trips": trips}), hasLosses: true, hasDirections: true}
}

func writeFlentPing(random *rand.Rand, p path) recording {
	var raw []object
	for i, s := range p.slots {
		if s.fate == answered {
			raw = append(raw, object{"seq": float64(i), "t": json.Number(unixTime(p.replyAt(i))), "val": s.rttMs})
		} else if i == 0 || i == len(p.slots)-1 || random.IntN(2) == 0 {
			raw = append(raw, object{"seq": i, "t": json.Number(unixTime(p.at(i))), "lost": true})
		}
	}
	_, _, mean := p.totals()
	const name = "Ping (ms) ICMP"
	return recording{hasLosses: true, text: jsonText(random, object{
		"metadata":   object{"SERIES_META": object{name: object{"UNITS": "ms", "MEAN_VALUE": mean}}},
		"raw_values": object{name: raw}, "results": object{name: []int{1}, "Ping (ms) avg": []int{1}}, "x_values": []int{0},
	})}
}
