package transfer

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"time"

	"golang.org/x/sys/unix"

	"github.com/wale/wale/protocols"
	"github.com/wale/wale/units"
)

// leastRTT allows for the time that the two programs take to wake.
const leastRTT = time.Millisecond

type sender struct {
	*session
	job      Sending
	protocol protocols.Protocol
	carrier  carrier
	source   *source
	socket   *socket
}

// Send returns once the receiver has stored the file under its name.
func Send(ctx context.Context, job Sending) (result Result, err error) {
	s := &sender{job: job}
	if s.protocol, s.carrier, err = protocolFor(job); err != nil {
		return result, InputError{err}
	}
	for _, warning := range unusedOptions(job, s.protocol) {
		job.Log.OnWarning(warning)
	}
	if s.source, err = openSource(job.Path); err != nil {
		return result, InputError{err}
	}
	defer s.source.file.Close()
	to, err := resolve(ctx, job.To)
	if err == nil && (to.Addr().IsUnspecified() || to.Port() == 0) {
		err = fmt.Errorf("%q is not the address of a receiver", job.To)
	}
	if err != nil {
		return result, InputError{err}
	}
	// A missing right must not use up the receiver's one transfer.
	if s.socket, err = openSocket(s.protocol.Transport); err != nil {
		return result, err
	}
	defer s.socket.close()

	conn, err := (&net.Dialer{Timeout: job.Timeout}).DialContext(ctx, "tcp4", to.String())
	if err != nil {
		return result, fmt.Errorf("no receiver answers at %s: %w", job.To, err)
	}
	s.session = newSession(ctx, conn.(*net.TCPConn), roleReceiver, job.Timeout)
	defer func() { s.close(err) }()
	terms, err := s.negotiate(to)
	if err != nil {
		return result, err
	}
	return s.transfer(terms)
}

func (s *sender) negotiate(to netip.AddrPort) (offer, error) {
	if err := s.socket.bind(netip.AddrPortFrom(addressOf(s.conn.LocalAddr()).Addr(), 0)); err != nil {
		return offer{}, err
	}
	rtt, mtu, err := pathOf(s.conn)
	terms := offer{
		Carrier: s.carrier, Size: s.source.size, PacketSize: min(mtu, maxPacketSize), Port: s.socket.local.Port(),
		Rate: s.job.Rate, RTT: max(rtt, leastRTT),
	}
	if terms.Rate > 0 {
		terms.RTT += terms.Rate.TimeFor(terms.PacketSize) // the handshake's packets were small
	}
	if err == nil {
		err = errors.Join(terms.check(), s.socket.connect(to))
	}
	if err == nil {
		s.send(message{Kind: kindOffer, Offer: terms})
		_, err = s.expect(kindReady)
	}
	return terms, err
}

// pathOf returns what the kernel has learned from a handshake.
func pathOf(conn *net.TCPConn) (rtt time.Duration, mtu units.Bytes, err error) {
	raw, err := conn.SyscallConn()
	if err != nil {
		return 0, 0, err
	}
	var info *unix.TCPInfo
	controlErr := raw.Control(func(fd uintptr) { info, err = unix.GetsockoptTCPInfo(int(fd), unix.IPPROTO_TCP, unix.TCP_INFO) })
	if err := errors.Join(controlErr, err); err != nil {
		return 0, 0, fmt.Errorf("measuring the path: %w", err)
	}
	return time.Duration(info.Rtt) * time.Microsecond, units.Bytes(info.Pmtu), nil
}

func (s *sender) transfer(terms offer) (Result, error) {
	began, log := time.Now(), s.job.Log
	log.OnWorkAdded(asWork(terms.Size))
	s.source.fail, s.source.onRead = s.fail, func(size units.Bytes) { log.OnWorkDone(asWork(size)) }
	flow := terms.flow(s.fail)
	flow.Source = s.source
	if s.carrier == overAlpha {
		flow.Source = &breaker{Source: s.source, fail: s.fail}
	}
	if terms.Size == 0 { // which to a protocol is an endless stream
		s.source.finish()
	} else {
		s.start(func() error { return s.socket.drive(s.ctx, s.protocol.NewSender(flow), terms.PacketSize, s.onAlive) })
	}

	if err := s.await(s.source.read); err != nil {
		return Result{}, err
	}
	ours := [sha256.Size]byte(s.source.hash.Sum(nil))
	s.send(message{Kind: kindDigest, SHA256: ours[:]})
	theirs, err := s.expect(kindDigest)
	if err == nil {
		err = compare(ours, [sha256.Size]byte(theirs.SHA256))
	}
	return Result{Size: terms.Size, Elapsed: time.Since(began), SHA256: ours}, err
}
