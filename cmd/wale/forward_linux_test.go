package main

import (
	"flag"
	"fmt"
	"io"
	"net"
	"os"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"

	"github.com/wale/wale/internal/livetest"
)

var conversations = flag.Int("conversations", conversationsAtOnce, "how many random conversations are held through a forward")

const conversationsAtOnce = 40

func init() { programs["watchdog"], programs["crowd"] = watchdog, crowd }

// transcripts returns a line for each end of each conversation. The server runs on its host if there are no forwards.
func transcripts(t *testing.T, first int, link, forwards, host string) []string {
	t.Helper()
	output := runOffline(t, fmt.Sprintf(`
		seeds="%d %d" link="%s" forwards="%s" host=%s
		server="converse serve $seeds > server; touch served"
		client="until [ -e listening ]; do sleep 0.01; done; converse $host $seeds > client; until [ -e served ]; do sleep 0.01; done"
		if [ -z "$forwards" ]; then
			wale exec $link --server "$server" sh -c "$client"
		else
			serve sh -c "$server"
			as_user wale exec $link --forward "$forwards" sh -c "$client"
		fi
		sed 's/^/client, /' client; sed 's/^/server, /' server`, first, conversationsAtOnce, link, forwards, host))
	lines := regexp.MustCompile(`(?m)^(client|server), seed .*`).FindAllString(output, -1)
	require.Len(t, lines, 2*conversationsAtOnce, output)
	return lines
}

// The judge is Linux, with no relay between the two ends. For more: go test ./cmd/wale -run Conversation -conversations 1000
func TestEachEndOfAConversationMeetsTheSameThroughAForwardAsWithout(t *testing.T) {
	needOffline(t)
	var forwards []string
	for i := range conversationsAtOnce {
		target := []string{"localhost", "[::1]", "198.51.100.7"}[i%3]
		forwards = append(forwards, fmt.Sprintf("%s:%d", target, firstConversationPort+i))
	}
	links := []string{"--rate 100Mbit --delay 5ms", "--delay 100us", "--rate 20Mbit --delay 30ms"}
	var met strings.Builder
	for first := 0; first < *conversations; first += conversationsAtOnce {
		link := links[first/conversationsAtOnce%len(links)]
		if strings.Contains(link, "rate") {
			link += " --buffer 50000p" // a datagram or a reset that is lost is not sent again
		}
		direct := transcripts(t, first, link, "", "server")
		met.WriteString(strings.Join(direct, "\n"))
		for _, host := range []string{"server", "fd00::2", "127.0.0.1", "::1"} {
			for i, forwarded := range transcripts(t, first, link, strings.Join(forwards, ","), host) {
				if forwarded != direct[i] {
					t.Errorf("to %s with %s\ndirect:    %s\nforwarded: %s", host, link, direct[i], forwarded)
				}
			}
		}
	}
	require.NotContains(t, met.String(), "hung")
	for _, kind := range []string{
		"and then EOF", "and then ECONNRESET", "error: EPIPE", "wrote until EPIPE", "connect: ECONNREFUSED", "datagram: ECONNREFUSED",
		"ECN 0", "ECN 1", "ECN 2", "ECN 3", "urgent byte",
	} {
		require.Contains(t, met.String(), kind, "the seeds must cover it")
	}
}

// watchdog ADDRESS SECONDS PROBES has TCP probe each second and give up after so many, and prints how its connection stood after
// that time. It listens if the address has no host.
func watchdog() {
	address, seconds := os.Args[1], must(strconv.Atoi(os.Args[2]))
	var conn net.Conn
	if strings.HasPrefix(address, ":") {
		listener := must(net.Listen("tcp", address))
		must(os.Create("listening" + address))
		conn = must(listener.Accept())
		must(conn.Write([]byte{0}))
	} else {
		conn = must(net.Dial("tcp", address))
		must(conn.Read(make([]byte, 1)))
		must(os.Create("connected" + address[strings.LastIndex(address, ":"):]))
	}
	probes := must(strconv.Atoi(os.Args[3]))
	_ = conn.(*net.TCPConn).SetKeepAliveConfig(net.KeepAliveConfig{Enable: probes > 0, Idle: time.Second, Interval: time.Second, Count: probes})
	_ = conn.SetDeadline(time.Now().Add(time.Duration(seconds) * time.Second))
	_, err := conn.Read(make([]byte, 1))
	fmt.Printf("%s: %s\n", address, outcome(err))
}

