package plan

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/wale/wale/harness/internal/catalog"
	"github.com/wale/wale/harness/internal/scenario"
	"github.com/wale/wale/units"
)

const noRate = "the link has no rate, so no packet waits for it"

// builtInQueues are known to leave alone a packet that need not wait. A plug-in's may not.
var builtInQueues = catalog.Queues.Names()

// directionRules say why a key does nothing in one direction of a link, or return nothing.
var directionRules = []struct {
	key string
	why func(c *Case, direction int, value scenario.Written) string
}{
	{"buffer", func(c *Case, i int, _ scenario.Written) string {
		return unless(c.canQueue(i) || c.Directions[i].Buffer.Unit == scenario.UnlimitedBuffer, noRate)
	}},
	{"queue", func(c *Case, i int, queue scenario.Written) string {
		return unless(c.canQueue(i) || c.Directions[i].Queue.New == nil || !slices.Contains(builtInQueues, queue.Name()), noRate)
	}},
	{"ecn", func(c *Case, i int, _ scenario.Written) string {
		return cmp.Or(
			unless(c.Directions[i].Queue.New != nil, "droptail cannot mark; choose a queue such as codel"),
			unless(c.canQueue(i), noRate),
			unless(c.carries(i, (*Flow).usesECN), "no flow that sends over the link uses ECN; our TCPs do with their option ecn: true"))
	}},
	{"half_duplex", func(c *Case, i int, _ scenario.Written) string {
		return unless(c.Directions[i].Rate > 0, "the link has no rate, so sending takes no time")
	}},
	{"retries", func(c *Case, i int, _ scenario.Written) string {
		hasLoss := c.Directions[i].ever(func(d *scenario.Direction) bool { return len(d.Loss.Models) > 0 })
		return unless(hasLoss, "the link has no loss")
	}},
	{"reorder", func(c *Case, i int, _ scenario.Written) string {
		d := &c.Directions[i]
		varies := d.DelayTrace != nil || len(d.steps) > 0 || d.ever(func(d *scenario.Direction) bool { return d.Jitter > 0 })
		return unless(!d.Reorder || varies, "it lets jitter reorder, and the link has none; {share: 1%, delay: 10ms} needs none")
	}},
}

func (u *keyUse) addLinks(c *Case, links []scenario.Written) {
	for i, link := range links {
		forward, reverse := DirectionsOf(i)
		if !c.Directions[forward].used {
			name := strings.Replace(c.NameOf(forward), "→", "-", 1)
			u.record(link, fmt.Sprintf("nothing uses the link %s; routes have the fewest hops, and then the least delay", name))
			continue
		}
		u.record(link, "")
		hasChanges := len(c.Directions[forward].Changes)+len(c.Directions[reverse].Changes) > 0
		u.note(link.Get("changes_from"), unless(hasChanges, "the link has no changes"))
		u.note(link.Get("profile"), unless(!overridesProfile(link, &c.Directions[forward]), "the keys beside it override all that it sets"))
		u.addDirection(c, forward, link.Get)
		u.addDirection(c, reverse, func(key string) scenario.Written {
			if own := link.Get("reverse").Get(key); own.Exists() {
				return own
			}
			return link.Get(key)
		})
	}
}

func overridesProfile(link scenario.Written, forward *Direction) bool {
	gives := func(keys ...string) bool {
		return slices.ContainsFunc(keys, func(key string) bool { return link.Get(key).Exists() })
	}
	return gives("rate", "trace") && gives("delay", "delay_trace") && gives("buffer") && (gives("jitter") || forward.Jitter == 0)
}

// addDirection takes a function that returns the keys which hold in that direction.
func (u *keyUse) addDirection(c *Case, direction int, get func(key string) scenario.Written) {
	for _, rule := range directionRules {
		if value := get(rule.key); value.Exists() {
			u.noteSwitch(value, rule.why(c, direction, value))
		}
	}
	if feedback := get("feedback"); feedback.Exists() {
		asked := c.carries(direction, func(f *Flow) bool { return f.Protocol.Router != nil })
		u.note(feedback, cmp.Or(
			unless(c.Directions[direction].Rate > 0, "only a link that has a rate gives feedback"),
			unless(asked, "no flow that sends over the link asks routers for help")))
	}
	u.addLoss(c, get("loss"))
	for _, change := range get("changes").Items() {
		u.addLoss(c, change.Get("loss"))
		u.note(change.Get("buffer"), unless(c.canQueue(direction), noRate))
	}
}

func (u *keyUse) addLoss(c *Case, loss scenario.Written) {
	for _, model := range loss.Items() {
		if match := model.Get("match"); match.Exists() && !c.matches(match.Text()) {
			u.record(match, fmt.Sprintf("the loss model does nothing: no flow's packets match %s", match.Text()))
		} else {
			u.record(match, "")
		}
		if model.Name() != "outage" {
			continue
		}
		at, _ := units.ParseDuration(model.Get("at").Text())
		every, _ := units.ParseDuration(model.Get("every").Text())
		u.record(model.Get("at"), unless(at < c.Duration, fmt.Sprint("the outage does nothing: the run ends at ", c.Duration)))
		u.note(model.Get("every"), unless(at+every < c.Duration, fmt.Sprint("the run ends before the second outage, at ", c.Duration)))
	}
}

// matches reports whether a loss model's match may select a packet of the case.
func (c *Case) matches(text string) bool {
	var match catalog.Match
	if err := match.Option().Set(text); err != nil || c.HasPrograms() {
		return true // it is a plug-in's own option, or any packet may come
	}
	lastPort := uint16(FirstPort + len(c.Flows) - 1)
	return slices.ContainsFunc(c.Flows, func(f Flow) bool { return match.SelectsAny(f.Protocol.Transport, FirstPort, lastPort) })
}

// canQueue reports whether a packet may have to wait for a direction.
func (c *Case) canQueue(direction int) bool {
	d := &c.Directions[direction]
	return d.ever(func(d *scenario.Direction) bool { return d.Rate > 0 }) || (d.HalfDuplex && c.Directions[Opposite(direction)].Rate > 0)
}

// carries reports whether such a flow sends its data over a direction. A program may be of any kind.
func (c *Case) carries(direction int, is func(*Flow) bool) bool {
	for i := range c.Flows {
		if !c.isCopy(i) && slices.Contains(c.Flows[i].Route, direction) && is(&c.Flows[i]) {
			return true
		}
	}
	return c.HasPrograms()
}

// ever reports whether the settings pass a test at the start, or after any of their changes.
func (d *Direction) ever(test func(*scenario.Direction) bool) bool {
	now := d.Direction
	return test(&now) || slices.ContainsFunc(d.Changes, func(change scenario.Change) bool {
		change.Assign(&now)
		return test(&now)
	})
}
