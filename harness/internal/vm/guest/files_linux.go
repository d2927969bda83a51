package guest

import (
	"archive/tar"
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"strings"

	"golang.org/x/sys/unix"

	"github.com/wale/wale/harness/internal/vm/hostfs"
	"github.com/wale/wale/harness/internal/vm/mailbox"
)

// fileMessageSize is the most that one message of 9P carries.
const fileMessageSize = 512 << 10

func mount(source, target, kind string, flags uintptr, options string) error {
	err := cmp.Or(os.MkdirAll(target, 0o755), unix.Mount(source, target, kind, flags, options))
	if err != nil {
		return fmt.Errorf("mounting %s on %s: %w", source, target, err)
	}
	return nil
}

func mountKernelFiles() error {
	return cmp.Or(
		mount("proc", "/proc", "proc", 0, ""),
		mount("sysfs", "/sys", "sysfs", 0, ""),
		mount("devtmpfs", "/dev", "devtmpfs", 0, ""),
	)
}

// prepareDevices does what a distribution's own start would.
func prepareDevices() error {
	return cmp.Or(
		// The host's modprobe knows the modules of another kernel.
		ignoringAbsence(os.WriteFile("/proc/sys/kernel/modprobe", []byte("\n"), 0)),
		os.Chmod("/dev/net/tun", 0o666),
		mount("devpts", "/dev/pts", "devpts", 0, "ptmxmode=666"),
		mount("tmpfs", "/dev/shm", "tmpfs", 0, ""),
		os.Symlink("/proc/self/fd", "/dev/fd"),
		os.Symlink("fd/0", "/dev/stdin"),
		os.Symlink("fd/1", "/dev/stdout"),
		os.Symlink("fd/2", "/dev/stderr"),
	)
}

func ignoringAbsence(err error) error {
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	return err
}

// enterHostFiles makes the host's root the guest's. What is written there stays in memory, in the folder that it returns.
func enterHostFiles(host *mailbox.Guest) (written *os.Root, err error) {
	const lower, scratch, upper, work, root = "/host", "/scratch", "/scratch/upper", "/scratch/work", "/root"
	pair, err := unix.Socketpair(unix.AF_UNIX, unix.SOCK_STREAM|unix.SOCK_CLOEXEC, 0)
	if err != nil {
		return nil, err
	}
	_ = unix.SetsockoptInt(pair[0], unix.SOL_SOCKET, unix.SO_SNDBUFFORCE, 2*fileMessageSize) // a reply then takes one write
	go func() { fatal(relay(os.NewFile(uintptr(pair[0]), "9p"), host)) }()

	options := fmt.Sprintf("trans=fd,rfdno=%d,wfdno=%[1]d,version=9p2000.L,msize=%d,cache=loose,access=any,noxattr,nodevmap", pair[1], fileMessageSize)
	err = cmp.Or(
		mount("host", lower, "9p", unix.MS_RDONLY, options),
		mount("tmpfs", scratch, "tmpfs", 0, ""),
		os.Mkdir(upper, 0o755),
		os.Mkdir(work, 0o755),
		mount("overlay", root, "overlay", 0, "lowerdir="+lower+",upperdir="+upper+",workdir="+work),
	)
	for _, own := range []string{"/proc", "/sys", "/dev", Home} {
		err = cmp.Or(err, mount(own, root+own, "", unix.MS_BIND|unix.MS_REC, ""))
	}
	if err != nil {
		return nil, err
	}
	written, err = os.OpenRoot(upper)
	// After a plain chroot, programs could make no user namespace.
	return written, cmp.Or(err, os.Chdir(root), unix.Mount(".", "/", "", unix.MS_MOVE, ""), unix.Chroot("."))
}

// relay carries the kernel's requests to the host, and the replies back.
func relay(kernel *os.File, host *mailbox.Guest) (err error) {
	requests := bufio.NewReader(kernel)
	var request []byte
	for err == nil {
		request, err = hostfs.ReadMessage(requests, request)
		if err == nil {
			err = host.Call(mailbox.FileRequest, request, kernel)
		}
	}
	return fmt.Errorf("relaying the host's files: %w", err)
}

// sendArchive takes nil for written and user if the job did not have the host's files.
func sendArchive(host *mailbox.Guest, written *os.Root, user *User) error {
	stream := bufio.NewWriterSize(host.Stream(mailbox.Archive), mailbox.MostPayload)
	archive := tar.NewWriter(stream)
	output, err := os.OpenRoot(OutputDir)
	if err == nil {
		err = addFiles(archive, OutputFolder, output)
	}
	if err == nil && written != nil {
		// The working directory is there only if something in it has changed.
		if dir, absent := written.OpenRoot(cmp.Or(strings.TrimPrefix(user.Dir, "/"), ".")); absent == nil {
			err = addFiles(archive, WrittenFolder, dir)
		}
	}
	return cmp.Or(err, archive.Close(), stream.Flush())
}

// addFiles adds the regular files under dir. It does without io/fs, which refuses names that are not UTF-8.
func addFiles(archive *tar.Writer, folder string, dir *os.Root) error {
	defer dir.Close()
	listing, err := dir.Open(".")
	if err != nil {
		return err
	}
	defer listing.Close()
	entries, err := listing.ReadDir(0)
	for _, entry := range entries {
		if err == nil {
			err = addEntry(archive, path.Join(folder, entry.Name()), dir, entry)
		}
	}
	return err
}

func addEntry(archive *tar.Writer, name string, dir *os.Root, entry fs.DirEntry) error {
	if entry.IsDir() {
		inner, err := dir.OpenRoot(entry.Name())
		if err != nil {
			return err
		}
		return addFiles(archive, name, inner)
	}
	if !entry.Type().IsRegular() {
		return nil
	}
	file, err := dir.Open(entry.Name())
	if err != nil {
		return err
	}
	defer file.Close()
	info, err := file.Stat()
	if err == nil {
		err = archive.WriteHeader(&tar.Header{Name: name, Size: info.Size(), Format: tar.FormatGNU})
	}
	if err == nil {
		_, err = io.Copy(archive, file)
	}
	return err
}