func TestKeepalivesNoticeADeadLinkAtBothEndsOfAForward(t *testing.T) {
	output := offline(t, `
		for port in 3000 3001 3002; do watchdog :$port 30 1 & servers="$servers $!"; await listening:$port; done
		as_user wale exec --delay 5ms --forward 3000,3001,3002 sh -c '
			for address in server:3000 localhost:3001 [::1]:3002; do watchdog $address 30 1 & done
			until [ "$(ls connected* 2> /dev/null | wc -l)" = 3 ]; do sleep 0.01; done
			wale set loss=100%; wait; until [ -e noticed ]; do sleep 0.01; done' > clients &
		emulation=$!; wait $servers; touch noticed; wait $emulation; cat clients`)
	require.Equal(t, 6, strings.Count(output, "ETIMEDOUT"), output)
}

func TestKeepalivesNoticeAServerThatHasGoneSilent(t *testing.T) {
	output := offline(t, `
		for port in 3000 3001; do serve watchdog :$port 60 0; await listening:$port; done
		as_user wale exec --delay 5ms --forward 198.51.100.7:3000,198.51.100.7:3001 sh -c '
			watchdog server:3000 30 1 & watchdog localhost:3001 30 1; wait' &
		await connected:3000; await connected:3001
		ip address delete 198.51.100.7/32 dev lo; wait $!`)
	require.Equal(t, 2, strings.Count(output, "ETIMEDOUT"), output)
}

func TestAConnectionOutlivesAnOutageThatItsKeepalivesAllow(t *testing.T) {
	output := offline(t, `
		watchdog :3000 13 6 & await listening:3000
		as_user wale exec --delay 5ms --forward 3000 sh -c '
			watchdog localhost:3000 12 6 & until [ -e connected:3000 ]; do sleep 0.01; done
			wale set loss=100%; sleep 3.5; wale set loss=0%; wait'
		wait`)
	require.Contains(t, output, "localhost:3000: hung", "it was still open")
	require.NotContains(t, output, "ETIMEDOUT")
}

// crowd ADDRESS COUNT opens so many connections to a mirror, has each answer once, and holds them until the file "measured" exists.
func crowd() {
	conns := make([]net.Conn, must(strconv.Atoi(os.Args[2])))
	for batch := range slices.Chunk(conns, 50) {
		var opening sync.WaitGroup
		for i := range batch {
			opening.Go(func() {
				batch[i] = must((&net.Dialer{KeepAlive: -1}).Dial("tcp", os.Args[1]))
				must(batch[i].Write([]byte("hello")))
				must(io.ReadFull(batch[i], make([]byte, 5)))
			})
		}
		opening.Wait()
	}
	must(os.Create("open"))
	for _, err := os.Stat("measured"); err != nil; _, err = os.Stat("measured") {
		time.Sleep(10 * time.Millisecond)
	}
	runtime.KeepAlive(conns)
}

func TestThreeThousandIdleConnectionsTakeAtMost300MB(t *testing.T) {
	const needed = 16_000 // the mirror has five descriptors for each, and wale four
	var limit unix.Rlimit
	require.NoError(t, unix.Getrlimit(unix.RLIMIT_NOFILE, &limit))
	if limit.Max < needed {
		livetest.Need(t, fmt.Errorf("only %d files may be open", limit.Max))
	}
	output := offline(t, `
		serve mirror 127.0.0.1:3000; await listening
		wale exec --delay 1ms --forward 3000 crowd localhost:3000 3000 &
		until [ -e open ]; do kill -0 $!; sleep 0.01; done
		sleep 1; grep VmHWM /proc/$!/status; touch measured; wait $!`)
	peak := regexp.MustCompile(`VmHWM:\s*(\d+) kB`).FindStringSubmatch(output)
	require.NotNil(t, peak, output)
	megabytes := must(strconv.Atoi(peak[1])) * 1024 / 1_000_000
	t.Logf("wale's resident memory peaked at %d MB", megabytes)
	require.LessOrEqual(t, megabytes, 300)
}
