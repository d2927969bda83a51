package run

import (
	"context"
	"encoding/binary"
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"net"
	"net/netip"
	"os"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"

	"github.com/wale/wale/emulator"
	"github.com/wale/wale/emulator/live"
	"github.com/wale/wale/harness/internal/plan"
	"github.com/wale/wale/harness/internal/scenario"
	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/internal/livetest"
	"github.com/wale/wale/internal/wire"
	"github.com/wale/wale/units"
)

var topologies = flag.Int("topologies", 8, "how many random ones to hold against the model of paths")

const (
	roundsOfCuts = 5
	firstProbe   = 2000 // its number is also its port
	// A probe that should fail gets several round trips to succeed. One that should succeed gets time for a busy machine.
	patienceWithFailure, patienceWithSuccess = 250 * time.Millisecond, 10 * time.Second
)

// probedNetwork is a running network and its model.
type probedNetwork struct {
	t       *testing.T
	model   *pathModel
	session *Session
	history []string
	probes  int

	mutex    sync.Mutex
	crossed  map[int]map[int]bool // the hops of each probe
	answered int
}

// hopWatch notes the probes that enter a hop.
type hopWatch struct {
	network *probedNetwork
	hop     int
}

func (hopWatch) OnQueueChange(units.Time, int) {}

func (w hopWatch) OnArrival(_ units.Time, p *emulator.Packet) emulator.Handling {
	const echoRequest6, echoReply6, synFlag = 128, 129, 2
	protocol, body, _ := wire.IP(p.Data).Transport()
	var probe uint16
	switch {
	case protocol == wire.ProtoTCP && body[13]&synFlag != 0:
		probe = min(binary.BigEndian.Uint16(body), binary.BigEndian.Uint16(body[2:]))
	case protocol != wire.ProtoTCP && slices.Contains([]byte{wire.EchoRequest, wire.EchoReply, echoRequest6, echoReply6}, body[0]):
		probe = binary.BigEndian.Uint16(body[6:])
	}
	w.network.mutex.Lock()
	defer w.network.mutex.Unlock()
	if hops := w.network.crossed[int(probe)]; hops != nil {
		hops[w.hop] = true
	}
	return 0
}

func startProbed(t *testing.T, model *pathModel) *probedNetwork {
	t.Helper()
	parsed, err := scenario.ParseOpen("model", []byte(model.scenario()))
	require.NoError(t, err)
	planned, err := plan.New(parsed, results.Live)
	require.NoError(t, err)
	session, err := Start(planned.Runs[0])
	require.NoError(t, err)
	t.Cleanup(func() { _, _ = session.Stop() })
	n := &probedNetwork{t: t, model: model, session: session, crossed: map[int]map[int]bool{}}
	n.onLoop(func() {
		for hop, link := range session.testbed.measured.Network.Links() {
			link.AddHook(hopWatch{n, hop})
		}
	})
	return n
}

func (n *probedNetwork) onLoop(f func()) {
	done := make(chan struct{})
	n.session.testbed.live.Post(func() {
		f()
		close(done)
	})
	<-done
}

func (n *probedNetwork) steer(settings string, hops ...int) {
	n.history = append(n.history, fmt.Sprint(settings, hops))
	asked, err := n.session.testbed.planned.ParseSteering(settings)
	require.NoError(n.t, err)
	if asked.Fault != nil {
		n.onLoop(func() { n.session.testbed.measured.SteerFault(*asked.Fault) })
	}
	for _, hop := range hops {
		require.NoError(n.t, n.session.Change(hop, *asked.Change))
		n.awaitCarrier(hop)
	}
}

// awaitCarrier waits for a host's kernel, which takes its time to act on a link's state.
func (n *probedNetwork) awaitCarrier(hop int) {
	node := n.model.from(hop)
	hasActed := func() (acted bool) {
		_ = n.session.Enter(node, func() error {
			device, err := net.InterfaceByName(n.deviceOf(hop))
			acted = err == nil && (device.Flags&net.FlagRunning == 0) == n.model.down[hop]
			return nil
		})
		return acted
	}
	if n.model.isHost[node] {
		require.Eventually(n.t, hasActed, patienceWithSuccess, 5*time.Millisecond)
	}
}

func (n *probedNetwork) deviceOf(hop int) string {
	return fmt.Sprint("wale", slices.Index(n.model.hopsFrom(n.model.from(hop)), hop))
}

func (n *probedNetwork) breakOrMend(random *rand.Rand) {
	m := n.model
	switch kind := random.IntN(10); {
	case kind < 2 && len(m.deaf) > 0:
		clear(m.deaf)
		n.steer("heal=true")
	case kind == 2:
		n.steer(m.partition(random.IntN(len(m.isHost)), random.IntN(2) == 0))
	default:
		hops := []int{random.IntN(2 * len(m.links))}
		if kind > 4 {
			hops = append(hops, hops[0]^1)
		}
		isDown := !m.down[hops[0]]
		for _, hop := range hops {
			m.down[hop] = isDown
		}
		n.steer(fmt.Sprint("down=", isDown), hops...)
	}
}

