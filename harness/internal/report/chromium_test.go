package report_test

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wale/wale/internal/livetest"
)

// browser is one tab of a Chromium that has no network, driven by the DevTools protocol over pipes.
type browser struct {
	t        *testing.T
	commands *os.File
	replies  *bufio.Reader
	lastID   int
	session  string
	// Since the last visit began:
	loaded    bool
	requested []string
	// complaints are the errors of scripts, and what the page's policy refused.
	complaints []string
}

func openBrowser(t *testing.T) *browser {
	t.Helper()
	chromium, unshare := livetest.Program(t, "chromium"), livetest.Program(t, "unshare")
	offline := []string{"--net", "--map-current-user"}
	args := []string{
		chromium, "--headless", "--disable-gpu", "--no-first-run", "--disable-background-networking", "--disable-component-update",
		"--remote-debugging-pipe", "--user-data-dir=" + t.TempDir(),
	}
	if os.Geteuid() == 0 {
		offline, args = offline[:1], append(args, "--no-sandbox") // root cannot have the sandbox
	}
	livetest.Need(t, exec.CommandContext(t.Context(), unshare, append(slices.Clone(offline), "true")...).Run())

	itsInput, commands, err := os.Pipe()
	require.NoError(t, err)
	replies, itsOutput, err := os.Pipe()
	require.NoError(t, err)
	// Not the test's context, which ends before the browser has had time to close.
	ctx, cancel := context.WithTimeout(context.Background(), 2*time.Minute)
	process := exec.CommandContext(ctx, unshare, slices.Concat(offline, args)...)
	process.ExtraFiles = []*os.File{itsInput, itsOutput}
	// Waiting for its output to end waits for its children too, which write to the profile.
	var log bytes.Buffer
	process.Stderr, process.WaitDelay = &log, 10*time.Second
	t.Cleanup(func() {
		_ = commands.Close() // it exits when the pipe closes
		_ = process.Wait()
		if t.Failed() {
			t.Log(log.String())
		}
		_ = replies.Close()
		cancel()
	})
	require.NoError(t, errors.Join(process.Start(), itsInput.Close(), itsOutput.Close()))

	b := &browser{t: t, commands: commands, replies: bufio.NewReader(replies)}
	target := b.call("Target.createTarget", `{"url": "about:blank"}`).TargetID
	b.session = b.call("Target.attachToTarget", `{"targetId": %q, "flatten": true}`, target).SessionID
	b.call("Page.enable", "{}")
	b.call("Network.enable", "{}")
	b.call("Runtime.enable", "{}")
	b.call("Log.enable", "{}")
	return b
}

type reply struct {
	TargetID, SessionID string
	Result              struct{ Value json.RawMessage }
	ExceptionDetails    json.RawMessage
}

type message struct {
	ID     int
	Method string
	Params struct{ Request struct{ URL string } }
	Result reply
	Error  json.RawMessage
}

func (b *browser) next() message {
	data, err := b.replies.ReadBytes(0)
	require.NoError(b.t, err)
	var m message
	require.NoError(b.t, json.Unmarshal(data[:len(data)-1], &m))
	switch m.Method {
	case "Page.loadEventFired":
		b.loaded = true
	case "Network.requestWillBeSent":
		b.requested = append(b.requested, m.Params.Request.URL)
	case "Runtime.exceptionThrown", "Log.entryAdded":
		b.complaints = append(b.complaints, string(data[:min(len(data), 500)]))
	}
	return m
}

func (b *browser) call(method, paramsFormat string, args ...any) reply {
	b.lastID++
	_, err := fmt.Fprintf(b.commands, `{"id": %d, "sessionId": %q, "method": %q, "params": %s}`+"\x00",
		b.lastID, b.session, method, fmt.Sprintf(paramsFormat, args...))
	require.NoError(b.t, err)
	for {
		if m := b.next(); m.ID == b.lastID {
			require.Empty(b.t, string(m.Error)+string(m.Result.ExceptionDetails), method)
			return m.Result
		}
	}
}

func (b *browser) visit(url string) {
	b.evaluate("0") // any event of the page before arrives first
	b.loaded, b.requested, b.complaints = false, nil, nil
	b.call("Page.navigate", `{"url": %q}`, url)
	for !b.loaded {
		b.next()
	}
}

func (b *browser) resize(width int) {
	b.call("Emulation.setDeviceMetricsOverride", `{"width": %d, "height": 800, "deviceScaleFactor": 1, "mobile": false}`, width)
}

// evaluate returns the value of a JavaScript expression as JSON.
func (b *browser) evaluate(expression string) string {
	return string(b.call("Runtime.evaluate", `{"expression": %q, "returnByValue": true}`, expression).Result.Value)
}

// decode evaluates an expression into a Go value.
func decode[T any](b *browser, expression string) (value T) {
	require.NoError(b.t, json.Unmarshal([]byte(b.evaluate(expression)), &value))
	return value
}

func (b *browser) text(selector string) string {
	return decode[string](b, fmt.Sprintf("document.querySelector(%q).textContent", selector))
}

// press types keys as a keyboard does, so the browser's own handling of them takes part.
func (b *browser) press(keys ...string) {
	codes := map[string]int{"Tab": 9, "ArrowDown": 40}
	for _, key := range keys {
		b.call("Input.dispatchKeyEvent", `{"type": "rawKeyDown", "key": %q, "windowsVirtualKeyCode": %d}`, key, codes[key])
		b.call("Input.dispatchKeyEvent", `{"type": "keyUp", "key": %q, "windowsVirtualKeyCode": %d}`, key, codes[key])
	}
}

// mouse takes mousePressed, mouseMoved or mouseReleased.
func (b *browser) mouse(action string, x, y float64) {
	b.call("Input.dispatchMouseEvent", `{"type": %q, "x": %g, "y": %g, "button": "left", "clickCount": 1}`, action, x, y)
}
