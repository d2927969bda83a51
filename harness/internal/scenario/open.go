package scenario

import (
	"regexp"
	"slices"
	"strings"

	"github.com/wale/wale/harness/results"
)

// ParseOpen reads a scenario whose hosts a Go program uses. It needs no flows, and by default
// lasts until it is stopped.
func ParseOpen(source string, data []byte) (*Scenario, error) {
	root, err := parseFile(source, data)
	if err != nil {
		return nil, err
	}
	if root.get("duration") == nil {
		root.set("duration", scalar(root.at, "1000h"))
	}
	s, err := (&decoder{open: true, files: Files{}}).read(source, root, sweepOf(root), nil)
	if err == nil && len(s.Cases)*s.Repeats > 1 {
		err = root.at.Errorf("this is one network, so it can have no sweep and no repeats")
	}
	return s, err
}

// settingStart matches a key and its equals sign, at the start or after a separator.
var settingStart = regexp.MustCompile(`(^|[\s,]+)(\w+)=`)

// ParseChange reads a change that has no time, such as "rate: 2Mbit, loss: 1%" or "rate=2Mbit loss=1%".
func ParseChange(text string) (Change, error) {
	at := Position{Source: text}
	mapping := strings.TrimPrefix(settingStart.ReplaceAllString(strings.TrimSpace(text), ", $2: "), ", ")
	n, err := parseValue(at, "{"+mapping+"}")
	if err != nil {
		return Change{}, err
	}
	if n.kind != results.Mapping || n.get("at") != nil {
		return Change{}, n.at.Errorf("a change takes effect now, and has no at")
	}
	if i := slices.IndexFunc(n.items, (*node).isBlank); i >= 0 && !strings.Contains(n.keys[i].text, ":") {
		return Change{}, at.Errorf("%q is not a setting with its value, such as delay=80ms", n.keys[i].text)
	}
	n.set("at", scalar(n.at, "0"))
	d := &decoder{}
	change := d.readChange(n)
	return change, d.err
}
