package scenario

import (
	"fmt"
	"math"
	"net"
	"net/netip"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/wale/wale/protocols"
)

var hostName = regexp.MustCompile(`^[\w][\w.-]*$`)

// Gateway is the host through which programs reach beyond the emulated network.
type Gateway struct {
	// Node is an index into the case's Nodes.
	Node     int
	Forwards []Forward
	// Outside takes all addresses that no node has.
	Outside bool
}

// Forward leads from a port of the gateway to one that the machine can reach.
type Forward struct {
	Port uint16
	// Host is a name or an address.
	Host   string
	ToPort uint16
}

// Target returns the host and its port.
func (f Forward) Target() string { return net.JoinHostPort(f.Host, strconv.Itoa(int(f.ToPort))) }

// Alias returns the name by which programs may go on calling the target, if there is one.
func (f Forward) Alias() string {
	if _, err := netip.ParseAddr(f.Host); err == nil || f.Port != f.ToPort || strings.EqualFold(f.Host, "localhost") {
		return ""
	}
	return f.Host
}

// readGateway comes after the links and the commands.
func (r *caseReader) readGateway(root *node) {
	var g Gateway
	r.mapping("the scenario", root, withOtherKeys(r.gatewayFields(&g)))
	if r.err != nil || (g.Forwards == nil && !g.Outside) {
		return
	}
	key := "forward"
	if g.Outside {
		key = "outside"
	}
	at := root.get(key).at
	if root.get("gateway") == nil {
		var found bool
		g.Node, found = r.nodes[Server]
		if !found {
			r.fail(at, "no node is named %s, so say with the key gateway which one leads out", Server)
		}
	}
	if !r.HasPrograms() {
		r.fail(at, "only commands can reach out, and there are none")
	}
	r.Gateway = &g
}

func (r *caseReader) gatewayFields(g *Gateway) []field {
	readForwards := func(key string, n *node) {
		for _, item := range r.oneOrMore(n) {
			r.text(g.addForward)(key, item)
		}
	}
	return []field{
		custom("forward", readForwards).
			takes(oneOrMoreOf(scalarLike("3000", "example.org:443", "8080:example.org:80")), "ports of the gateway that lead to the machine's own, or to other hosts"),
		parsed(r.decoder, "outside", &g.Outside, protocols.Bool).
			takes(aBool, "commands reach whatever this machine can, through the gateway; needs slirp4netns"),
		parsed(r.decoder, "gateway", &g.Node, r.findNode).
			takes(anyText, "the node through which forward and outside lead (default: server)"),
	}
}

func (g *Gateway) addForward(text string) error {
	f, err := parseForward(text)
	if err != nil {
		return fmt.Errorf("%w; write 3000, example.org:443, or 8080:example.org:80", err)
	}
	// Each name has an address of its own, and so its own ports.
	collides := func(other Forward) bool { return other.Port == f.Port && strings.EqualFold(other.Alias(), f.Alias()) }
	if slices.ContainsFunc(g.Forwards, collides) {
		return fmt.Errorf("port %d is forwarded twice; give one of them another, as in 8080:%s", f.Port, f.Target())
	}
	g.Forwards = append(g.Forwards, f)
	return nil
}

// parseForward reads PORT, PORT:PORT, HOST:PORT or PORT:HOST:PORT.
func parseForward(text string) (f Forward, err error) {
	first, rest, hasTarget := strings.Cut(text, ":")
	if _, notNumber := strconv.Atoi(first); !hasTarget || notNumber == nil {
		f.Port, err = parsePort(first)
		if err != nil {
			return f, fmt.Errorf("port: %w", err)
		}
		if hasTarget {
			text = rest
		}
	}
	port := text
	f.Host = "localhost"
	if strings.Contains(text, ":") {
		f.Host, port, err = net.SplitHostPort(text)
		if err != nil {
			return f, fmt.Errorf("%q is not a host and a port", text)
		}
	}
	if _, notAddress := netip.ParseAddr(f.Host); notAddress != nil && !hostName.MatchString(f.Host) {
		return f, fmt.Errorf("%q is not a host", f.Host)
	}
	f.ToPort, err = parsePort(port)
	if err != nil {
		return f, fmt.Errorf("port: %w", err)
	}
	if f.Port == 0 {
		f.Port = f.ToPort
	}
	return f, nil
}

func parsePort(text string) (uint16, error) {
	port, err := protocols.Integer(1, math.MaxUint16)(text)
	return uint16(port), err
}
