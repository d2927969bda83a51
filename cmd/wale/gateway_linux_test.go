package main

import (
	"errors"
	"os"
	"os/exec"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wale/wale/internal/livetest"
)

// offline runs a script as root on a machine that has no route out, and whose own address is
// 198.51.100.7. There, `as_user` is nobody, `serve` starts a program that ends with the script, and `await` waits for a file.
func offline(t *testing.T, script string) string {
	t.Helper()
	needOffline(t)
	return runOffline(t, script)
}

func needOffline(t *testing.T) {
	t.Helper()
	if os.Geteuid() != 0 {
		livetest.Need(t, errors.New("only root can play another machine"))
	}
	livetest.Program(t, "setpriv")
	livetest.Program(t, "ip")
	liveFolder(t, "")
}

func runOffline(t *testing.T, script string) string {
	t.Helper()
	out, err := exec.Command(livetest.Program(t, "unshare"), "--mount", "--net", "--pid", "--fork", "--mount-proc", "sh", "-ec", `
		exec 3< "$(command -v wale)"
		mount -t tmpfs -o mode=777 tmpfs /mnt; cd /mnt; mkdir bin; cat <&3 > bin/wale; chmod 755 bin/wale; exec 3<&-
		for name in mirror ask resolver sink pour hear shout converse watchdog crowd; do ln bin/wale bin/$name; done
		PATH=/mnt/bin:$PATH
		mount -t tmpfs tmpfs /dev/net; mknod -m 666 /dev/net/tun c 10 200
		echo nameserver 127.0.0.53 > resolv.conf; mount --bind resolv.conf /etc/resolv.conf
		ip link set lo up; ip address add 198.51.100.7/32 dev lo
		as_user() { `+asNobody+` "$@"; }
		await() { until [ -e "$1" ]; do sleep 0.01; done; rm "$1"; }
		serve() { "$@" > /dev/null 2>&1 & }
		`+script).CombinedOutput()
	require.NoError(t, err, string(out))
	return string(out)
}

// requireCrossings checks that so many answers came, and each across a link with an RTT of 40 ms.
func requireCrossings(t *testing.T, output string, count int) {
	t.Helper()
	answers := regexp.MustCompile(`answered in (\d+)`).FindAllStringSubmatch(output, -1)
	require.Len(t, answers, count, output)
	for _, answer := range answers {
		require.GreaterOrEqual(t, must(strconv.Atoi(answer[1])), 40, output)
	}
}

func TestAForwardedPortLeadsAcrossTheLinkToTheMachine(t *testing.T) {
	output := offline(t, `
		serve mirror 127.0.0.1:3000; await listening
		serve mirror '[::1]:3001'; await listening
		serve mirror 198.51.100.7:443; await listening
		serve resolver 198.51.100.7; await resolving
		for user in "" as_user; do
			$user wale exec --delay 20ms --forward 3000,3001 --forward far.test:443 --forward 81:198.51.100.7:443 --out "out$user" -- sh -ec '
				for address in localhost:3000 server:3000 [::1]:3000 localhost:3001 far.test:443 server:81; do
					ask tcp "$address"; ask udp "$address"
				done'
		done
		cat out/summary.md`)
	requireCrossings(t, output, 24)
	require.Contains(t, output, "Forwarded beyond the emulated network: 3000:localhost:3000, 3001:localhost:3001, 443:far.test:443, 81:198.51.100.7:443.")
}

func TestEachForwardedNameLeadsOnlyToItsOwnServer(t *testing.T) {
	output := offline(t, `
		printf '127.0.0.2 live.test\n127.0.0.3 dead.test\n127.0.0.1 localhost\n' > hosts; mount --bind hosts /etc/hosts
		serve mirror 127.0.0.2:443; await listening
		try() {
			as_user wale exec --delay 20ms --forward "$1" -- sh -c '
				for address in live.test:443 dead.test:443 server:443 localhost:443; do
					printf "%s" "$(ask tcp $address | cut -c 1)$(ask udp $address | cut -c 1) "
				done; echo' 2> /dev/null
		}
		try live.test:443,dead.test:443; try dead.test:443,live.test:443; try live.test:443,443; try live.test:443,dead.test:80`)
	// Over TCP and UDP, "a" is answered and "f" failed.
	require.Equal(t, "aa ff aa aa \naa ff ff ff \naa ff ff ff \naa ff aa aa \n", output)
}

