package testbed_test

import (
	"fmt"
	"io"
	"log"
	"net"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wale/wale/harness/testbed"
)

func TestMain(m *testing.M) { testbed.Main(m) }

const chain = `links: [{between: [a, r], rate: 100Mbit}, {between: [r, b], delay: 1ms}]`

func ExampleNew() {
	network, err := testbed.New(`links: [{between: [client, server], rate: 10Mbit, delay: 20ms}]`)
	if err != nil {
		log.Fatal(err)
	}
	listener, _ := network.Host("server").Listen("tcp", ":7")
	conn, _ := network.Host("client").Dial("tcp", "server:7")
	_ = network.Change("client", "server", "rate: 1Mbit, loss: 1%")
	fmt.Println(conn.LocalAddr(), "reached", listener.Addr())
	result, _ := network.Close()
	fmt.Println(result.Verdict)
}

func TestAStreamArrivesWholeOverBothVersionsOfIP(t *testing.T) {
	for kind, want := range map[string]string{"tcp": "10.0.0.3:7", "tcp6": "[fd00::3]:7"} {
		n := testbed.Start(t, `links: [{between: [a, r]}, {between: [r, b], delay: 1ms}]`) // fast enough for offload
		listener, err := n.Host("b").Listen(kind, ":7")
		require.NoError(t, err)
		sender, err := n.Host("a").Dial(kind, "B:7")
		require.NoError(t, err)
		require.Equal(t, want, sender.RemoteAddr().String())
		sent := make([]byte, 4<<20)
		for i := range sent {
			sent[i] = byte(i % 251)
		}
		go func() {
			_, _ = sender.Write(sent)
			_ = sender.Close()
		}()
		receiver, err := listener.Accept()
		require.NoError(t, err)
		received, err := io.ReadAll(receiver)
		require.NoError(t, err)
		require.Equal(t, sent, received)
		require.NoError(t, receiver.Close())
		require.NoError(t, listener.Close())

		result, err := n.Close()
		require.NoError(t, err)
		require.True(t, result.Offload)
		require.Equal(t, "tcp a to b", result.Flows[0].Name)
		require.Greater(t, result.Flows[0].PacketsSent, int64(len(sent)/1500))
	}
}

func TestAChangeHoldsOnceItReturns(t *testing.T) {
	n := testbed.Start(t, chain)
	listener, err := n.Host("b").ListenPacket("udp", ":9")
	require.NoError(t, err)
	defer listener.Close()
	sender, err := n.Host("a").Dial("udp", "b:9")
	require.NoError(t, err)
	defer sender.Close()
	require.NoError(t, n.Change("r", "b", "delay: 50ms"))
	require.NoError(t, n.Change("a", "r", "rate: 160kbit")) // 50 ms for 1000 bytes
	began := time.Now()
	_, err = sender.Write(make([]byte, 972))
	require.NoError(t, err)
	_, from, err := listener.ReadFrom(make([]byte, 1000))
	require.NoError(t, err)
	require.Equal(t, "10.0.0.1", from.(*net.UDPAddr).IP.String())
	require.GreaterOrEqual(t, time.Since(began), 100*time.Millisecond)
}

func TestMistakesAreNamed(t *testing.T) {
	_, err := testbed.New(`links: [{between: [a, b], dealy: 1ms}]`)
	require.ErrorContains(t, err, `did you mean "delay"`)

	n := testbed.Start(t, chain)
	require.ErrorContains(t, n.Change("a", "b", "loss: 1%"), "no link leads from a to b")
	require.ErrorContains(t, n.Change("a", "r", "rate: unlimited"), "cannot become unlimited")
	require.ErrorContains(t, n.Change("a", "r", "loss: 0.1"), "ambiguous")
	_, err = n.Host("r").Listen("tcp", ":1")
	require.ErrorContains(t, err, "r is a router")
	_, err = n.Host("a").Dial("tcp", "elsewhere:80")
	require.ErrorContains(t, err, `unknown node "elsewhere"`)

	_, err = n.Close()
	require.NoError(t, err)
	require.ErrorContains(t, n.Change("a", "r", "loss: 1%"), "has stopped")
	_, err = n.Host("a").Listen("tcp", ":1")
	require.ErrorContains(t, err, "has stopped")
}
