// Apilist prints one line for everything that the module's public packages
// export. CI compares the lines with a checked-in listing.
package main

import (
	"cmp"
	"fmt"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"log"
	"os"
	"os/exec"
	"slices"
	"strings"
)

const module = "github.com/ldpc/ldpc"

func main() {
	list := exec.Command("go", "list", "-deps", "-export", "-f", "{{.ImportPath}}\t{{.Name}}\t{{.Export}}", module+"/...")
	list.Stderr = os.Stderr
	out, err := list.Output()
	if err != nil {
		log.Fatal(err)
	}
	exports := map[string]string{}
	var public []string
	for line := range strings.Lines(string(out)) {
		fields := strings.Split(strings.TrimSuffix(line, "\n"), "\t")
		path, name := fields[0], fields[1]
		exports[path] = fields[2]
		if strings.HasPrefix(path, module) && name != "main" && !strings.Contains(path+"/", "/internal/") {
			public = append(public, path)
		}
	}
	packages := importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) {
		return os.Open(exports[path])
	})
	slices.Sort(public)
	for _, path := range public {
		pkg, err := packages.Import(path)
		if err != nil {
			log.Fatal(err)
		}
		for _, name := range pkg.Scope().Names() {
			for _, line := range describe(pkg.Scope().Lookup(name)) {
				fmt.Printf("%s: %s\n", cmp.Or(strings.TrimPrefix(path[len(module):], "/"), "."), line)
			}
		}
	}
}

func describe(obj types.Object) []string {
	if !obj.Exported() {
		return nil
	}
	qualify := func(p *types.Package) string {
		if p == obj.Pkg() {
			return ""
		}
		return p.Name()
	}
	show := func(t types.Type) string { return types.TypeString(t, qualify) }
	switch obj := obj.(type) {
	case *types.Const:
		return []string{fmt.Sprintf("%s = %s", types.ObjectString(obj, qualify), obj.Val())}
	case *types.TypeName:
		return describeType(obj, show)
	}
	return []string{types.ObjectString(obj, qualify)}
}

func describeType(obj *types.TypeName, show func(types.Type) string) []string {
	name, receiver := obj.Name(), types.Type(types.NewPointer(obj.Type()))
	var lines []string
	switch t := obj.Type().Underlying().(type) {
	case *types.Struct:
		lines = append(lines, "type "+name+" struct")
		for i := range t.NumFields() {
			if f := t.Field(i); f.Exported() {
				lines = append(lines, strings.TrimSpace(fmt.Sprintf("field %s.%s %s %s", name, f.Name(), show(f.Type()), t.Tag(i))))
			}
		}
	case *types.Interface:
		lines, receiver = append(lines, "type "+name+" interface"), obj.Type()
	default:
		lines = append(lines, "type "+name+" "+show(t))
	}
	for method := range types.NewMethodSet(receiver).Methods() {
		if m := method.Obj(); m.Exported() {
			lines = append(lines, fmt.Sprintf("method %s.%s%s", name, m.Name(), strings.TrimPrefix(show(m.Type()), "func")))
		}
	}
	return lines
}
