package vegas

import (
	_ "embed"
	"slices"

	"github.com/wale/wale/protocols"
	"github.com/wale/wale/protocols/internal/kernel"
)

//go:generate ../internal/kernel/compile vegas
//go:embed bpf/vegas.o
var object []byte

// fixedOne is the program's ONE.
const fixedOne = 1 << 16

// DefineLinuxDelta returns the protocol linux-vegas-delta.
func DefineLinuxDelta() protocols.Definition {
	return protocols.Definition{
		Name:    "linux-vegas-delta",
		Summary: "Vegas-δ inside the kernel's TCP (live only, as root)",
		New: func() protocols.Settings {
			return &inLinux{choices: usual(probing, &deltaLaw{}), tcp: kernel.Settings{KernelTCP: protocols.KernelTCP{InitialWindow: minWindow}}}
		},
	}
}

type inLinux struct {
	choices
	tcp kernel.Settings
}

func (s *inLinux) Options() []protocols.Option { return append(s.options(), s.tcp.TwinOptions()...) }

func (s *inLinux) Build() (protocols.Protocol, error) {
	s.tcp.Algorithm, s.tcp.Program = "vegas", &protocols.KernelProgram{Object: object, Twin: "vegas-delta", KnowsPath: s.mode == known, Constants: map[string]uint64{
		"delta_ns":    uint64(s.delta.delta),
		"gamma":       uint64(s.delta.gamma * fixedOne),
		"base_mode":   uint64(slices.Index([]baseMode{probing, lifetimeMinimum, known}, s.mode)),
		"takes_least": kernel.Flag(s.sample == leastOfRound),
		"paces":       kernel.Flag(s.paces),
		"cautious":    kernel.Flag(s.cautious),
		"slow_start":  kernel.Flag(s.slowStart),
	}}
	return s.tcp.Build()
}
