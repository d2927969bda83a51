package scenario

import (
	"math"
	"slices"
	"strings"

	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/units"
)

// bottleneckKeys are the link settings that an override can give a scenario which does not sweep them.
var bottleneckKeys = keysOf(func(s *setting) bool { return s.onBottleneck })

// setOnBottleneck gives a setting to the slowest links. Several values make a sweep variable of it.
func setOnBottleneck(root *node, key string, values *node) error {
	links := root.get("links")
	if links == nil || links.kind != results.List || len(links.items) == 0 || len(values.items) == 0 {
		return values.at.Errorf("this needs a value, and a scenario with a list of links")
	}
	value := values.items[0]
	if len(values.items) > 1 {
		value = scalar(values.at, "$"+key)
		sweep := sweepOf(root)
		sweep.set(key, values)
		root.set("sweep", sweep)
	}
	links = links.shallowCopy()
	rates := make([]units.Rate, len(links.items))
	for i, link := range links.items {
		rates[i] = writtenRate(link)
	}
	slowest := slices.Min(rates)
	for i, link := range links.items {
		if rates[i] != slowest {
			continue
		}
		if old := link.get(key); link.kind != results.Mapping || old != nil && strings.HasPrefix(old.text, "$") {
			return values.at.Errorf("the bottleneck at %v takes its %s from a sweep variable; set that instead", link.at, key)
		}
		links.items[i] = link.shallowCopy()
		links.items[i].set(key, value)
	}
	root.set("links", links)
	return nil
}

// writtenRate is zero for a rate that the link does not spell out, which makes it the link of interest.
func writtenRate(link *node) units.Rate {
	written := link.get("rate")
	if written == nil {
		if link.get("trace") != nil || link.get("profile") != nil {
			return 0
		}
		return math.MaxInt64
	}
	rate, err := parseLinkRate(written.text)
	if err == nil && rate == 0 {
		return math.MaxInt64
	}
	return rate
}
