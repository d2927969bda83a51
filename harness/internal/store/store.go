// Package store keeps a results folder: one process writes to it at a time, each file appears
// whole or not at all, and under sudo all of it belongs to the invoking user.
package store

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"syscall"
	"time"

	"github.com/wale/wale/harness/internal/slug"
	"github.com/wale/wale/internal/signals"
	"github.com/wale/wale/internal/sudo"
)

const lockName = ".lock"

// Folder is a folder that this process has the right to write to, until it closes it.
type Folder struct {
	Dir  string
	lock *os.File
	// dismiss takes back what is to be done if a signal ends the process before Close.
	dismiss func()
}

// New makes the chosen folder, which must be empty if it exists. If none is chosen, it makes
// one under results/runs, named after the scenario and the time.
func New(chosen, name string) (*Folder, error) {
	if chosen != "" {
		return create(chosen)
	}
	base := filepath.Join("results", "runs", slug.Join(name, time.Now().Format("20060102-150405")))
	err := makeDirs(filepath.Dir(base))
	for dir, n := base, 2; err == nil || errors.Is(err, fs.ErrExist); dir, n = fmt.Sprint(base, "-", n), n+1 {
		if err = os.Mkdir(dir, 0o777); err == nil {
			return Open(dir)
		}
	}
	return nil, fmt.Errorf("cannot make a results folder; choose one with --out: %w", err)
}

func create(dir string) (*Folder, error) {
	notEmpty := fmt.Errorf("the results folder %s is not empty; choose another, remove it, or go on with it by --resume", dir)
	if !IsEmpty(dir) {
		return nil, notEmpty
	}
	f, err := Open(dir)
	if err == nil && !IsEmpty(dir) { // another process has come and gone meanwhile
		return nil, errors.Join(notEmpty, f.Close())
	}
	return f, err
}

// IsEmpty reports whether nothing would be lost by writing into dir, which need not exist.
func IsEmpty(dir string) bool {
	entries, _ := os.ReadDir(dir)
	return !slices.ContainsFunc(entries, func(e fs.DirEntry) bool {
		return e.Name() != lockName && e.Name() != "lost+found" && filepath.Ext(e.Name()) != Partial
	})
}

// Open takes a folder as it is, and makes it if it is missing.
func Open(dir string) (*Folder, error) {
	if err := makeDirs(dir); err != nil {
		return nil, fmt.Errorf("cannot make the results folder: %w", err)
	}
	root, err := os.OpenRoot(dir)
	if err != nil {
		return nil, err
	}
	defer root.Close()
	// The file stays: if it went, two processes could lock two files of its name.
	file, err := root.OpenFile(lockName, os.O_RDWR|os.O_CREATE, 0o666)
	if err != nil {
		return nil, fmt.Errorf("cannot write to the results folder %s: %w", dir, err)
	}
	if isLocked(file) {
		return nil, errors.Join(fmt.Errorf("another process is writing to the results folder %s", dir), file.Close())
	}
	f := &Folder{Dir: dir, lock: file}
	f.dismiss = signals.AtExit(func() { f.handOver(".") })
	f.handOver(".")
	return f, nil
}

// Close lets other processes have the folder.
func (f *Folder) Close() error {
	f.handOver(".")
	f.dismiss()
	return f.lock.Close()
}

// handOver gives the user who invoked sudo all under a name. Some file systems have no owners.
func (f *Folder) handOver(name string) {
	user, isSudo := sudo.Invoker()
	if !isSudo {
		return
	}
	root, err := os.OpenRoot(f.Dir)
	if err != nil {
		return
	}
	defer root.Close()
	_ = fs.WalkDir(root.FS(), filepath.ToSlash(name), func(path string, _ fs.DirEntry, _ error) error {
		_ = root.Lchown(path, user.UID, user.GID)
		return nil
	})
}

// makeDirs makes dir and the missing folders above it.
func makeDirs(dir string) error {
	if _, err := os.Stat(dir); !errors.Is(err, fs.ErrNotExist) || filepath.Dir(dir) == dir {
		return err
	}
	if err := makeDirs(filepath.Dir(filepath.Clean(dir))); err != nil {
		return err
	}
	if err := os.Mkdir(dir, 0o777); err != nil && !errors.Is(err, fs.ErrExist) {
		return err
	}
	if user, isSudo := sudo.Invoker(); isSudo {
		_ = os.Lchown(dir, user.UID, user.GID)
	}
	return nil
}

// IsFull reports whether an error is for want of room on a disk.
func IsFull(err error) bool { return errors.Is(err, syscall.ENOSPC) || errors.Is(err, syscall.EDQUOT) }

// Partial ends the name of what is in a folder only while it is being written.
const Partial = ".partial"

// Save replaces a file whole or not at all. No link in the folder can lead it outside.
func (f *Folder) Save(name string, write func(io.Writer) error) error {
	root, err := os.OpenRoot(f.Dir)
	if err != nil {
		return err
	}
	defer root.Close()
	_ = root.Remove(name + Partial)
	defer signals.AtExit(func() { _ = root.Remove(name + Partial) })()
	var file *os.File
	if err = root.MkdirAll(filepath.Dir(name), 0o777); err == nil {
		file, err = root.OpenFile(name+Partial, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	}
	if err == nil {
		err = errors.Join(write(file), file.Close())
	}
	if err == nil {
		err = root.Rename(name+Partial, name)
	}
	if err != nil {
		_ = root.Remove(name + Partial)
		if cause, ok := errors.AsType[*fs.PathError](err); ok {
			err = cause.Err
		}
		return fmt.Errorf("writing %s: %w", filepath.Join(f.Dir, name), err)
	}
	return nil
}

// SaveBytes is Save for content at hand.
func (f *Folder) SaveBytes(name string, content []byte) error {
	return f.Save(name, func(w io.Writer) error {
		_, err := w.Write(content)
		return err
	})
}

// Copy saves, under the same name, a file of another folder.
func (f *Folder) Copy(dir, name string) error {
	from, err := os.OpenInRoot(dir, name)
	if err != nil {
		return err
	}
	defer from.Close()
	return f.Save(name, func(w io.Writer) error {
		_, err := io.Copy(w, from)
		return err
	})
}

// Remove removes a file, or a folder with all in it.
func (f *Folder) Remove(name string) error {
	root, err := os.OpenRoot(f.Dir)
	if err != nil {
		return err
	}
	defer root.Close()
	return root.RemoveAll(name)
}
