package reedsolomon

import (
	"go/ast"
	"go/build"
	"go/parser"
	"go/token"
	"go/types"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// exported lists a package's exported names, with the types of its functions and methods.
func exported(t *testing.T, path string) (lines []string) {
	pkg, err := build.Import(path, ".", 0)
	if err != nil {
		t.Fatal(err)
	}
	typesOf := func(fields *ast.FieldList) string {
		var list []string
		for i := 0; fields != nil && i < len(fields.List); i++ {
			field := fields.List[i]
			list = append(list, slices.Repeat([]string{types.ExprString(field.Type)}, max(len(field.Names), 1))...)
		}
		return "(" + strings.Join(list, ", ") + ")"
	}
	for _, name := range pkg.GoFiles {
		file, err := parser.ParseFile(token.NewFileSet(), filepath.Join(pkg.Dir, name), nil, parser.SkipObjectResolution)
		if err != nil {
			t.Fatal(err)
		}
		ast.FileExports(file)
		ast.Inspect(file, func(node ast.Node) bool {
			switch n := node.(type) {
			case *ast.FuncDecl:
				// The stream errors are aliases here, and so have their methods.
				receiver := typesOf(n.Recv)
				if n.Recv == nil || ast.IsExported(strings.Trim(receiver, "(*)")) && !strings.HasPrefix(receiver, "(Stream") {
					lines = append(lines, "func "+receiver+n.Name.Name+typesOf(n.Type.Params)+typesOf(n.Type.Results))
				}
				return false
			case *ast.TypeSpec:
				lines = append(lines, "type "+n.Name.Name)
			case *ast.ValueSpec:
				for _, name := range n.Names {
					lines = append(lines, "value "+name.Name)
				}
			}
			return true
		})
	}
	return lines
}

func TestSameExportedNames(t *testing.T) {
	if testing.Short() {
		t.Skip("it needs the go command and the source")
	}
	ours, theirs := exported(t, "."), exported(t, "github.com/klauspost/reedsolomon")
	if len(theirs) < 50 {
		t.Fatalf("found only these names: %q", theirs)
	}
	for _, line := range theirs {
		if !slices.Contains(ours, line) {
			t.Errorf("missing: %s", line)
		}
	}
	for _, line := range ours {
		if !slices.Contains(theirs, line) {
			t.Errorf("a program could not go back to the other library with: %s", line)
		}
	}
}
