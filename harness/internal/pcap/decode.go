package pcap

import (
	"encoding/binary"
	"net/netip"

	"github.com/google/gopacket"
	"github.com/google/gopacket/layers"

	"github.com/wale/wale/units"
)

// Link types that gopacket lacks. It keeps only a type's low byte, which makes Linux's second
// cooked format, 276, a number that is not assigned.
const (
	linkCooked2    layers.LinkType = 276 % 256
	linkRawBSD     layers.LinkType = 12
	linkRawOpenBSD layers.LinkType = 14
)

const oldQinQ layers.EthernetType = 0x9100

const (
	tcpHeader = 20
	// longestPayload is well above what offloads join.
	longestPayload = 1 << 20
)

var bigEndian = binary.BigEndian

// decoder reuses its layers, so that a packet costs no allocation.
type decoder struct {
	summary Summary
	segment Segment
	ipv4    layers.IPv4
	tcp     layers.TCP
	// padded holds a TCP header whose options were cut off.
	padded [60]byte
}

// datagram is an IP packet.
type datagram struct {
	from, to netip.Addr
	protocol layers.IPProtocol
	id       uint16
	// header is the length of all before the transport's header, and length that of the whole on the wire.
	header, length int
}

// decode counts the frame, and reports whether it has left a segment in d.segment.
func (d *decoder) decode(f frame) bool {
	d.summary.Packets++
	d.segment.Header = Header{At: units.Time(f.info.Timestamp.UnixNano()), Tap: uint32(f.info.InterfaceIndex)}
	packet, isIP := d.unwrap(f.link, f.data)
	if !isIP {
		return false
	}
	ip, ok := d.decodeIP(packet)
	if ok && ip.length == 0 { // segmentation offload leaves it to the card to fill in
		ip.length = f.info.Length - (len(f.data) - len(packet))
	}
	switch {
	case !ok:
		if len(f.data) < f.info.Length {
			d.summary.Short++
		}
	case ip.protocol == layers.IPProtocolUDP:
		d.summary.UDP++
	case ip.protocol != layers.IPProtocolTCP:
	case len(packet) < ip.header+tcpHeader:
		d.summary.Short++
	case d.decodeTCP(ip, packet[ip.header:]):
		d.summary.TCP++
		return true
	}
	return false
}

// unwrap takes off the link's headers.
func (d *decoder) unwrap(link layers.LinkType, data []byte) (packet []byte, isIP bool) {
	const ethernet, cooked, cooked2, loopback = 14, 16, 20, 4
	switch link {
	case layers.LinkTypeRaw, layers.LinkTypeIPv4, layers.LinkTypeIPv6, linkRawBSD, linkRawOpenBSD:
		return data, true
	case layers.LinkTypeNull, layers.LinkTypeLoop:
		return data[min(loopback, len(data)):], true
	case layers.LinkTypeEthernet:
		if len(data) >= ethernet {
			return d.untag(data[12:], data[ethernet:])
		}
	case layers.LinkTypeLinuxSLL:
		if len(data) >= cooked {
			d.passTap(uint32(data[1])) // in or out
			return d.untag(data[14:], data[cooked:])
		}
	case linkCooked2:
		if len(data) >= cooked2 {
			d.passTap(bigEndian.Uint32(data[4:])) // the interface
			d.passTap(uint32(data[10]))           // in or out
			return d.untag(data, data[cooked2:])
		}
	default:
		d.summary.UnknownLink++
		d.summary.LinkType = link
		return nil, false
	}
	return nil, true // too short for an IP header too
}

func (d *decoder) passTap(id uint32) {
	const prime = 16777619
	d.segment.Tap = (d.segment.Tap+1)*prime ^ id
}

// untag takes off VLAN tags and PPPoE. The first two bytes of etherType say what data is.
func (d *decoder) untag(etherType, data []byte) (packet []byte, isIP bool) {
	const tag, pppoe, vlanID = 4, 8, 0x0fff
	for {
		switch layers.EthernetType(bigEndian.Uint16(etherType)) {
		case layers.EthernetTypeIPv4, layers.EthernetTypeIPv6:
			return data, true
		case layers.EthernetTypeDot1Q, layers.EthernetTypeQinQ, oldQinQ:
			if len(data) < tag {
				return nil, true
			}
			d.passTap(uint32(bigEndian.Uint16(data) & vlanID))
			etherType, data = data[2:], data[tag:]
		case layers.EthernetTypePPPoESession:
			if len(data) < pppoe {
				return nil, true
			}
			carried := layers.PPPType(bigEndian.Uint16(data[6:]))
			return data[pppoe:], carried == layers.PPPTypeIPv4 || carried == layers.PPPTypeIPv6
		default:
			return nil, false
		}
	}
}

