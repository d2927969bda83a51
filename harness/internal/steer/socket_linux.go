package steer

import (
	"context"
	"encoding/json"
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

// Emulation is what a socket serves. Its methods may be called from several goroutines at once.
type Emulation interface {
	// Answer only checks a request for a Shell.
	Answer(context.Context, Request) (Reply, error)
	// Run returns the program's exit status, or an error if the emulation ends first.
	Run(context.Context, Program) (status int, err error)
}

// Answer implements Emulation.
func (r Refused) Answer(context.Context, Request) (Reply, error) { return Reply{}, r }

// Run implements Emulation.
func (r Refused) Run(context.Context, Program) (int, error) { return 0, r }

// Listen answers requests in the calling thread's network namespace, until stop is called.
func Listen(emulation Emulation) (stop func(), err error) {
	_, refuses := emulation.(Refused)
	socket, err := net.ListenUnix("unix", listener{user: owner(), process: os.Getpid(), refuses: refuses}.address())
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithCancel(context.Background())
	var serving sync.WaitGroup
	serving.Go(func() {
		for ctx.Err() == nil {
			if conn, err := socket.AcceptUnix(); err == nil {
				serving.Go(func() { serve(ctx, conn, emulation) })
			} else if ctx.Err() == nil {
				time.Sleep(10 * time.Millisecond) // out of descriptors, perhaps
			}
		}
	})
	return func() {
		cancel()
		_ = socket.Close()
		serving.Wait()
	}, nil
}

func serve(ctx context.Context, conn *net.UnixConn, emulation Emulation) {
	defer func() { _ = conn.Close() }()
	if !isOurs(conn, os.Geteuid(), owner()) {
		return
	}
	defer context.AfterFunc(ctx, func() { _ = conn.Close() })()
	for requests := json.NewDecoder(conn); ; {
		var request Request
		if requests.Decode(&request) != nil {
			return
		}
		reply, err := emulation.Answer(ctx, request)
		if err != nil {
			reply.Refusal = err.Error()
		}
		if ctx.Err() != nil || json.NewEncoder(conn).Encode(reply) != nil {
			return
		}
		if request.Shell != nil && err == nil {
			serveShell(ctx, conn, *request.Shell, emulation)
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
