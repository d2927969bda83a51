package scenario

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/wale/wale/harness/results"
)

// sweepTraces turns each folder or pattern of traces into values of a sweep variable. It changes copies of what root holds.
func sweepTraces(root *node) error {
	links := root.get("links")
	if links == nil {
		return nil
	}
	s := &traceSweep{sweep: sweepOf(root)}
	links = links.shallowCopy()
	for i, link := range links.items {
		links.items[i] = s.expandIn(link)
		if link.get("reverse") != nil {
			links.items[i].set("reverse", s.expandIn(link.get("reverse")))
		}
	}
	if s.changed {
		root.set("links", links)
		root.set("sweep", s.sweep)
	}
	return s.err
}

type traceSweep struct {
	sweep   *node
	changed bool
	err     error
}

// expandIn returns a copy of a direction's mapping.
func (s *traceSweep) expandIn(direction *node) *node {
	direction = direction.shallowCopy()
	for _, key := range []string{"trace", "delay_trace"} {
		written := direction.get(key)
		if written == nil {
			continue
		}
		file, isInMapping := written, written.get("file") != nil
		if isInMapping {
			file = written.get("file")
		}
		if variable, isVariable := strings.CutPrefix(file.text, "$"); isVariable {
			s.expandValues(variable, isInMapping)
		} else if values := s.valuesOf(written, true); values != nil {
			variable := key
			for number := 2; s.sweep.get(variable) != nil; number++ {
				variable = fmt.Sprint(key, number)
			}
			s.sweep.set(variable, &node{at: written.at, kind: results.List, items: values})
			direction.set(key, scalar(written.at, "$"+variable))
		}
	}
	return direction
}

func (s *traceSweep) expandValues(variable string, mustBePaths bool) {
	written := s.sweep.get(variable)
	if written == nil {
		return
	}
	all := &node{at: written.at, kind: results.List}
	for _, item := range written.items {
		if values := s.valuesOf(item, !mustBePaths); values != nil {
			all.items = append(all.items, values...)
		} else {
			all.items = append(all.items, item)
		}
	}
	s.sweep.set(variable, all)
}

// valuesOf returns nil for a trace that is one file.
func (s *traceSweep) valuesOf(written *node, labelled bool) (values []*node) {
	file, others := written, &node{at: written.at}
	if written.kind == results.Mapping && written.get("file") != nil {
		file, others = written.get("file"), written
	}
	paths, err := filesOf(file)
	if err != nil && s.err == nil {
		s.err = file.at.Errorf("%s: %w", file.text, err)
	}
	for i, label := range labelsOf(paths) {
		value := scalar(file.at, paths[i])
		if labelled {
			if prefix := others.get(results.LabelKey); prefix != nil {
				label = prefix.text + " " + label
			}
			mapping := others.shallowCopy()
			mapping.set(results.LabelKey, scalar(file.at, label))
			mapping.set("file", value)
			value = mapping
		}
		values, s.changed = append(values, value), true
	}
	return values
}

// filesOf returns the paths, as they would be written, that a folder or a pattern stands for.
func filesOf(n *node) (paths []string, err error) {
	written := strings.ReplaceAll(n.text, `\`, "/")
	info, statErr := os.Stat(locate(n.text, n.at))
	var fixed, pattern string
	switch wild := strings.IndexAny(written, "*?["); {
	case n.kind != results.Scalar || written == "":
		return nil, nil
	case statErr == nil && info.IsDir():
		fixed, pattern = strings.TrimSuffix(written, "/")+"/", "*"
	case statErr != nil && wild >= 0:
		cut := strings.LastIndex(written[:wild], "/") + 1
		fixed, pattern = written[:cut], written[cut:]
	default:
		return nil, nil
	}
	folder := os.DirFS(locate(fixed+".", n.at))
	names, err := fs.Glob(folder, pattern)
	if err != nil {
		return nil, err
	}
	for _, name := range names {
		base := strings.ToLower(path.Base(name))
		isAside := base[0] == '.' || strings.HasPrefix(base, "readme") || strings.HasPrefix(base, "license")
		if info, err := fs.Stat(folder, name); err == nil && info.Mode().IsRegular() && !isAside {
			paths = append(paths, fixed+name)
		}
	}
	if paths == nil {
		return nil, errors.New("no file is in this folder, or matches this pattern")
	}
	return paths, nil
}

// labelsOf leaves out the folders and the extension that all paths share.
func labelsOf(paths []string) []string {
	labels := slices.Clone(paths)
	shared := func(test func(label string) bool) bool {
		return len(labels) > 0 && !slices.ContainsFunc(labels, func(label string) bool { return !test(label) })
	}
	for shared(func(label string) bool { return strings.Contains(label, "/") }) {
		first := labels[0][:strings.Index(labels[0], "/")+1]
		if !shared(func(label string) bool { return strings.HasPrefix(label, first) }) {
			break
		}
		for i := range labels {
			labels[i] = labels[i][len(first):]
		}
	}
	for len(labels) > 0 {
		extension := filepath.Ext(labels[0])
		if !shared(func(label string) bool { return filepath.Ext(label) == extension }) {
			break
		}
		for i := range labels {
			labels[i] = strings.TrimSuffix(labels[i], extension)
		}
		if extension != ".gz" {
			break
		}
	}
	return labels
}
