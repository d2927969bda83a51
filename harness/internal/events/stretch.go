package events

import (
	"fmt"
	"strings"
	"time"

	"github.com/wale/wale/units"
)

// Stretch is the time from From until just before To. A To of zero is the end of the run.
type Stretch struct{ From, To time.Duration }

// ParseStretch reads "all", or one such as 2s..3s, of which either end may be left out. It returns nil for "off" or nothing.
func ParseStretch(text string) (*Stretch, error) {
	switch strings.ToLower(strings.TrimSpace(text)) {
	case "", "off", "false":
		return nil, nil
	case "all", "true":
		return &Stretch{}, nil
	}
	from, to, isStretch := strings.Cut(text, "..")
	if !isStretch || strings.HasPrefix(to, ".") {
		return nil, fmt.Errorf("%q is no stretch of time: write it like 2s..3.5s, 2s.. or ..3.5s", text)
	}
	from, to = strings.TrimSpace(from), strings.TrimSpace(to)
	var s Stretch
	var err error
	if from != "" {
		s.From, err = units.ParseDuration(from)
	}
	if err == nil && to != "" {
		s.To, err = units.ParseDuration(to)
	}
	switch {
	case err != nil:
		return nil, err
	case to != "" && s.To <= s.From:
		return nil, fmt.Errorf("%q must end after it starts", text)
	}
	return &s, nil
}

// Has reports whether an instant lies in the stretch.
func (s Stretch) Has(at units.Time) bool {
	return at >= units.At(s.From) && (s.To == 0 || at < units.At(s.To))
}
