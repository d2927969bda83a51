package live

import (
	"bytes"
	"encoding/binary"
	"errors"
	"math"
	"sync/atomic"
	"time"
	"unsafe"

	"github.com/vishvananda/netlink"
	"golang.org/x/sys/unix"

	"github.com/wale/wale/internal/wire"
)

const (
	timestampSize  = 128 // a frame header and an IP header
	timestampCount = 1024
	// packetTypeField is where a socket filter finds the packet's direction (SKF_AD_PKTTYPE).
	packetTypeField = math.MaxUint32 - 0x1000 + 1 + 4
)

// timestamps tell when the kernel put each packet in a TUN, which the TUN itself does not.
// A packet can then enter the model at that time, however long the loop took to wake up.
// They come from a packet socket's ring, so reading them takes no system call.
type timestamps struct {
	ring []byte
	next int
}

// openTimestamps watches what the host sends on a device.
func (h *Host) openTimestamps(name string) (*timestamps, error) {
	s := &timestamps{}
	return s, h.namespace.Do(func() error {
		device, err := netlink.LinkByName(name)
		if err != nil {
			return err
		}
		fd, err := unix.Socket(unix.AF_PACKET, unix.SOCK_DGRAM|unix.SOCK_CLOEXEC, 0)
		if err != nil {
			return err
		}
		defer closeFD(fd) // the mapping keeps the socket open
		everyProtocol := binary.NativeEndian.Uint16(binary.BigEndian.AppendUint16(nil, unix.ETH_P_ALL))
		if err := errors.Join(
			attachFilter(fd,
				unix.SockFilter{Code: unix.BPF_LD | unix.BPF_B | unix.BPF_ABS, K: packetTypeField},
				unix.SockFilter{Code: unix.BPF_JMP | unix.BPF_JEQ | unix.BPF_K, K: unix.PACKET_OUTGOING, Jf: 1},
				unix.SockFilter{Code: unix.BPF_RET | unix.BPF_K, K: wire.IPv4Size},
				unix.SockFilter{Code: unix.BPF_RET | unix.BPF_K}),
			unix.SetsockoptInt(fd, unix.SOL_PACKET, unix.PACKET_VERSION, unix.TPACKET_V2),
			unix.SetsockoptTpacketReq(fd, unix.SOL_PACKET, unix.PACKET_RX_RING,
				&unix.TpacketReq{Block_size: timestampSize * timestampCount, Block_nr: 1, Frame_size: timestampSize, Frame_nr: timestampCount}),
			unix.Bind(fd, &unix.SockaddrLinklayer{Protocol: everyProtocol, Ifindex: device.Attrs().Index}),
		); err != nil {
			return err
		}
		s.ring, err = unix.Mmap(fd, 0, timestampSize*timestampCount, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_SHARED)
		return err
	})
}

// head returns the oldest timestamp, or nil.
func (s *timestamps) head() *unix.Tpacket2Hdr {
	header := (*unix.Tpacket2Hdr)(unsafe.Pointer(&s.ring[s.next*timestampSize]))
	if atomic.LoadUint32(&header.Status)&unix.TP_STATUS_USER == 0 {
		return nil
	}
	return header
}

// age returns how long ago the packet was sent. It passes over the timestamps of other packets:
// if the TUN or the ring has overflowed, the two are in step again once both are empty.
func (s *timestamps) age(packet []byte) (age time.Duration, found bool) {
	for header := s.head(); header != nil && !found; header = s.head() {
		kept := s.ring[s.next*timestampSize+int(header.Net):][:header.Snaplen]
		found = bytes.HasPrefix(packet, kept)
		if found {
			age = max(time.Since(time.Unix(int64(header.Sec), int64(header.Nsec))), 0)
		}
		atomic.StoreUint32(&header.Status, unix.TP_STATUS_KERNEL)
		s.next = (s.next + 1) % timestampCount
	}
	return age, found
}

func (s *timestamps) close() { _ = unix.Munmap(s.ring) }
