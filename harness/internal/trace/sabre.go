package trace

import (
	"math"
	"strings"
	"time"

	"github.com/wale/wale/units"
)

// readSabre reads a list of periods, whose latency is a round trip.
func readSabre(text string, of quantity, to *steps) error {
	wanted, unit := "bandwidth_kbps", float64(units.Kbit)
	if of == delays {
		wanted, unit = "latency_ms", float64(time.Millisecond/2)
	}
	to.expect(min(strings.Count(text, "{"), len(text)/len(wanted)))
	r := newJSONReader(text, Sabre)
	for item := range r.list() {
		ms, figure := math.NaN(), math.NaN()
		for key := range r.object() {
			if strings.EqualFold(key, "duration_ms") {
				ms = r.number()
			} else if strings.EqualFold(key, wanted) {
				figure = r.number()
			}
		}
		if !(ms >= 0 && figure >= 0) {
			r.fail("item %d lacks Sabre's duration_ms or %s, or has it negative", item, wanted)
		} else if err := to.extend(ms*float64(time.Millisecond), figure*unit); err != nil {
			r.fail("item %d: %w", item, err)
		}
	}
	r.expectEnd()
	return r.err
}