func TestAnUploadToAForwardedPortArrivesWholeAfterItsSenderHasExited(t *testing.T) {
	output := offline(t, `
		sink got & until grep -qi :2328 /proc/net/tcp*; do sleep 0.01; done
		wale exec --rate 20Mbit --delay 5ms --forward 9000 pour tcp 2000000
		wait; wc -c < got`)
	require.Contains(t, output, "2000000\n")
	require.NotContains(t, output, "cut off")
}

func TestNothingLeadsOutUnlessAskedForAndNoPortOfTheMachineOpens(t *testing.T) {
	output := offline(t, `
		serve mirror :3000; await listening
		wale exec ask tcp localhost:3000 || true
		wale exec ask tcp 198.51.100.7:3000 || true
		wale exec --forward 4000 sh -c 'ask tcp localhost:4000; touch started; until [ -e seen ]; do sleep 0.01; done' &
		await started; echo "ports: $(cat /proc/net/tcp* /proc/net/udp* | grep -ci :0FA0)"; touch seen; wait $!
		wale exec --server 'mirror 127.0.0.1:80' ask tcp server:80 || true
		wale exec sh -c 'rm -f listening; mirror :80 & until [ -e listening ]; do sleep 0.01; done; ask tcp localhost:80'
		PATH=/mnt/bin wale exec --outside ask || echo "status $?"`)
	for _, want := range []string{
		"tried localhost, which is that host's own; --forward PORT", "tried an address outside the network; --outside", "ports: 0",
		"nothing listens on localhost:4000", "listens on port 80 only on that host's own loopback", "talked over its own loopback",
		"needs the program slirp4netns", "status 3",
	} {
		require.Contains(t, output, want)
	}
}

func TestOutsideReachesWhatTheMachineCan(t *testing.T) {
	livetest.Program(t, "slirp4netns")
	output := offline(t, `
		ip address add 10.0.9.9/32 dev lo
		serve mirror 198.51.100.7:443; await listening
		serve mirror 10.0.9.9:443; await listening
		serve resolver 198.51.100.7; await resolving
		for user in "" as_user; do
			$user wale exec --delay 20ms --outside --out "out$user" -- sh -ec 'ask tcp far.test:443; ask udp far.test:443; ask tcp 10.0.9.9:443'
		done
		grep -h '"outside"' out/results.json
		wale exec --outside sh -c 'touch started; sleep 60' & await started
		kill -KILL $!
		while grep -qs slirp4netns /proc/[0-9]*/comm; do sleep 0.01; done`)
	requireCrossings(t, output, 6)
	require.Contains(t, output, `"outside": true`)
	require.Contains(t, output, "gets at most 13.1 Mbit/s")
}

func TestOutsideResolvesNamesWhereverTheMachineDoes(t *testing.T) {
	livetest.Program(t, "slirp4netns")
	output := offline(t, `
		serve mirror 198.51.100.7:443; await listening
		serve resolver 198.51.100.7; await resolving
		serve resolver 198.51.100.7 '[::1]:53'; await resolving
		for resolvers in ::1 "127.0.0.9 127.0.0.53" "192.0.2.1 ::1" "127.0.0.9 192.0.2.1"; do
			printf 'nameserver %s\n' $resolvers > resolv.conf
			as_user wale exec --delay 20ms --outside --server 'mirror :53' -- sh -ec 'ask udp server:53; ask tcp far.test:443' || true
		done`)
	requireCrossings(t, output, 4+3)
	require.Equal(t, 1, strings.Count(output, "names did not resolve"), output)
	require.Contains(t, output, "(127.0.0.9: connection refused; 192.0.2.1: network is unreachable)")
}

func TestTheLastDatagramsToAForwardedPortArriveAfterTheirSenderHasExited(t *testing.T) {
	output := offline(t, `
		ip route add 224.0.0.0/4 dev lo
		hear 224.0.0.9 > heard 2>&1 & until grep -qi :2328 /proc/net/udp*; do sleep 0.01; done
		wale exec --delay 20ms --forward 9000 shout 127.0.0.1 server 127.0.0.1
		shout 127.0.0.2; until grep -q 127.0.0.2 heard; do sleep 0.01; done; sort heard`)
	require.Contains(t, output, "127.0.0.1\n127.0.0.1\n127.0.0.2\nserver\n")
}
