package transfer

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"golang.org/x/sys/unix"

	"github.com/wale/wale/internal/signals"
	"github.com/wale/wale/units"
)

// output is a file that gets its name only once it is whole. Until then it has none, so the
// kernel frees it however the process ends. Where a file system cannot do that, it has a hidden one.
type output struct {
	file      *os.File
	path      string
	overwrite bool
	// hidden is a free name beside path, and isHidden says whether the file has it.
	hidden   string
	isHidden bool
	// dismiss takes back the removal of that name if a signal ends the process.
	dismiss func()
}

func createOutput(path string, overwrite bool) (*output, error) {
	dir, name := filepath.Split(path)
	switch info, err := os.Lstat(path); {
	case name == "":
		return nil, fmt.Errorf("%q is not the name of a file", path)
	case errors.Is(err, fs.ErrNotExist):
	case err != nil:
		return nil, err
	case !info.Mode().IsRegular():
		return nil, fmt.Errorf("%q exists, and is not a regular file", path)
	case !overwrite:
		return nil, fmt.Errorf("%q exists; --overwrite replaces it", path)
	}
	o := &output{path: path, overwrite: overwrite, hidden: dir + ".wale-" + rand.Text()}
	fd, err := unix.Open(dir+".", unix.O_TMPFILE|unix.O_WRONLY|unix.O_CLOEXEC, 0o666)
	o.isHidden = errors.Is(err, unix.EOPNOTSUPP)
	if o.isHidden {
		fd, err = unix.Open(o.hidden, unix.O_CREAT|unix.O_EXCL|unix.O_WRONLY|unix.O_CLOEXEC, 0o666)
	}
	if err != nil {
		return nil, &fs.PathError{Op: "create", Path: path, Err: err}
	}
	o.file = os.NewFile(uintptr(fd), path)
	o.dismiss = signals.AtExit(func() { _ = os.Remove(o.hidden) })
	return o, nil
}

func (o *output) checkRoom(size units.Bytes) error {
	var disk unix.Statfs_t
	// Some file systems tell no size.
	if unix.Fstatfs(int(o.file.Fd()), &disk) == nil && disk.Blocks > 0 && uint64(size) > disk.Bavail*uint64(disk.Bsize) {
		return fmt.Errorf("the disk has no room for %d bytes", size)
	}
	return nil
}

// commit gives the file its name, in one step.
func (o *output) commit() error {
	if err := o.file.Sync(); err != nil {
		return err
	}
	if err := o.name(); err != nil {
		return &fs.PathError{Op: "store", Path: o.path, Err: err}
	}
	return nil
}

func (o *output) name() error {
	link := func(to string) error {
		return unix.Linkat(unix.AT_FDCWD, fmt.Sprint("/proc/self/fd/", o.file.Fd()), unix.AT_FDCWD, to, unix.AT_SYMLINK_FOLLOW)
	}
	if !o.overwrite {
		// FAT has no links, and NFS no such renaming.
		if o.isHidden && unix.Renameat2(unix.AT_FDCWD, o.hidden, unix.AT_FDCWD, o.path, unix.RENAME_NOREPLACE) == nil {
			return nil
		}
		return link(o.path)
	}
	// What was private stays so.
	if old, err := os.Lstat(o.path); err == nil && old.Mode().IsRegular() {
		_ = o.file.Chmod(old.Mode().Perm())
	}
	if !o.isHidden {
		if err := link(o.hidden); err != nil {
			return err
		}
		o.isHidden = true
	}
	return unix.Rename(o.hidden, o.path)
}

func (o *output) close() {
	_ = o.file.Close()
	if o.isHidden {
		_ = os.Remove(o.hidden)
	}
	o.dismiss()
}
