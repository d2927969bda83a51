package meter

import (
	"fmt"
	"slices"
	"time"

	"github.com/wale/wale/harness/internal/steer"
	"github.com/wale/wale/units"
)

const help = "less/more: r/R rate, d/D delay, l/L loss; q quits"

var (
	delays = []time.Duration{0, 1e6, 2e6, 5e6, 10e6, 20e6, 50e6, 100e6, 200e6, 300e6, 500e6, 1e9}
	losses = []units.Probability{0, 0.001, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1}
)

// press changes each direction from where it stands, so that an asymmetric link stays so. It returns a refusal, if any.
func (h *history) press(key byte, ask Asker, request steer.Request) string {
	for i, d := range h.last.Directions {
		request.From, request.Settings = d.From, settingFor(key, d)
		if request.Settings == "" {
			return ""
		}
		reply, err := ask(request)
		if err != nil {
			return err.Error()
		}
		// The counts stay, for the next sample.
		now, shown := reply.Directions[0], &h.last.Directions[i]
		shown.Settings, shown.Rate, shown.Delay, shown.Loss = now.Settings, now.Rate, now.Delay, now.Loss
	}
	return ""
}

func settingFor(key byte, d steer.Direction) string {
	switch key {
	case 'r':
		return fmt.Sprintf("rate=%dbit", max(d.Rate/2, units.Kbit))
	case 'R':
		return fmt.Sprintf("rate=%dbit", min(max(2*d.Rate, units.Kbit), 100*units.Gbit))
	case 'd', 'D':
		return fmt.Sprint("delay=", neighbour(delays, d.Delay, key == 'D'))
	case 'l', 'L':
		loss, _ := units.ParseProbability(d.Loss) // a model counts as none
		return fmt.Sprint("loss=", neighbour(losses, loss, key == 'L'))
	}
	return ""
}

// neighbour returns the next step above or below a value, or the value if there is none.
func neighbour[T time.Duration | units.Probability](steps []T, value T, up bool) T {
	i, isStep := slices.BinarySearch(steps, value)
	if up && isStep {
		i++
	} else if !up {
		i--
	}
	if i < 0 || i == len(steps) {
		return value
	}
	return steps[i]
}
