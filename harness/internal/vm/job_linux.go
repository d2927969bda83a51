package vm

import (
	"archive/tar"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"syscall"
	"time"

	"golang.org/x/sys/unix"

	"github.com/wale/wale/harness/internal/vm/guest"
	"github.com/wale/wale/harness/internal/vm/hostfs"
	"github.com/wale/wale/harness/internal/vm/mailbox"
	"github.com/wale/wale/units"
)

// usualPatience is several times what a second of a guest's heaviest work costs.
const usualPatience = 90 * time.Second

// Job is one start of this program in a guest, where inguest.Active tells it so.
type Job struct {
	// Inputs are the files of guest.InputDir, by their paths there.
	Inputs map[string][]byte
	// Algorithms are the congestion controls to load, if they are modules.
	Algorithms []string
	// User, if set, gives the job the machine's files, but for the Hidden paths.
	User   *guest.User
	Hidden []string
	// Streams, if set, are the job's standard ones. Otherwise it prints to the console.
	Streams *Streams

	// Memory is a whole number of MiB, and at least one GiB.
	Memory units.Bytes
	// Seed gives all of the guest's random numbers, and Date is when its clock starts.
	Seed int64
	Date time.Time
	// A job has hung if it lasts longer than Limit on the guest's clock, or is silent for Patience of the machine's processor time.
	// Patience may be zero.
	Limit, Patience time.Duration

	// OnProgress hears how long the job has lasted on the guest's clock.
	OnProgress func(elapsed time.Duration)
	// After the job, OnOutput gets each file of guest.OutputDir, and OnWritten each that was written under the User's Dir.
	OnOutput, OnWritten func(name string, content io.Reader) error
}

// Streams are the standard ones of a job.
type Streams struct {
	// Input is whole from the start, since a guest that waited for more would not repeat.
	Input          []byte
	Output, Errors io.Writer
}

// errFinished ends a guest that has done its job.
var errFinished = errors.New("the job is done")

// Run returns when the guest has gone. If it did not finish the job, and ctx has not ended, the error is a *Failure.
func (m *Machine) Run(ctx context.Context, job *Job) error {
	var printed console
	err := m.run(ctx, job, &printed)
	switch {
	case errors.Is(err, errFinished):
		return nil
	case ctx.Err() != nil:
		return ctx.Err()
	}
	return &Failure{Cause: err, Console: printed.text}
}

// run returns why the guest ended.
func (m *Machine) run(ctx context.Context, job *Job, printed io.Writer) error {
	files, err := m.memoryFiles(job)
	defer closeAll(files)
	if err != nil {
		return fmt.Errorf("preparing a guest: %w", err)
	}
	box, err := mailbox.NewHost(files[memoryFD-kernelFD])
	if err != nil {
		return fmt.Errorf("preparing a guest: %w", err)
	}
	defer box.Close()

	ctx, end := context.WithCancelCause(ctx)
	defer end(nil)
	qemu := exec.CommandContext(ctx, m.qemuPath, qemuArguments(job)...)
	qemu.Stdout, qemu.Stderr = printed, printed
	qemu.ExtraFiles = slices.Concat(files, []*os.File{box.Bell, box.Gate})
	qemu.WaitDelay = time.Second // for the output of a script's child
	// In a group of its own, QEMU does not take the terminal's Ctrl-C for itself.
	qemu.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: unix.SIGKILL, Setpgid: true}
	runtime.LockOSThread() // Pdeathsig fires when the thread that forked ends
	defer runtime.UnlockOSThread()
	if err := qemu.Start(); err != nil {
		return fmt.Errorf("starting QEMU: %w", err)
	}
	closeAll([]*os.File{files[0], files[initramfsFD-kernelFD], box.Bell, box.Gate})

	s := newSession(job)
	defer s.close()
	var helpers sync.WaitGroup
	helpers.Go(func() {
		if err := box.Serve(s.answer); err != nil {
			end(err)
		}
	})
	helpers.Go(func() { end(s.watchdog.watch(ctx, qemu.Process.Pid, cmp.Or(job.Patience, usualPatience))) })
	if err := qemu.Wait(); err != nil {
		end(fmt.Errorf("QEMU ended early: %w", err))
	}
	end(errors.New("the guest crashed"))
	box.Close()
	helpers.Wait()
	return context.Cause(ctx)
}

