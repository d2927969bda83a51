package scenario

import (
	"regexp"
	"slices"
	"strings"

	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/internal/spelling"
)

// Steering is what wale set asks for. Either part may be nil.
type Steering struct {
	Change *Change
	Fault  *Fault
}

// settingStart matches a key and its equals sign, at the start or after a separator.
var settingStart = regexp.MustCompile(`(?:^|[\s,]+)(\w+)=`)

// parseSettings reads "rate: 2Mbit, loss: 1%" or "rate=2Mbit loss=1%" as a mapping.
func parseSettings(text string) (*node, error) {
	at, trimmed := Position{Source: text}, strings.TrimSpace(text)
	values := settingStart.Split(trimmed, -1)
	pairs := slices.DeleteFunc(slices.Clone(values[:1]), func(before string) bool { return before == "" })
	for i, match := range settingStart.FindAllStringSubmatch(trimmed, -1) {
		key, value := match[1], values[i+1]
		// Names need no brackets, as in partition=us,eu.
		if isFaultKey(key) && strings.Contains(value, ",") && !strings.ContainsAny(value, "[{") {
			value = "[" + value + "]"
		}
		pairs = append(pairs, key+": "+value)
	}
	n, err := parseValue(at, "{"+strings.Join(pairs, ", ")+"}")
	if err != nil {
		return nil, err
	}
	if n.kind != results.Mapping || n.get("at") != nil {
		return nil, n.at.Errorf("a change takes effect now, and has no at")
	}
	if i := slices.IndexFunc(n.items, (*node).isBlank); i >= 0 && !strings.Contains(n.keys[i].text, ":") {
		example := "delay=80ms"
		if strings.EqualFold(n.keys[i].text, "heal") {
			example = "heal=true"
		}
		return nil, at.Errorf("%q is not a setting with its value, such as %s", n.keys[i].text, example)
	}
	return n, nil
}

// ParseChange reads a change of a link that has no time, such as "rate: 2Mbit, loss: 1%" or "rate=2Mbit loss=1%".
func ParseChange(text string) (Change, error) {
	n, err := parseSettings(text)
	if err != nil {
		return Change{}, err
	}
	return changeNow(n)
}

func changeNow(n *node) (Change, error) {
	n.set("at", scalar(n.at, "0"))
	d := &decoder{}
	change := d.readChange(n)
	return change, d.err
}

// ParseSteering reads what ParseChange does, and the keys of a Fault.
func (c *Case) ParseSteering(text string) (s Steering, err error) {
	n, err := parseSettings(text)
	if err != nil {
		return s, err
	}
	settable := slices.Concat(keysOf(func(s *setting) bool { return s.change != nil && s.change.plannedOnly == "" }), faultKeys())
	ofLinks, ofNetwork := &node{at: n.at}, &node{at: n.at}
	for i, key := range n.keys {
		setting := slices.IndexFunc(linkSettings, func(s *setting) bool { return strings.EqualFold(s.key, key.text) })
		switch {
		case isFaultKey(key.text):
			ofNetwork.set(key.text, n.items[i])
		case setting >= 0 && linkSettings[setting].change == nil:
			return s, key.at.Errorf("%s cannot change during a run; choose from %s", key.text, strings.Join(settable, ", "))
		case setting < 0 && !strings.Contains(key.text, ":"): // a missing space has its own message
			return s, key.at.Errorf("%w", spelling.Unknown("key", key.text, settable))
		default:
			ofLinks.set(key.text, n.items[i])
		}
	}
	if len(ofLinks.keys) > 0 {
		change, err := changeNow(ofLinks)
		if err != nil {
			return s, err
		}
		s.Change = &change
	}
	if len(ofNetwork.keys) > 0 {
		r := &caseReader{decoder: &decoder{}, Case: Case{Nodes: c.Nodes, Commands: c.Commands}, nodes: map[string]int{}}
		for i, name := range c.Nodes {
			r.nodes[strings.ToLower(name)] = i
		}
		s.Fault = &Fault{Place: n.at, Written: ofNetwork.value()}
		r.mapping("change", ofNetwork, r.faultFields(s.Fault))
		err = r.err
	}
	return s, err
}

// Healing returns the fault that ends all partitions.
func Healing() Fault {
	return Fault{Heal: true, Written: results.Value{Keys: []string{"heal"}, Items: []results.Value{textValue("true")}}}
}

func textValue(text string) results.Value { return results.Value{Kind: results.Scalar, Text: text} }

// ChangeTo returns the change that gives a direction the settings of another, or nil if it has them.
func (d *Direction) ChangeTo(wanted *Direction) (*Change, error) {
	n := &node{at: Position{Source: "--reset"}}
	for _, s := range linkSettings {
		if s.change == nil || s.change.written == nil {
			continue
		}
		if value := s.change.written(wanted); !value.Equals(s.change.written(d)) {
			n.set(s.key, nodeOf(value, n.at))
		}
	}
	if len(n.keys) == 0 {
		return nil, nil
	}
	// A link that gets a rate would size its buffer anew.
	if d.Rate == 0 && wanted.Rate > 0 {
		n.set("buffer", nodeOf(bufferAsWritten(wanted), n.at))
	}
	change, err := changeNow(n)
	return &change, err
}
