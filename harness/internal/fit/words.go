package fit

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/wale/wale/units"
)

// Scenario returns the scenario, after Replay. Its comments say how near the replay came,
// and what the capture cannot tell. FileName may be any text.
func (f *Fit) Scenario(fileName string) []byte {
	var text strings.Builder
	comment(&text, "", f.origin())
	text.WriteString("#\n")
	f.writeCheck(&text)
	text.WriteString("#\n# What the capture cannot tell:\n")
	for _, limit := range f.limits() {
		comment(&text, "- ", limit)
	}
	fmt.Fprintf(&text, "name: fitted\ndescription: %s\n", quoted("The path of a TCP transfer in "+fileName))
	text.WriteString(f.body(f.replays[0].controller, f.size))
	return []byte(text.String())
}

// Warnings returns what should not wait until somebody reads the comments.
func (f *Fit) Warnings() []string {
	var warnings []string
	if f.File.Damage != nil {
		warnings = append(warnings, fmt.Sprintf("%v after packet %d, so the fit rests on the packets up to there", f.File.Damage, f.File.Packets))
	}
	if nearest := f.replays[0]; !f.explains(nearest) {
		warnings = append(warnings, fmt.Sprintf("the scenario does not explain the transfer: its replay %s. See its comments", f.outcome(nearest)))
	}
	return warnings
}

// body is the part of the scenario that runs.
func (f *Fit) body(c controller, size units.Bytes) string {
	head := fmt.Sprintf("duration: %.0fs\n", f.duration(size).Seconds())
	if f.repeats() > 1 {
		head += fmt.Sprintf("repeats: %d\n", f.repeats())
	}
	link := fmt.Sprintf("rate: %v, delay: %v, buffer: %dp", rounded(f.rate.value), milliseconds(f.rtt/2, "ms"), f.buffer())
	if f.loss.random > 0 {
		link += fmt.Sprintf(", loss: %s, reverse: {loss: 0%%}", percent(float64(f.loss.probability())))
	}
	if f.packetSize != usualPacket {
		link += fmt.Sprintf(", mtu: %d", f.packetSize)
	}
	protocol := fmt.Sprintf("name: %s, %s", c.name, c.options)
	if f.flow.window > 0 {
		protocol += fmt.Sprintf(", receive_window: %v", rounded(max(f.flow.window, 2*f.packetSize)))
	}
	flow := fmt.Sprintf("size: %v, protocol: {%s}", rounded(size), protocol)
	if f.packetSize > usualPacket {
		flow += fmt.Sprintf(", packet_size: %d", f.packetSize)
	}
	return fmt.Sprintf("%slinks:\n  - {between: [sender, receiver], %s}\nflows:\n  - {name: transfer, from: sender, to: receiver, %s}\n", head, link, flow)
}

func (f *Fit) origin() string {
	place := "at the sender"
	switch {
	case f.midPath:
		place = "on the way"
	case f.view == atReceiver:
		place = "at the receiver"
	}
	text := fmt.Sprintf("%v from %v to %v, captured %s. The base RTT is %s. Of %d packets, a full queue dropped %d, and the path lost %d more.",
		rounded(f.size), f.direction.From, f.direction.To, place, milliseconds(f.rtt, " ms"), f.loss.packets, f.loss.overflows, f.loss.random)
	if f.flow.window > 0 {
		text += fmt.Sprintf(" The receiver's window of %v held the sender back.", rounded(f.flow.window))
	}
	if f.size > f.flow.size {
		text += fmt.Sprintf(" These figures and the replay cover the first %v.", rounded(f.flow.size))
	}
	return text
}

func (f *Fit) outcome(r replay) string {
	miss := math.Round(100 * f.miss(r))
	switch {
	case r.completion == 0:
		return "did not finish"
	case miss > 0:
		return fmt.Sprintf("took %.0f%% longer", miss)
	case miss < 0:
		return fmt.Sprintf("took %.0f%% less time", -miss)
	}
	return "took the same time"
}

func (f *Fit) writeCheck(text *strings.Builder) {
	nearest := f.replays[0]
	verdict := fmt.Sprintf("Replayed in sim, the transfer %s.", f.outcome(nearest))
	if f.repeats() > 1 && nearest.completion > 0 {
		verdict += fmt.Sprintf(" That is the mean of %d runs, of %s to %s.", f.repeats(), seconds(nearest.quickest), seconds(nearest.slowest))
	}
	if f.flow.pauses() {
		verdict += fmt.Sprintf(" The capture's completion leaves out %s in which the sender paused.", seconds(f.flow.paused))
	}
	comment(text, "", verdict)
	row := func(name string, completion, rtt time.Duration, lost float64) {
		cells := []string{"-", "-", "-"}
		if completion > 0 {
			cells[0], cells[2] = seconds(completion), percent(lost)
		}
		if rtt > 0 {
			cells[1] = milliseconds(rtt, " ms")
		}
		fmt.Fprintf(text, "#   %-8s %11s %11s %8s\n", name, cells[0], cells[1], cells[2])
	}
	text.WriteString("#             completion  median RTT     lost\n")
	row("capture", f.flow.completion, f.flow.rtt, f.loss.share())
	for _, r := range f.replays {
		row(r.name, r.completion, r.rtt, r.lost)
	}
}

// comment wraps text of our own, which has no line breaks.
func comment(out *strings.Builder, bullet, text string) {
	const width = 100
	line := "# " + bullet
	for i, word := range strings.Fields(text) {
		switch {
		case i == 0:
		case len(line)+1+len(word) > width:
			out.WriteString(line + "\n")
			line = "# " + strings.Repeat(" ", len(bullet))
		default:
			line += " "
		}
		line += word
	}
	out.WriteString(line + "\n")
}

// quoted returns a YAML string of one line. What does not print becomes a replacement character.
func quoted(text string) string {
	return strconv.Quote(strings.Map(func(r rune) rune {
		if !unicode.IsPrint(r) {
			return unicode.ReplacementChar
		}
		return r
	}, text))
}

// threeDigits is as much as any estimate here is worth.
func threeDigits(value float64) float64 {
	short, _ := strconv.ParseFloat(strconv.FormatFloat(value, 'g', 3, 64), 64)
	return short
}

func rounded[T ~int64](value T) T { return T(threeDigits(float64(value))) }

func number(value float64) string { return strconv.FormatFloat(threeDigits(value), 'f', -1, 64) }

func percent(share float64) string { return number(100*share) + "%" }

func seconds(d time.Duration) string { return number(d.Seconds()) + " s" }

func milliseconds(d time.Duration, unit string) string { return number(1000*d.Seconds()) + unit }
