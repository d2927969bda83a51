package relay

import (
	"context"
	"io"
	"net"
	"net/netip"
	"os"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"

	"github.com/wale/wale/emulator/live/internal/namespace"
	"github.com/wale/wale/emulator/live/internal/namespace/namespacetest"
	"github.com/wale/wale/internal/livetest"
	"github.com/wale/wale/internal/wire"
)

func TestMain(m *testing.M) { namespacetest.Main(m) }

var address = netip.MustParseAddrPort("127.0.0.1:80")

// fixture has a relay at address in one namespace, which leads to the same address in another.
type fixture struct {
	*Group
	t         *testing.T
	near, far namespace.Network
	host      *Host
	stop      context.CancelFunc
	failures  chan error
}

func newFixture(t *testing.T, changes ...func(*Host, *Route)) *fixture {
	t.Helper()
	ctx, stop := context.WithCancel(t.Context())
	f := &fixture{Group: NewGroup(ctx), t: t, near: namespacetest.New(t), far: namespacetest.New(t), stop: stop, failures: make(chan error, 10)}
	t.Cleanup(f.Wait)
	f.host = f.NewHost(f.near)
	livetest.Need(t, f.host.RawSocketError())
	route := Route{Target: Target{Host: "localhost", Port: address.Port(), From: &f.far}, OnFailure: func(err error) { f.failures <- err }}
	for _, change := range changes {
		change(f.host, &route)
	}
	require.NoError(t, f.host.Listen(address, route))
	return f
}

// open returns a socket of the namespace, which is closed when the test ends.
func open[T io.Closer](t *testing.T, in namespace.Network, f func() (T, error)) (socket T, err error) {
	t.Helper()
	err = in.Do(func() (err error) {
		socket, err = f()
		return err
	})
	if err == nil {
		t.Cleanup(func() { _ = socket.Close() })
	}
	return socket, err
}

func patience() time.Time { return time.Now().Add(20 * time.Second) }

func (f *fixture) dial(network string) (net.Conn, error) {
	conn, err := open(f.t, f.near, func() (net.Conn, error) { return (&net.Dialer{Deadline: patience()}).Dial(network, address.String()) })
	if err == nil {
		err = conn.SetDeadline(patience())
	}
	return conn, err
}

func (f *fixture) listen() *net.TCPListener {
	listener, err := open(f.t, f.far, func() (*net.TCPListener, error) { return net.ListenTCP("tcp", net.TCPAddrFromAddrPort(address)) })
	require.NoError(f.t, err)
	require.NoError(f.t, listener.SetDeadline(patience()))
	return listener
}

func (f *fixture) pair() (client, server *net.TCPConn) {
	listener := f.listen()
	conn, err := f.dial("tcp")
	require.NoError(f.t, err)
	server, err = listener.AcceptTCP()
	require.NoError(f.t, err)
	f.t.Cleanup(func() { _ = server.Close() })
	require.NoError(f.t, server.SetDeadline(patience()))
	return conn.(*net.TCPConn), server
}

// fill writes until nothing more fits on the way to a peer that does not read.
func fill(conn net.Conn) (total int) {
	for {
		_ = conn.SetWriteDeadline(time.Now().Add(100 * time.Millisecond))
		size, _ := conn.Write(make([]byte, 1<<20))
		if size == 0 {
			return total
		}
		total += size
	}
}

func TestAPeerGetsTheErrorThatItsTargetGave(t *testing.T) {
	for target, want := range map[string]error{"localhost": unix.ECONNREFUSED, "192.0.2.1": unix.EHOSTUNREACH} {
		f := newFixture(t, func(_ *Host, route *Route) { route.Target.Host = target })
		_, err := f.dial("tcp")
		require.ErrorIs(t, err, want)
		conn, err := f.dial("udp")
		require.NoError(t, err)
		_, err = conn.Write(nil)
		require.NoError(t, err)
		_, err = conn.Read(make([]byte, 1))
		require.ErrorIs(t, err, want)
		require.Len(t, f.failures, 2)
	}
}

