package bbr

import "github.com/wale/wale/units"

const bandwidthRounds = 10

type rateSample struct {
	round int
	rate  units.Rate
}

// recentMost is the highest rate of the latest rounds, by K. Nichols's estimate, which Linux uses: the best sample,
// and two later ones to take its place in turn.
type recentMost [3]rateSample

func (m *recentMost) rate() units.Rate { return m[0].rate }

func (m *recentMost) add(s rateSample) {
	age := func(i int) int { return s.round - m[i].round }
	for i := range m {
		if s.rate >= m[i].rate || age(len(m)-1) > bandwidthRounds {
			m.fillFrom(i, s)
			break
		}
	}
	switch {
	case age(0) > bandwidthRounds:
		for age(0) > bandwidthRounds {
			*m = recentMost{m[1], m[2], s}
		}
	// A successor that is as old as the one before it would expire with it.
	case age(1) == age(0) && age(0) > bandwidthRounds/4:
		m.fillFrom(1, s)
	case age(2) == age(1) && age(0) > bandwidthRounds/2:
		m.fillFrom(2, s)
	}
}

func (m *recentMost) fillFrom(first int, s rateSample) {
	for i := first; i < len(m); i++ {
		m[i] = s
	}
}
