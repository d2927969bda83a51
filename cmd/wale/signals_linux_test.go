package main

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"

	"github.com/wale/wale/harness"
	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/internal/livetest"
	"github.com/wale/wale/protocols"
	"github.com/wale/wale/protocols/tcp"
)

// faulty is a controller with the fault that its protocol is named after.
type faulty struct {
	fault  string
	window float64
	acks   int
}

func (f *faulty) Window() int   { return int(f.window) }
func (*faulty) OnLoss(tcp.Loss) {}

func (f *faulty) OnAck(*tcp.Ack) {
	f.acks++
	switch {
	case f.acks < 100: // which is after the plan's trial
	case f.fault == "zero":
		f.window = 0
	case f.fault == "nan":
		f.window = math.NaN()
	case f.fault == "stuck":
		_ = os.WriteFile("ready", nil, 0o666)
		time.Sleep(time.Hour)
	}
}

func (f *faulty) Inspect(show func(protocols.Variable, float64)) {
	if f.fault == "infinite" {
		show("own_share", math.Inf(1))
	}
}

func init() {
	programs["faulty-wale"] = func() {
		for _, fault := range []string{"zero", "nan", "stuck", "infinite"} {
			harness.RegisterProtocol(tcp.DefineController(fault, "", func(tcp.Connection) tcp.Controller { return &faulty{fault: fault, window: 20} }))
		}
		main()
	}
}

// stage is a command at a point where it would stay for long.
type stage struct {
	name string
	// script ends with the command, in a folder with stagedFiles. The pipe "silent" never gives a byte, and "full" takes none.
	script string
	// It is at the stage once it has made a file, shown a text, or started a process of that name.
	file, text, process string
	isLive              bool
	// isProgram is set if the status is that of a program, 128 plus the signal. Otherwise it is status.
	isProgram bool
	status    int
	// keepsStatus is set if a Ctrl-C only cuts a wait short.
	keepsStatus bool
	// isStuck is set if nothing but a second signal can end it.
	isStuck bool
	// leaves is a file that it must write as it stops.
	leaves string
}

const stagedLink = "links: [{between: [a, b], rate: 5Mbit, delay: 5ms}]"

var stagedFiles = map[string]string{
	"flow.yaml": `{duration: 1000h, ` + stagedLink + `, flows: [{from: a, to: b, protocol: $p}], sweep: {p: [reno]}}`,
	"search.yaml": `{links: [{between: [a, b], rate: $rate, delay: 5ms}], flows: [{from: a, to: b, protocol: stuck}],
		search: {rate: {from: 1Mbit, to: 5Mbit}}, expect: [{name: fast, metric: goodput, at_least: 1kbit}]}`,
	"command.yaml": `{duration: 1h, ` + stagedLink + `, commands: [{host: a, run: 'trap "" TERM; setsid sleep 999 & touch ready; sleep 999'}]}`,
	"metric.yaml":  `{duration: 1h, ` + stagedLink + `, commands: [{host: a, run: echo 1, metrics: {a: &m {json: repeat(1)}, b: *m, c: *m, d: *m, e: *m, f: *m, g: *m}}]}`,
}

