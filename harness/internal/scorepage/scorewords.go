package scorepage

import (
	"fmt"

	"github.com/wale/wale/harness/internal/scorecard"
	"github.com/wale/wale/harness/internal/table"
	"github.com/wale/wale/harness/internal/words"
	"github.com/wale/wale/protocols/tcp"
)

const scorecardBasis = "The criteria follow RFC 9743, which sets almost no numbers: the paths and thresholds are ours. " +
	"wale's own protocols were mended against similar paths, so they may do better here than on others."

// grade is how a scorecard.Grade is shown.
type grade struct {
	word, symbol, fill string
	tone               table.Tone
}

var (
	met       = grade{"met", "✓", "#cfe8dc", table.Good}
	missed    = grade{"missed", "✗", "#f0a58c", table.Bad}
	undecided = grade{"inconclusive", "?", "#f6e6a8", table.Doubtful}

	grades = map[scorecard.Grade]grade{scorecard.Met: met, scorecard.Missed: missed, scorecard.Undecided: undecided}
)

var routersHelped = table.Mark{
	Symbol: "ʳ", Word: "routers-helped",
	Meaning: "The bottleneck's router helped, with a signal that the Internet's routers do not give.",
}

var scoreNotes = []string{
	"✓ met; ✗ missed; ? undecided: the 95% interval straddles the threshold, or no run was faithful; - not measured, as when a flow never finished.",
	"A figure is the mean over repeats, in the worst of the criterion's cases; scorecard.csv has the interval and the case. " +
		"Link share is goodput over the link's rate, and efficiency the share of packets not dropped.",
}

func uncovered() *table.Table {
	t := &table.Table{Title: "Not covered", Columns: []table.Column{
		{Name: "topic", Title: "RFC 9743 also asks about"}, {Role: table.Remark, Name: "gap", Title: "what is missing here"},
	}}
	for _, row := range [][2]string{
		{"A representative range of paths", "No long flow has more than 25 Mbit/s, and at most four long flows compete"},
		{"Standard congestion controls", "The rivals are wale's Reno, CUBIC and BBR version 1. None is QUIC"},
		{"Real-time congestion controls", "The call never adapts its rate"},
		{"ECN and L4S", "One test shows whether a sender slows down for marks. None checks the rules for ECT(1), or uses a dual queue"},
		{"Tunnels", "The tunnel only hides a router. It adds no header, and has no congestion control or ECN of its own"},
		{"Wireless paths", "The cellular link is made up, and no stations contend for a medium"},
		{"Changes of path", "Rate and delay change one at a time, and routes and addresses never"},
		{"Circuit breakers", "No scenario"},
		{"Constrained devices", "No scenario, and no count of control packets"},
		{"Misbehaving senders, receivers and routers", "No scenario"},
		{"Multipath transport", "No scenario"},
		{"Data centers", "No scenario"},
		{"Incremental deployment", "No proxies or other middleboxes"},
		{"Security, departures from RFC 2914 and RFC 7141, and experience on the Internet", "An emulator cannot show these"},
	} {
		t.Rows = append(t.Rows, []table.Cell{table.Text(row[0]), table.Text(row[1])})
	}
	return t
}

func columnTitle(column scorecard.Column) string {
	if column.IsControl {
		return column.Name + " (control)"
	}
	return column.Name
}

// verdicts has a paragraph for each protocol, and one for the controls.
func (s *Scorecard) verdicts() []string {
	var paragraphs, controls []string
	for i, column := range s.card.Columns {
		verdict := s.card.Verdict(i)
		if column.IsControl {
			controls = append(controls, fmt.Sprintf("%s meets %d", column.Name, verdict.Met))
		} else {
			paragraphs = append(paragraphs, s.verdictInWords(column, verdict))
		}
	}
	if controls != nil {
		paragraphs = append(paragraphs, fmt.Sprintf("A control ignores congestion, so a criterion that it meets proves little by itself. Of %d, %s.",
			len(s.card.Criteria), words.List(controls)))
	}
	if all := len(scorecard.Scenarios()); len(s.scenarios) < all {
		paragraphs = append(paragraphs, fmt.Sprintf("This is from %d of the %d scenarios.", len(s.scenarios), all))
	}
	return paragraphs
}

func (s *Scorecard) verdictInWords(column scorecard.Column, verdict scorecard.Verdict) string {
	var harmful, poor []string
	for _, condition := range verdict.RuledOut {
		if condition.HarmsOthers {
			harmful = append(harmful, condition.Where)
		} else {
			poor = append(poor, condition.Where)
		}
	}

	var text string
	switch {
	case harmful == nil && poor == nil:
		text = fmt.Sprintf("Nothing here rules %s out.", column.Name)
	case harmful == nil:
		text = fmt.Sprintf("%s is ruled out %s, where it does badly.", column.Name, words.List(poor))
	default:
		text = fmt.Sprintf("%s is ruled out %s, where it harms others.", column.Name, words.List(harmful))
		if poor != nil {
			text += fmt.Sprintf(" It is also ruled out %s, where it does badly.", words.List(poor))
		}
	}
	if len(verdict.Undecided) > 0 {
		text += fmt.Sprintf(" Undecided: %s.", words.List(verdict.Undecided))
	}
	if verdict.Helped > 0 {
		text += fmt.Sprintf(" Routers helped it in %d of the %d criteria.", verdict.Helped, len(s.card.Criteria))
	}
	if column.IsToldItsRate {
		text += " It is told its rate, which others have to find."
	}
	if column.Stack == string(tcp.Classic) {
		text += " It ran on the classic TCP stack, where our other TCPs have the modern one, so its loss recovery differs too."
	}
	return text
}

func tallyInWords(column scorecard.Column, verdict scorecard.Verdict) string {
	text := fmt.Sprintf("%s meets %d", column.Name, verdict.Met)
	switch {
	case column.IsControl:
		return text + ". It is a control, which ignores congestion."
	case verdict.Helped > 0:
		return fmt.Sprintf("%s. Routers helped it in %d.", text, verdict.Helped)
	case column.IsToldItsRate:
		return text + ". It is told its rate, which others have to find."
	}
	return text + "."
}
