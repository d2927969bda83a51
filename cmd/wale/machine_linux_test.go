package main

import (
	"errors"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wale/wale/internal/livetest"
)

// onMachine runs a scenario with each kind of flow and a command, in private mounts that setUp has
// changed. The launcher may take privileges away.
func onMachine(t *testing.T, setUp, launcher string) (output string, code int) {
	t.Helper()
	t.Parallel()
	if os.Geteuid() != 0 {
		livetest.Need(t, errors.New("only root can play another machine"))
	}
	livetest.Program(t, "setpriv")
	livetest.Need(t, exec.Command(livetest.Program(t, "unshare"), "--mount", "--net", "true").Run())
	script := `set -e
		exec 3< "$(command -v wale)"
		mount -t tmpfs -o mode=777 tmpfs /mnt; cd /mnt; cat <&3 > wale; chmod 755 wale
		mount -t tmpfs tmpfs /dev/net; mknod -m 666 /dev/net/tun c 10 200
		echo '{links: [{between: [a, b], rate: 5Mbit, delay: 5ms}], commands: [{host: b, run: "id -u > who"}],
			flows: [{from: a, to: b, protocol: $p, size: 20kB}], sweep: {p: [linux-reno, reno, alpha]}}' > s.yaml
		` + setUp + "\n" + launcher + ` ./wale run s.yaml --retries 0; echo "commands ran as $(cat who)"`
	cmd := exec.Command("unshare", "--mount", "sh", "-c", script)
	out, _ := cmd.CombinedOutput()
	code = cmd.ProcessState.ExitCode()
	if code == 3 && strings.Contains(string(out), "forbids user namespaces") {
		livetest.Need(t, errors.New(string(out)))
	}
	return strings.Join(strings.Fields(string(out)), " "), code
}

const (
	asNobody = "setpriv --reuid 65534 --regid 65534 --clear-groups"
	// asInPodman has that engine's default capabilities, and the two that are most plainly needed.
	asInPodman = "setpriv --bounding-set -all,+chown,+dac_override,+fowner,+fsetid,+kill,+setgid,+setuid,+setpcap,+net_bind_service,+sys_chroot,+setfcap,+net_admin,+sys_admin"
	// A process whose root is not that of its mounts can make no user namespace.
	withoutUserNamespaces = "mkdir root; mount --rbind / root; chroot root env -C /mnt "
)

func TestMachinesThatAllowLiveMode(t *testing.T) {
	for name, c := range map[string]struct{ setUp, launcher, want string }{
		"an ordinary user":      {"", asNobody, "commands ran as 65534"},
		"no NET_RAW":            {"", asInPodman, "commands ran as 0"},
		"a read-only /proc/sys": {"mount --bind -o ro /proc/sys /proc/sys", "", "commands ran as 0"},
		"a refused setting":     {"mount -t tmpfs tmpfs /proc/sys/net; mkdir -p /proc/sys/net/ipv4/tcp_rmem", "", "net.ipv4.tcp_rmem (is a directory)"},
	} {
		t.Run(name, func(t *testing.T) {
			output, code := onMachine(t, c.setUp, c.launcher)
			require.Zero(t, code, output)
			require.Contains(t, output, "3 live runs")
			require.Contains(t, output, c.want)
			require.Equal(t, name == "a refused setting", strings.Contains(output, "settings that the kernel refused"), output)
		})
	}
}

func TestAMachineThatForbidsLiveModeExits3WithTheStepAndItsRemedy(t *testing.T) {
	for name, c := range map[string]struct{ setUp, launcher, want string }{
		"a closed TUN":    {"chmod 600 /dev/net/tun", asNobody, "opening /dev/net/tun: permission denied /dev/net/tun is closed to this user. Use sudo"},
		"no TUN":          {"rm /dev/net/tun", "", "opening /dev/net/tun: no such file or directory Load the driver"},
		"no NET_RAW":      {"", withoutUserNamespaces + asInPodman, "opening a raw socket: operation not permitted This process lacks the capability NET_RAW"},
		"no NET_ADMIN":    {"", withoutUserNamespaces + "setpriv --bounding-set -net_admin", "lacks the capability NET_ADMIN"},
		"no SYS_ADMIN":    {"", withoutUserNamespaces + "setpriv --bounding-set -sys_admin", "making a network namespace: operation not permitted This process lacks the capability SYS_ADMIN"},
		"a confined user": {"", withoutUserNamespaces + asNobody, "wale failed in entering a user namespace"},
	} {
		t.Run(name, func(t *testing.T) {
			output, code := onMachine(t, c.setUp, c.launcher)
			require.Equal(t, 3, code, output)
			require.Contains(t, output, c.want)
			require.Contains(t, output, "--mode sim")
		})
	}
}

func TestANameMeansIPv4OnAMachineWithoutGaiConf(t *testing.T) {
	livetest.Program(t, "ping")
	output := offline(t, `mkdir etc; cp /etc/hosts etc; mount --bind etc /etc
		wale exec sh -c 'ping -n -c1 server; ping -6 -n -c1 server'`)
	require.Regexp(t, `(?s)bytes from 10\.0\.0\.2:.*bytes from fd00::2:`, output)
}
