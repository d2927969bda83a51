package metric

import "github.com/wale/wale/harness/results"

const (
	// leastEvents must lie behind a figure, in all its repeats together. Among fewer, a kind that is one in twenty,
	// such as the loss of a retransmission, is too often absent.
	leastEvents = 50
	// leastLostHandshakes must be expected among short transfers. Each costs a second, so it is a kind of its own.
	leastLostHandshakes = 10
	// shortTransfer is the longest for which that second is a tenth.
	shortTransfer results.Seconds = 10
	// leastClustering is how much likelier than other packets the one after a loss must be lost, for losses to come in bursts.
	leastClustering = 0.2
)

// Events counts the random events that some flows met, over runs. The zero value has none.
type Events struct {
	// data and replies are the events of links, in each direction. drawn counts the flows of random start or size.
	data, replies, drawn eventCount
	// handshakes is how many of short transfers' first packets, or of the replies to them, the rate of loss would hit.
	handshakes eventCount
	// The rest is of the links that lose data at random.
	losses, bursts, attempts float64
	// isRepaired is set if a sender answers losses.
	isRepaired bool
}

// eventCount tells no events in a random process from no such process.
type eventCount struct {
	count    float64
	possible bool
}

func (e *eventCount) add(count float64) { e.count, e.possible = e.count+count, true }

func (e eventCount) isBelow(least float64) bool { return e.possible && e.count < least }

// Add takes in one run. The flows get their share of the events on a link that others use too.
func (e *Events) Add(s Subject) {
	sent, short := map[hop]float64{}, map[hop]float64{}
	for i := range s.Flows {
		f := &s.Flows[i]
		eachHop(f, func(h hop) { sent[h] += float64(f.PacketsSent) })
		if f.Completion != nil && *f.Completion < shortTransfer {
			eachHop(f, func(h hop) { short[h]++ })
		}
		e.isRepaired = e.isRepaired || f.Retransmits > 0 || (f.Observed && f.Protocol == "tcp")
		// Results that have no count of them are from before any events were counted.
		if f.Random && s.Run.RandomFlows > 0 {
			e.drawn.add(1)
		}
	}
	shares := map[hop]float64{}
	for i := range s.Run.Links {
		link := &s.Run.Links[i]
		if packets, isUsed := sent[hop{link.From, link.To}]; isUsed {
			shares[hop{link.From, link.To}] = min(packets/float64(max(link.Arrived, 1)), 1)
		}
	}
	for i := range s.Run.Links {
		link := &s.Run.Links[i]
		if link.Chance == nil {
			continue
		}
		if transfers := short[hop{link.From, link.To}] + short[hop{link.To, link.From}]; transfers > 0 && link.DroppedLoss > 0 {
			e.handshakes.add(transfers * float64(link.DroppedLoss) / attemptsOn(link))
		}
		if share, carriesData := shares[hop{link.From, link.To}]; carriesData {
			e.addOfData(link, share)
		} else if share, carriesReplies := shares[hop{link.To, link.From}]; carriesReplies {
			e.replies.add(share * float64(link.Chance.Events))
		}
	}
}

func (e *Events) addOfData(link *results.Link, share float64) {
	e.data.add(share * float64(link.Chance.Events))
	e.losses += float64(link.Chance.Losses)
	e.bursts += float64(link.Chance.Bursts)
	e.attempts += attemptsOn(link)
}

func attemptsOn(link *results.Link) float64 {
	return float64(max(link.Delivered+link.DroppedLoss+link.Retried, 1))
}

// AreFew reports whether the flows hang on a random process that gave too few events. Those that hit replies
// count only if none can hit data, since a later reply makes up for a lost one.
func (e *Events) AreFew() bool {
	ofLinks := e.data
	if !ofLinks.possible {
		ofLinks = e.replies
	}
	return ofLinks.isBelow(leastEvents) || e.drawn.isBelow(leastEvents) || e.handshakes.isBelow(leastLostHandshakes)
}

// StallInBursts reports whether losses come in bursts, to senders that wait for their repair.
func (e *Events) StallInBursts() bool {
	return e.isRepaired && e.losses > 0 && (1-e.bursts/e.losses)-e.losses/e.attempts > leastClustering
}
