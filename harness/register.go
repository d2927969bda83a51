package harness

import (
	"fmt"
	"math/rand/v2"

	"github.com/wale/wale/emulator"
	"github.com/wale/wale/harness/internal/catalog"
	"github.com/wale/wale/lossmodule"
	"github.com/wale/wale/protocols"
)

// RegisterProtocol lets scenarios name a protocol. Like the other registrations, it takes the
// place of a built-in one of that name, and panics unless the name is made of lower-case
// letters, digits, - and _. See tcp.DefineController for a congestion controller.
func RegisterProtocol(definition protocols.Definition) { catalog.Protocols.Add(definition) }

// NewQueue makes the queue of one link direction in one run. Runs may call it at the same time.
type NewQueue func(line *emulator.Line, random *rand.Rand) emulator.Queue

// NewLoss makes the loss model of one link direction in one run. Runs may call it at the same time.
type NewLoss func(random *rand.Rand) lossmodule.Model

// RegisterQueue lets a link's key "queue" name a discipline. Define is called for each use in a
// scenario; the options that it returns, if any, are set before the NewQueue is called.
func RegisterQueue(name, summary string, define func() (NewQueue, []protocols.Option)) {
	// One that takes the place of another keeps its default for ecn.
	replaced, err := catalog.Queues.Find(name)
	needsECN := err == nil && replaced.New().NeedsECN
	catalog.Queues.Add(catalog.Part[catalog.NewQueue]{Name: name, Summary: summary, New: func() catalog.Settings[catalog.NewQueue] {
		maker, options := define()
		return catalog.Settings[catalog.NewQueue]{Options: options, Make: maker, NeedsECN: needsECN}
	}})
}

// RegisterLoss is RegisterQueue for a link's key "loss".
func RegisterLoss(name, summary string, define func() (NewLoss, []protocols.Option)) {
	catalog.Losses.Add(catalog.Part[catalog.NewLoss]{Name: name, Summary: summary, New: func() catalog.Settings[catalog.NewLoss] {
		maker, options := define()
		return catalog.Settings[catalog.NewLoss]{Options: options, Make: maker}
	}})
}

// Protocols returns the protocols that a scenario can name. Any other linux-NAME works too.
func Protocols() []protocols.Definition { return catalog.Protocols.All() }

// Entry describes something that a scenario can name.
type Entry struct {
	// Key is the key that names it: protocol, queue, loss, model or profile.
	Key, Name, Summary string
	Options            []protocols.Option
}

// Entries returns the protocols, queues, loss models, analytic models and profiles, in that order.
func Entries() []Entry {
	var entries []Entry
	for _, p := range catalog.Protocols.All() {
		entries = append(entries, Entry{"protocol", p.Name, p.Summary, p.New().Options()})
	}
	for _, q := range catalog.Queues.All() {
		entries = append(entries, Entry{"queue", q.Name, q.Summary, q.New().Options})
	}
	for _, l := range catalog.Losses.All() {
		entries = append(entries, Entry{"loss", l.Name, l.Summary, append(l.New().Options, new(catalog.Match).Option())})
	}
	for _, m := range catalog.Models.All() {
		entries = append(entries, Entry{"model", m.Name, m.Summary, m.New().Options()})
	}
	for _, p := range catalog.Profiles() {
		entries = append(entries, Entry{"profile", p.Name, fmt.Sprintf("%s: %v down, %v up, RTT %v", p.Title, p.Down, p.Up, p.RTT), nil})
	}
	return entries
}

// ExplainProfile returns a link that uses a profile, with its source and the settings that it stands for.
func ExplainProfile(name string) (string, error) {
	p, err := catalog.FindProfile(name)
	if err != nil {
		return "", badInput(err)
	}
	return fmt.Sprintf(`# %s.
# %s
# The first node is the user's device, unless it is named server or the second is named client.
# A key beside the profile overrides it, in both directions.
links:
  - {between: [client, server], profile: %s}
# It stands for this, with a buffer of at least 10 packets:
# - {between: [client, server], rate: %v, delay: %v, jitter: %v, buffer: %v, reverse: {rate: %v}}
`, p.Title, p.Source, p.Name, p.Up, p.RTT/2, p.Jitter, p.Buffer, p.Down), nil
}
