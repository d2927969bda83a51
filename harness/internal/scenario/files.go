package scenario

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/wale/wale/harness/internal/slug"
	"github.com/wale/wale/harness/internal/trace"
	"github.com/wale/wale/units"
)

const maxObjectSize = 64 * units.MiB

// Files holds the traces and BPF objects of a scenario, by their paths as written.
type Files map[string]File

// File is one that has been read.
type File struct {
	trace  *trace.Source
	object []byte
}

// Digest changes with the content.
func (f File) Digest() string {
	if f.trace != nil {
		return f.trace.Digest
	}
	return fmt.Sprintf("%x", sha256.Sum256(f.object))
}

// Write makes a copy, which of a trace has only the figures that were read.
func (f File) Write(w io.Writer) error {
	if f.trace != nil {
		return f.trace.Write(w)
	}
	_, err := w.Write(f.object)
	return err
}

// CopyOf returns where a results folder keeps a file. Its scenario finds the file there.
func CopyOf(written string) string {
	return filepath.Join("traces", fmt.Sprintf("%s-%.4x", slug.Of(filepath.Base(written)), sha256.Sum256([]byte(written))))
}

// locate takes a path to be relative to the file in which it was written. The copy in a results
// folder goes first, as the original may have changed since the run.
func locate(written string, at Position) string {
	path, dir := filepath.FromSlash(strings.ReplaceAll(written, `\`, "/")), filepath.Dir(at.Source)
	if kept := filepath.Join(dir, CopyOf(written)); at.Line > 0 && exists(kept) {
		return kept
	} else if at.Line > 0 && !filepath.IsAbs(path) {
		return filepath.Join(dir, path)
	}
	return path
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

func (f Files) trace(written string, at Position) (*trace.Source, error) {
	if f[written].trace == nil {
		load := trace.Load
		if at.Line == 0 { // the user typed it, whereas a file may be a stranger's
			load = trace.LoadFileOrPipe
		}
		source, err := load(locate(written, at))
		if err != nil {
			return nil, err
		}
		f[written] = File{trace: source}
	}
	return f[written].trace, nil
}

func (f Files) object(written string, at Position) ([]byte, error) {
	if f[written].object != nil {
		return f[written].object, nil
	}
	path := locate(written, at)
	if info, err := os.Stat(path); err != nil {
		return nil, fmt.Errorf("%s: %w", path, cmp.Or(errors.Unwrap(err), err))
	} else if !info.Mode().IsRegular() || info.Size() > int64(maxObjectSize) {
		return nil, fmt.Errorf("%s is not a file of at most %v", path, maxObjectSize)
	} else if info.Size() == 0 { // some files of /proc say so, and never end
		return nil, fmt.Errorf("%s is empty", path)
	}
	object, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	if !bytes.HasPrefix(object, []byte("\x7fELF")) {
		return nil, fmt.Errorf("%s is not a compiled object; make one with: clang -target bpf -O2 -g -c FILE.c", path)
	}
	f[written] = File{object: object}
	return object, nil
}
