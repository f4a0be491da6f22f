package main

import (
	"context"
	"encoding/json"
	"encoding/xml"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
)

const (
	code  = "regular:n=96,dv=3,dc=6,seed=1"
	quick = " --time 1us --rounds 1"
)

func ldpcbench(ctx context.Context, args ...string) (exit int, stdout, stderr string) {
	var out, notes strings.Builder
	exit = run(ctx, args, strings.NewReader(""), &out, &notes)
	return exit, out.String(), notes.String()
}

// succeed returns the output of a command line, followed by arguments that may hold spaces.
func succeed(t *testing.T, line string, more ...string) string {
	t.Helper()
	exit, stdout, stderr := ldpcbench(t.Context(), append(strings.Fields(line), more...)...)
	if exit != 0 || stderr != "" {
		t.Fatalf("%s: exit %d, %s", line, exit, stderr)
	}
	return stdout
}

// chartTexts parses an SVG, and returns what it shows.
func chartTexts(t *testing.T, svg string) []string {
	t.Helper()
	var chart struct {
		XMLName xml.Name `xml:"http://www.w3.org/2000/svg svg"`
		Texts   []string `xml:"text"`
	}
	if err := xml.Unmarshal([]byte(svg), &chart); err != nil || strings.Contains(svg, "NaN") || strings.Contains(svg, "Inf") {
		t.Fatalf("%v in\n%s", err, svg)
	}
	return chart.Texts
}

func TestEachCommandInEachForm(t *testing.T) {
	for _, c := range []struct{ line, label, key string }{
		{code + " --batch-size 16KiB --shard-size 64" + quick, code, "codes"},
		{"codes " + code + " --labels first --against none --kernel generic" + quick, code, "codes"},
		{"codes " + code + " --messages 3 --send 90-95,0-70" + quick, code, "codes"},
		{"stripes --shapes 12+4,20+6 --shard-sizes 64,1k --operations encode,repair-new" + quick, "20+6 *, 1 KiB", "operations"},
		{"tolerance --shapes 30+10 --trials 100", "30+10", "shapes"},
	} {
		path := filepath.Join(t.TempDir(), "chart.svg")
		name, _, _ := strings.Cut(c.label, ", ")
		if text := succeed(t, c.line, "--svg", path); !strings.Contains(text, name) {
			t.Errorf("%s: no %q in\n%s", c.line, name, text)
		}
		svg, err := os.ReadFile(path)
		if err != nil || !slices.Contains(chartTexts(t, string(svg)), c.label) {
			t.Errorf("%s: %v; no %q in\n%s", c.line, err, c.label, svg)
		}
		var fields map[string]json.RawMessage
		if err := json.Unmarshal([]byte(succeed(t, "--json "+c.line)), &fields); err != nil || len(fields[c.key]) < 100 {
			t.Errorf("%s --json: %v; %s = %s", c.line, err, c.key, fields[c.key])
		}
	}
}

func TestShortReportIsTheDefault(t *testing.T) {
	for flags, short := range map[string]bool{
		"": true, "--kernel generic --shard-size 64": true,
		"--labels fastest --batch-size 1KiB": false, "--against ru": false, "--batch-size 1KiB": false, "--full --against none": false,
	} {
		if text := succeed(t, code+quick+" "+flags); strings.Contains(text, "Verdict") != short || strings.Contains(text, "XORs") == short {
			t.Errorf("%q gave\n%s", flags, text)
		}
	}
	if texts := chartTexts(t, succeed(t, code+quick+" --svg -")); !slices.Contains(texts, "Packed messages") {
		t.Errorf("chart: %q", texts)
	}
}

func TestCodeVersion(t *testing.T) {
	for _, line := range []string{"stripes --shapes 10+4 --shard-sizes 64 --operations encode" + quick, "tolerance --shapes 10+4 --trials 10"} {
		for flag, want := range map[string]int{"": 2, " --code-version 1": 1} {
			var result struct{ CodeVersion int }
			if err := json.Unmarshal([]byte(succeed(t, line+flag+" --json")), &result); err != nil || result.CodeVersion != want {
				t.Errorf("%s%s: version %d, %v", line, flag, result.CodeVersion, err)
			}
		}
	}
}

func writeMatrix(t *testing.T, name string) {
	t.Helper()
	if err := os.WriteFile(name, []byte("1 1 0 1 0\n0 1 1 0 1\n"), 0o666); err != nil {
		t.Fatal(err)
	}
}

