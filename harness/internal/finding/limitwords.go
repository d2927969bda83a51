package finding

import (
	"fmt"
	"slices"
	"strings"

	"github.com/wale/wale/harness/internal/words"
)

// worthNaming is the least share, in percent, that a sentence names.
const worthNaming = 10

var causeWords = map[Cause]string{
	ByLink: "the link", ByLoss: "loss", ByWindow: "the receiver's window", ByApplication: "the application", ByController: "the sender's own controller",
}

// TellLimits puts limits into a paragraph, or none.
func TellLimits(limits []Limit) []string {
	if len(limits) == 0 {
		return nil
	}
	if len(limits) > mostNamed {
		return []string{sumUpLimits(limits)}
	}
	var sentences []string
	for len(limits) > 0 {
		setting := limits[0].Setting
		var claims []string
		for ; len(limits) > 0 && limits[0].Setting.Equals(setting); limits = limits[1:] {
			claims = append(claims, limits[0].tell())
		}
		var condition string
		if len(setting.Keys) > 0 {
			condition = "with " + settingInWords(setting)
		}
		sentences = append(sentences, words.Title(condition, strings.Join(claims, "; "))+".")
	}
	return []string{strings.Join(sentences, " ")}
}

func (l *Limit) subject() string {
	switch {
	case l.Flow == "" && l.IsSeveral:
		return "the flows"
	case l.Flow == "":
		return "the flow"
	case l.IsSeveral:
		return "flows " + l.Flow
	}
	return "flow " + l.Flow
}

func (l *Limit) tell() string {
	var causes []string
	var undecided float64
	for _, share := range l.Shares {
		switch {
		case share.Percent < worthNaming:
		case share.Cause == Undecided:
			undecided = share.Percent
		case causes == nil:
			causes = append(causes, fmt.Sprintf("by %s for %.0f%% of the time", causeWords[share.Cause], share.Percent))
		default:
			causes = append(causes, fmt.Sprintf("by %s for %.0f%%", causeWords[share.Cause], share.Percent))
		}
	}
	if causes == nil {
		return "the evidence does not decide what held " + l.subject() + " back"
	}
	verb := " was"
	if l.IsSeveral {
		verb = " were"
	}
	claim := l.subject() + verb + " held back " + words.List(causes)
	if undecided > 0 {
		claim += fmt.Sprintf(" (for %.0f%%, the evidence does not decide)", undecided)
	}
	return claim
}

// sumUpLimits counts the main causes, and says where each applies if that is short.
func sumUpLimits(limits []Limit) string {
	noun := "cases"
	if slices.ContainsFunc(limits, func(l Limit) bool { return l.Flow != "" }) {
		noun = "flows"
	}
	var parts, exceptions []string
	for _, cause := range []Cause{ByLink, ByLoss, ByWindow, ByApplication, ByController, Mixed, Undecided} {
		with := slices.DeleteFunc(slices.Clone(limits), func(l Limit) bool { return l.Main != cause })
		count := fmt.Sprint(len(with), sharedSetting(with, limits))
		if len(with) == len(limits) {
			count = "all"
		}
		switch {
		case len(with) == 0:
		case cause == Mixed:
			exceptions = append(exceptions, "no one cause has half of the time in "+count)
		case cause == Undecided:
			exceptions = append(exceptions, "the evidence does not decide in "+count)
		default:
			parts = append(parts, causeWords[cause]+" in "+count)
		}
	}
	if parts != nil {
		exceptions = slices.Insert(exceptions, 0, "the limit for most of the time was "+words.List(parts))
	}
	return fmt.Sprintf("Of %d %s, %s.", len(limits), noun, strings.Join(exceptions, "; "))
}

// sharedSetting names the values that some limits have in common, and that tell them from others.
func sharedSetting(some, all []Limit) string {
	if len(some) == 0 {
		return ""
	}
	var shared []string
	isSharedOnlyBySome := func(of func(Limit) string) bool {
		differs := func(l Limit) bool { return of(l) != of(some[0]) }
		return !slices.ContainsFunc(some, differs) && slices.ContainsFunc(all, differs)
	}
	for i, variable := range some[0].Setting.Keys {
		if isSharedOnlyBySome(func(l Limit) string { return l.Setting.Items[i].Text }) {
			shared = append(shared, variable+" = "+some[0].Setting.Items[i].Text)
		}
	}
	if some[0].Flow != "" && isSharedOnlyBySome(func(l Limit) string { return l.Flow }) {
		shared = append(shared, some[0].subject())
	}
	if shared == nil {
		return ""
	}
	return " (" + strings.Join(shared, ", ") + ")"
}