// decodeIP gives a fragment no protocol, since its length says nothing of its segment's.
func (d *decoder) decodeIP(packet []byte) (datagram, bool) {
	if len(packet) > 0 && packet[0]>>4 == 6 {
		return decodeIPv6(packet)
	}
	v4 := &d.ipv4
	if v4.DecodeFromBytes(packet, gopacket.NilDecodeFeedback) != nil || v4.Version != 4 {
		return datagram{}, false
	}
	ip := datagram{
		from: netip.AddrFrom4([4]byte(v4.SrcIP)), to: netip.AddrFrom4([4]byte(v4.DstIP)), protocol: v4.Protocol, id: v4.Id,
		header: 4 * int(v4.IHL), length: int(bigEndian.Uint16(packet[2:])), // gopacket replaces a length of zero
	}
	if v4.Flags&layers.IPv4MoreFragments != 0 || v4.FragOffset != 0 {
		ip.protocol = layers.IPProtocolNoNextHeader
	}
	return ip, true
}

// decodeIPv6 does without gopacket, which refuses the length of zero that offloads leave.
func decodeIPv6(packet []byte) (datagram, bool) {
	const fixed = 40
	if len(packet) < fixed {
		return datagram{}, false
	}
	ip := datagram{
		from: netip.AddrFrom16([16]byte(packet[8:])), to: netip.AddrFrom16([16]byte(packet[24:])),
		protocol: layers.IPProtocol(packet[6]), header: fixed,
	}
	if payload := int(bigEndian.Uint16(packet[4:])); payload > 0 {
		ip.length = fixed + payload
	}
	for ip.protocol == layers.IPProtocolIPv6HopByHop || ip.protocol == layers.IPProtocolIPv6Routing || ip.protocol == layers.IPProtocolIPv6Destination {
		if len(packet) < ip.header+2 {
			return datagram{}, false
		}
		ip.protocol = layers.IPProtocol(packet[ip.header])
		ip.header += 8 * (1 + int(packet[ip.header+1]))
	}
	return ip, true
}

// decodeTCP needs the first 20 bytes of the header.
func (d *decoder) decodeTCP(ip datagram, data []byte) bool {
	length := 4 * int(data[12]>>4)
	payload := ip.length - ip.header - length
	if length < tcpHeader || payload < 0 || payload > longestPayload {
		return false
	}
	captured := min(len(data), length)
	if captured < length {
		clear(d.padded[copy(d.padded[:], data):])
		data = d.padded[:]
	}
	tcp, s := &d.tcp, &d.segment
	_ = tcp.DecodeFromBytes(data, gopacket.NilDecodeFeedback) // only an option can be wrong by now, and those before it stand
	s.From, s.To = netip.AddrPortFrom(ip.from, uint16(tcp.SrcPort)), netip.AddrPortFrom(ip.to, uint16(tcp.DstPort))
	s.Seq, s.Ack, s.Window = tcp.Seq, tcp.Ack, tcp.Window
	s.Payload, s.Overhead, s.ID = uint32(payload), uint16(ip.header+length), ip.id
	s.set(SYN, tcp.SYN)
	s.set(ACK, tcp.ACK)
	s.set(RST, tcp.RST)
	s.set(ECE, tcp.ECE)
	s.set(OptionsCut, captured < length)
	left := captured - tcpHeader
	for _, option := range tcp.Options {
		if left >= 2 {
			s.takeOption(option.OptionType, option.OptionData[:min(len(option.OptionData), left-2)])
		}
		left -= int(option.OptionLength)
	}
	return true
}

func (h *Header) takeOption(kind layers.TCPOptionKind, value []byte) {
	switch {
	case kind == layers.TCPOptionKindMSS && len(value) == 2:
		h.MSS = bigEndian.Uint16(value)
	case kind == layers.TCPOptionKindWindowScale && len(value) == 1:
		const largest = 14 // RFC 7323, section 2.3
		h.Flags |= WindowScale
		h.WindowScale = min(value[0], largest)
	case kind == layers.TCPOptionKindSACKPermitted:
		h.Flags |= SACKPermitted
	case kind == layers.TCPOptionKindTimestamps && len(value) == 8:
		h.Flags |= Timestamps
		h.TSVal, h.TSEcr = bigEndian.Uint32(value), bigEndian.Uint32(value[4:])
	case kind == layers.TCPOptionKindSACK:
		for i := range min(len(value)/8, len(h.Blocks)) {
			h.Blocks[i] = Block{bigEndian.Uint32(value[8*i:]), bigEndian.Uint32(value[8*i+4:])}
		}
	}
}
