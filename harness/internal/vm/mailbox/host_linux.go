package mailbox

import (
	"errors"
	"fmt"
	"os"

	"golang.org/x/sys/unix"
)

// Host is the host's end.
type Host struct {
	// Bell and Gate are the sockets for QEMU. Close them once it has started.
	Bell, Gate *os.File

	memory     *os.File
	bell, gate *os.File
}

// NewHost takes the file that is the guest's memory.
func NewHost(memory *os.File) (h *Host, err error) {
	h = &Host{memory: memory}
	h.bell, h.Bell, err = socketPair()
	if err == nil {
		h.gate, h.Gate, err = socketPair()
	}
	if err == nil {
		err = fill(int(h.Gate.Fd()))
	}
	if err != nil {
		h.Close()
		return nil, err
	}
	return h, nil
}

func socketPair() (ours, theirs *os.File, err error) {
	pair, err := unix.Socketpair(unix.AF_UNIX, unix.SOCK_STREAM|unix.SOCK_CLOEXEC|unix.SOCK_NONBLOCK, 0)
	if err != nil {
		return nil, nil, err
	}
	return os.NewFile(uintptr(pair[0]), "mailbox"), os.NewFile(uintptr(pair[1]), "mailbox"), nil
}

// fill sends single bytes, as the guest will. Each byte that is read then makes room for exactly one more.
func fill(socket int) error {
	err := unix.SetsockoptInt(socket, unix.SOL_SOCKET, unix.SO_SNDBUF, 0)
	for err == nil {
		err = unix.Sendto(socket, []byte{0}, unix.MSG_DONTWAIT, nil)
	}
	if errors.Is(err, unix.EAGAIN) {
		return nil
	}
	return err
}

// Serve answers messages until QEMU has gone, or answer fails. A payload lasts until answer returns.
func (h *Host) Serve(answer func(kind Kind, payload []byte) ([]byte, error)) error {
	buffer, one := make([]byte, Size), make([]byte, 1)
	for {
		if _, err := h.bell.Read(one); err != nil {
			return nil //nolint:nilerr // how QEMU ended says more
		}
		if _, err := h.memory.ReadAt(buffer[:headerSize], Address); err != nil {
			return err
		}
		kind, length := parseHeader(buffer)
		payload := buffer[headerSize:][:length]
		if _, err := h.memory.ReadAt(payload, Address+headerSize); err != nil {
			return err
		}
		content, err := answer(kind, payload)
		if err != nil {
			return err
		}
		if len(content) > MostPayload {
			return fmt.Errorf("a reply of %d bytes is too large for the mailbox", len(content))
		}
		putHeader(buffer, reply, len(content))
		if _, err := h.memory.WriteAt(append(buffer[:headerSize], content...), Address); err != nil {
			return err
		}
		_, _ = h.gate.Read(one) // if QEMU has gone, the bell tells
	}
}

// Close also ends a Serve that waits for a message.
func (h *Host) Close() {
	for _, socket := range []*os.File{h.Bell, h.Gate, h.bell, h.gate} {
		_ = socket.Close()
	}
}
