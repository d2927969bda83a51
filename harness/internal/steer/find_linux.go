package steer

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"os"
	"slices"
	"strconv"
	"strings"
)

// listener is a socket of some user's emulation.
type listener struct {
	user, process int
	// refuses is set if it only says why it cannot be steered.
	refuses bool
}

// refusingSuffix ends the name of a listener that refuses.
const refusingSuffix = "/refuses"

func (l listener) address() *net.UnixAddr {
	name := fmt.Sprintf("%s%d/%d", prefix, l.user, l.process)
	if l.refuses {
		name += refusingSuffix
	}
	return &net.UnixAddr{Name: name}
}

func listeners() (found []listener) {
	sockets, _ := os.ReadFile("/proc/thread-self/net/unix")
	for word := range strings.FieldsSeq(string(sockets)) {
		l := listener{refuses: strings.HasSuffix(word, refusingSuffix)}
		if _, err := fmt.Sscanf(word, prefix+"%d/%d", &l.user, &l.process); err == nil && !slices.Contains(found, l) {
			found = append(found, l)
		}
	}
	return found
}

// descendsFrom follows the parents. The process that a shell has started may be sudo, or a wale that runs itself again.
func descendsFrom(process, ancestor int) bool {
	for process > 1 && process != ancestor {
		stat, _ := os.ReadFile(fmt.Sprintf("/proc/%d/stat", process))
		fields := strings.Fields(string(stat[bytes.LastIndexByte(stat, ')')+1:])) // the name before it may hold anything
		if len(fields) < 2 {
			return false
		}
		process, _ = strconv.Atoi(fields[1])
	}
	return process == ancestor
}

// find returns the user's emulation in or under the process pid, or for zero the only one.
// One that refuses counts only if all do.
func find(pid int) (listener, error) {
	all := slices.DeleteFunc(listeners(), func(l listener) bool { return pid != 0 && !descendsFrom(l.process, pid) })
	own := slices.DeleteFunc(slices.Clone(all), func(l listener) bool { return l.user != owner() })
	if steerable := slices.DeleteFunc(slices.Clone(own), func(l listener) bool { return l.refuses }); len(steerable) > 0 {
		own = steerable
	}
	_, statErr := os.Stat(fmt.Sprint("/proc/", pid))
	switch {
	case len(own) == 1:
		return own[0], nil
	case len(own) > 1:
		var processes []string
		for _, l := range own {
			processes = append(processes, strconv.Itoa(l.process))
		}
		return listener{}, fmt.Errorf("several emulations are running; choose one with --pid: %s", strings.Join(processes, ", "))
	case len(all) > 0:
		return listener{}, fmt.Errorf("no emulation of yours is running; the one in process %d is another user's", all[0].process)
	case pid == 0:
		return listener{}, errors.New("no emulation of yours is running; start one with `wale up`, `wale exec` or `wale run` in live mode")
	case statErr != nil:
		return listener{}, fmt.Errorf("no emulation of yours is running in process %d, since there is no such process", pid)
	}
	return listener{}, fmt.Errorf("no emulation of yours is running in process %d: it is not wale in live mode, or its network is not up yet", pid)
}

// Dial connects to the user's emulation in the process pid, or for zero to the only one.
func Dial(pid int) (*Client, error) {
	found, err := find(pid)
	if err != nil {
		return nil, err
	}
	conn, err := net.DialUnix("unix", nil, found.address())
	if err != nil {
		return nil, ErrEnded
	}
	// Anyone can take a name.
	if !isOurs(conn, 0, owner()) {
		return nil, errors.Join(fmt.Errorf("the emulation in process %d is another user's", found.process), conn.Close())
	}
	if os.Geteuid() != owner() && !isOurs(conn, 0) {
		return nil, errors.Join(fmt.Errorf("the emulation in process %d was started without sudo, so leave that out here too", found.process), conn.Close())
	}
	return &Client{conn: conn, replies: json.NewDecoder(conn)}, nil
}
