package main

import (
	"encoding/json"
	"image/png"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/ldpc/ldpc/schedule/matrixio"
)

// inspected holds the fields of inspect --json that are numbers, by their exact names.
func inspected(t *testing.T, args ...string) map[string]int {
	t.Helper()
	var fields map[string]json.RawMessage
	if err := json.Unmarshal([]byte(stdoutOf(t, "", append([]string{"inspect", "--json"}, args...)...)), &fields); err != nil {
		t.Fatal(err)
	}
	numbers := map[string]int{}
	for name, raw := range fields {
		var number int
		if json.Unmarshal(raw, &number) == nil {
			numbers[name] = number
		}
	}
	return numbers
}

func TestInspectCounts(t *testing.T) {
	code := writeTemp(t, "h", hamming+"0 1 1 0 1 1 0\n") // the sum of the first two rows
	got := inspected(t, code)
	for name, want := range map[string]int{"n": 7, "m": 4, "rank": 3, "k": 4, "ones": 16, "keyChecks": 0, "redundantChecks": 1, "paperBound": 2 * 3 * (4 - 1)} {
		if value, ok := got[name]; !ok || value != want {
			t.Errorf("%s is %d (present: %v), want %d", name, value, ok, want)
		}
	}
	text := stdoutOf(t, "", "inspect", code)
	for _, want := range []string{"3, with 1 redundant check", "0.5714", "1 (×1), 2 (×3), 3 (×3); mean 2.29", "all 4", "the message is the first k bits"} {
		if !strings.Contains(text, want) {
			t.Errorf("%q is not in\n%s", want, text)
		}
	}
}

func TestInspectCountsTheProgramThatItPrints(t *testing.T) {
	const spec = "regular:n=200,dv=3,dc=6"
	printed := 0
	for line := range strings.Lines(stdoutOf(t, "", "inspect", spec, "--program")) {
		if !strings.HasPrefix(line, "#") {
			printed += strings.Count(line, "^")
		}
	}
	if xors := inspected(t, spec)["xors"]; xors != printed || xors == 0 {
		t.Errorf("%d XORs counted, %d printed", xors, printed)
	}
}

func TestInspectAdvisesOnlyWhereFastestIsMuchCheaper(t *testing.T) {
	for args, want := range map[string]bool{
		"regular:n=2000,dv=3,dc=6":                  true,
		"regular:n=2000,dv=3,dc=6 --labels fastest": false,
		"ira:n=200,m=100,dv=3":                      false,
	} {
		if text := stdoutOf(t, "", strings.Fields("inspect "+args)...); strings.Contains(text, "--labels fastest would be much cheaper") != want {
			t.Errorf("%s: advice should be %v in\n%s", args, want, text)
		}
	}
}

func TestInspectDrawsAPicture(t *testing.T) {
	path := filepath.Join(t.TempDir(), "h.png")
	stdoutOf(t, hamming, "inspect", "-", "--picture", path)
	if _, err := png.DecodeConfig(strings.NewReader(contentOf(t, path))); err != nil {
		t.Error(err)
	}
}

func TestConvertKeepsTheMatrix(t *testing.T) {
	code := writeTemp(t, "h", hamming)
	for _, name := range []string{"h.alist", "h.mtx", "h.pchk", "h.txt"} {
		next := filepath.Join(t.TempDir(), name)
		if got := runLdpc(t, "", "convert", code, next); got != (outcome{}) {
			t.Fatalf("%s: %+v", name, got)
		}
		code = next
	}
	if got := stdoutOf(t, "", "convert", code, "-", "--to", "dense"); got != hamming {
		t.Errorf("the matrix became\n%s", got)
	}
}

func TestConvertMakesTheFastestLabelsTheDefault(t *testing.T) {
	const spec = "regular:n=1000,dv=3,dc=6"
	out := filepath.Join(t.TempDir(), "cheap.alist")
	listed := stdoutOf(t, "", "convert", spec, out, "--labels", "fastest")
	permutation := numbersIn(t, listed)
	before, err := matrixio.Open(spec)
	if err != nil {
		t.Fatal(err)
	}
	after, err := matrixio.Open(out)
	if err != nil {
		t.Fatal(err)
	}
	if len(slices.Compact(slices.Sorted(slices.Values(permutation)))) != 1000 || after.Bits() != 1000 {
		t.Fatalf("%d columns, permuted by %v", after.Bits(), permutation)
	}
	for column, old := range permutation {
		if !slices.Equal(after.Bit(column), before.Bit(old)) {
			t.Fatalf("column %d is not the old column %d", column, old)
		}
	}
	fastest := numbersIn(t, stdoutOf(t, "", "label", spec, "--labels", "fastest"))
	for i, column := range numbersIn(t, stdoutOf(t, "", "label", out)) {
		if column != i || permutation[column] != fastest[i] {
			t.Fatalf("message bit %d is in column %d, once %d; fastest has it in %d", i, column, permutation[column], fastest[i])
		}
	}
	if old, xors := inspected(t, spec), inspected(t, out)["xors"]; xors > old["xorsFastest"]*112/100 || xors >= old["xors"] {
		t.Errorf("%d XORs; before, first took %d and fastest %d", xors, old["xors"], old["xorsFastest"])
	}
	list := out + ".permutation"
	if stdoutOf(t, "", "convert", spec, "-", "--to", "alist", "--labels", "fastest", "--permutation", list) != contentOf(t, out) || contentOf(t, list) != listed {
		t.Error("--permutation gave another result")
	}
}

// The worked example of docs/method.md.
func TestInspectNamesKeyChecksAndReevaluatedBits(t *testing.T) {
	got := stdoutOf(t, "0 1 2 6 7\n2 3 4 7 8\n0 4 5 6 7 8\n1 3 8 9\n", "inspect", "-", "--matrix-format", "rows", "--index-base", "0", "--json")
	got = strings.Join(strings.Fields(got), "")
	for _, want := range []string{`"keyCheckRows":[2],"reevaluatedBits":[7]`, `"keyCheckRows":[],"reevaluatedBits":[]`} {
		if !strings.Contains(got, want) {
			t.Errorf("%s is not in %s", want, got)
		}
	}
}