func TestWithoutRawSocketsAPeerIsAcceptedFirst(t *testing.T) {
	f := newFixture(t, func(h *Host, _ *Route) {
		_ = h.raw4.file.Close()
		h.raw4 = nil
	})
	conn, err := f.dial("tcp")
	if err == nil {
		_, err = conn.Read(make([]byte, 1))
	}
	require.ErrorIs(t, err, unix.ECONNRESET)

	client, server := f.pair()
	require.NoError(t, client.Close())
	_, err = server.Read(make([]byte, 1))
	require.ErrorIs(t, err, io.EOF)
}

func TestCopiesOfASYNOpenOneConnectionWhichEndsIfThePeerHasGone(t *testing.T) {
	f := newFixture(t)
	listener := f.listen()
	syn := make([]byte, wire.TCPSize)
	(&wire.TCP{SrcPort: 1234, DstPort: address.Port(), Seq: 7, Flags: wire.SYN, Window: 1000}).Put(syn)
	for range 3 {
		f.host.onSegment(address.Addr(), address.Addr(), syn) // no socket has that port, so the kernel resets the answer
	}
	server, err := listener.Accept()
	require.NoError(t, err)
	defer server.Close()
	require.NoError(t, server.SetDeadline(patience()))
	_, err = server.Read(make([]byte, 1))
	require.ErrorIs(t, err, unix.ECONNRESET)

	require.NoError(t, listener.SetDeadline(time.Now().Add(50*time.Millisecond)))
	_, err = listener.Accept()
	require.ErrorIs(t, err, os.ErrDeadlineExceeded)
}

func TestAWriterThatNeverReadsStillLearnsOfAReset(t *testing.T) {
	client, server := newFixture(t).pair()
	fill(server)
	require.NoError(t, server.SetLinger(0))
	require.NoError(t, server.Close())
	var err error
	for err == nil {
		_, err = client.Write(make([]byte, 1000))
	}
	require.ErrorIs(t, err, unix.ECONNRESET)
}

func TestTheBacklogLastsUntilTheTargetHasTheFIN(t *testing.T) {
	f := newFixture(t)
	client, server := f.pair()
	isEmpty := func() bool { return f.Backlog() == Backlog{} }
	require.Eventually(t, isEmpty, 20*time.Second, time.Millisecond)
	sent := fill(client)
	require.NoError(t, client.CloseWrite())
	require.Positive(t, f.Backlog().Stream)
	require.LessOrEqual(t, int(f.Backlog().Stream), sent)
	got, err := io.Copy(io.Discard, server)
	require.NoError(t, err)
	require.EqualValues(t, sent, got)
	require.Eventually(t, isEmpty, 20*time.Second, time.Millisecond)
}

func TestAStreamThatTheEndCutsOffDoesNotLookWhole(t *testing.T) {
	f := newFixture(t)
	client, server := f.pair()
	fill(client)
	f.stop()
	f.Wait()
	_, err := io.ReadAll(server)
	require.ErrorIs(t, err, unix.ECONNRESET)
}

func TestANewUDPPeerTakesThePlaceOfTheOldest(t *testing.T) {
	f := newFixture(t)
	port := f.ports[0]
	peer := func(i int) netip.AddrPort { return netip.AddrPortFrom(address.Addr(), uint16(1+i)) }
	oldest, err := port.mappingOf(peer(0))
	require.NoError(t, err)
	for i := 1; i < mostPeers; i++ {
		port.mappings[peer(i)] = &mapping{usedAt: patience()}
	}
	_, err = port.mappingOf(peer(mostPeers))
	require.NoError(t, err)
	require.ErrorIs(t, oldest.socket.send(netip.AddrPort{}, datagram{}), net.ErrClosed)
	port.mutex.Lock()
	defer port.mutex.Unlock()
	require.Len(t, port.mappings, mostPeers)
	require.Contains(t, port.mappings, peer(mostPeers))
}

func TestOnlyAKeepaliveDrawsAProbe(t *testing.T) {
	client, server := newFixture(t).pair()
	side := newSocket(server, address.Addr())
	before := side.info().Segs_in
	time.Sleep(probeInterval + 2*keepalivePolling)
	require.Equal(t, before, side.info().Segs_in)

	require.NoError(t, client.SetKeepAlivePeriod(time.Second))
	require.Eventually(t, func() bool { return side.info().Segs_in > before }, 10*time.Second, 10*time.Millisecond)
}
