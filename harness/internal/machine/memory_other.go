//go:build !linux

package machine

import "github.com/wale/wale/units"

// usableMemory is an assumption on this system.
func usableMemory() units.Bytes { return 12 * units.GB }
