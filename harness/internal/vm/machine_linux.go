package vm

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"sync"

	"golang.org/x/sys/unix"

	"github.com/wale/wale/harness/internal/vm/kernel"
)

const qemuProgram = "qemu-system-x86_64"

const qemuAdvice = `Debian, Ubuntu: sudo apt-get install --no-install-recommends qemu-system-x86
Fedora: sudo dnf install qemu-system-x86-core`

const kernelAdvice = `Unpack a kernel's package, which needs no root and installs nothing, and add --kernel ./kernel
Debian: apt-get download $(apt-cache depends linux-image-amd64 | grep -om1 'linux-image-[0-9].*')
        dpkg-deb -x linux-image-*.deb kernel
Ubuntu: v=$(apt-cache depends linux-image-virtual | grep -om1 '[0-9][0-9.-]*-generic')
        apt-get download linux-image-$v linux-modules-$v
        for p in linux-*.deb; do dpkg-deb -x $p kernel; done
Fedora: dnf download kernel-core kernel-modules-core kernel-modules
        mkdir kernel; for p in kernel-*.rpm; do rpm2archive - <$p | tar -xzC kernel; done`

// The modules that every guest needs, and those for the host's files.
var (
	baseModules = []string{"tun"}
	fileModules = []string{"9pnet", "9p", "overlay"}
	// welcomeModules are loaded with those if the kernel has them. The first was part of 9pnet before Linux 5.17. The others are for ss.
	welcomeModules = []string{"9pnet_fd", "tcp_diag", "udp_diag"}
)

// KernelError is a path that the user gave for a kernel, and that is none.
type KernelError struct{ error }

// Machine is what guests are made of. Any goroutine may use it.
type Machine struct {
	// QEMU is that program's version.
	QEMU   string
	Kernel *kernel.Kernel

	qemuPath string
	bootable []byte
	program  []archived
	mutex    sync.Mutex
	modules  map[string][]kernel.Module // by the names that were asked for
}

// machines keeps what Find has made, for a program that runs many scenarios.
var machines sync.Map

// Find takes the path of a kernel, or nothing for one of this machine's. Its error names all that is missing, with the remedies.
func Find(kernelPath string) (*Machine, error) {
	if known, found := machines.Load(kernelPath); found {
		return known.(*Machine), nil
	}
	if runtime.GOARCH != "amd64" {
		return nil, errors.New("its guests are x86-64 and run this machine's programs, which are for " + runtime.GOARCH)
	}
	m := &Machine{modules: map[string][]kernel.Module{}}
	kernelErr := m.findKernel(kernelPath)
	if kernelErr != nil && kernelPath != "" {
		return nil, KernelError{kernelErr}
	}
	if kernelErr != nil {
		kernelErr = fmt.Errorf("it needs a kernel that you may read: %w\n%s", kernelErr, kernelAdvice)
	}
	err := errors.Join(m.findQEMU(), kernelErr)
	if err == nil {
		m.program, err = ownProgram()
	}
	if err != nil {
		return nil, err
	}
	machines.Store(kernelPath, m)
	return m, nil
}

var qemuVersion = regexp.MustCompile(`version (\d[\w.]*)`)

func (m *Machine) findQEMU() (err error) {
	m.qemuPath, err = exec.LookPath(qemuProgram)
	if err != nil {
		return fmt.Errorf("it needs QEMU, and %s is not on the PATH\n%s", qemuProgram, qemuAdvice)
	}
	said, _ := exec.Command(m.qemuPath, "--version").CombinedOutput()
	match := qemuVersion.FindSubmatch(said)
	if match == nil {
		return fmt.Errorf("%s --version gives no version, but %.200q\n%s", m.qemuPath, bytes.TrimSpace(said), qemuAdvice)
	}
	m.QEMU = string(match[1])
	return nil
}

func (m *Machine) findKernel(path string) (err error) {
	var running unix.Utsname
	if path == "" {
		path = "/"
		_ = unix.Uname(&running)
	}
	m.Kernel, err = kernel.Open(path, unix.ByteSliceToString(running.Release[:]))
	if errors.Is(err, kernel.ErrNone) && path == "/" {
		return errors.New("this machine has none in /boot")
	} else if err != nil {
		return err
	}
	if _, err := m.modulesFor(false, nil); err != nil {
		return err
	}
	cache, err := os.UserCacheDir()
	if err == nil {
		cache = filepath.Join(cache, "wale")
	}
	m.bootable, err = m.Kernel.Bootable(cache)
	return err
}

// CheckHostFiles says why this kernel cannot give a job the machine's files, or returns nil.
func (m *Machine) CheckHostFiles() error {
	_, err := m.modulesFor(true, nil)
	return err
}

// LacksType reports whether the kernel is known to have no type of that name in its BTF.
func (m *Machine) LacksType(name string) bool {
	return bytes.HasPrefix(m.bootable, []byte("\x7fELF")) && !bytes.Contains(m.bootable, []byte("\x00"+name+"\x00"))
}

func (m *Machine) modulesFor(hostFiles bool, algorithms []string) ([]kernel.Module, error) {
	names, welcome := slices.Clone(baseModules), []string{}
	if hostFiles {
		names, welcome = append(names, fileModules...), slices.Clone(welcomeModules)
	}
	for _, algorithm := range algorithms {
		welcome = append(welcome, "tcp_"+algorithm)
	}
	names = append(names, slices.DeleteFunc(welcome, func(name string) bool { return !m.Kernel.Has(name) })...)

	m.mutex.Lock()
	defer m.mutex.Unlock()
	key := fmt.Sprint(names)
	if modules, known := m.modules[key]; known {
		return modules, nil
	}
	modules, err := m.Kernel.Modules(names...)
	if err == nil {
		m.modules[key] = modules
	}
	return modules, err
}
