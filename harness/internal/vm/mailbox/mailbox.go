// Package mailbox is a guest's only way to the host. A call takes the same time on the guest's clock however long
// the host needs, which no device with interrupts gives: a guest that waits for one sees its clock jump.
//
// The guest puts a message into a part of its memory that the host shares. It then writes a byte to each of two ports,
// which QEMU passes on to sockets. The first, the bell, wakes the host. The socket of the second, the gate, is full.
// So the guest's processor, and with it the clock, stands until the host has answered and reads a byte from it.
package mailbox

import "encoding/binary"

// Where the guest finds the mailbox.
const (
	// Address is in physical memory, clear of the kernel below and the initramfs at the top.
	Address = 256 << 20
	Size    = 1 << 20
	// BellPort and GatePort belong to no device of a PC.
	BellPort = 0xe8
	GatePort = 0xe9
)

// MostPayload is the size of the largest message and reply.
const MostPayload = Size - headerSize

// Kind says what a message is.
type Kind uint32

// The kinds. Only the first has a reply with content.
const (
	// FileRequest is a message of 9P.
	FileRequest Kind = iota + 1
	// Stdout and Stderr are what the job has printed.
	Stdout
	Stderr
	// Heartbeat comes at a fixed interval of the guest's time.
	Heartbeat
	// Archive is the next part of a tar file with what the job has left.
	Archive
	// Exit is the last message. It holds why the job failed, or nothing.
	Exit

	reply
)

// A header is the kind and the length of the payload that follows.
const headerSize = 8

func putHeader(to []byte, kind Kind, length int) {
	binary.LittleEndian.PutUint32(to, uint32(kind))
	binary.LittleEndian.PutUint32(to[4:], uint32(length))
}

func parseHeader(from []byte) (kind Kind, length int) {
	return Kind(binary.LittleEndian.Uint32(from)), int(min(binary.LittleEndian.Uint32(from[4:]), MostPayload))
}
