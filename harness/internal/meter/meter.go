// Package meter shows a running link in a terminal.
package meter

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"time"

	"golang.org/x/term"

	"github.com/wale/wale/harness/internal/steer"
	"github.com/wale/wale/internal/signals"
)

const (
	period = 200 * time.Millisecond
	// The alternate screen, without a cursor, leaves the terminal as it was.
	enterScreen, leaveScreen = "\x1b[?1049h\x1b[?25l", "\x1b[?25h\x1b[?1049l"
	ctrlC, ctrlD             = 3, 4
)

// Asker reaches the emulation.
type Asker func(steer.Request) (steer.Reply, error)

// Watch shows the link of a request until ctx is done, the emulation ends or the user quits.
func Watch(ctx context.Context, ask Asker, request steer.Request, in, out *os.File) error {
	first, err := ask(request)
	if err != nil {
		return err
	}
	h := &history{last: first}
	if term.IsTerminal(int(out.Fd())) {
		err = h.draw(ctx, ask, request, in, out)
	} else {
		err = h.list(ctx, ask, request, out)
	}
	if errors.Is(err, steer.ErrEnded) {
		fmt.Fprintln(os.Stderr, err)
		return nil
	}
	return err
}

func (h *history) list(ctx context.Context, ask Asker, request steer.Request, out io.Writer) error {
	_, err := fmt.Fprintln(out, "time_s,from,to,throughput_bps,queue_packets,delay_ms,drops")
	ticks := time.Tick(period)
	for err == nil {
		select {
		case <-ctx.Done():
			return nil
		case <-ticks:
		}
		if err = h.sample(ask, request); err != nil {
			break
		}
		for i, d := range h.last.Directions {
			s := h.samples[i][len(h.samples[i])-1]
			_, err = fmt.Fprintf(out, "%.3f,%s,%s,%.0f,%.0f,%.3f,%.0f\n", h.last.At.Seconds(), d.From, d.To, s[throughput]*1e6, s[queue], s[delay], s[drops])
		}
	}
	return err
}

func (h *history) draw(ctx context.Context, ask Asker, request steer.Request, in, out *os.File) error {
	keys := make(chan byte)
	if before, err := term.MakeRaw(int(in.Fd())); err == nil {
		restore := func() { _ = term.Restore(int(in.Fd()), before) }
		defer signals.AtExit(restore)()
		defer restore()
		go func() { // it ends with the process
			for key := make([]byte, 1); ; keys <- key[0] {
				if _, err := in.Read(key); err != nil {
					return
				}
			}
		}()
	}
	_, _ = io.WriteString(out, enterScreen)
	leave := func() { _, _ = io.WriteString(out, leaveScreen) }
	defer signals.AtExit(leave)()
	defer leave()

	var notice string
	for ticks := time.Tick(period); ; {
		width, height, err := term.GetSize(int(out.Fd()))
		if err != nil || width == 0 {
			width, height = 80, 24
		}
		if _, err := io.WriteString(out, h.screen(width, height, notice)); err != nil {
			return err
		}
		select {
		case <-ctx.Done():
			return nil
		case key := <-keys:
			if key == 'q' || key == ctrlC || key == ctrlD {
				return nil
			}
			notice = h.press(key, ask, request)
		case <-ticks:
			if err := h.sample(ask, request); err != nil {
				return err
			}
		}
	}
}
