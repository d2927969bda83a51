package page_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wale/wale/harness/internal/page"
	"github.com/wale/wale/harness/internal/table"
)

func TestACellHasItsOwnToneWhateverItSays(t *testing.T) {
	p := &page.Page{Name: "<b>", Tables: []*table.Table{{
		Columns: []table.Column{{Name: "verdict", Role: table.Remark}},
		Rows:    [][]table.Cell{{table.Text("failed")}, {{Text: "faithful", Tone: table.Bad}}},
	}}}
	html, err := p.HTML()
	require.NoError(t, err)
	require.Regexp(t, `class="text "[^>]*>failed<`, string(html))
	require.Regexp(t, `class="text bad"[^>]*>faithful<`, string(html))
	require.NotContains(t, string(html), "<h1><b>")
}

func TestATerminalSaysANoteOnce(t *testing.T) {
	noted := func() *table.Table {
		return &table.Table{Columns: []table.Column{{Title: "a"}}, Rows: [][]table.Cell{{table.Text("x")}}, Notes: []string{"The method."}}
	}
	p := &page.Page{Tables: []*table.Table{noted(), noted()}}
	require.Equal(t, 2, strings.Count(string(p.Markdown()), "The method."))
	require.Equal(t, 1, strings.Count(p.Terminal(), "The method."))
}
