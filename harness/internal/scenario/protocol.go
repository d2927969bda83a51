package scenario

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/wale/wale/harness/internal/catalog"
	"github.com/wale/wale/protocols"
	"github.com/wale/wale/protocols/linux"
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
	return r.namedProtocol("protocol", n, catalog.FindProtocol)
}

// congestion reads a protocol for sockets that are not ours, and whose paths are unknown.
func (r *caseReader) congestion(key string, n *node) *Protocol {
	p := r.namedProtocol(key, n, catalog.FindCongestion)
	if p == nil {
		return nil
	}
	if err := p.checkForPrograms(); err != nil {
		r.fail(p.At, "%s: %w", key, err)
	}
	return p
}

func (p *Protocol) checkForPrograms() error {
	switch {
	case !p.KernelSends():
		return fmt.Errorf("%s is not in the kernel's TCP", p.Name)
	case p.Kernel.ReceiveWindow != 0:
		return errors.New("receive_window is only for flows; a program chooses its own")
	case p.Kernel.Program != nil && p.Kernel.Program.KnowsPath:
		return errors.New("the base RTT is known only for flows, since a program may talk to any host")
	}
	return nil
}

// otherAlgorithm stands for those of the kernel that the catalog does not list.
func otherAlgorithm() protocols.Definition {
	definition := linux.Define("other")
	definition.Summary = "Any other algorithm of the kernel's TCP (live only)"
	return definition
}

func protocolThing(name shape, definition protocols.Definition) namedThing {
	settings := definition.New()
	_, err := settings.Build()
	return namedThing{name: name, summary: definition.Summary, options: new(decoder).fieldsOf(settings.Options()), standsAlone: err == nil}
}

var protocolShape = namedShape("protocol", func() (things []namedThing) {
	for _, definition := range catalog.Protocols.All() {
		things = append(things, protocolThing(oneOf(definition.Name), definition))
	}
	return append(things, protocolThing(matching("^"+linux.Prefix+"."), otherAlgorithm()))
})

var congestionShape = namedShape("congestion", func() (things []namedThing) {
	for _, definition := range catalog.Protocols.All() {
		if algorithm, isKernel := strings.CutPrefix(definition.Name, linux.Prefix); isKernel {
			things = append(things, protocolThing(oneOf(algorithm, definition.Name), definition))
		}
	}
	things = append(things, protocolThing(matching("."), otherAlgorithm()))
	for i := range things {
		things[i].options = slices.DeleteFunc(things[i].options, func(f field) bool { return f.key == "receive_window" })
	}
	return things
})

func (r *caseReader) namedProtocol(key string, n *node, find func(string) (protocols.Definition, error)) *Protocol {
	definition, ok := named(r.decoder, key, n, find)
	n = r.resolve(n)
	if !ok {
		return nil
	}
	settings := definition.New()
	options := settings.Options()
	if key == "protocol" && r.tcpDefaults != nil && catalog.TakesTCPDefaults(definition) {
		r.applyTCPDefaults(options)
	}
	r.options(definition.Name, n, r.fieldsOf(options))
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
	r.mapping(key, n, r.tcpFields(&tcp.Config{}))
	r.tcpDefaults = r.resolve(n)
}

func (d *decoder) tcpFields(config *tcp.Config) (fields []field) {
	for _, option := range config.Options() {
		fields = append(fields, custom(option.Name, d.text(option.Set)).takes(anyText, option.Help))
	}
	return fields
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
