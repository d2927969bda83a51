package output

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"runtime"
	"runtime/debug"
	"strings"
	"syscall"
	"time"

	"golang.org/x/sys/unix"

	"github.com/wale/wale/units"
)

// searcherName is the name under which this program runs again for one search. Its argument is a
// request, its standard input the command's output, and its standard output a reply.
const searcherName = "wale: metric"

type request struct {
	Expression
	Size units.Bytes
}

type reply struct {
	Found   found
	Trouble string
}

// Take finds the metric in a file of output. If ctx ends first, it returns that error.
func (m Metric) Take(ctx context.Context, printed *os.File) (float64, error) {
	info, err := printed.Stat()
	if err != nil {
		return 0, err
	}
	size := units.Bytes(info.Size())
	if size > MostSearched {
		return 0, fmt.Errorf("it printed over %v, the most in which metrics are looked for", MostSearched)
	}
	patience := leastPatience + time.Duration(size/units.MB)*patiencePerMB
	limited, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	answer, err := ask(limited, request{Expression: m.Find, Size: size}, printed)
	switch {
	case ctx.Err() != nil:
		return 0, ctx.Err()
	case err != nil && limited.Err() != nil:
		return 0, fmt.Errorf("%s took over %v", m.Find.Text, patience)
	case err != nil:
		return 0, err
	case answer.Trouble != "":
		return 0, errors.New(answer.Trouble)
	}
	return answer.Found.in(m.Unit)
}

func ask(ctx context.Context, r request, printed *os.File) (answer reply, err error) {
	text, _ := json.Marshal(r) // it holds only text and numbers
	cmd := exec.CommandContext(ctx, "/proc/self/exe")
	cmd.Args, cmd.Stdin = []string{searcherName, string(text)}, printed
	// Each thread takes address space, and the limit counts that.
	cmd.Env = []string{"GOMAXPROCS=2", "MALLOC_ARENA_MAX=1", "GOTRACEBACK=none"}
	// In a session of its own it gets no Ctrl-C, which would pass for a fault of the expression.
	cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true, Pdeathsig: unix.SIGKILL}
	runtime.LockOSThread() // Pdeathsig fires when the thread that forked ends
	defer runtime.UnlockOSThread()
	text, err = cmd.Output()
	exit, hasExited := errors.AsType[*exec.ExitError](err)
	switch {
	case err == nil:
		return answer, json.Unmarshal(text, &answer)
	case hasExited && (bytes.Contains(exit.Stderr, []byte("memory")) || bytes.Contains(exit.Stderr, []byte("allocat"))):
		return answer, fmt.Errorf("%s needs more memory than a metric may have, which is at most %v", r.Text, mostMemory)
	case hasExited:
		first, _, _ := strings.Cut(string(exit.Stderr), "\n")
		return answer, fmt.Errorf("the search for %s ended with %w %.200s", r.Text, err, first)
	}
	return answer, fmt.Errorf("starting the search for %s: %w", r.Text, err)
}

func init() {
	if len(os.Args) != 2 || os.Args[0] != searcherName {
		return
	}
	var answer reply
	var err error
	answer.Found, err = serve(os.Args[1])
	if err != nil {
		answer.Trouble = err.Error()
	}
	_ = json.NewEncoder(os.Stdout).Encode(answer) // the other end notices
	unix.Exit(0)
}

func serve(argument string) (found, error) {
	var r request
	if err := json.Unmarshal([]byte(argument), &r); err != nil {
		return found{}, err
	}
	if err := limitMemory(); err != nil {
		return found{}, fmt.Errorf("limiting the memory of its search: %w", err)
	}
	printed := make([]byte, r.Size)
	if _, err := io.ReadFull(io.NewSectionReader(os.Stdin, 0, int64(r.Size)), printed); err != nil {
		return found{}, err
	}
	return r.search(printed)
}

// limitMemory lets the address space grow by mostMemory. Nothing less would stop a single allocation, and Go cannot survive one that fails.
func limitMemory() error {
	statm, err := os.ReadFile("/proc/self/statm")
	if err != nil {
		return err
	}
	var pages uint64
	if _, err := fmt.Sscan(string(statm), &pages); err != nil {
		return err
	}
	var limit unix.Rlimit
	if err := unix.Getrlimit(unix.RLIMIT_AS, &limit); err != nil {
		return err
	}
	limit.Cur = min(limit.Cur, pages*uint64(os.Getpagesize())+uint64(mostMemory))
	debug.SetGCPercent(50)
	debug.SetMemoryLimit(int64(mostMemory * 3 / 4))
	return unix.Setrlimit(unix.RLIMIT_AS, &limit)
}
