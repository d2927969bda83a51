package bpf

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"strings"
	"sync"
	"time"

	"github.com/cilium/ebpf"
	"github.com/cilium/ebpf/btf"
	"github.com/cilium/ebpf/link"

	"github.com/wale/wale/protocols"
)

const nameSize = 16

// Controller is a congestion control that the kernel has registered.
type Controller struct {
	// Name is the kernel's for it.
	Name string

	key        string
	users      int
	collection *ebpf.Collection
	link       link.Link
	filters    map[string]ebpf.AttachType
	shown      []field
}

// registry lets the runs that use the same program share it.
var registry = struct {
	sync.Mutex
	controllers map[string]*Controller
	types       *btf.Cache // the kernel's, which are slow to read and large to keep
}{controllers: map[string]*Controller{}}

// Register loads the program of a kernel's TCP, for flows or to serve a host's programs. Close it after use.
func Register(tcp protocols.KernelTCP, serves bool) (*Controller, error) {
	registry.Lock()
	defer registry.Unlock()
	key := fmt.Sprint(sha256.Sum256(tcp.Program.Object), tcp.Program.Constants, serves)
	c := registry.controllers[key]
	if c == nil {
		if len(registry.controllers) == 0 {
			registry.types = btf.NewCache()
		}
		c = &Controller{key: key, Name: uniqueName(tcp.Algorithm)}
		if err := c.load(tcp.Program, serves); err != nil {
			return nil, err
		}
		registry.controllers[key] = c
	}
	c.users++
	return c, nil
}

// uniqueName is random, since processes in different containers may have the same ID.
func uniqueName(algorithm string) string {
	stem := strings.Map(func(r rune) rune {
		if r < 'a' || r > 'z' {
			return -1
		}
		return r
	}, algorithm)
	return fmt.Sprintf("%.6s_%08x", stem, rand.Uint32())
}

func (c *Controller) load(program *protocols.KernelProgram, serves bool) error {
	o, err := readObject(program)
	if err == nil {
		err = o.rename(c.Name)
	}
	if err == nil && serves && o.spec.Variables[servesConstant] != nil {
		err = o.set(servesConstant, 1)
	}
	if err != nil {
		return err
	}
	c.filters, c.shown = o.filters(), fieldsOf(o.spec.Maps[shownMap])
	if c.collection, err = ebpf.NewCollectionWithOptions(o.spec, ebpf.CollectionOptions{Cache: registry.types}); err != nil {
		return o.withHint(err)
	}
	if c.link, err = link.AttachStructOps(link.StructOpsOptions{Map: c.collection.Maps[o.ops]}); err != nil {
		c.collection.Close()
		return o.withHint(err)
	}
	return nil
}

// Close removes the controller, unless another run uses it.
func (c *Controller) Close() error {
	registry.Lock()
	defer registry.Unlock()
	c.users--
	if c.users > 0 {
		return nil
	}
	delete(registry.controllers, c.key)
	if len(registry.controllers) == 0 {
		registry.types = nil
	}
	defer c.collection.Close()
	return c.link.Close()
}

// AttachFilters puts the controller's own, if it has any, on the devices of the calling thread's namespace.
// They stay until what it returns is closed, which it may do with an error.
func (c *Controller) AttachFilters() (links []io.Closer, err error) {
	if len(c.filters) == 0 {
		return nil, nil
	}
	devices, err := net.Interfaces()
	for _, device := range devices {
		if device.Flags&net.FlagPointToPoint == 0 {
			continue
		}
		for name, place := range c.filters {
			attached, err := link.AttachTCX(link.TCXOptions{Interface: device.Index, Program: c.collection.Programs[name], Attach: place})
			if err != nil {
				return links, fmt.Errorf("attaching %s to %s: %w", name, device.Name, err)
			}
			links = append(links, attached)
		}
	}
	return links, err
}

// TellBaseRTT is for a program that knows the path.
func (c *Controller) TellBaseRTT(socket int, rtt time.Duration) error {
	storage := c.collection.Maps[baseRTTMap]
	if storage == nil {
		return errors.New("the controller has no map " + baseRTTMap)
	}
	return storage.Put(int32(socket), uint64(rtt.Microseconds()))
}
