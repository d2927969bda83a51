// Package catalog knows the protocols, queues, loss models and analytic models by name.
package catalog

import (
	"slices"
	"strings"

	"github.com/wale/wale/harness/internal/constant"
	"github.com/wale/wale/protocols"
	"github.com/wale/wale/protocols/alpha"
	"github.com/wale/wale/protocols/bbr"
	"github.com/wale/wale/protocols/cubic"
	"github.com/wale/wale/protocols/dctcp"
	"github.com/wale/wale/protocols/linux"
	"github.com/wale/wale/protocols/ping"
	"github.com/wale/wale/protocols/ratcp"
	"github.com/wale/wale/protocols/sstp"
	"github.com/wale/wale/protocols/tcp"
	"github.com/wale/wale/protocols/udp"
	"github.com/wale/wale/protocols/vegas"
)

// Protocols includes the kernel's best-known algorithms.
var Protocols = &Registry[protocols.Definition]{
	kind: "protocol", nameOf: func(d protocols.Definition) string { return d.Name },
	items: []protocols.Definition{
		linux.Define("reno"), linux.Define("cubic"), linux.Define("bbr"), ratcp.DefineLinux(), vegas.DefineLinuxDelta(), linux.DefineBPF(),
		tcp.Define(tcp.OldTahoe), tcp.Define(tcp.Reno), tcp.Define(tcp.NewReno), cubic.Define(), bbr.Define(), dctcp.Define(),
		ratcp.Define(), vegas.Define(), vegas.DefineDelta(), alpha.Define(), sstp.Define(), udp.Define(), ping.Define(),
		constant.DefineRate(), constant.DefineWindow(),
	},
}

// Models are the analytic ones.
var Models = &Registry[protocols.Model]{
	kind: "model", nameOf: func(m protocols.Model) string { return m.Name },
	items: slices.Concat(alpha.Models(), ratcp.Models(), vegas.Models(), []protocols.Model{sstp.Model()}, tcp.Models()),
}

// FindProtocol also takes any linux-NAME: only the machine that runs it can tell which exist.
func FindProtocol(name string) (protocols.Definition, error) {
	definition, err := Protocols.Find(name)
	if algorithm, isKernel := strings.CutPrefix(strings.ToLower(name), linux.Prefix); err != nil && isKernel && algorithm != "" {
		return linux.Define(algorithm), nil
	}
	return definition, err
}

// FindCongestion takes the name of one of the kernel's algorithms, with or without linux-.
func FindCongestion(name string) (protocols.Definition, error) {
	return FindProtocol(linux.Prefix + strings.TrimPrefix(strings.ToLower(name), linux.Prefix))
}

// TakesTCPDefaults reports whether a protocol runs on one of our TCP stacks, or is the kernel's twin of one that does.
func TakesTCPDefaults(definition protocols.Definition) bool {
	settings := definition.New()
	protocol, err := settings.Build()
	if err != nil {
		// It cannot be built without options, so only they can tell.
		return slices.ContainsFunc(settings.Options(), func(o protocols.Option) bool { return o.Name == "stack" })
	}
	program := protocol.Kernel.Program
	return protocol.Stack != "" || (program != nil && program.Twin != "")
}

// DefaultRouters returns the routers of the protocols that have one, with no options set.
func DefaultRouters() []protocols.Router {
	var routers []protocols.Router
	for _, definition := range Protocols.All() {
		if protocol, err := definition.New().Build(); err == nil && protocol.Router != nil {
			routers = append(routers, protocol.Router)
		}
	}
	return routers
}
