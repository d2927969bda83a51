package run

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

// withFlags adds the flags that would remedy err, if there are any.
func withFlags(err error) error {
	flags, found := flagAdvice[advice.Of(err)]
	if !found {
		return err
	}
	return fmt.Errorf("%w%s", err, flags)
}

func warningsOf(problems []error) (warnings []string) {
	for _, problem := range problems {
		warnings = append(warnings, withFlags(problem).Error())
	}
	return warnings
}
