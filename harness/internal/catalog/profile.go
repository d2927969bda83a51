package catalog

import (
	"strings"
	"time"

	"github.com/wale/wale/internal/spelling"
	"github.com/wale/wale/units"
)

// Profile is the link settings of a kind of access network.
type Profile struct {
	Name, Title string
	// Down leads to the user's device.
	Down, Up units.Rate
	// RTT is split evenly between the directions. Jitter and Buffer are those of each.
	RTT, Jitter, Buffer time.Duration
	Source              string
}

const (
	webPageTest = "The rates and the RTT are those of WebPageTest's profile of this name; the buffer is our assumption."
	assumed     = "All of it is our assumption, of a good connection."
)

// Profiles returns them all.
func Profiles() []Profile {
	const ms, kbit, mbit = time.Millisecond, units.Kbit, units.Mbit
	return []Profile{
		{"edge", "2G mobile data", 240 * kbit, 200 * kbit, 840 * ms, 0, 2000 * ms, webPageTest},
		{"3g", "3G mobile data", 1600 * kbit, 768 * kbit, 300 * ms, 0, 600 * ms, webPageTest},
		{"lte", "4G mobile data", 12 * mbit, 6 * mbit, 70 * ms, 0, 250 * ms,
			"The downlink and the RTT are those of WebPageTest's LTE; the slower uplink and the buffer are our assumptions."},
		{"5g", "5G mobile data", 200 * mbit, 30 * mbit, 24 * ms, 2 * ms, 100 * ms, assumed},
		{"wifi", "Home Wi-Fi to a nearby server", 100 * mbit, 50 * mbit, 10 * ms, 3 * ms, 50 * ms, assumed},
		{"dsl", "Early ADSL", 1500 * kbit, 384 * kbit, 50 * ms, 0, 400 * ms, webPageTest},
		{"cable", "An early cable modem", 5 * mbit, 1 * mbit, 28 * ms, 0, 200 * ms, webPageTest},
		{"fiber", "Fiber to the home", 300 * mbit, 150 * mbit, 8 * ms, 0, 20 * ms, assumed},
		{"geo", "A geostationary satellite, without a TCP proxy", 25 * mbit, 3 * mbit, 600 * ms, 0, 600 * ms, assumed},
		{"leo", "A satellite in low orbit, without its handovers", 100 * mbit, 15 * mbit, 40 * ms, 5 * ms, 100 * ms, assumed},
	}
}

// FindProfile takes a name in any letter case.
func FindProfile(name string) (Profile, error) {
	var names []string
	for _, p := range Profiles() {
		names = append(names, p.Name)
		if strings.EqualFold(p.Name, name) {
			return p, nil
		}
	}
	return Profile{}, spelling.Unknown("profile", name, names)
}
