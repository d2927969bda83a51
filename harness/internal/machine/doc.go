// Package machine knows the computer that wale runs on.
//
//   - preflight.go says whether it can run some cases live. The checks are in privileges_linux.go and algorithm_linux.go.
//   - capacity.go estimates how much it keeps faithful, and doctor_linux.go describes it for `wale doctor`.
//   - memory.go shares its memory among runs, and collector_linux.go keeps the garbage collector out of their way.
//
// It carries out no run itself. What it must measure, it asks of a Probe.
package machine
