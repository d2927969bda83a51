package transfer

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"net"
	"net/netip"
	"syscall"
	"time"

	"github.com/wale/wale/units"
)

const busyInterval = 200 * time.Millisecond

type receiver struct {
	*session
	job      Receiving
	listener *net.TCPListener
	output   *output
	// stream, the data of a TCP, outlives the session: its reset would overtake the reason for it.
	stream *net.TCPConn
}

// Receive waits for one transfer, however long that takes to begin.
func Receive(ctx context.Context, job Receiving) (result Result, err error) {
	r := &receiver{job: job}
	address, err := resolve(ctx, job.Listen)
	if err != nil {
		return result, InputError{err}
	}
	if r.output, err = createOutput(job.Path, job.Overwrite); err != nil {
		return result, InputError{err}
	}
	defer r.output.close()
	if r.listener, err = net.ListenTCP("tcp4", net.TCPAddrFromAddrPort(address)); err != nil {
		return result, InputError{err}
	}
	defer r.listener.Close()
	job.Log.Println("listening on " + r.listener.Addr().String())

	terms, err := r.awaitOffer(ctx)
	if err != nil {
		return result, err
	}
	defer func() {
		r.close(err)
		if r.stream != nil {
			_ = r.stream.Close()
		}
	}()
	if err := r.admit(terms); err != nil {
		return result, fmt.Errorf("the offer is refused: %w", err)
	}
	return r.transfer(terms)
}

// awaitOffer outlasts connections that make none. It leaves a session open unless it fails.
func (r *receiver) awaitOffer(ctx context.Context) (offer, error) {
	defer context.AfterFunc(ctx, func() { _ = r.listener.Close() })()
	for {
		conn, err := r.listener.AcceptTCP()
		if err != nil {
			return offer{}, cmp.Or(context.Cause(ctx), err)
		}
		r.session = newSession(ctx, conn, roleSender, r.job.Timeout)
		m, err := r.expect(kindOffer)
		if err == nil {
			return m.Offer, nil
		}
		r.close(err)
		r.job.Log.OnWarning(fmt.Sprintf("no offer from %v: %v", conn.RemoteAddr(), err))
	}
}

func (r *receiver) admit(terms offer) error {
	if err := terms.check(); err != nil {
		return err
	}
	if r.job.MaxSize > 0 && terms.Size > r.job.MaxSize {
		return fmt.Errorf("%d bytes are more than --max-size %v", terms.Size, r.job.MaxSize)
	}
	return r.output.checkRoom(terms.Size)
}

func (r *receiver) transfer(terms offer) (Result, error) {
	began, log := time.Now(), r.job.Log
	log.OnWorkAdded(asWork(terms.Size))
	sink := newSink(r.output.file, terms.Size, r.fail, func(size units.Bytes) {
		r.onAlive()
		log.OnWorkDone(asWork(size))
	})
	from := netip.AddrPortFrom(addressOf(r.conn.RemoteAddr()).Addr(), terms.Port)
	if terms.Carrier == overTCP {
		r.start(func() error {
			err := r.copyStream(from, sink)
			// This may come before the session hears of it.
			if errors.Is(err, syscall.ECONNRESET) {
				return fmt.Errorf("the sender went away: %w", err)
			}
			return err
		})
	} else if err := r.startEndpoint(terms, from, sink); err != nil {
		return Result{}, err
	}
	r.send(message{Kind: kindReady})

	theirs, err := r.expect(kindDigest)
	if err == nil {
		err = r.await(sink.full)
	}
	if err != nil {
		return Result{}, err
	}
	ours := [sha256.Size]byte(sink.hash.Sum(nil))
	if err := compare([sha256.Size]byte(theirs.SHA256), ours); err != nil {
		return Result{}, err
	}
	if err := r.store(); err != nil {
		return Result{}, err
	}
	r.send(message{Kind: kindDigest, SHA256: ours[:]})
	return Result{Size: terms.Size, Elapsed: time.Since(began), SHA256: ours}, nil
}

// store keeps the sender from taking a slow disk for silence.
func (r *receiver) store() error {
	stored := make(chan error, 1)
	go func() { stored <- r.output.commit() }()
	for {
		select {
		case err := <-stored:
			return err
		case <-time.After(busyInterval):
			r.send(message{Kind: kindBusy})
		}
	}
}

func (r *receiver) startEndpoint(terms offer, from netip.AddrPort, sink *sink) error {
	protocol, err := terms.Carrier.protocol()
	if err := errors.Join(err, r.listener.Close()); err != nil {
		return err
	}
	socket, err := openSocket(protocol.Transport)
	if err != nil {
		return err
	}
	if err := errors.Join(socket.bind(addressOf(r.conn.LocalAddr())), socket.connect(from)); err != nil {
		socket.close()
		return err
	}
	flow := terms.flow(r.fail)
	flow.Sink = sink
	r.start(func() error {
		defer socket.close()
		// Only new bytes count as life, or a sender could keep this end for ever.
		return socket.drive(r.ctx, protocol.NewReceiver(flow), terms.PacketSize, func() {})
	})
	return nil
}

// copyStream takes the data from the one connection that the offer announced.
func (r *receiver) copyStream(from netip.AddrPort, sink *sink) error {
	defer context.AfterFunc(r.ctx, func() { _ = r.listener.Close() })()
	conn, err := r.listener.AcceptTCP()
	for ; err == nil && addressOf(conn.RemoteAddr()) != from; conn, err = r.listener.AcceptTCP() {
		_ = conn.Close()
	}
	if err != nil {
		return err
	}
	r.stream = conn
	defer context.AfterFunc(r.ctx, func() { _ = conn.SetReadDeadline(time.Now()) })()
	_ = r.listener.Close()
	if _, err = io.CopyN(sink, conn, int64(sink.missing)); errors.Is(err, io.EOF) {
		return fmt.Errorf("the data ended %d bytes early", sink.missing)
	}
	return err
}
