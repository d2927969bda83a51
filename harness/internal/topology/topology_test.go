package topology_test

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wale/wale/harness/internal/resultstest"
	"github.com/wale/wale/harness/internal/summary"
	"github.com/wale/wale/harness/internal/topology"
	"github.com/wale/wale/harness/results"
)

func TestTheSenderStandsLeftAndALinkShowsEachValueOfItsSettings(t *testing.T) {
	drawing := topology.Draw(summary.New(resultstest.Sweep(t, "", [4]float64{})))
	require.Less(t, drawing.Nodes[0].X, drawing.Nodes[1].X)
	require.Equal(t, []string{"flow1: a → b"}, drawing.Flows)
	var labels []string
	for _, label := range drawing.Edges[0].Labels {
		labels = append(labels, label.Text)
	}
	require.Equal(t, []string{"rate 10Mbit", "loss 1% | 5%"}, labels)
	require.Nil(t, topology.Draw(summary.New(&results.Results{})))
}

func TestALongSettingIsWrappedAndLosesNothing(t *testing.T) {
	outcome := resultstest.Sweep(t, "", [4]float64{})
	link := &outcome.Scenario.Get("links").Items[0]
	long := strings.Repeat("x", 50)
	require.NoError(t, json.Unmarshal([]byte(`{"between": ["a", "b"], "trace": "`+long+`", "loss": {"name": "gilbert-elliott", "p": "0.5%", "r": "25%"}}`), link))
	drawing := topology.Draw(summary.New(outcome))
	var labels []string
	for _, label := range drawing.Edges[0].Labels {
		labels = append(labels, label.Text)
	}
	require.Equal(t, []string{"trace", long[:36], long[36:], "loss name: gilbert-elliott, p: 0.5%,", "r: 25%"}, labels)
}
