package experiments_test

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.yaml.in/yaml/v4"

	"github.com/wale/wale/experiments"
)

type expectation struct {
	Name, Caveat, Fitted string
	Ours                 bool
}

type experiment struct {
	Description string
	Expect      []expectation
}

func read(t *testing.T, name string) (e experiment) {
	t.Helper()
	text, err := experiments.Text(name)
	require.NoError(t, err)
	require.NoError(t, yaml.Unmarshal(text, &e), name)
	return e
}

func publishedPapers() []experiments.Paper {
	return slices.DeleteFunc(experiments.Papers(), func(p experiments.Paper) bool { return p.Highlights == nil })
}

var (
	// reference is a part of a paper, or a name that has a digit in it.
	reference = regexp.MustCompile(`(Figs?\.|Eqs?\.|Table|Example|Section) [0-9IV]+[a-z]?|\b[A-Z]+[0-9]\b`)
	quantity  = regexp.MustCompile(`(?i)[0-9]|\b(half|twice|third|quarter|fifth|tenth|ten|hundred|thousand|percent|\w+fold)\b`)
)

func figureIn(text string) string { return quantity.FindString(reference.ReplaceAllString(text, "")) }

// A page fills in what was measured. A figure that is typed beside it stays when the measurement moves.
func TestNoCaveatHasAFigure(t *testing.T) {
	for _, typed := range []string{"Reno is 13% faster.", "It loses over twice that.", "The gain is tenfold.", "Eq. 8 gives 243 packets."} {
		require.NotEmpty(t, figureIn(typed), typed)
	}
	for _, name := range experiments.Names() {
		for _, e := range read(t, name).Expect {
			assert.Empty(t, figureIn(e.Caveat), "%s: %s", name, e.Caveat)
		}
	}
}

func TestEveryExperimentThatATextNamesExists(t *testing.T) {
	named := regexp.MustCompile(`\b(alpha-wire(d|less)|ratcp|vegas-delta|sstp)(-[a-z]+)+`)
	for _, name := range experiments.Names() {
		e := read(t, name)
		text := e.Description
		for _, claim := range e.Expect {
			text += " " + claim.Caveat
		}
		assert.Subset(t, experiments.Names(), named.FindAllString(text, -1), name)
	}
}

func TestHighlightsAreClaimsOfThePaperAndPicturesAreOfItsExperiments(t *testing.T) {
	for _, paper := range experiments.Papers() {
		var claims []string
		for _, name := range paper.Experiments {
			for _, e := range read(t, name).Expect {
				if !e.Ours {
					claims = append(claims, e.Name)
				}
				assert.False(t, e.Ours && e.Fitted != "", "%s: %q is ours, so there is no paper to fit it to", name, e.Name)
			}
		}
		assert.Subset(t, claims, paper.Highlights, paper.Name)
		experiment, _, _ := strings.Cut(paper.Picture, "/")
		assert.Contains(t, paper.Experiments, experiment)
	}
}

func TestEveryFigureAndTableHasAnExperimentOrAReason(t *testing.T) {
	counts := map[string]struct {
		figures int
		tables  []string
	}{
		"alpha-wired": {14, []string{"I", "II"}}, "alpha-wireless": {4, nil}, "ratcp": {16, []string{"I"}}, "vegas-delta": {22, nil}, "sstp": {20, []string{"1"}},
	}
	span := regexp.MustCompile(`^Figs?\. (\d+)(?:-(\d+))?`)
	for _, paper := range publishedPapers() {
		var listed, used []string
		for _, exhibit := range paper.Exhibits {
			assert.Subset(t, paper.Experiments, exhibit.Experiments, exhibit.Name)
			assert.True(t, len(exhibit.Experiments) > 0 || exhibit.Remark != "", "%s: %s", paper.Name, exhibit.Name)
			listed, used = append(listed, exhibit.Name), append(used, exhibit.Experiments...)
			if found := span.FindStringSubmatch(exhibit.Name); found != nil {
				first, _ := strconv.Atoi(found[1])
				last, _ := strconv.Atoi(found[2])
				for n := first; n <= max(first, last); n++ {
					listed = append(listed, fmt.Sprint("Fig. ", n))
				}
			}
		}
		require.Contains(t, counts, paper.Name)
		for n := range counts[paper.Name].figures {
			assert.Contains(t, listed, fmt.Sprint("Fig. ", n+1), paper.Name)
		}
		for _, number := range counts[paper.Name].tables {
			assert.Contains(t, listed, "Table "+number, paper.Name)
		}
		for _, name := range paper.Experiments {
			isOfThePaper := slices.ContainsFunc(read(t, name).Expect, func(e expectation) bool { return !e.Ours })
			assert.True(t, !isOfThePaper || slices.Contains(used, name), "%s stands for nothing in the paper", name)
		}
	}
}
