package ratcp

import (
	_ "embed"
	"slices"

	"github.com/wale/wale/protocols"
	"github.com/wale/wale/protocols/internal/kernel"
)

//go:generate ../internal/kernel/compile ratcp
//go:embed bpf/ratcp.o
var object []byte

// DefineLinux returns the protocol linux-ratcp.
func DefineLinux() protocols.Definition {
	return protocols.Definition{
		Name:    "linux-ratcp",
		Summary: "RATCP inside the kernel's TCP (live only, as root)",
		New:     func() protocols.Settings { return &inLinux{choices: usual} },
	}
}

type inLinux struct {
	choices
	tcp kernel.Settings
}

func (s *inLinux) Options() []protocols.Option {
	return slices.Concat(s.options(kernel.Fixed("recovery", "newreno")), s.tcp.TwinOptions())
}

func (s *inLinux) Build() (protocols.Protocol, error) {
	s.tcp.Algorithm, s.tcp.Program = "ratcp", &protocols.KernelProgram{Object: object, Twin: "ratcp", Constants: map[string]uint64{
		"beta": uint64(s.beta), "base_expires": kernel.Flag(s.baseExpires), "paces": kernel.Flag(s.paces),
		"grows_fast": kernel.Flag(s.growsFast), "least_window": uint64(s.leastWindow),
	}}
	protocol, err := s.tcp.Build()
	protocol.Router = s.router
	protocol.WhyUnused = whyUnused(protocol)
	return protocol, err
}
