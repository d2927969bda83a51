package vm

import (
	"bufio"
	"bytes"
	"debug/elf"
	"encoding/gob"
	"fmt"
	"io"
	"maps"
	"os"
	"path"
	"slices"
	"strings"

	"golang.org/x/sys/unix"

	"github.com/wale/wale/harness/internal/vm/guest"
)

// archived is a file of an initramfs, under its absolute path.
type archived struct {
	path    string
	content []byte
}

// ownProgram returns this program and, if it is linked dynamically, its loader and the libraries that it has loaded.
func ownProgram() ([]archived, error) {
	program, err := os.ReadFile("/proc/self/exe")
	if err != nil {
		return nil, err
	}
	files := []archived{{guest.Program, program}}
	loader, err := loaderOf(program)
	if err != nil || loader == "" {
		return files, err
	}
	content, err := os.ReadFile(loader)
	if err != nil {
		return nil, err
	}
	libraries, err := loadedLibraries()
	return slices.Concat(files, []archived{{loader, content}}, libraries), err
}

// loaderOf returns nothing for a static program.
func loaderOf(program []byte) (string, error) {
	file, err := elf.NewFile(bytes.NewReader(program))
	if err != nil {
		return "", err
	}
	for _, segment := range file.Progs {
		if segment.Type == elf.PT_INTERP {
			name, err := io.ReadAll(segment.Open())
			return unix.ByteSliceToString(name), err
		}
	}
	return "", nil
}

func loadedLibraries() ([]archived, error) {
	mappings, err := os.ReadFile("/proc/self/maps")
	if err != nil {
		return nil, err
	}
	byName := map[string][]byte{}
	for line := range strings.Lines(string(mappings)) {
		_, file, isFile := strings.Cut(strings.TrimSuffix(line, "\n"), " /")
		if !isFile || !strings.Contains(line, " r-xp ") {
			continue
		}
		content, _ := os.ReadFile("/" + file)
		library, err := elf.NewFile(bytes.NewReader(content))
		if err != nil {
			continue
		}
		names, _ := library.DynString(elf.DT_SONAME)
		for _, name := range names {
			byName[path.Base(name)] = content
		}
	}
	return inFolder(guest.Libraries, byName), nil
}

func inFolder(folder string, byName map[string][]byte) (files []archived) {
	for _, name := range slices.Sorted(maps.Keys(byName)) {
		files = append(files, archived{path.Join(folder, name), byName[name]})
	}
	return files
}

// filesFor returns all that a job's guest starts with.
func (m *Machine) filesFor(job *Job) ([]archived, error) {
	modules, err := m.modulesFor(job.User != nil, job.Algorithms)
	if err != nil {
		return nil, err
	}
	files := slices.Concat(m.program, inFolder(guest.InputDir, job.Inputs))
	spec := guest.Spec{User: job.User, Attached: job.Streams != nil}
	for _, module := range modules {
		spec.Modules = append(spec.Modules, module.Name)
		files = append(files, archived{path.Join(guest.ModulesDir, module.Name), module.Code})
	}
	if job.Streams != nil {
		files = append(files, archived{guest.StdinFile, job.Streams.Input})
	}
	var encoded bytes.Buffer
	err = gob.NewEncoder(&encoded).Encode(spec)
	return append(files, archived{guest.SpecFile, encoded.Bytes()}), err
}

// writeInitramfs uses cpio's format "newc", as in Linux's Documentation/driver-api/early-userspace/buffer-format.rst.
func writeInitramfs(to io.Writer, files []archived) error {
	const headerSize, alignment = 110, 4
	out := bufio.NewWriter(to) // Flush reports any error
	pad := func(size int) { _, _ = out.Write(make([]byte, -size&(alignment-1))) }
	add := func(name string, mode int, content []byte) {
		_, _ = out.WriteString("070701")
		// Inode, mode, owner, group, links, time, size, four device numbers, the name's size, and a checksum.
		for _, field := range []int{0, mode, 0, 0, 1, 0, len(content), 0, 0, 0, 0, len(name) + 1, 0} {
			_, _ = fmt.Fprintf(out, "%08x", field)
		}
		_, _ = out.WriteString(name + "\x00")
		pad(headerSize + len(name) + 1)
		_, _ = out.Write(content)
		pad(len(content))
	}
	made := map[string]bool{"/": true}
	var addFolder func(name string)
	addFolder = func(name string) {
		if !made[name] {
			addFolder(path.Dir(name))
			add(name[1:], unix.S_IFDIR|0o755, nil)
			made[name] = true
		}
	}
	for _, file := range files {
		addFolder(path.Dir(file.path))
		add(file.path[1:], unix.S_IFREG|0o755, file.content)
	}
	add("TRAILER!!!", 0, nil)
	return out.Flush()
}
