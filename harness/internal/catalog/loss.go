package catalog

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"time"

	"github.com/wale/wale/lossmodule"
	"github.com/wale/wale/protocols"
	"github.com/wale/wale/units"
)

// NewLoss makes a loss model.
type NewLoss = func(*rand.Rand) lossmodule.Model

// Losses are the models. A bare percentage is short for the first.
var Losses = newRegistry("loss model",
	Part[NewLoss]{"bernoulli", "Each packet by itself, with the same chance", bernoulli},
	Part[NewLoss]{"gilbert-elliott", "Bursts, from a good and a bad state, as in netem", gilbertElliott},
	Part[NewLoss]{"outage", "Every packet for a while, as in a handoff", outage},
	Part[NewLoss]{"bit-errors", "Packets with a wrong bit, so large ones more often", bitErrors},
	Part[NewLoss]{"list", "Exactly the packets named", list},
)

func bernoulli() Settings[NewLoss] {
	var p units.Probability
	return Settings[NewLoss]{
		Options:  []protocols.Option{protocols.NewOption("p", "that chance", &p, units.ParseProbability)},
		Required: []string{"p"},
		Make:     func(random *rand.Rand) lossmodule.Model { return lossmodule.Bernoulli(p, random) },
	}
}

func gilbertElliott() Settings[NewLoss] {
	c := lossmodule.GilbertElliottConfig{LossWhenBad: 1}
	return Settings[NewLoss]{
		Options: []protocols.Option{
			protocols.NewOption("p", "chance at each packet to go from good to bad", &c.ToBad, units.ParseProbability),
			protocols.NewOption("r", "chance to go from bad to good", &c.ToGood, units.ParseProbability),
			protocols.NewOption("bad", "loss in the bad state (100%)", &c.LossWhenBad, units.ParseProbability),
			protocols.NewOption("good", "loss in the good state (0%)", &c.LossWhenGood, units.ParseProbability),
		},
		Required: []string{"p", "r"},
		Make:     func(random *rand.Rand) lossmodule.Model { return lossmodule.GilbertElliott(c, random) },
	}
}

func outage() Settings[NewLoss] {
	var at, length, every time.Duration
	return Settings[NewLoss]{
		Options: []protocols.Option{
			protocols.NewOption("at", "when the first starts", &at, units.ParseDuration),
			span("length", "how long each lasts", &length), span("every", "from one start to the next (only once)", &every),
		},
		Required: []string{"at", "length"},
		Check: func() error {
			if every != 0 && every <= length {
				return errors.New("every must be longer than length, or the link never comes back")
			}
			return nil
		},
		Make: func(*rand.Rand) lossmodule.Model { return lossmodule.Outages(units.At(at), length, every) },
	}
}

func bitErrors() Settings[NewLoss] {
	var perBit units.Probability
	// Everyone gives a bit error rate as a fraction, so here a bare number is not ambiguous.
	parse := func(text string) (units.Probability, error) {
		if fraction, err := strconv.ParseFloat(text, 64); err == nil && fraction >= 0 && fraction <= 1 {
			return units.Probability(fraction), nil
		}
		p, err := units.ParseProbability(text)
		if err != nil {
			err = fmt.Errorf("%q is not a fraction from 0 to 1, such as 1e-6", text)
		}
		return p, err
	}
	return Settings[NewLoss]{
		Options:  []protocols.Option{protocols.NewOption("ber", "fraction of bits that are wrong, such as 1e-6", &perBit, parse)},
		Required: []string{"ber"},
		Make:     func(random *rand.Rand) lossmodule.Model { return lossmodule.BitErrors(perBit, random) },
	}
}

func list() Settings[NewLoss] {
	var packets []int64
	parse := func(text string) (numbers []int64, err error) {
		for word := range strings.FieldsSeq(text) {
			number, err := protocols.Integer[int64](1, math.MaxInt64)(word)
			if err != nil {
				return nil, err
			}
			numbers = append(numbers, number)
		}
		return numbers, nil
	}
	return Settings[NewLoss]{
		Options:  []protocols.Option{protocols.NewOption("packets", "such as [3, 7], counting all that the link sends from 1", &packets, parse)},
		Required: []string{"packets"},
		Make:     func(*rand.Rand) lossmodule.Model { return lossmodule.List(packets) },
	}
}
