package harness

import (
	"cmp"
	"runtime"
	"runtime/debug"
	"time"

	"github.com/wale/wale/harness/internal/machine"
	"github.com/wale/wale/harness/internal/run"
	"github.com/wale/wale/harness/results"
)

const modulePath = "github.com/wale/wale"

func environment(now time.Time) results.Environment {
	return results.Environment{
		Version: Version(), System: runtime.GOOS + "/" + runtime.GOARCH, Kernel: machine.Kernel(),
		CPU: machine.CPU(), Cores: runtime.NumCPU(), Date: now.UTC().Truncate(time.Second),
	}
}

// environmentOf returns that of a driver's runs.
func environmentOf(driver run.Driver) results.Environment {
	e := environment(time.Now())
	if describer, hasOwn := driver.(run.Describer); hasOwn {
		describer.Describe(&e)
	}
	return e
}

// Version names this build of wale, whoever's program it is in. Go derives it from the tag or commit.
func Version() string {
	const unknown = "(devel)"
	if build, ok := debug.ReadBuildInfo(); ok {
		for _, module := range append(build.Deps, &build.Main) {
			if module.Path == modulePath {
				return cmp.Or(module.Version, unknown)
			}
		}
	}
	return unknown
}