var stages = []stage{
	{name: "check reads its file", script: "wale check silent", process: "reader of silent", status: 1},
	{name: "schema prints", script: "wale schema > full", process: "writer of full", status: 1},
	{name: "model prints", script: "wale model padhye > full", process: "writer of full", status: 1},
	{name: "report renders", script: "wale report done --out out > full", file: "out/results.json", status: 1},
	{name: "run reads its file", script: "wale run silent", process: "reader of silent", isLive: true, status: 1},
	{name: "run simulates", script: "wale run flow.yaml --mode sim --out out", text: "left", status: 1, leaves: "out/report.html"},
	{name: "run simulates a stuck controller", script: "faulty-wale run flow.yaml --mode sim --set p=stuck --out out", file: "ready", status: 1, leaves: "out/report.html"},
	{name: "run emulates a stuck controller", script: "faulty-wale run flow.yaml --set p=stuck --out out", file: "ready", isLive: true, status: 1, isStuck: true},
	{name: "run has a stubborn command", script: "wale run command.yaml --out out", file: "ready", isLive: true, status: 1, leaves: "out/report.html"},
	{name: "run takes a metric", script: "wale run metric.yaml --out out", process: "wale: metric", isLive: true, status: 1, leaves: "out/report.html"},
	{name: "evaluate simulates", script: "faulty-wale evaluate stuck --jobs 1 --out out", file: "ready", status: 1},
	{name: "reproduce simulates", script: "wale reproduce --jobs 1 --out out", text: "left", status: 1},
	{name: "doctor measures", script: "wale doctor", text: "live mode", isLive: true, status: 1},
	{name: "exec reads a trace", script: "wale exec --trace silent touch ran", process: "reader of silent", isLive: true, isProgram: true},
	{name: "exec waits for its server", script: "wale exec --server 'touch ready; sleep 999' touch ran", file: "ready", isLive: true, isProgram: true},
	// dash loses a SIGINT that comes while it starts a program, so this waits for the program itself.
	{name: "exec runs its program", script: "wale exec sh -c 'sleep 999; touch ran'", process: "sleep\x00999", isLive: true, isProgram: true},
	{
		name: "exec drains", script: "wale exec --delay 2h bash -c 'echo > /dev/udp/server/9'", text: "waiting for what it left on its way",
		isLive: true, isProgram: true, keepsStatus: true,
	},
	{name: "watch draws", script: "wale watch --pid $EMULATION", text: "throughput", isLive: true},
	{name: "up keeps a network", script: "wale up command.yaml --out out", file: "ready", isLive: true},
	{
		name: "shell runs a program", script: `wale shell --pid $EMULATION client -- sh -c 'trap "exit 7" INT HUP TERM; touch "$STAGE/ready"; sleep 999 & wait' < /dev/null`,
		file: "ready", isLive: true, status: 7,
	},
	{name: "search simulates", script: "faulty-wale search search.yaml --jobs 1 --out out", file: "ready", status: 1},
	{name: "fit reads a capture", script: "wale fit silent", process: "reader of silent", status: 1},
	{name: "recv listens", script: "wale recv --listen 127.0.0.1:0 received", text: "127.0.0.1:", status: 1},
	{name: "send waits for an answer", script: "wale send --protocol alpha flow.yaml $LISTENER", file: "ready", status: 1},
}

// session is wale at a stage, on a terminal of its own.
type session struct {
	*testing.T
	stage
	dir      string
	cmd      *exec.Cmd
	keyboard *os.File
	device   *os.File
	ended    chan struct{}

	mutex sync.Mutex
	shown bytes.Buffer
}

// reach starts the stage's command, in mounts that let any user run live mode.
func (s stage) reach(t *testing.T, launcher, traps string) *session {
	t.Helper()
	if os.Geteuid() != 0 {
		livetest.Need(t, errors.New("only root can play another user"))
	}
	livetest.Program(t, "setpriv")
	livetest.Program(t, "bash")
	livetest.Need(t, exec.Command(livetest.Program(t, "unshare"), "--mount", "--net", "true").Run())
	n := &session{T: t, stage: s, dir: t.TempDir(), ended: make(chan struct{})}
	require.NoError(t, os.Chmod(n.dir, 0o777))
	for name, text := range stagedFiles {
		require.NoError(t, os.WriteFile(filepath.Join(n.dir, name), []byte(text), 0o644))
	}
	n.keyboard, n.device = openTerminal(t)
	n.cmd = exec.Command("unshare", "--mount", "sh", "-ec", `
		mkdir bin; for name in wale faulty-wale; do touch bin/$name; mount --bind "$(command -v $name)" bin/$name; done
		mount --rbind . /mnt; cd /mnt; PATH=/mnt/bin:$PATH
		mount -t tmpfs tmpfs /dev/net; mknod -m 666 /dev/net/tun c 10 200
		`+traps+`
		exec `+launcher+" "+s.script)
	n.cmd.Dir, n.cmd.Stdin, n.cmd.Stdout, n.cmd.Stderr = n.dir, n.device, n.device, n.device
	n.cmd.Env = append(n.surround(), "STAGE="+n.dir)
	n.cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true, Setctty: true}
	require.NoError(t, n.cmd.Start())
	t.Cleanup(func() { _ = n.cmd.Process.Kill() })
	go func() {
		_ = n.cmd.Wait()
		close(n.ended)
	}()
	go func() { _, _ = n.keyboard.WriteTo(n) }()
	n.await("the stage", func() bool { return n.hasEnded() || n.isAtStage() })
	if n.hasEnded() && n.cmd.ProcessState.ExitCode() == 3 {
		livetest.Need(t, errors.New(n.screen()))
	}
	require.False(t, n.hasEnded(), n.screen())
	return n
}