// fails is for the probes' goroutines, which may not end the test.
func (n *probedNetwork) fails(err error) bool {
	if err != nil {
		n.t.Error(err)
	}
	return err != nil
}

// prober reports whether it got an answer by the deadline.
type prober func(from, to int, addr netip.Addr, number int, deadline time.Time) bool

func (n *probedNetwork) connect(from, to int, addr netip.Addr, number int, deadline time.Time) bool {
	address := netip.AddrPortFrom(addr, uint16(number)).String()
	var listener net.Listener
	if n.fails(n.session.Enter(to, func() (err error) {
		config := net.ListenConfig{}
		config.SetMultipathTCP(false)
		listener, err = config.Listen(context.Background(), "tcp", address)
		return err
	})) {
		return false
	}
	defer listener.Close()
	return n.session.Enter(from, func() error {
		conn, err := (&net.Dialer{Deadline: deadline}).Dial("tcp", address)
		if err == nil {
			_ = conn.(*net.TCPConn).SetLinger(0)
			_ = conn.Close()
		}
		return err
	}) == nil
}

func (n *probedNetwork) pinger(bound int) prober {
	return func(from, _ int, addr netip.Addr, number int, deadline time.Time) bool {
		family, protocol, request := unix.AF_INET, unix.IPPROTO_ICMP, byte(wire.EchoRequest)
		var target unix.Sockaddr = &unix.SockaddrInet6{Addr: addr.As16()}
		if addr.Is4() {
			target = &unix.SockaddrInet4{Addr: addr.As4()}
		} else {
			family, protocol, request = unix.AF_INET6, unix.IPPROTO_ICMPV6, 128
		}
		var fd int
		if n.fails(n.session.Enter(from, func() (err error) {
			fd, err = unix.Socket(family, unix.SOCK_DGRAM|unix.SOCK_NONBLOCK|unix.SOCK_CLOEXEC, protocol)
			return err
		})) {
			return false
		}
		socket := os.NewFile(uintptr(fd), "ping")
		defer socket.Close()
		if bound != anyHop && n.fails(unix.BindToDevice(fd, n.deviceOf(bound))) {
			return false
		}
		if unix.Sendto(fd, []byte{request, 0, 0, 0, 0, 0, byte(number >> 8), byte(number)}, 0, target) != nil {
			return false
		}
		_ = socket.SetReadDeadline(deadline)
		_, err := socket.Read(make([]byte, 64))
		return err == nil
	}
}

// probeAll tries every pair of hosts at once, in every way.
func (n *probedNetwork) probeAll() {
	var probing sync.WaitGroup
	probe := func(how string, try prober, from, to, bound int) {
		node := n.session.Nodes()[to]
		for _, addr := range []netip.Addr{node.Addr(), node.Addr6()} {
			number := firstProbe + n.probes
			n.probes++
			what := fmt.Sprintf("%s from n%d to n%d at %v, after %v in\n%s", how, from, to, addr, n.history, n.model.scenario())
			probing.Go(func() {
				n.check(what, number, n.model.roundTrip(from, to, bound), func(by time.Time) bool { return try(from, to, addr, number, by) })
			})
		}
	}
	for _, from := range n.model.hosts() {
		for _, to := range slices.DeleteFunc(n.model.hosts(), func(to int) bool { return to == from }) {
			probe("TCP", n.connect, from, to, anyHop)
			for _, bound := range append(n.model.hopsFrom(from), anyHop) {
				probe(fmt.Sprint("ping bound to hop ", bound), n.pinger(bound), from, to, bound)
			}
		}
	}
	probing.Wait()
}

func (n *probedNetwork) check(what string, number int, expected modelPath, try func(deadline time.Time) bool) {
	n.mutex.Lock()
	n.crossed[number] = map[int]bool{}
	n.mutex.Unlock()
	began := time.Now()
	if expected == nil {
		assert.False(n.t, try(began.Add(patienceWithFailure)), "reached: %s", what)
		return
	}
	if !assert.True(n.t, try(began.Add(patienceWithSuccess)), "not reached by the hops %v: %s", expected, what) {
		return
	}
	excess := time.Since(began) - expected.delay()
	n.mutex.Lock()
	defer n.mutex.Unlock()
	n.answered++
	assert.GreaterOrEqual(n.t, excess, time.Duration(0), "too soon: %s", what)
	assert.ElementsMatch(n.t, expected, slices.Collect(maps.Keys(n.crossed[number])), what)
}

// The links that a probe crossed fix its round trip from above, as a busy machine would not let a clock do.
func TestRandomNetworksFollowTheRuleForPaths(t *testing.T) {
	livetest.Need(t, live.Check())
	probes, answered := 0, 0
	for seed := 0; seed < *topologies && !t.Failed(); seed++ {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			random := rand.New(rand.NewPCG(uint64(seed), 22))
			n := startProbed(t, randomPathModel(random))
			for round := 0; round < roundsOfCuts && !t.Failed(); round++ {
				n.probeAll()
				for range 1 + random.IntN(2) {
					n.breakOrMend(random)
				}
			}
			probes, answered = probes+n.probes, answered+n.answered
		})
	}
	t.Logf("%d probes, of which %d were answered", probes, answered)
}
