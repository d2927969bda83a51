// Package kernel finds a Linux kernel for x86-64 among the machine's files, and makes it ready for a guest.
//
//	kernel.go   finds an image, and reads its release
//	unpack.go   takes the kernel out of its compressed image, and caches it
//	xz.go       the variant of xz in which kernels are compressed
//	modules.go  finds, unpacks and orders modules
package kernel

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// Places in the header of a bzImage, from Linux's Documentation/arch/x86/boot.rst.
const (
	setupSectorsAt  = 0x1f1
	magicAt         = 0x202
	versionAt       = 0x20e
	payloadOffsetAt = 0x248
	payloadLengthAt = 0x24c
	headerEnd       = 0x250
	sectorSize      = 512
)

const (
	elfMagic     = "\x7fELF"
	largestImage = 1 << 30
)

// ErrNone is a machine or a folder without any kernel.
var ErrNone = errors.New("no kernel")

// Kernel is an image with its modules.
type Kernel struct {
	Path string
	// Release is what uname -r prints.
	Release string

	image []byte
	// modulesDir is empty if none was found, as for a kernel that has all built in.
	modulesDir string
	// moduleFiles has the path of each module, or nothing for one that is built in.
	moduleFiles map[string]string
}

// Open takes an image, or a folder that holds one as a machine's root does. Of several, it takes
// the one with the preferred release, and else the newest that it can read.
func Open(path, preferred string) (*Kernel, error) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, err
	}
	if !info.IsDir() {
		folder := filepath.Dir(path)
		return openImage(path, folder, filepath.Join(folder, ".."), "/")
	}
	var refusal error
	for _, image := range imagesIn(path, preferred) {
		k, err := openImage(image, path, filepath.Join(path, ".."))
		if err == nil {
			return k, nil
		}
		refusal = cmp.Or(refusal, err)
	}
	return nil, cmp.Or(refusal, fmt.Errorf("%s holds %w, such as boot/vmlinuz-6.12", path, ErrNone))
}

// imagesIn puts the best first.
func imagesIn(root, preferred string) (paths []string) {
	for _, pattern := range []string{"boot/vmlinuz-*", "vmlinuz-*", "usr/lib/modules/*/vmlinuz", "lib/modules/*/vmlinuz"} {
		names, _ := fs.Glob(os.DirFS(root), pattern)
		for _, name := range names {
			paths = append(paths, filepath.Join(root, name))
		}
	}
	slices.SortStableFunc(paths, func(a, b string) int { return slices.Compare(numbersOf(b), numbersOf(a)) })
	if i := slices.IndexFunc(paths, func(path string) bool { return releaseInName(path) == preferred }); i > 0 {
		paths = slices.Concat(paths[i:i+1], paths[:i], paths[i+1:])
	}
	return paths
}

func releaseInName(path string) string {
	if release, found := strings.CutPrefix(filepath.Base(path), "vmlinuz-"); found {
		return release
	}
	return filepath.Base(filepath.Dir(path))
}

func numbersOf(path string) (numbers []int) {
	for digits := range strings.FieldsFuncSeq(releaseInName(path), func(r rune) bool { return r < '0' || r > '9' }) {
		number, _ := strconv.Atoi(digits)
		numbers = append(numbers, number)
	}
	return numbers
}

// openImage looks for the modules under each of the roots in turn.
func openImage(path string, roots ...string) (*Kernel, error) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, err
	}
	k := &Kernel{Path: path}
	if info.Mode().IsRegular() && info.Size() <= largestImage {
		k.image, err = os.ReadFile(path)
	}
	if err != nil {
		return nil, err
	}
	k.Release = releaseOf(k.image)
	if k.Release == "" {
		return nil, fmt.Errorf("%s is not the image of a Linux kernel for x86-64; a package must be unpacked first", path)
	}
	k.findModules(roots)
	return k, nil
}

var (
	releaseFirst = regexp.MustCompile(`^(\d[\w.+~-]*) `)
	banner       = []byte("Linux version ")
)

// releaseOf returns nothing for what is neither a bzImage nor an unpacked kernel.
func releaseOf(image []byte) string {
	var candidates [][]byte
	if isPacked(image) {
		at := sectorSize + int(binary.LittleEndian.Uint16(image[versionAt:]))
		candidates = [][]byte{image[min(at, len(image)):]}
	} else if bytes.HasPrefix(image, []byte(elfMagic)) {
		candidates = bytes.Split(image, banner)[1:]
	}
	for _, text := range candidates {
		if match := releaseFirst.FindSubmatch(text); match != nil {
			return string(match[1])
		}
	}
	return ""
}

func isPacked(image []byte) bool {
	return len(image) >= headerEnd && bytes.HasPrefix(image[magicAt:], []byte("HdrS"))
}