func TestFileNamesStayText(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("such names cannot exist here")
	}
	t.Chdir(t.TempDir())
	const name, shown = "<b>&%d\x1b[2J\u009b", `"<b>&%d\x1b[2J\u009b"`
	writeMatrix(t, name)
	const line = "--against none" + quick
	if text := succeed(t, line, name); !strings.Contains(text, shown) || strings.ContainsAny(text, "\x1b\u009b") {
		t.Errorf("text:\n%q", text)
	}
	if texts := chartTexts(t, succeed(t, line+" --svg -", name)); !slices.Contains(texts, shown) {
		t.Errorf("chart: %q", texts)
	}
	var result struct{ Codes []struct{ Name string } }
	if err := json.Unmarshal([]byte(succeed(t, line+" --json", name)), &result); err != nil || result.Codes[0].Name != shown {
		t.Errorf("JSON: %v, %q", err, result)
	}
}

func TestRefusals(t *testing.T) {
	t.Chdir(t.TempDir())
	writeMatrix(t, "H.txt")
	writeMatrix(t, "H.svg")
	for line, want := range map[string]string{
		"missing.alist":                      "missing.alist",
		"--lift 3":                           "no CODE",
		"--puncture 3":                       "but no CODE",
		"H.txt --puncture 5":                 "outside the code",
		"H.txt --shorten 4":                  "H.txt: shortened column 4 is a parity bit",
		"H.txt --messages 0":                 "at least 1",
		"H.txt --messages 1 --shard-size 64": "use --messages",
		"H.txt --message-at missing":         "cannot read the --message-at file",
		"H.txt --command-timeout 1s":         "goes with --command",
		"--labels last":                      "first, fastest",
		"--shard-size 4kB":                   "not a size",
		"--shard-size 99999999999G":          "not a size",
		"--rounds 0 --svg new.svg":           "rounds is 0",
		"--svg H.txt":                        "would replace H.txt",
		"H.svg --svg H.svg":                  "the matrix",
		"--svg - --json":                     "standard output",
		"--time 1h --svg nowhere/new.svg":    "nowhere",
		"--svg=":                             "the value is empty",
		"tolerance --seed 0x10":              "not a whole number",
		"H.txt --memory-limit 16KiB":         "raise --memory-limit",
		"stripes --shard-sizes 1GiB":         "every row was skipped",
		"stripes --code-version 0":           "not a code version",
		"tolerance --code-version 3":         "not a code version",
		"stripes --compare-version 2":        "compared with itself",
		"stripes --shapes 10x4":              "not a shape",
		"stripes --operations decode":        "repair-new",
		"tolerance --shapes 2000000000+20":   "more shards",
	} {
		exit, stdout, stderr := ldpcbench(t.Context(), strings.Fields(line)...)
		if exit != 2 || stdout != "" || !strings.Contains(stderr, want) || strings.Count(stderr, "\n") != 1 {
			t.Errorf("%s: exit %d, stdout %q, stderr %q; want 2 and one line with %q", line, exit, stdout, stderr, want)
		}
	}
	if left, err := os.ReadDir("."); err != nil || len(left) != 2 {
		t.Errorf("files left: %v, %v", left, err)
	}
}

func TestHelpAndVersion(t *testing.T) {
	for _, name := range []string{"", "codes", "stripes", "tolerance"} {
		help := succeed(t, name+" --help")
		if _, example, _ := strings.Cut(help, "Example"); !strings.Contains(example, "ldpcbench "+name) {
			t.Errorf("no example in\n%s", help)
		}
	}
	if version := succeed(t, "--version"); !strings.HasPrefix(version, "ldpcbench ") {
		t.Errorf("version = %q", version)
	}
}

func TestInterrupt(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for _, args := range [][]string{nil, {"stripes"}, {"tolerance"}} {
		if exit, stdout, stderr := ldpcbench(ctx, args...); exit != 2 || stdout != "" || stderr != "ldpcbench: interrupted\n" {
			t.Errorf("%v: exit %d, stdout %q, stderr %q", args, exit, stdout, stderr)
		}
	}
}

func TestClosedPipeIsQuietAndKeepsTheChart(t *testing.T) {
	if runtime.GOARCH == "386" {
		t.Skip("under qemu-i386, any Go program crashes on SIGPIPE")
	}
	reader, writer, err := os.Pipe()
	if err != nil {
		t.Skip(err)
	}
	reader.Close()
	defer writer.Close()
	var stderr strings.Builder
	path := filepath.Join(t.TempDir(), "chart.svg")
	exit := run(t.Context(), []string{"tolerance", "--shapes", "8+4", "--trials", "10", "--svg", path}, io.MultiReader(), writer, &stderr)
	if _, err := os.Stat(path); exit != 0 || stderr.Len() > 0 || err != nil {
		t.Errorf("exit %d, stderr %q, chart: %v", exit, &stderr, err)
	}
}
