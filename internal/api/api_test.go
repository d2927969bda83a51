// Package api_test holds the exported API to what has been released.
package api_test

import (
	"flag"
	"fmt"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

const module = "github.com/wale/wale/"

var record = flag.String("record", "", "add the API of the checkout in this `DIR` to released.txt")

func TestAllThatWasReleasedIsStillThere(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("the released API is that on Linux")
	}
	text, err := os.ReadFile("released.txt")
	require.NoError(t, err)
	released := strings.FieldsFunc(string(text), func(r rune) bool { return r == '\n' })
	if *record != "" {
		released = append(released, promisesOf(t, *record)...)
		slices.Sort(released)
		released = slices.Compact(released)
		require.NoError(t, os.WriteFile("released.txt", []byte(strings.Join(released, "\n")+"\n"), 0o600))
	}
	require.NotEmpty(t, released)
	require.Empty(t, broken(released, promisesOf(t, "../..")))
}

func TestEachKindOfBreakIsNoticed(t *testing.T) {
	promises := func(source string) []string {
		dir := t.TempDir()
		require.NoError(t, os.WriteFile(filepath.Join(dir, "go.mod"), []byte("module "+module+"p\n"), 0o600))
		require.NoError(t, os.WriteFile(filepath.Join(dir, "p.go"), []byte("package p\n"+source), 0o600))
		return promisesOf(t, dir)
	}
	const source = "const C = 1; func F(a int) {}; type I interface{ M() }; type S struct{ A int }; func (S) M() {}"
	released := promises(source)
	for old, change := range map[string]string{"C = 1": "C = 2", "a int": "a uint", "{ M() }": "{ M(); N() }", "A int": "A int; B []int", "(S)": "(*S)"} {
		require.Len(t, broken(released, promises(strings.Replace(source, old, change, 1))), 1, change)
	}
	require.Empty(t, broken(released, promises(strings.NewReplacer("a int", "b int", "A int", "A, B int").Replace(source)+"; func G() {}")))
}

func broken(released, now []string) []string {
	return slices.DeleteFunc(slices.Clone(released), func(promise string) bool { return slices.Contains(now, promise) })
}

// promisesOf has a line for each thing that a program may rely on, in the module at dir.
func promisesOf(t *testing.T, dir string) (lines []string) {
	t.Helper()
	list := exec.Command("go", "list", "-export", "-deps", "-f", "{{.ImportPath}}\t{{.Name}}\t{{.Export}}", "./...")
	list.Dir, list.Stderr = dir, os.Stderr
	output, err := list.Output()
	require.NoError(t, err)
	files, public := map[string]string{}, []string{}
	for line := range strings.Lines(string(output)) {
		fields := strings.Split(strings.TrimSuffix(line, "\n"), "\t")
		files[fields[0]] = fields[2]
		if strings.HasPrefix(fields[0], module) && fields[1] != "main" && fields[2] != "" && !strings.Contains(fields[0], "/internal/") {
			public = append(public, fields[0])
		}
	}
	compiled := importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) { return os.Open(files[path]) })
	for _, path := range public {
		pkg, err := compiled.Import(path)
		require.NoError(t, err)
		for _, name := range pkg.Scope().Names() {
			if object := pkg.Scope().Lookup(name); object.Exported() {
				for _, promise := range describe(object) {
					lines = append(lines, strings.TrimPrefix(path, module)+"."+name+promise)
				}
			}
		}
	}
	return lines
}

func describe(object types.Object) []string {
	switch object := object.(type) {
	case *types.Const:
		return []string{fmt.Sprintf(" const %s = %s", spell(object.Type()), object.Val().ExactString())}
	case *types.TypeName:
		return describeType(object.Type())
	}
	return []string{" " + spell(object.Type())}
}

func describeType(t types.Type) (promises []string) {
	if types.Comparable(t) {
		promises = append(promises, " is comparable")
	}
	switch under := t.Underlying().(type) {
	case *types.Struct:
		promises = append(promises, " struct")
		for field := range under.Fields() {
			if field.Exported() {
				promises = append(promises, "."+field.Name()+" "+spell(field.Type()))
			}
		}
	case *types.Interface:
		// In one line, since a further method would break those who implement it.
		var methods []string
		for method := range under.Methods() {
			methods = append(methods, method.Name()+" "+spell(method.Type()))
		}
		return append(promises, " interface{"+strings.Join(methods, "; ")+"}")
	default:
		promises = append(promises, " "+spell(under))
	}
	ofValues := types.NewMethodSet(t)
	for method := range types.NewMethodSet(types.NewPointer(t)).Methods() {
		if m := method.Obj(); m.Exported() {
			promises = append(promises, "."+m.Name()+" "+spell(m.Type()))
			if ofValues.Lookup(m.Pkg(), m.Name()) != nil {
				promises = append(promises, "."+m.Name()+" takes a value")
			}
		}
	}
	return promises
}

// spell leaves out the names of a function's parameters, which no caller depends on.
func spell(t types.Type) string {
	f, isFunction := t.(*types.Signature)
	if !isFunction {
		return types.TypeString(t, (*types.Package).Name)
	}
	list := func(tuple *types.Tuple) string {
		var parts []string
		for v := range tuple.Variables() {
			parts = append(parts, spell(v.Type()))
		}
		return "(" + strings.Join(parts, ", ") + ")"
	}
	text := "func"
	for parameter := range f.TypeParams().TypeParams() {
		text += "[" + spell(parameter.Constraint()) + "]"
	}
	text += list(f.Params())
	if f.Variadic() {
		text += "..."
	}
	return text + list(f.Results())
}
