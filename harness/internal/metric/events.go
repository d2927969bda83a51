package metric

import "github.com/wale/wale/harness/results"

// leastClustering is how much likelier than other packets the one after a loss must be lost, for losses to come in bursts.
const leastClustering = 0.2

// Events counts the random events that some flows met, over runs. The zero value has none.
type Events struct {
	// data and replies are the events of links, in each direction. drawn counts the flows of random start or size.
	data, replies, drawn eventCount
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
	sent := map[hop]float64{}
	for i := range s.Flows {
		f := &s.Flows[i]
		eachHop(f, func(h hop) { sent[h] += float64(f.PacketsSent) })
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
	e.attempts += float64(link.Delivered + link.DroppedLoss + link.Retried)
}

// AreFewerThan reports whether the flows hang on a random process that gave fewer events. Those that hit replies
// count only if none can hit data, since a later reply makes up for a lost one.
func (e *Events) AreFewerThan(least float64) bool {
	return e.drawn.isBelow(least) || e.data.isBelow(least) || (!e.data.possible && e.replies.isBelow(least))
}

// StallInBursts reports whether losses come in bursts, to senders that wait for their repair.
func (e *Events) StallInBursts() bool {
	return e.isRepaired && e.losses > 0 && (1-e.bursts/e.losses)-e.losses/e.attempts > leastClustering
}
