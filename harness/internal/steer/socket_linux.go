package steer

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"os"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"golang.org/x/sys/unix"

	"github.com/wale/wale/internal/sudo"
)

// prefix is followed by the owner's user ID and the process ID.
const prefix = "@wale/"

func owner() int {
	if user, isSudo := sudo.Invoker(); isSudo {
		return user.UID
	}
	return os.Geteuid()
}

// Listen answers requests in the calling thread's network namespace, until stop is called.
func Listen(answer func(context.Context, Request) (Reply, error)) (stop func(), err error) {
	listener, err := net.ListenUnix("unix", &net.UnixAddr{Name: fmt.Sprintf("%s%d/%d", prefix, owner(), os.Getpid())})
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithCancel(context.Background())
	var serving sync.WaitGroup
	serving.Go(func() {
		for ctx.Err() == nil {
			if conn, err := listener.AcceptUnix(); err == nil {
				serving.Go(func() { serve(ctx, conn, answer) })
			} else if ctx.Err() == nil {
				time.Sleep(10 * time.Millisecond) // out of descriptors, perhaps
			}
		}
	})
	return func() {
		cancel()
		_ = listener.Close()
		serving.Wait()
	}, nil
}

func serve(ctx context.Context, conn *net.UnixConn, answer func(context.Context, Request) (Reply, error)) {
	defer func() { _ = conn.Close() }()
	if !isOurs(conn, os.Geteuid(), owner()) {
		return
	}
	defer context.AfterFunc(ctx, func() { _ = conn.Close() })()
	for lines := bufio.NewScanner(conn); lines.Scan(); {
		var request Request
		var reply Reply
		err := json.Unmarshal(lines.Bytes(), &request)
		if err == nil {
			reply, err = answer(ctx, request)
		}
		if err != nil {
			reply.Refusal = err.Error()
		}
		if ctx.Err() != nil || json.NewEncoder(conn).Encode(reply) != nil {
			return
		}
	}
}

// isOurs reports whether the other end is one of the users.
func isOurs(conn *net.UnixConn, users ...int) (ours bool) {
	raw, err := conn.SyscallConn()
	if err != nil {
		return false
	}
	_ = raw.Control(func(fd uintptr) {
		peer, err := unix.GetsockoptUcred(int(fd), unix.SOL_SOCKET, unix.SO_PEERCRED)
		ours = err == nil && slices.Contains(users, int(peer.Uid))
		if ours && int(peer.Uid) == strangersID() && peer.Pid > 0 {
			// In a user namespace, all strangers have this ID. The right to signal tells them from the user nobody.
			ours = unix.Kill(int(peer.Pid), 0) == nil
		} else if ours && int(peer.Uid) == strangersID() {
			ours = isInHost()
		}
	})
	return ours
}

// isInHost reports whether this is a command, which cannot see wale's process. No stranger can enter its network.
func isInHost() bool {
	first, _ := os.ReadFile("/proc/1/cmdline")
	return strings.HasPrefix(string(first), "wale: ")
}

func strangersID() int {
	text, _ := os.ReadFile("/proc/sys/kernel/overflowuid")
	if id, err := strconv.Atoi(strings.TrimSpace(string(text))); err == nil {
		return id
	}
	return 65534
}

// Dial connects to the user's emulation in the process pid, or for zero to the only one.
func Dial(pid int) (*Client, error) {
	own, running := fmt.Sprintf("%s%d/", prefix, owner()), []string{}
	sockets, _ := os.ReadFile("/proc/thread-self/net/unix")
	for word := range strings.FieldsSeq(string(sockets)) {
		if process, isOwn := strings.CutPrefix(word, own); isOwn && (pid == 0 || process == strconv.Itoa(pid)) && !slices.Contains(running, process) {
			running = append(running, process)
		}
	}
	switch {
	case len(running) == 0 && pid != 0:
		return nil, fmt.Errorf("no emulation of yours is running in process %d; without --pid, wale looks for one", pid)
	case len(running) == 0:
		return nil, errors.New("no emulation of yours is running; start one with `wale exec`, or with `wale run` and one run at a time (--jobs 1)")
	case len(running) > 1:
		return nil, fmt.Errorf("several emulations are running; choose one with --pid: %s", strings.Join(running, ", "))
	}
	conn, err := net.DialUnix("unix", nil, &net.UnixAddr{Name: own + running[0]})
	if err != nil {
		return nil, ErrEnded
	}
	// Anyone can take a name.
	if !isOurs(conn, 0, owner()) {
		return nil, errors.Join(fmt.Errorf("the emulation in process %s is another user's", running[0]), conn.Close())
	}
	return &Client{conn: conn, replies: json.NewDecoder(conn)}, nil
}
