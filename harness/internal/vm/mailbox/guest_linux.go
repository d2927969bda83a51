package mailbox

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"sync"

	"golang.org/x/sys/unix"
)

// Guest is the guest's end. Any goroutine may use it.
type Guest struct {
	mutex  sync.Mutex
	memory []byte
	ports  int
}

// Open needs /dev, and root.
func Open() (*Guest, error) {
	device, err := unix.Open("/dev/mem", unix.O_RDWR|unix.O_CLOEXEC, 0)
	if err != nil {
		return nil, fmt.Errorf("opening /dev/mem: %w", err)
	}
	defer unix.Close(device)
	g := &Guest{}
	g.memory, err = unix.Mmap(device, Address, Size, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_SHARED)
	if err != nil {
		return nil, fmt.Errorf("mapping /dev/mem: %w", err)
	}
	g.ports, err = unix.Open("/dev/port", unix.O_WRONLY|unix.O_CLOEXEC, 0)
	if err != nil {
		return nil, fmt.Errorf("opening /dev/port: %w", err)
	}
	return g, nil
}

// Call writes the host's reply to replyTo, which may be nil.
func (g *Guest) Call(kind Kind, payload []byte, replyTo io.Writer) error {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	putHeader(g.memory, kind, len(payload))
	copy(g.memory[headerSize:], payload)
	// One write reaches both ports, which are neighbours.
	if _, err := unix.Pwrite(g.ports, []byte{0, 0}, BellPort); err != nil {
		return err
	}
	// QEMU does not promise to wait for a full socket.
	kind, length := parseHeader(g.memory)
	if kind != reply {
		return errors.New("QEMU did not hold the guest until the host had answered")
	}
	if replyTo == nil {
		return nil
	}
	_, err := replyTo.Write(g.memory[headerSize:][:length])
	return err
}

// Stream returns a writer that sends messages of one kind.
func (g *Guest) Stream(kind Kind) io.Writer { return stream{g, kind} }

type stream struct {
	guest *Guest
	kind  Kind
}

func (s stream) Write(data []byte) (written int, err error) {
	for part := range slices.Chunk(data, MostPayload) {
		if err := s.guest.Call(s.kind, part, nil); err != nil {
			return written, err
		}
		written += len(part)
	}
	return written, nil
}
