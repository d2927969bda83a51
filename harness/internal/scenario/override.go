package scenario

import (
	"cmp"
	"slices"
	"strings"

	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/internal/spelling"
	"github.com/wale/wale/protocols"
)

// liveKeys are the top-level keys that may differ in live mode.
var liveKeys = []string{"duration", "warmup", "seed", "repeats", "dilate"}

// readLive applies the settings for live mode, and then the overrides.
func readLive(source string, root *node, overrides []string, files Files) (*Scenario, error) {
	settings, written := root.get("live"), sweepOf(root)
	if settings.kind != results.Mapping {
		return nil, settings.at.Errorf("live must be a mapping, such as {duration: 10s}")
	}
	root.set("live", scalar(settings.at, ""))
	for i, key := range settings.keys {
		if written.get(key.text) != nil {
			setVariable(root, key.text, settings.items[i])
		} else if _, err := protocols.Choice(slices.Concat(liveKeys, written.value().Keys)...)(key.text); err != nil {
			return nil, key.at.Errorf("live: %w", err)
		} else {
			root.set(key.text, settings.items[i])
		}
	}
	return (&decoder{files: files}).read(source, root, written, overrides)
}

func apply(root *node, override string) error {
	at := Position{Source: "--set " + override}
	key, text, found := strings.Cut(override, "=")
	key, text = strings.TrimSpace(key), strings.TrimSpace(text)
	if !found {
		return at.Errorf("write it as key=value")
	}
	variables := sweepOf(root)
	switch {
	case variables.get(key) != nil || slices.Contains(bottleneckKeys, strings.ToLower(key)):
		if !strings.HasPrefix(text, "[") {
			text = "[" + text + "]"
		}
		values, err := parseValue(at, text)
		if err != nil {
			return err
		}
		if variables.get(key) == nil {
			return setOnBottleneck(root, strings.ToLower(key), values)
		}
		setVariable(root, key, values)
		return nil
	case strings.EqualFold(key, "live"):
		return at.Errorf("give each of its settings a --set of its own")
	case !slices.Contains(topLevelKeys, strings.ToLower(key)):
		return at.Errorf("%w", spelling.Unknown("sweep variable or top-level key", key, slices.Concat(variables.value().Keys, topLevelKeys, bottleneckKeys)))
	case strings.EqualFold(key, "name") || strings.EqualFold(key, "description"):
		root.set(key, scalar(at, text))
		return nil
	}
	value, err := parseValue(at, text)
	if err == nil {
		root.set(key, value)
	}
	return err
}

// setVariable gives a sweep variable other values. A label stands for the value that has it.
func setVariable(root *node, variable string, values *node) {
	sweep, values := sweepOf(root), asList(values).shallowCopy()
	labelled := map[string]*node{}
	for _, old := range sweep.get(variable).items {
		if label := old.get(results.LabelKey); label != nil && label.text != "" {
			labelled[strings.ToLower(label.text)] = old
		}
	}
	for i, value := range values.items {
		values.items[i] = cmp.Or(labelled[strings.ToLower(value.text)], value)
	}
	sweep.set(variable, values)
	root.set("sweep", sweep)
}

// parseValue reads YAML that has no lines to point at.
func parseValue(at Position, text string) (*node, error) {
	builder := treeBuilder{place: func(int, int) Position { return at }}
	return builder.parse([]byte(text))
}
