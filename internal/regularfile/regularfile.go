// Package regularfile reads files whose folder may be a stranger's. It refuses a pipe or a device, which may never end.
package regularfile

import (
	"errors"
	"io"
	"io/fs"
	"os"
)

var errNotRegular = errors.New("this is a pipe, a device or a folder, and not a file")

// File ends at the size that it had when it was opened, since some files of /proc have none and never end.
type File struct {
	*io.SectionReader
	io.Closer
}

// Open follows links.
func Open(path string) (File, error) {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return File{}, &fs.PathError{Op: "open", Path: path, Err: errNotRegular}
	}
	file, err := os.Open(path)
	if err != nil {
		return File{}, err
	}
	info, err := file.Stat()
	if err != nil {
		return File{}, errors.Join(err, file.Close())
	}
	return File{SectionReader: io.NewSectionReader(file, 0, info.Size()), Closer: file}, nil
}

// Read returns the whole content.
func Read(path string) ([]byte, error) {
	file, err := Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	data := make([]byte, file.Size())
	_, err = io.ReadFull(file, data)
	return data, err
}
