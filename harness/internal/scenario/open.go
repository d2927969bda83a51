package scenario

import (
	"cmp"
	"slices"
)

// endless is the longest duration.
const endless = "1000h"

// ParseOpen reads a scenario whose hosts a Go program uses. It needs no flows, and by default
// lasts until it is stopped.
func ParseOpen(source string, data []byte) (*Scenario, error) {
	root, err := parseFile(source, data)
	if err != nil {
		return nil, err
	}
	if root.get("duration") == nil {
		root.set("duration", scalar(root.at, endless))
	}
	s, err := (&decoder{open: true, files: Files{}}).read(source, root, sweepOf(root), nil)
	if err == nil && len(s.Cases)*s.Repeats > 1 {
		err = root.at.Errorf("this is one network, so it can have no sweep and no repeats")
	}
	return s, err
}

// ParseKeptUp reads a scenario as one run that lasts until it is stopped, and whose hosts any program may use.
func ParseKeptUp(source string, data []byte, overrides []string) (*Scenario, error) {
	root, err := parseFile(source, data)
	if err != nil {
		return nil, err
	}
	written := root.get("duration")
	s, err := (&decoder{open: true, files: Files{}}).read(source, root, sweepOf(root), append(slices.Clone(overrides), "duration="+endless, "repeats=1", "expect=[]"))
	if err != nil {
		return nil, err
	}
	for i, values := range sweepOf(root).items {
		variable := root.get("sweep").keys[i].text
		if len(values.items) > 1 {
			return nil, values.at.Errorf("this is one network, so choose one value of %s, as in --set %[1]s=%s", variable, spellings(values)[0])
		}
	}
	// The folder's copy of the scenario should end when it is run.
	s.Resolved.Items[slices.Index(s.Resolved.Keys, "duration")] = cmp.Or(written, scalar(root.at, defaultDuration.String())).value()
	return s, nil
}
