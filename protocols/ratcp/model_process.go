package ratcp

// timeoutRounds pass between the start of the round with a loss and slow start.
const timeoutRounds = 3

// state is the paper's X_k, at the start of a round trip of congestion avoidance.
type state struct {
	queued int // b
	acks   int // d: packets past the link, whose ACKs return in this round
	window int // w
	// The sessions of the round before set the pace of the ACKs, and the rate window.
	sessionsBefore, sessions int
}

// process is the Markov renewal process of the paper's Section VIII.
type process struct {
	*model
	pipe         int      // packets that the link sends in a round trip
	sessionSteps []matrix // the powers of P_M, from the first
}

// share returns the packets that the flow can send in a round trip.
func (p *process) share(sessions int) int { return p.pipe / (sessions + 1) }

// sessionsAfter returns the distribution of the number of sessions, some rounds on.
func (p *process) sessionsAfter(rounds, sessions int) []float64 {
	for n := len(p.sessionSteps); n < rounds; n++ {
		p.sessionSteps = append(p.sessionSteps, p.sessionSteps[n-1].times(p.sessionSteps[0]))
	}
	return p.sessionSteps[rounds-1][sessions]
}

// servedDuring returns the packets that the link sends while some ACKs arrive.
func (s state) servedDuring(acks int) int { return acks * (s.sessionsBefore + 1) / (s.sessions + 1) }

func (p *process) cycleFrom(s state) cycle {
	if p.sender == rateAdaptive {
		s.window = min(s.window, p.share(s.sessionsBefore)+p.beta)
	}
	c, share := cycle{reward: float64(s.acks)}, p.share(s.sessions)
	surplus := s.queued + s.acks - s.window // h: ACKs that release nothing
	if s.acks <= surplus {
		served := min(s.queued, share)
		p.leadTo(&c, 1, 1, state{queued: s.queued - served, acks: served, window: s.window, sessionsBefore: s.sessions})
		return c
	}

	effective := s.acks - surplus
	backlog := max(s.queued-s.servedDuring(surplus), 0)                          // b_start
	tolerated := max(p.buffer-(backlog+effective-s.servedDuring(effective)), -1) // n_thresh, Eq. 7
	var loss float64
	for growth, g := range p.grow(s, backlog, effective) {
		chance := g.spared + g.overflowed
		if growth > tolerated {
			loss += chance
			c.reward += chance*float64(s.queued+p.buffer-backlog) + g.servedBeforeLoss
			continue
		}
		served := min(share, s.queued-backlog+min(backlog+effective+growth, max(share-s.servedDuring(surplus), 0)))
		window := s.window + growth
		p.leadTo(&c, chance, 1, state{queued: window - served, acks: served, window: window, sessionsBefore: s.sessions})
	}
	p.recoverFrom(&c, loss, s, s.window+tolerated+1)
	return c
}

// growthOdds describes the rounds in which the window grew by some amount.
type growthOdds struct {
	spared, overflowed float64 // probabilities
	// servedBeforeLoss is what the link sent up to the first overflow, times its probability.
	servedBeforeLoss float64
}

// grow follows the effective ACKs one by one. Each adds to the window with probability 1/w,
// so the growth, which indexes the result, is binomial (Eq. 6).
func (p *process) grow(s state, backlog, effective int) []growthOdds {
	odds, up := make([]growthOdds, effective+1), 1/float64(s.window)
	odds[0].spared = 1
	for ack := 1; ack <= effective; ack++ {
		served := s.servedDuring(ack)
		for growth := ack; growth >= 0; growth-- {
			g, below := &odds[growth], growthOdds{}
			if growth > 0 {
				below = odds[growth-1]
			}
			g.spared += up * (below.spared - g.spared)
			g.overflowed += up * (below.overflowed - g.overflowed)
			g.servedBeforeLoss += up * (below.servedBeforeLoss - g.servedBeforeLoss)
			if backlog+ack+growth-served > p.buffer {
				g.servedBeforeLoss += g.spared * float64(served)
				g.spared, g.overflowed = 0, g.overflowed+g.spared
			}
		}
	}
	return odds
}

// recoverFrom adds a timeout and a slow start, during which the flow's share holds still.
// The paper leaves these details to a thesis, so they are ours.
func (p *process) recoverFrom(c *cycle, loss float64, s state, windowAtLoss int) {
	for before, first := range p.sessionsAfter(timeoutRounds-1, s.sessions) {
		threshold := max(windowAtLoss/2, 2)
		if p.sender == rateAdaptive {
			threshold = p.share(before) + p.beta
		}
		for sessions, second := range p.sessionsAfter(1, before) {
			chance := loss * first * second
			window, acks, rounds := 1, 1, 1
			for ; window < threshold; rounds++ {
				c.reward += chance * float64(acks)
				window = min(window+acks, threshold)
				acks = min(window, p.share(sessions))
			}
			c.rounds += chance * timeoutRounds
			p.leadTo(c, chance, rounds, state{queued: window - acks, acks: acks, window: window, sessionsBefore: sessions})
		}
	}
}

// leadTo adds an outcome that takes some rounds, over which the sessions move on from
// next.sessionsBefore.
func (p *process) leadTo(c *cycle, chance float64, rounds int, next state) {
	c.rounds += chance * float64(rounds)
	for sessions, moved := range p.sessionsAfter(rounds, next.sessionsBefore) {
		next.sessions = sessions
		if chance*moved > negligible {
			c.outcomes = append(c.outcomes, outcome{next, chance * moved})
		}
	}
}
