package search

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// Independent draws miss such a fault in 0.98^300 of searches, which is 1 in 430.
func TestThreeHundredDrawsMeetAnyBoxOfTwoPercent(t *testing.T) {
	const searches, draws = 1000, 300
	bases := []int{2, 3, 5, 7, 11, 13, 17, 19}
	random := rand.New(rand.NewPCG(1, 1))
	missed := 0
	for seed := range int64(searches) {
		s, axes := &Space{seed: seed}, random.Perm(len(bases))
		widths := [][]float64{{0.02}, {0.1, 0.2}, {0.2, 0.25, 0.4}, {0.2, 0.4, 0.5, 0.5}}[seed%4]
		var starts []float64
		for _, width := range widths {
			starts = append(starts, random.Float64()*(1-width))
		}
		isInside := func(index int) bool {
			for i, width := range widths {
				if share := s.halton(index, bases[axes[i]]); share < starts[i] || share >= starts[i]+width {
					return false
				}
			}
			return true
		}
		index := 0
		for index < draws && !isInside(index) {
			index++
		}
		if index == draws {
			missed++
		}
	}
	t.Logf("missed in %d of %d searches", missed, searches)
	assert.LessOrEqual(t, missed, searches/430)
}

func TestRoundNumbers(t *testing.T) {
	for value, wanted := range map[float64]string{
		347:     "100 1000 200 500 300 400 340 350 ",
		0.003:   "0.001 0.01 0.002 0.005 0.003 0.003 0.003 0.003 ",
		1000:    "1000 1000 1000 1000 1000 1000 1000 1000 ",
		0.001:   "0.001 0.001 0.001 0.001 0.001 0.001 0.001 0.001 ",
		9.99e-2: "0.01 0.1 0.05 0.1 0.09 0.1 0.099 0.1 ",
	} {
		var text string
		for _, g := range grids {
			below, above := g(value)
			text += fmt.Sprint(below, above, " ")
		}
		require.Equal(t, wanted, text)
	}
}
