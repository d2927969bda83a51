package scenario

import (
	"cmp"
	"errors"
	"strconv"

	"github.com/wale/wale/harness/internal/catalog"
	"github.com/wale/wale/protocols"
	"github.com/wale/wale/protocols/tcp"
)

// Protocol is a protocol with its options applied.
type Protocol struct {
	protocols.Protocol
	At   Position
	Name string
}

// KernelSends reports whether the kernel's TCP plays the sender.
func (p *Protocol) KernelSends() bool { return p.NewSender == nil }

// KernelReceives reports whether it plays the receiver.
func (p *Protocol) KernelReceives() bool { return p.NewReceiver == nil }

// UsesKernel reports whether it plays either end.
func (p *Protocol) UsesKernel() bool { return p.KernelSends() || p.KernelReceives() }

func (r *caseReader) protocol(n *node) *Protocol {
	return r.namedProtocol("protocol", n, catalog.FindProtocol, catalog.Protocols.Names)
}

// congestion reads a protocol for sockets that are not ours, and whose paths are unknown.
func (r *caseReader) congestion(key string, n *node) *Protocol {
	p := r.namedProtocol(key, n, catalog.FindCongestion, catalog.CongestionNames)
	switch {
	case p == nil:
	case !p.KernelSends():
		r.fail(p.At, "%s: %s is not in the kernel's TCP", key, p.Name)
	case p.Kernel.ReceiveWindow != 0:
		r.fail(p.At, "%s: receive_window is only for flows; a program chooses its own", key)
	case p.Kernel.Program != nil && p.Kernel.Program.KnowsPath:
		r.fail(p.At, "%s: the base RTT is known only for flows, since a program may talk to any host", key)
	}
	return p
}

func (r *caseReader) namedProtocol(key string, n *node, find func(string) (protocols.Definition, error), names func() []string) *Protocol {
	definition, ok := named(r.decoder, key, n, find, names)
	n = r.resolve(n)
	if !ok {
		return nil
	}
	settings := definition.New()
	options := settings.Options()
	if key == "protocol" && r.tcpDefaults != nil && catalog.TakesTCPDefaults(definition) {
		r.applyTCPDefaults(options)
	}
	r.options(definition.Name, n, options, nil)
	protocol, err := settings.Build()
	if err != nil {
		r.fail(n.at, "%s: %w", definition.Name, err)
	} else if program := protocol.Kernel.Program; program != nil && program.File != "" && r.err == nil {
		at := r.resolve(cmp.Or(n.get("object"), n)).at
		program.Object, err = r.files.object(program.File, at)
		if err != nil {
			r.fail(at, "object: %w", err)
		}
	}
	return &Protocol{Protocol: protocol, At: n.at, Name: definition.Name}
}

// readTCPDefaults checks them even if no flow will take them.
func (r *caseReader) readTCPDefaults(key string, n *node) {
	var fields []field
	for _, option := range (&tcp.Config{}).Options() {
		fields = append(fields, field{key: option.Name, help: option.Help, read: r.text(option.Set)})
	}
	r.mapping(key, n, fields)
	r.tcpDefaults = r.resolve(n)
}

// applyTCPDefaults leaves a protocol that has only one stack with that one.
func (r *caseReader) applyTCPDefaults(options []protocols.Option) {
	for _, option := range options {
		if value := r.tcpDefaults.get(option.Name); value != nil {
			r.text(func(text string) error {
				if err := option.Set(text); !errors.Is(err, tcp.ErrFixedStack) {
					return err
				}
				return nil
			})(option.Name, value)
		}
	}
}

// CheckProtocols reads protocols that stand alone, as on a command line.
func CheckProtocols(texts []string) error {
	if len(texts) == 0 {
		return errors.New("name at least one protocol; `wale list` has them")
	}
	r := &caseReader{decoder: &decoder{files: Files{}}}
	for _, text := range texts {
		list, err := parseValue(Position{Source: strconv.Quote(text)}, "["+text+"]")
		if err != nil {
			return err
		}
		if len(list.items) == 0 {
			r.fail(list.at, "this names no protocol")
		}
		r.decoder.bindings = &node{items: list.items} // each may have a label, as in a sweep
		for _, n := range list.items {
			r.protocol(n)
		}
	}
	return r.err
}