// reachIgnoring starts the command with three signals ignored, and checks that it outlives them.
func (s stage) reachIgnoring(t *testing.T, launcher string) *session {
	t.Helper()
	n := s.reach(t, launcher, `trap "" HUP INT QUIT`)
	for _, ignored := range []syscall.Signal{syscall.SIGHUP, syscall.SIGINT, syscall.SIGQUIT} {
		require.NoError(t, syscall.Kill(-n.cmd.Process.Pid, ignored))
	}
	time.Sleep(echoTime)
	require.False(t, n.hasEnded(), n.screen())
	return n
}

// surround makes what the script names, and returns its environment.
func (n *session) surround() []string {
	environment := os.Environ()
	for _, name := range []string{"silent", "full"} {
		path := filepath.Join(n.dir, name)
		require.NoError(n, unix.Mkfifo(path, 0o666))
		require.NoError(n, os.Chmod(path, 0o666))
		pipe, err := unix.Open(path, unix.O_RDWR|unix.O_NONBLOCK|unix.O_CLOEXEC, 0)
		require.NoError(n, err)
		n.Cleanup(func() { _ = unix.Close(pipe) })
		for name == "full" && err == nil {
			_, err = unix.Write(pipe, make([]byte, 4096))
		}
	}
	switch {
	case strings.Contains(n.script, "done"):
		output, code := invoke(n.dir, "run", "flow.yaml", "--mode", "sim", "--set", "duration=1s", "--out", "done")
		require.Zero(n, code, output)
	case strings.Contains(n.script, "$LISTENER"):
		listener, err := net.Listen("tcp4", "127.0.0.1:0")
		require.NoError(n, err)
		n.Cleanup(func() { _ = listener.Close() })
		go func() {
			if conn, err := listener.Accept(); err == nil {
				_ = os.WriteFile(filepath.Join(n.dir, "ready"), nil, 0o666)
				<-n.ended
				_ = conn.Close()
			}
		}()
		environment = append(environment, "LISTENER="+listener.Addr().String())
	case strings.Contains(n.script, "$EMULATION"):
		emulation := exec.Command("wale", "exec", "--rate", "1Mbit", "sh", "-c", "touch emulating; sleep 999")
		emulation.Dir = n.dir
		livetest.Need(n.T, emulation.Start())
		n.Cleanup(func() { _, _ = emulation.Process.Kill(), emulation.Wait() })
		n.await("the emulation", func() bool { return n.has("emulating") })
		environment = append(environment, fmt.Sprint("EMULATION=", emulation.Process.Pid))
	}
	return environment
}

func (n *session) Write(data []byte) (int, error) {
	n.mutex.Lock()
	defer n.mutex.Unlock()
	return n.shown.Write(data)
}

func (n *session) screen() string {
	n.mutex.Lock()
	defer n.mutex.Unlock()
	return n.shown.String()
}

func (n *session) has(name string) bool {
	_, err := os.Stat(filepath.Join(n.dir, name))
	return err == nil
}

func (n *session) hasEnded() bool {
	select {
	case <-n.ended:
		return true
	default:
		return false
	}
}

func (n *session) await(what string, condition func() bool) {
	n.Helper()
	for began := time.Now(); !condition(); time.Sleep(20 * time.Millisecond) {
		require.Less(n, time.Since(began), patience, "waiting for %s:\n%s", what, n.screen())
	}
}

// processes returns the folders in /proc of all that the command has started, itself included.
func (n *session) processes() (found []string) {
	all, _ := filepath.Glob("/proc/[0-9]*")
	ours, _ := os.Stat(n.dir)
	for _, process := range all {
		if dir, err := os.Stat(process + "/cwd"); err == nil && os.SameFile(dir, ours) {
			if name, _ := os.Readlink(process + "/cwd"); name != n.dir { // in the private mounts it has another
				found = append(found, process)
			}
		}
	}
	return found
}

