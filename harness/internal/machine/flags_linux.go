package machine

import (
	"fmt"

	"github.com/wale/wale/internal/advice"
)

// flagAdvice continues the emulator's messages, which know of no command line.
var flagAdvice = map[advice.Remedy]string{
	advice.RunFewer:           " with --jobs.",
	advice.ForwardSinglePorts: ": --forward example.org:443",
	advice.ForwardLocalhost:   "; --forward PORT leads it to the machine's",
	advice.ServeOnAnotherHost: ", as --server does",
	advice.ReachAddress:       "; --outside or --forward HOST:PORT leads there",
	advice.ReachOtherServers:  "; other servers need --forward or --outside",
}

// WithFlags adds the flags that would remedy err, if there are any.
func WithFlags(err error) error {
	flags, found := flagAdvice[advice.Of(err)]
	if !found {
		return err
	}
	return fmt.Errorf("%w%s", err, flags)
}
