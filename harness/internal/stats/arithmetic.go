package stats

import "math"

// Over returns the estimate in a unit of the given size.
func (e Estimate) Over(unit float64) Estimate {
	e.Value /= unit
	e.Margin /= unit
	return e
}

// DividedBy returns the quotient of two independent estimates, with the delta method's interval.
func (e Estimate) DividedBy(under Estimate) Estimate {
	if !e.Known() || !under.Known() || under.Value == 0 {
		return Estimate{}
	}
	ratio := e.Value / under.Value
	quotient := Estimate{Value: ratio, Margin: math.Hypot(e.Margin, ratio*under.Margin) / math.Abs(under.Value), Samples: max(e.Samples, under.Samples)}
	switch {
	case e.Spread == Fixed && under.Spread == Fixed:
		quotient.Spread = Fixed
	case e.IsSteady() && under.IsSteady():
		quotient.Spread = Alike
	case e.isOneDraw() || under.isOneDraw():
		return quotient.WithoutInterval()
	}
	return quotient
}

// isOneDraw reports whether the figure could vary, by an amount that nothing shows.
func (e Estimate) isOneDraw() bool { return !e.HasInterval() && e.Spread != Fixed }

// WithoutInterval returns the bare figure.
func (e Estimate) WithoutInterval() Estimate {
	return Estimate{Value: e.Value, Samples: min(e.Samples, 1)}
}

// WithUnseen widens the interval for an outcome as large as the figure that no sample has shown. With 95% confidence,
// what n samples lack has a chance below 3/n.
func (e Estimate) WithUnseen() Estimate {
	e.Margin = max(e.Margin, 3*math.Abs(e.Value)/float64(e.Samples))
	if e.Spread == Alike {
		e.Spread = Varied
	}
	return e
}
