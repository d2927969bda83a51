package finding_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wale/wale/harness/internal/finding"
	"github.com/wale/wale/harness/internal/metric"
	"github.com/wale/wale/harness/internal/resultstest"
	"github.com/wale/wale/harness/internal/summary"
)

func told(t *testing.T, m metric.Metric, goodputs [4]float64) []string {
	t.Helper()
	s := summary.New(resultstest.Sweep(t, "", goodputs))
	return finding.Tell(finding.Find(s, finding.Question{Metric: m, Variable: "protocol", Others: []string{"loss"}, NamesProtocols: true}))
}

func TestTheWayThatIsBetterDecidesWhoLeads(t *testing.T) {
	m := metric.Named("goodput")
	require.Equal(t, []string{
		"With loss = 1%, bbr has the highest goodput, 9.00 Mbit/s. That is 3.0 times that of reno (with any seed).",
		"With loss = 5%, the goodput is the same with reno and bbr: 2.00 Mbit/s.",
	}, told(t, m, [4]float64{3, 9, 2, 2}))

	m.Better = metric.Lower
	require.Equal(t, []string{
		"With loss = 1%, reno has the lowest goodput, 3.00 Mbit/s. That is 67% below bbr (with any seed).",
		"With loss = 5%, bbr has the lowest goodput, 0 Mbit/s. That is below the 2.00 Mbit/s with reno (with any seed).",
	}, told(t, m, [4]float64{3, 9, 2, 0}))

	m.Better = metric.Neither
	require.Equal(t, "With loss = 1%, the goodput ranges from 3.00 Mbit/s with reno to 9.00 Mbit/s with bbr (with any seed).", told(t, m, [4]float64{3, 9, 2, 2})[0])
}

func TestATieThatIsRoundedApartGivesBothFigures(t *testing.T) {
	m := metric.Named("goodput")
	for _, m.Better = range []metric.Better{metric.Higher, metric.Lower} {
		sentences := told(t, m, [4]float64{9.634, 9.636, 9.636, 9.638})
		require.Regexp(t, `: 9\.63 Mbit/s to 9\.64 Mbit/s\.$`, sentences[0])
		require.Regexp(t, `: 9\.64 Mbit/s\.$`, sentences[1])
	}
}
