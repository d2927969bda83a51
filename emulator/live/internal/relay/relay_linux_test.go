package relay

import (
	"context"
	"io"
	"net"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wale/wale/emulator/live/internal/namespace"
	"github.com/wale/wale/emulator/live/internal/namespace/namespacetest"
)

func TestMain(m *testing.M) { namespacetest.Main(m) }

func TestAStreamAndADatagramCrossFromOneNamespaceToAnother(t *testing.T) {
	near, far := namespacetest.New(t), namespacetest.New(t)
	dialIn := func(n namespace.Network) Dialer {
		return func(ctx context.Context, network string) (conn net.Conn, err error) {
			err = n.Do(func() (err error) {
				conn, err = Target("localhost:80")(ctx, network)
				return err
			})
			return conn, err
		}
	}
	var listener net.Listener
	var port net.PacketConn
	require.NoError(t, far.Do(func() (err error) {
		listener, err = net.Listen("tcp", "127.0.0.1:80")
		if err == nil {
			port, err = net.ListenPacket("udp", "127.0.0.1:80")
		}
		return err
	}))
	defer listener.Close()
	defer port.Close()
	group := NewGroup(t.Context())
	t.Cleanup(group.Wait)
	require.NoError(t, near.Do(func() error { return group.Listen("127.0.0.1:80", Config{Dial: dialIn(far)}) }))

	for _, network := range []string{"tcp", "udp"} {
		client, err := dialIn(near)(t.Context(), network)
		require.NoError(t, err)
		_, err = client.Write([]byte(network))
		require.NoError(t, err)
		require.NoError(t, client.Close())
	}
	server, err := listener.Accept()
	require.NoError(t, err)
	defer server.Close()
	stream, err := io.ReadAll(server)
	require.NoError(t, err)
	require.Equal(t, "tcp", string(stream))
	datagram := make([]byte, 10)
	size, _, err := port.ReadFrom(datagram)
	require.NoError(t, err)
	require.Equal(t, "udp", string(datagram[:size]))
}
