// Package style_test holds the source to the rules that no linter has: one step a line.
package style_test

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

const (
	root = "../.."

	hiddenStatement = "move this statement to a line of its own"
	mapAsTernary    = "use an if in place of a map from bool"
)

func TestTheSourceTakesOneStepALine(t *testing.T) {
	err := filepath.WalkDir(root, func(path string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && (entry.Name() == "testdata" || entry.Name() == ".git"):
			return fs.SkipDir
		case strings.HasSuffix(path, ".go"):
			for _, fault := range faultsIn(t, path, nil) {
				t.Error(fault)
			}
		}
		return nil
	})
	require.NoError(t, err)
}

func TestEachKindOfFaultIsFound(t *testing.T) {
	for statement, want := range map[string]string{
		"if n++; n > 1 {}":                         hiddenStatement,
		"if n = f(); n > 1 {}":                     hiddenStatement,
		"if f(); n > 1 {}":                         hiddenStatement,
		"if n := f(); ok { g(n) }":                 hiddenStatement,
		"if err = f(); ok {}":                      hiddenStatement,
		"if ok {} else if n += 2; n > 1 {}":        hiddenStatement,
		"switch f(); { case ok: }":                 hiddenStatement,
		"switch f(); v.(type) {}":                  hiddenStatement,
		"for f(); ok; {}":                          hiddenStatement,
		"n = map[bool]int{true: 1}[ok]":            mapAsTernary,
		"if n, ok := f(); ok {}":                   "",
		"if n, err = f(); err != nil {}":           "",
		"switch n := f(); { case n > 1: }":         "",
		"switch n := f(); n {}":                    "",
		"for n = 0; n < 9; n++ {}":                 "",
		"for ok := range map[bool]int{true: 1} {}": "",
	} {
		faults := faultsIn(t, "p.go", []byte("package p; func _() { "+statement+" }"))
		if want == "" {
			require.Empty(t, faults, statement)
			continue
		}
		require.Len(t, faults, 1, statement)
		require.Contains(t, faults[0], want)
	}
}

// faultsIn reads the file if source is nil.
func faultsIn(t *testing.T, path string, source any) (faults []string) {
	t.Helper()
	files := token.NewFileSet()
	file, err := parser.ParseFile(files, path, source, parser.SkipObjectResolution)
	require.NoError(t, err)
	for node := range ast.Preorder(file) {
		if init, conditions := headerOf(node); init != nil && !servesCondition(init, conditions) {
			faults = append(faults, fmt.Sprintf("%v: %s", files.Position(init.Pos()), hiddenStatement))
		}
		if isMapAsTernary(node) {
			faults = append(faults, fmt.Sprintf("%v: %s", files.Position(node.Pos()), mapAsTernary))
		}
	}
	return faults
}

// headerOf returns the statement in a header, if there is one, and what chooses the branch.
func headerOf(node ast.Node) (init ast.Stmt, conditions []ast.Node) {
	switch s := node.(type) {
	case *ast.IfStmt:
		return s.Init, []ast.Node{s.Cond}
	case *ast.TypeSwitchStmt:
		return s.Init, []ast.Node{s.Assign}
	case *ast.ForStmt:
		if s.Post == nil && s.Cond != nil {
			return s.Init, []ast.Node{s.Cond}
		}
	case *ast.SwitchStmt:
		if s.Tag != nil {
			conditions = append(conditions, s.Tag)
		}
		for _, clause := range s.Body.List {
			for _, expression := range clause.(*ast.CaseClause).List {
				conditions = append(conditions, expression)
			}
		}
		return s.Init, conditions
	}
	return nil, nil
}

// servesCondition allows a declaration that a condition reads, and the assignment of an error that it tests.
func servesCondition(init ast.Stmt, conditions []ast.Node) bool {
	assignment, ok := init.(*ast.AssignStmt)
	if !ok {
		return false
	}
	for _, target := range assignment.Lhs {
		name, ok := target.(*ast.Ident)
		if ok && (assignment.Tok == token.DEFINE || name.Name == "err") && mentions(conditions, name.Name) {
			return true
		}
	}
	return false
}

func mentions(nodes []ast.Node, name string) bool {
	for _, top := range nodes {
		for node := range ast.Preorder(top) {
			if identifier, ok := node.(*ast.Ident); ok && identifier.Name == name {
				return true
			}
		}
	}
	return false
}

func isMapAsTernary(node ast.Node) bool {
	index, ok := node.(*ast.IndexExpr)
	if !ok {
		return false
	}
	literal, ok := index.X.(*ast.CompositeLit)
	if !ok {
		return false
	}
	table, ok := literal.Type.(*ast.MapType)
	return ok && mentions([]ast.Node{table.Key}, "bool")
}
