package steer

import (
	"encoding/json"
	"fmt"
	"strings"
	"time"

	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/internal/plaintext"
	"github.com/wale/wale/units"
)

// Lines returns the state for people. Commands show only once a request has been about them or the network.
func (r *Reply) Lines() string {
	var lines []string
	for _, direction := range r.Directions {
		lines = append(lines, direction.String())
	}
	for _, partition := range r.Partitions {
		lines = append(lines, "partition: "+partition.String())
	}
	if r.OfNetwork {
		if r.Partitions == nil {
			lines = append(lines, "no partition")
		}
		for _, c := range r.Commands {
			lines = append(lines, fmt.Sprintf("command %s on %s: %s", c.Name, c.Host, c.State))
		}
	}
	var out strings.Builder
	for _, line := range lines {
		out.WriteString(plaintext.Line(line) + "\n")
	}
	return out.String()
}

// linkJSON has null for a rate or a buffer without a limit.
type linkJSON struct {
	From     string               `json:"from"`
	To       string               `json:"to"`
	Parallel int                  `json:"parallel,omitempty"`
	Rate     *units.Rate          `json:"rate_bps"`
	Delay    results.Milliseconds `json:"delay_ms"`
	Jitter   results.Milliseconds `json:"jitter_ms"`
	Loss     string               `json:"loss"`
	Buffer   *int                 `json:"buffer_packets"`
	Down     bool                 `json:"down"`
}

// JSON returns the state for programs.
func (r *Reply) JSON() string {
	milliseconds := func(d time.Duration) results.Milliseconds {
		return results.Milliseconds(float64(d) / float64(time.Millisecond))
	}
	state := struct {
		At         results.Seconds `json:"at_s"`
		Links      []linkJSON      `json:"links"`
		Partitions []results.Value `json:"partitions"`
		Commands   []Command       `json:"commands"`
		Warnings   []string        `json:"warnings"`
	}{
		At: results.Seconds(r.At.Seconds()), Links: []linkJSON{},
		Partitions: append([]results.Value{}, r.Partitions...), Commands: append([]Command{}, r.Commands...), Warnings: append([]string{}, r.Warnings...),
	}
	for _, d := range r.Directions {
		link := linkJSON{From: d.From, To: d.To, Parallel: d.Parallel, Delay: milliseconds(d.Delay), Jitter: milliseconds(d.Jitter), Loss: d.Loss, Buffer: d.Buffer, Down: d.Down}
		if d.Rate > 0 {
			link.Rate = &d.Rate
		}
		state.Links = append(state.Links, link)
	}
	text, _ := json.MarshalIndent(state, "", "  ") // these types always marshal
	return string(text) + "\n"
}