// memoryFiles returns QEMU's descriptors from kernelFD to memoryFD, or with an error those that it has made.
func (m *Machine) memoryFiles(job *Job) (files []*os.File, err error) {
	contents, err := m.filesFor(job)
	if err != nil {
		return nil, err
	}
	for _, name := range []string{"kernel", "initramfs", "memory"} {
		fd, err := unix.MemfdCreate(name, unix.MFD_CLOEXEC)
		if err != nil {
			return files, err
		}
		files = append(files, os.NewFile(uintptr(fd), name))
	}
	_, err = files[0].Write(m.bootable)
	return files, cmp.Or(err, writeInitramfs(files[1], contents), files[2].Truncate(int64(job.Memory)))
}

func closeAll(files []*os.File) {
	for _, file := range files {
		_ = file.Close()
	}
}

// session answers the calls of one guest.
type session struct {
	job      *Job
	watchdog watchdog
	elapsed  time.Duration
	files    *hostfs.Server // nil for a job without a user
	archive  *io.PipeWriter
	unpacked chan struct{}
	// unpackErr is set once unpacked is closed.
	unpackErr error
}

func newSession(job *Job) *session {
	reader, writer := io.Pipe()
	s := &session{job: job, archive: writer, unpacked: make(chan struct{})}
	if job.User != nil {
		s.files = hostfs.New(job.Hidden...)
	}
	go func() {
		defer close(s.unpacked)
		s.unpackErr = job.unpack(reader)
		_ = reader.CloseWithError(s.unpackErr)
	}()
	return s
}

func (s *session) close() {
	_ = s.archive.Close()
	<-s.unpacked
	if s.files != nil {
		s.files.Close()
	}
}

func (s *session) answer(kind mailbox.Kind, payload []byte) (reply []byte, err error) {
	s.watchdog.calls.Add(1)
	defer s.watchdog.calls.Add(1)
	switch {
	case kind == mailbox.FileRequest && s.files != nil:
		return s.files.Answer(payload)
	case kind == mailbox.Stdout && s.job.Streams != nil:
		_, err = s.job.Streams.Output.Write(payload)
	case kind == mailbox.Stderr && s.job.Streams != nil:
		_, err = s.job.Streams.Errors.Write(payload)
	case kind == mailbox.Heartbeat:
		s.elapsed += guest.HeartbeatInterval
		s.job.OnProgress(s.elapsed)
		if s.elapsed > s.job.Limit {
			err = fmt.Errorf("the guest hung: its run was not over after %v", s.elapsed)
		}
	case kind == mailbox.Archive:
		_, err = s.archive.Write(payload)
	case kind == mailbox.Exit && len(payload) > 0:
		err = errors.New(string(payload))
	case kind == mailbox.Exit:
		_ = s.archive.Close()
		<-s.unpacked
		err = cmp.Or(s.unpackErr, errFinished)
	default:
		err = fmt.Errorf("the guest sent a message of the kind %d, which it has no use for", kind)
	}
	return nil, err
}

func (job *Job) unpack(stream io.Reader) error {
	archive := tar.NewReader(stream)
	for {
		header, err := archive.Next()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		switch folder, name, _ := strings.Cut(header.Name, "/"); {
		case !filepath.IsLocal(name):
			err = fmt.Errorf("the guest sent a file with the name %q", header.Name)
		case folder == guest.OutputFolder:
			err = job.OnOutput(name, archive)
		default:
			err = job.OnWritten(name, archive)
		}
		if err != nil {
			return err
		}
	}
}
