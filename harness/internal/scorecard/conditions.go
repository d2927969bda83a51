package scorecard

// Condition is where a protocol that misses a criterion should not be used.
type Condition struct {
	// Where completes "It is ruled out ...".
	Where string
	// HarmsOthers is set if others pay for the miss. If not, the protocol's own users do.
	HarmsOthers bool
}

func harmful(where string) Condition { return Condition{Where: where, HarmsOthers: true} }
func poor(where string) Condition    { return Condition{Where: where} }

// conditions has every criterion, by name.
var conditions = map[string]Condition{
	"Backs off at a 20th of the rate":            harmful("after a fall of the rate"),
	"Backs off at 20% loss":                      harmful("under heavy loss"),
	"Backs off when all feedback is lost":        harmful("when feedback is lost"),
	"Backs off for ECN marks":                    harmful("behind queues that mark"),
	"Keeps a deep buffer short":                  harmful("in deep buffers"),
	"Loses little in a shallow buffer":           harmful("in shallow buffers"),
	"Uses a shallow buffer":                      poor("in shallow buffers"),
	"Fair at equal RTTs":                         poor("among flows of its own"),
	"Fair at unequal RTTs":                       poor("at unequal RTTs"),
	"Fair soon after a join":                     poor("just after a flow joins"),
	"Finishes short flows":                       poor("in short transfers"),
	"Lets short flows through":                   harmful("beside short flows"),
	"Its short flows spare a long one":           harmful("in short transfers beside long ones"),
	"Leaves Reno half of its share":              harmful("beside Reno"),
	"Keeps half of its share beside Reno":        poor("beside Reno"),
	"Leaves CUBIC half of its share":             harmful("beside CUBIC"),
	"Keeps half of its share beside CUBIC":       poor("beside CUBIC"),
	"Leaves BBR half of its share":               harmful("beside BBR"),
	"Keeps half of its share beside BBR":         poor("beside BBR"),
	"Spares a call delay":                        harmful("beside calls"),
	"Spares a call loss":                         harmful("beside calls"),
	"Uses what a call leaves":                    poor("beside calls"),
	"Uses the link under every queue":            poor("behind some queues"),
	"Loses little under every queue":             harmful("behind some queues"),
	"Stands 1% random loss":                      poor("on lossy links"),
	"Stands 1% loss in bursts":                   poor("on lossy links"),
	"Uses a cellular link":                       poor("on cellular links"),
	"Keeps a cellular queue short":               harmful("on cellular links"),
	"Uses a long path":                           poor("on long paths"),
	"Stands a changing delay":                    poor("under a changing delay"),
	"Stands reordering":                          poor("under reordering"),
	"Stands very late packets":                   poor("under extreme reordering"),
	"Recovers from an outage":                    poor("after outages"),
	"Follows a step down":                        harmful("after a fall of the rate"),
	"Follows a step up":                          poor("after a rise of the rate"),
	"Stands a congested ACK path":                poor("on a congested ACK path"),
	"Gets through three bottlenecks":             poor("across several bottlenecks"),
	"Uses a path whose routers do not help":      poor("at a bottleneck without feedback"),
	"Loses little there":                         harmful("at a bottleneck without feedback"),
	"Leaves CUBIC half of its share in a tunnel": harmful("beside CUBIC in a tunnel"),
	"Keeps half of its share in a tunnel":        poor("beside CUBIC in a tunnel"),
}

// underuse is what a criterion's further bounds find. They ask that a flow used its link before it had
// to back off. One that did not has shown no backing off, but has harmed nobody.
var underuse = poor("on some steady links of its own")

// Condition returns where the protocol of a column is in doubt, unless it meets the criterion.
func (c Criterion) Condition(column int) Condition {
	score := c.Scores[column]
	condition, known := conditions[c.Name]
	switch {
	case !known: // it is from an override
		return poor("in the scenario " + c.Scenario)
	case score.Deciding() != &score.Tested[0]:
		return underuse
	}
	return condition
}
