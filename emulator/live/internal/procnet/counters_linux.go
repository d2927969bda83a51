package procnet

import (
	"os"
	"slices"
	"strconv"
	"strings"
)

// Group is a line of counters in one of the kernel's files.
type Group struct{ file, prefix string }

// The groups that are in use. UDP counts only IPv4.
var (
	TCP    = Group{"snmp", "Tcp:"}
	UDP    = Group{"snmp", "Udp:"}
	TCPExt = Group{"netstat", "TcpExt:"}
)

// Sum adds up counters of the group. One that the kernel lacks counts as zero.
func (g Group) Sum(counters ...string) (int64, error) {
	text, err := os.ReadFile(folder + g.file)
	return g.sumIn(string(text), counters), err
}

// sumIn expects a line of names before a line of values, both starting with the prefix.
func (g Group) sumIn(text string, counters []string) (sum int64) {
	var names []string
	for line := range strings.Lines(text) {
		if !strings.HasPrefix(line, g.prefix) {
			continue
		}
		fields := strings.Fields(line)
		if names == nil {
			names = fields
			continue
		}
		for i, name := range names[:min(len(names), len(fields))] {
			if n, err := strconv.ParseInt(fields[i], 10, 64); err == nil && slices.Contains(counters, name) {
				sum += n
			}
		}
	}
	return sum
}

// Counter6 reads a counter of IPv6, which is zero if the kernel has no IPv6.
func Counter6(name string) int64 {
	text, _ := os.ReadFile(folder + "snmp6")
	fields := strings.Fields(string(text))
	i := slices.Index(fields, name)
	if i < 0 || i+1 == len(fields) {
		return 0
	}
	count, _ := strconv.ParseInt(fields[i+1], 10, 64)
	return count
}
