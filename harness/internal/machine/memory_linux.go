package machine

import (
	"math"
	"os"
	"path"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"

	"github.com/wale/wale/units"
)

// usableMemory is the least of the machine's memory and the limits on this process.
func usableMemory() units.Bytes {
	usable := uint64(math.MaxInt64)
	if info := new(unix.Sysinfo_t); unix.Sysinfo(info) == nil {
		usable = uint64(info.Totalram) * uint64(info.Unit) //nolint:unconvert // it has 32 bits on some machines
	}
	for _, resource := range []int{unix.RLIMIT_DATA, unix.RLIMIT_AS} {
		if limit := new(unix.Rlimit); unix.Getrlimit(resource, limit) == nil {
			usable = min(usable, limit.Cur)
		}
	}
	for _, text := range cgroupLimits() {
		if limit, err := strconv.ParseUint(text, 10, 64); err == nil {
			usable = min(usable, limit)
		}
	}
	return units.Bytes(usable)
}

// cgroupLimits reads those of this process's cgroup and of all above it, in both versions of cgroups.
func cgroupLimits() (values []string) {
	files := map[string]string{"": "memory.max", "memory": "memory.limit_in_bytes"} // by controller
	groups, _ := os.ReadFile("/proc/self/cgroup")
	for line := range strings.Lines(string(groups)) {
		fields := strings.SplitN(strings.TrimSpace(line), ":", 3)
		if len(fields) < 3 || files[fields[1]] == "" {
			continue
		}
		for group, last := path.Join("/", fields[2]), false; !last; group, last = path.Dir(group), group == "/" {
			if text, err := os.ReadFile(path.Join("/sys/fs/cgroup", fields[1], group, files[fields[1]])); err == nil {
				values = append(values, strings.TrimSpace(string(text)))
			}
		}
	}
	return values
}
