package kernel

import (
	"bytes"
	"debug/elf"
	"encoding/binary"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

const (
	signatureMark = "~Module signature appended~\n"
	// signatureInfoSize is that of struct module_signature, which ends with the signature's length.
	signatureInfoSize = 12
)

// Module is ready for init_module(2).
type Module struct {
	Name string
	Code []byte
}

func (k *Kernel) findModules(roots []string) {
	var dirs []string
	if filepath.Base(filepath.Dir(k.Path)) == k.Release { // as on Fedora
		dirs = append(dirs, filepath.Dir(k.Path))
	}
	for _, root := range roots {
		dirs = append(dirs, filepath.Join(root, "usr/lib/modules", k.Release), filepath.Join(root, "lib/modules", k.Release))
	}
	k.moduleFiles = map[string]string{}
	for _, dir := range dirs {
		_ = fs.WalkDir(os.DirFS(dir), "kernel", func(path string, _ fs.DirEntry, _ error) error {
			if name, isModule := moduleName(path); isModule {
				k.moduleFiles[name] = filepath.Join(dir, path)
			}
			return nil
		})
		builtIn, _ := os.ReadFile(filepath.Join(dir, "modules.builtin"))
		for path := range strings.FieldsSeq(string(builtIn)) {
			name, _ := moduleName(path)
			k.moduleFiles[name] = ""
		}
		if len(k.moduleFiles) > 0 {
			k.modulesDir = dir
			return
		}
	}
}

func moduleName(path string) (name string, isModule bool) {
	name, suffix, found := strings.Cut(filepath.Base(path), ".ko")
	return strings.ReplaceAll(name, "-", "_"), found && slices.Contains([]string{"", ".gz", ".xz", ".zst"}, suffix)
}

// Has reports whether the kernel has a module, or has it built in.
func (k *Kernel) Has(name string) bool {
	_, found := k.moduleFiles[name]
	return found
}

// Algorithms returns the kernel's congestion controls. That of the name NAME is in the module tcp_NAME, unless it is Reno.
func (k *Kernel) Algorithms() []string {
	names := []string{"reno"}
	for _, module := range slices.Sorted(maps.Keys(k.moduleFiles)) {
		if name, found := strings.CutPrefix(module, "tcp_"); found && name != "diag" {
			names = append(names, name)
		}
	}
	return names
}

// Modules returns those of the names that are not built in, each after the ones that it needs.
func (k *Kernel) Modules(names ...string) (modules []Module, err error) {
	if k.modulesDir == "" {
		return nil, fmt.Errorf("the modules of %s are missing: there is no lib/modules/%s beside it or on this machine", k.Path, k.Release)
	}
	seen := map[string]bool{}
	var add func(names []string) error
	add = func(names []string) error {
		for _, name := range names {
			path, found := k.moduleFiles[name]
			if !found {
				return fmt.Errorf("%s lacks the module %s", k.modulesDir, name)
			}
			if path == "" || seen[name] {
				continue
			}
			seen[name] = true
			code, needs, err := readModule(path)
			if err != nil {
				return fmt.Errorf("%s: %w", path, err)
			}
			if err := add(needs); err != nil {
				return err
			}
			modules = append(modules, Module{Name: name, Code: code})
		}
		return nil
	}
	err = add(names)
	return modules, err
}

// readModule leaves out the signature and hides the types, both of which a guest takes long to check.
func readModule(path string) (code []byte, needs []string, err error) {
	code, err = os.ReadFile(path)
	if err == nil && !bytes.HasPrefix(code, []byte(elfMagic)) {
		code, err = decompress(code)
	}
	if err != nil {
		return nil, nil, err
	}
	code = withoutSignature(code)
	file, err := elf.NewFile(bytes.NewReader(code))
	if err != nil {
		return nil, nil, err
	}
	facts, names := file.Section(".modinfo"), file.Section(".shstrtab")
	if facts == nil || names == nil || names.Offset+names.Size > uint64(len(code)) {
		return nil, nil, errors.New("it is no module")
	}
	table := code[names.Offset:][:names.Size]
	copy(table, bytes.ReplaceAll(table, []byte(".BTF\x00"), []byte(".off\x00")))

	text, err := facts.Data()
	for fact := range strings.SplitSeq(string(text), "\x00") {
		if list, found := strings.CutPrefix(fact, "depends="); found && list != "" {
			needs = strings.Split(strings.ReplaceAll(list, "-", "_"), ",")
		}
	}
	return code, needs, err
}

func withoutSignature(code []byte) []byte {
	signed, found := bytes.CutSuffix(code, []byte(signatureMark))
	if !found || len(signed) < signatureInfoSize {
		return code
	}
	length := int64(binary.BigEndian.Uint32(signed[len(signed)-4:]))
	return signed[:max(int64(len(signed))-signatureInfoSize-length, 0)]
}