func (n *session) isAtStage() bool {
	if n.process == "" {
		return (n.file != "" && n.has(n.file)) || (n.text != "" && strings.Contains(n.screen(), n.text))
	}
	for _, process := range n.processes() {
		for _, pattern := range []string{"/cmdline", "/fd/*", "/task/*/wchan"} {
			paths, _ := filepath.Glob(process + pattern)
			for _, path := range paths {
				if n.shows(path) {
					return true
				}
			}
		}
	}
	return false
}

// shows reports whether a file of /proc is that of the stage's process.
func (n *session) shows(path string) bool {
	if strings.Contains(path, "/fd/") {
		target, _ := os.Readlink(path)
		return n.process == "reader of silent" && target == "/mnt/silent"
	}
	text, _ := os.ReadFile(path)
	return bytes.HasPrefix(text, []byte(n.process)) || (n.process == "writer of full" && bytes.Contains(text, []byte("pipe_write")))
}

// send reaches the whole group, as a terminal's signals do. SIGINT is typed.
func (n *session) send(s syscall.Signal) {
	if s == syscall.SIGINT {
		_, err := n.keyboard.WriteString("\x03")
		require.NoError(n, err)
	} else {
		require.NoError(n, syscall.Kill(-n.cmd.Process.Pid, s))
	}
}

// echoTime is a little more than wale takes two signals for one.
const echoTime = 400 * time.Millisecond

// stopBy checks the status, and that nothing is left.
func (n *session) stopBy(s syscall.Signal) {
	began := time.Now()
	n.send(s)
	if s == syscall.SIGINT {
		n.await("a response", func() bool { return n.hasEnded() || strings.Contains(n.screen(), "stopping") })
		n.Logf("Ctrl-C was heeded after %v", time.Since(began).Round(time.Millisecond))
	}
	for n.isStuck && !n.hasEnded() && time.Since(began) < patience {
		time.Sleep(echoTime)
		n.send(s)
		time.Sleep(echoTime)
	}
	n.await("the end", n.hasEnded)
	want := n.status
	if n.isProgram && (s != syscall.SIGINT || !n.keepsStatus) {
		want = 128 + int(s)
	}
	require.Equal(n, want, n.cmd.ProcessState.ExitCode(), n.screen())
	n.await("all processes to end", func() bool { return len(n.processes()) == 0 })
	require.False(n, n.has("ran") || n.has("received"))
	require.True(n, n.has(n.leaves), n.screen())
	require.NoError(n, filepath.WalkDir(n.dir, func(path string, _ fs.DirEntry, err error) error {
		require.NotRegexp(n, `\.partial$|/\.wale-`, path)
		return err
	}))
	if n.leaves != "" {
		r, err := results.Read(filepath.Join(n.dir, "out"))
		require.NoError(n, err)
		require.Equal(n, 1, r.Unfinished, "the run is left for --resume")
	}
	terminal, err := unix.IoctlGetTermios(int(n.keyboard.Fd()), unix.TCGETS)
	require.NoError(n, err)
	require.NotZero(n, terminal.Lflag&unix.ECHO, "the terminal is as it was")
}

func TestSignalsAtEachStageOfEachCommand(t *testing.T) {
	t.Parallel()
	for _, s := range stages {
		for user, launcher := range map[string]string{"root": "", "nobody": asNobody} {
			// Only live mode starts an ordinary user's wale anew, and the emulation beside watch or shell is root's.
			if user != "root" && (!s.isLive || strings.Contains(s.script, "$EMULATION")) {
				continue
			}
			for _, last := range []syscall.Signal{syscall.SIGINT, syscall.SIGHUP, syscall.SIGTERM} {
				t.Run(s.name+"/"+user+"/"+unix.SignalName(last), func(t *testing.T) {
					t.Parallel()
					if last == syscall.SIGTERM {
						s.reachIgnoring(t, launcher).stopBy(last)
					} else {
						s.reach(t, launcher, "").stopBy(last)
					}
				})
			}
		}
	}
}
