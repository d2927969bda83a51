package main

import (
	"context"
	"io"
	"net"
	"os"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wale/wale/internal/livetest"
	"github.com/wale/wale/units"
)

func TestEachLinkOfAHostIsAnInterfaceWhoseLossItSees(t *testing.T) {
	dir := liveFolder(t, `
duration: 1min
links:
  - {between: [phone, wifi], delay: 1ms}
  - {between: [phone, lte], delay: 20ms}
  - {between: [wifi, server]}
  - {between: [lte, server]}
commands:
  - {host: server, run: mirror :7, background: true}
  - name: phone
    host: phone
    wait_for: server
    run: |
      set -e
      await() { until ip link show wale0 | grep -q "state $1"; do sleep 0.05; done; }
      ip -br address
      ping -c 1 -I wale1 server | grep -o 'time=[0-9]*' | sed 's/time=/answered in /'
      wale set --link phone,wifi down=true; await DOWN
      ask tcp server:7; ask udp server:7
      wale set --link phone,wifi down=false; await 'U'
      ask tcp server:7 > /dev/null
`, "ip", "ping")
	output, code := invoke(dir, "run", "s.yaml", "--out", "out", "--retries", "0")
	printed := contentOf(t, dir, "out", "runs", "01-r1", "2-phone.out")
	require.Zero(t, code, output+printed)
	require.Regexp(t, `wale0 +\w+ +10\.0\.0\.1/16 .*\nwale1 +\w+ +10\.1\.0\.1/32 fd00::1:1/128`, printed)
	requireCrossings(t, printed, 3)
	require.Positive(t, runsIn(t, dir)[0].Links[0].Delivered, "the first link is used again")
}

func TestAfterARebindAServerSeesAndAnswersTheNewAddress(t *testing.T) {
	dir := liveFolder(t, `
links: [{between: [client, server], delay: 20ms, changes: [{at: 0s, rebind: client}]}]
commands:
  - {host: server, run: mirror :7, background: true}
  - {name: client, host: client, wait_for: server, run: 'ask tcp server:7 && ask udp server:7'}
`)
	output, code := invoke(dir, "run", "s.yaml", "--out", "out", "--retries", "0")
	require.Zero(t, code, output)
	requireCrossings(t, contentOf(t, dir, "out", "runs", "01-r1", "2-client.out"), 2)
	const public = "\x64\x41\x00\x01" // 100.65.0.1
	require.Contains(t, contentOf(t, dir, "out", "runs", "01-r1", "server.pcap"), public)
	require.NotContains(t, contentOf(t, dir, "out", "runs", "01-r1", "client.pcap"), public)
}

func init() { programs["multipath"] = multipath }

// multipath sends a megabyte from a server to a client, by the kernel's MPTCP.
func multipath() {
	if os.Args[1] == "serve" {
		config := net.ListenConfig{}
		config.SetMultipathTCP(true)
		conn := must(must(config.Listen(context.Background(), "tcp", ":80")).Accept())
		_ = conn.SetDeadline(time.Now().Add(time.Minute))
		for block := make([]byte, 1<<16); ; {
			if _, err := conn.Write(block); err != nil {
				return
			}
		}
	}
	dialer := net.Dialer{}
	dialer.SetMultipathTCP(true)
	must(io.CopyN(io.Discard, must(dialer.Dial(os.Args[1], os.Args[2]+":80")), 1_000_000))
}

func TestMPTCPUsesEveryLinkOfAClientOrAServer(t *testing.T) {
	_, err := os.Stat("/proc/sys/net/mptcp")
	livetest.Need(t, err)
	dir := liveFolder(t, `
duration: 1min
links:
  - {between: [multi, r1], rate: 4Mbit, delay: 10ms}
  - {between: [multi, r2], rate: 4Mbit, delay: 12ms}
  - {between: [multi, r3], rate: 4Mbit, delay: 14ms}
  - {between: [r3, core]}
  - {between: [r1, core]}
  - {between: [r2, core]}
  - {between: [core, single]}
commands:
  - {host: $ends.server, run: multipath serve, background: true}
  - {host: $ends.client, wait_for: $ends.server, run: multipath $network $ends_server}
sweep:
  ends: [{label: server, server: multi, client: single}, {label: client, server: single, client: multi}]
  network: [tcp4, tcp6]
`)
	output, code := invoke(dir, "run", "s.yaml", "--out", "out", "--retries", "0")
	require.Zero(t, code, output)
	for _, run := range runsIn(t, dir) {
		for link := range 3 {
			require.Greater(t, run.Links[2*link].DeliveredBytes+run.Links[2*link+1].DeliveredBytes, 50*units.KB, "%s, link %d", run.ID, link)
		}
	}
}
