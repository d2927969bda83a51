package run

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"time"
)

// pathModel is the manual's rule for paths, written a second time. It tries every path, and shares nothing with the emulator.
// A hop is twice a link's index, plus one if it leads from the link's second node to its first.
type pathModel struct {
	links  [][2]int
	isHost []bool
	down   map[int]bool    // by hop
	deaf   map[[2]int]bool // by the source and the node that does not hear it
}

type modelPath []int

const anyHop = -1

func (m *pathModel) from(hop int) int { return m.links[hop/2][hop%2] }
func (m *pathModel) to(hop int) int   { return m.links[hop/2][1-hop%2] }

// delayOf gives no two sets of links the same sum.
func delayOf(link int) time.Duration { return time.Millisecond + 4*time.Microsecond<<(link*7%13) }

func (p modelPath) delay() (sum time.Duration) {
	for _, hop := range p {
		sum += delayOf(hop / 2)
	}
	return sum
}

func (p modelPath) reversed() (back modelPath) {
	for _, hop := range slices.Backward(p) {
		back = append(back, hop^1)
	}
	return back
}

func (m *pathModel) hopsFrom(node int) (hops []int) {
	for hop := range 2 * len(m.links) {
		if m.from(hop) == node {
			hops = append(hops, hop)
		}
	}
	return hops
}

// best returns the allowed path with the fewest hops and then the least delay, or nil.
func (m *pathModel) best(from, to int, allows func(modelPath) bool) (best modelPath) {
	var extend func(path modelPath, visited []int)
	extend = func(path modelPath, visited []int) {
		at := visited[len(visited)-1]
		if at == to {
			if allows(path) && (best == nil || len(path) < len(best) || (len(path) == len(best) && path.delay() < best.delay())) {
				best = slices.Clone(path)
			}
			return
		}
		for _, hop := range m.hopsFrom(at) {
			if !slices.Contains(visited, m.to(hop)) {
				extend(append(path, hop), append(visited, m.to(hop)))
			}
		}
	}
	extend(nil, []int{from})
	return best
}

func (m *pathModel) hasOnlyRouters(p modelPath) bool {
	return !slices.ContainsFunc(p[1:], func(hop int) bool { return m.isHost[m.from(hop)] })
}

// failOver returns the usual path, or if its first link is down the best by another link, through routers alone.
func (m *pathModel) failOver(usual modelPath, lastHop int) modelPath {
	if !m.down[usual[0]] {
		return usual
	}
	return m.best(m.from(usual[0]), m.to(usual[len(usual)-1]), func(p modelPath) bool {
		return !m.down[p[0]] && m.hasOnlyRouters(p) && (lastHop == anyHop || p[len(p)-1] == lastHop)
	})
}

func (m *pathModel) carries(p modelPath) bool {
	return p != nil && !slices.ContainsFunc(p, func(hop int) bool { return m.down[hop] || m.deaf[[2]int{m.from(p[0]), m.to(hop)}] })
}

// roundTrip returns the hops of a request and its reply, or nil. A socket may be bound to one of its host's hops.
func (m *pathModel) roundTrip(from, to, bound int) modelPath {
	best := m.best(from, to, func(modelPath) bool { return true })
	if best == nil {
		return nil
	}
	out := best
	if bound == anyHop {
		out = m.failOver(best, anyHop)
	} else if bound != best[0] {
		out = m.best(from, to, func(p modelPath) bool { return p[0] == bound && m.hasOnlyRouters(p) })
	}
	if !m.carries(out) {
		return nil
	}
	// Off its best route, a host sends from the address of the interface, and replies come back to that.
	lastHop := anyHop
	if out[0] != best[0] {
		lastHop = out[0] ^ 1
	}
	back := m.failOver(out.reversed(), lastHop)
	if !m.carries(back) || (bound != anyHop && back[len(back)-1] != bound^1) {
		return nil
	}
	return slices.Concat(out, back)
}

// randomPathModel is connected, and may have parallel links. Its nodes are named in order by its links.
func randomPathModel(random *rand.Rand) *pathModel {
	nodes := 2 + random.IntN(7)
	m := &pathModel{isHost: make([]bool, nodes), down: map[int]bool{}, deaf: map[[2]int]bool{}}
	for node := 1; node < nodes; node++ {
		m.links = append(m.links, [2]int{random.IntN(node), node})
	}
	for range 1 + random.IntN(5) {
		pair := random.Perm(nodes)[:2]
		m.links = append(m.links, [2]int{slices.Min(pair), slices.Max(pair)})
	}
	for i, node := range random.Perm(nodes) {
		m.isHost[node] = i < 2 || random.IntN(3) == 0 || len(m.hopsFrom(node)) == 1
	}
	return m
}

func (m *pathModel) hosts() (hosts []int) {
	for node, isHost := range m.isHost {
		if isHost {
			hosts = append(hosts, node)
		}
	}
	return hosts
}

func (m *pathModel) scenario() string {
	var text strings.Builder
	text.WriteString("links:\n")
	for i, link := range m.links {
		fmt.Fprintf(&text, "  - {between: [n%d, n%d], delay: %dus}\n", link[0], link[1], delayOf(i).Microseconds())
	}
	text.WriteString("commands:\n")
	for _, host := range m.hosts() {
		fmt.Fprintf(&text, "  - {host: n%d, run: ':', background: true, start: 999h}\n", host)
	}
	return text.String()
}

// partition cuts one node off from the other hosts, or only keeps them from hearing it. It returns that as a setting.
func (m *pathModel) partition(node int, isOneWay bool) string {
	for _, host := range m.hosts() {
		if host != node {
			m.deaf[[2]int{node, host}] = true
			m.deaf[[2]int{host, node}] = m.deaf[[2]int{host, node}] || !isOneWay
		}
	}
	if isOneWay {
		return fmt.Sprintf("partition={from: n%d}", node)
	}
	return fmt.Sprintf("partition=n%d", node)
}
