package guest

import (
	"bytes"
	"encoding/gob"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path"
	"runtime"
	"runtime/debug"
	"sync"
	"syscall"
	"time"

	"golang.org/x/sys/unix"

	"github.com/wale/wale/harness/internal/vm/mailbox"
	"github.com/wale/wale/internal/inguest"
)

// settling lets the kernel finish what it does in the seconds after a boot. And some programs, such as ping,
// take a time within the first second for none.
const settling = 2 * time.Second

func init() {
	if len(os.Args) == 0 || os.Args[0] != Program || os.Getpid() != 1 {
		return
	}
	if err := serve(); err != nil {
		fatal(err)
	}
}

// fatal is for when the mailbox fails. The host then shows the console.
func fatal(err error) {
	fmt.Fprintln(os.Stderr, "wale:", err)
	drainConsole()
	_ = unix.Reboot(unix.LINUX_REBOOT_CMD_RESTART)
	unix.Exit(1)
}

func drainConsole() { _ = unix.IoctlSetInt(unix.Stderr, unix.TCSBRK, 1) }

// serve returns only if it cannot reach the host, which ends the guest at the last message.
func serve() error {
	if err := mountKernelFiles(); err != nil {
		return err
	}
	host, err := mailbox.Open()
	if err != nil {
		return err
	}
	var failure string
	if err := work(host); err != nil {
		failure = err.Error()
	}
	drainConsole()
	return errors.Join(host.Call(mailbox.Exit, []byte(failure), nil), errors.New("the host has not ended the guest"))
}

func work(host *mailbox.Guest) error {
	var spec Spec
	encoded, err := os.ReadFile(SpecFile)
	if err == nil {
		err = gob.NewDecoder(bytes.NewReader(encoded)).Decode(&spec)
	}
	if err != nil {
		return err
	}
	for _, name := range spec.Modules {
		if err := loadModule(name); err != nil {
			return fmt.Errorf("loading the module %s: %w", name, err)
		}
	}
	if err := prepareDevices(); err != nil {
		return err
	}
	var written *os.Root
	if spec.User != nil {
		written, err = enterHostFiles(host)
		if err != nil {
			return err
		}
	}
	time.Sleep(settling)
	if err := runJob(host, spec); err != nil {
		return err
	}
	return sendArchive(host, written, spec.User)
}

func loadModule(name string) error {
	code, err := os.ReadFile(path.Join(ModulesDir, name))
	if err != nil {
		return err
	}
	return unix.InitModule(code, "")
}

func runJob(host *mailbox.Guest, spec Spec) error {
	job := &exec.Cmd{Path: Program, Args: []string{inguest.Name}, Env: []string{"LD_LIBRARY_PATH=" + Libraries}, Stdout: os.Stdout, Stderr: os.Stderr}
	var owner User
	if spec.User != nil {
		owner = *spec.User
		job.Env, job.Dir = owner.Env, owner.Dir
		job.SysProcAttr = &syscall.SysProcAttr{
			Credential: &syscall.Credential{Uid: owner.UID, Gid: owner.GID, Groups: owner.Groups},
			// What an ordinary user has in live mode's user namespace.
			AmbientCaps: []uintptr{unix.CAP_SYS_ADMIN, unix.CAP_NET_ADMIN, unix.CAP_NET_RAW, unix.CAP_NET_BIND_SERVICE},
		}
	}
	if err := mount("tmpfs", OutputDir, "tmpfs", 0, "size=60%"); err != nil {
		return err
	}
	if spec.Attached {
		flush, err := attach(job, host, owner)
		if err != nil {
			return err
		}
		defer flush()
	}
	if err := startInRealTime(job); err != nil {
		return err
	}
	go func() {
		for range time.Tick(HeartbeatInterval) {
			if err := host.Call(mailbox.Heartbeat, nil, nil); err != nil {
				fatal(err)
			}
		}
	}()
	if err := job.Wait(); err != nil {
		return fmt.Errorf("wale ended in the guest: %w", err)
	}
	return nil
}

// attach gives the job the host's standard streams. Flush waits for what the job has printed.
func attach(job *exec.Cmd, host *mailbox.Guest, owner User) (flush func(), err error) {
	job.Stdin, err = os.Open(StdinFile)
	if err != nil {
		return nil, err
	}
	var copying sync.WaitGroup
	var ends []*os.File
	for _, kind := range []mailbox.Kind{mailbox.Stdout, mailbox.Stderr} {
		reader, writer, err := os.Pipe()
		if err == nil {
			err = writer.Chown(int(owner.UID), int(owner.GID)) // or /dev/stdout could not be opened
		}
		if err != nil {
			return nil, err
		}
		ends = append(ends, writer)
		copying.Go(func() {
			if _, err := io.Copy(host.Stream(kind), reader); err != nil {
				fatal(err)
			}
		})
	}
	job.Stdout, job.Stderr = ends[0], ends[1]
	return func() {
		for _, end := range ends {
			_ = end.Close()
		}
		copying.Wait()
	}, nil
}

// startInRealTime lets the job take the core from its programs whenever a packet is due. All its threads
// get one priority and take short turns, since Go's runtime spins while it waits for another thread.
func startInRealTime(job *exec.Cmd) error {
	// A start holds its processor while it reads the host's files, and another must relay them meanwhile.
	runtime.GOMAXPROCS(2)
	defer debug.SetGCPercent(debug.SetGCPercent(-1))
	if err := os.WriteFile("/proc/sys/kernel/sched_rr_timeslice_ms", []byte("1"), 0); err != nil {
		return err
	}
	// Without this, a thread of an ordinary user could not keep its priority from its children.
	if err := unix.Setrlimit(unix.RLIMIT_RTPRIO, &unix.Rlimit{Cur: 1, Max: 1}); err != nil {
		return err
	}
	// Threads and processes inherit the policy of the thread that makes them, and init has the main one to itself.
	if err := unix.SchedSetAttr(0, &unix.SchedAttr{Policy: unix.SCHED_RR, Priority: 1}, 0); err != nil {
		return fmt.Errorf("raising the job's priority: %w", err)
	}
	err := job.Start()
	return errors.Join(err, unix.SchedSetAttr(0, &unix.SchedAttr{Policy: unix.SCHED_NORMAL}, 0))
}
