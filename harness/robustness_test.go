package harness_test

import (
	"encoding/csv"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/wale/wale/experiments"
	"github.com/wale/wale/harness"
	"github.com/wale/wale/harness/results"
	"github.com/wale/wale/protocols/tcp"
)

// knownFailure is a claim of the search "robustness" that a protocol breaks where a variable has a value. docs/search.md lists them.
type knownFailure struct{ protocol, claim, variable, value string }

var knownFailures = []knownFailure{
	{"sstp", "Gets half of Reno's goodput", "path", "rate step"},
	{"sstp", "Loses few packets", "path", "rate step"},
	{"sstp", "Loses few packets", "traffic", "long call"},
	{"sstp", "Has little more delay than Reno", "path", "rate step"},
	{"ratcp", "Has little more delay than Reno", "traffic", "several"},
}

func TestThePapersProtocolsFailOnlyWhereThatIsKnown(t *testing.T) {
	text, err := experiments.Text("robustness")
	require.NoError(t, err)
	scenario, err := harness.Parse("robustness", text, "rate={from: 256kbit, to: 5Mbit}")
	require.NoError(t, err)
	var log strings.Builder
	report, err := harness.Search(t.Context(), scenario, 24, harness.Options{Mode: results.Sim, Out: t.TempDir(), Log: &log})
	require.NoError(t, err)
	assert.NotContains(t, log.String(), "warning")
	t.Log(report)

	rows, err := csv.NewReader(strings.NewReader(readFile(t, filepath.Join(report.Dir, "draws.csv")))).ReadAll()
	require.NoError(t, err)
	held := map[string]bool{}
	for _, row := range rows[1:] {
		cell := func(column string) string { return row[slices.Index(rows[0], column)] }
		isKnown := slices.ContainsFunc(knownFailures, func(k knownFailure) bool {
			return k.protocol == cell("case") && k.claim == cell("claim") && strings.HasPrefix(cell(k.variable), k.value)
		})
		switch cell("outcome") {
		case "held":
			held[cell("claim")] = true
		case "failed":
			assert.True(t, isKnown, "a new failure: %q", row)
		}
	}
	assert.Len(t, held, 7, "the slice must try each expectation, and that no run fails")
}

// creepingWindow is a congestion controller whose window fits the path for half a minute, and then grows to fill most of the buffer.
type creepingWindow struct{ acks int }

func (w *creepingWindow) Window() int    { return min(4+max(w.acks-4000, 0)/100, 60) }
func (w *creepingWindow) OnAck(*tcp.Ack) { w.acks++ }
func (*creepingWindow) OnLoss(tcp.Loss)  {}

func TestTheBuiltInSearchCatchesAQueueThatGrows(t *testing.T) {
	harness.RegisterProtocol(tcp.DefineController("test-creeping", "A growing window", func(tcp.Connection) tcp.Controller { return &creepingWindow{} }))
	text, err := experiments.Text("robustness")
	require.NoError(t, err)
	scenario, err := harness.Parse("robustness", text,
		"protocol=reno,test-creeping", "rate=3Mbit", "delay=5ms", "buffer=100p", "queue=droptail", "path=steady", "traffic=rival leaves,long call")
	require.NoError(t, err)
	report, err := harness.Search(t.Context(), scenario, 2, harness.Options{Mode: results.Sim, Out: t.TempDir()})
	require.NoError(t, err)
	t.Log(report)
	draws := readFile(t, report.Dir, "draws.csv")
	for _, claim := range []string{"A rival leaves no queue behind", "The queue does not creep up"} {
		assert.Contains(t, draws, "test-creeping,"+claim+",failed")
		assert.Contains(t, draws, "reno,"+claim+",held")
	}
}
