package output

import (
	"bytes"
	"encoding/json"
	"slices"

	"github.com/itchyny/gojq"
)

// Decoded, a document of small objects takes 20 times its size. Most queries want one figure at the end of
// a path, as .end.sum.bytes does, and so only what lies on that path is decoded.

// pathOf returns keys such that a query reads nothing but what is below them. Without any, it may read all.
func pathOf(q *gojq.Query) []string {
	switch {
	case q == nil || q.FuncDefs != nil || q.Patterns != nil:
		return nil
	case q.Term != nil:
		return pathOfTerm(q.Term)
	case q.Op == gojq.OpPipe:
		return pathOf(q.Left)
	case !slices.Contains([]gojq.Operator{gojq.OpAdd, gojq.OpSub, gojq.OpMul, gojq.OpDiv}, q.Op):
		return nil
	case isNumber(q.Left):
		return pathOf(q.Right)
	case isNumber(q.Right):
		return pathOf(q.Left)
	}
	left, right, shared := pathOf(q.Left), pathOf(q.Right), 0
	for shared < min(len(left), len(right)) && left[shared] == right[shared] {
		shared++
	}
	return left[:shared]
}

func isNumber(q *gojq.Query) bool {
	return q != nil && q.Term != nil && q.Term.Type == gojq.TermTypeNumber && q.Term.SuffixList == nil && q.FuncDefs == nil
}

func pathOfTerm(term *gojq.Term) (path []string) {
	switch {
	case term.Type == gojq.TermTypeArray && term.SuffixList == nil:
		return pathOf(term.Array.Query)
	case term.Type != gojq.TermTypeIndex:
		return nil
	}
	leads := true
	for _, suffix := range slices.Insert(slices.Clone(term.SuffixList), 0, &gojq.Suffix{Index: term.Index}) {
		switch index := suffix.Index; {
		case index != nil && index.Name != "":
			if leads {
				path = append(path, index.Name)
			}
		case index == nil || (isNumber(index.Start) && !index.IsSlice):
			leads = false
		default:
			return nil // what is in the brackets reads from the top again
		}
	}
	return path
}

// pruned decodes a JSON value without the keys that are off a path.
type pruned struct {
	path  []string
	value any
}

// borrowed is JSON that is not decoded, and not copied either.
type borrowed []byte

func (b *borrowed) UnmarshalJSON(text []byte) error {
	*b = text
	return nil
}

func (p *pruned) UnmarshalJSON(text []byte) error {
	if len(p.path) == 0 || !bytes.HasPrefix(text, []byte("{")) {
		return json.Unmarshal(text, &p.value)
	}
	var members map[string]borrowed
	if err := json.Unmarshal(text, &members); err != nil {
		return err
	}
	kept := map[string]any{}
	p.value = kept
	member, found := members[p.path[0]]
	if !found {
		return nil
	}
	below := pruned{path: p.path[1:]}
	err := below.UnmarshalJSON(member)
	kept[p.path[0]] = below.value
	return err
}
