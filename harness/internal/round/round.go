// Package round shortens estimates for messages.
package round

import "github.com/wale/wale/units"

// TwoDigits rounds down.
func TwoDigits[T units.Rate | units.Bytes](quantity T) T {
	step := T(1)
	for quantity/step >= 100 {
		step *= 10
	}
	return quantity / step * step
}
