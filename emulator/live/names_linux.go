package live

import (
	"fmt"
	"strings"

	"github.com/wale/wale/emulator/live/internal/sandbox"
)

// sandbox is what a command sees of the host.
func (h *Host) sandbox() sandbox.Host {
	return sandbox.Host{Network: h.namespace, Name: h.node.Name(), HostsFile: h.run.hostsFile(), Resolvers: h.run.resolvers, Warn: h.run.warn}
}

func (r *Run) hostsFile() string {
	var file strings.Builder
	for _, node := range r.network.Nodes() {
		fmt.Fprintln(&file, node.Addr(), node.Name())
		fmt.Fprintln(&file, node.Addr6(), node.Name())
	}
	return file.String() + "127.0.0.1 localhost\n::1 localhost\n" + r.extraNames
}
