package main

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func writeFile(t *testing.T, name, content string) {
	t.Helper()
	if err := os.WriteFile(name, []byte(content), 0o666); err != nil {
		t.Fatal(err)
	}
}

func TestShapedCode(t *testing.T) {
	t.Chdir(t.TempDir())
	writeMatrix(t, "H.txt")
	writeFile(t, "at.txt", "4 3 1\n")
	var result struct {
		Codes []struct {
			N, K  int
			Calls []struct{ Messages int }
		}
	}
	text := succeed(t, "codes H.txt --message-at at.txt --shorten 3 --puncture 0 --messages 1,5 --json"+quick)
	if err := json.Unmarshal([]byte(text), &result); err != nil {
		t.Fatal(err)
	}
	if got := result.Codes[0]; got.K != 2 || got.N != 3 || len(got.Calls) != 2 || got.Calls[1].Messages != 5 {
		t.Errorf("got %+v", got)
	}
}

func TestLiftedAndPlainCodesShareARun(t *testing.T) {
	t.Chdir(t.TempDir())
	writeFile(t, "base.txt", "3 0 -1\n2 -1 0\n")
	writeFile(t, "h.alist", "3 1\n1 3\n1 1 1\n3\n1\n1\n1\n1 2 3\n")
	text := succeed(t, "codes base.txt h.alist "+code+" --lift 9 --messages 1"+quick)
	for _, want := range []string{"base.txt: 9 message bits in 27", "h.alist: 2 message bits in 3", "48 message bits in 96"} {
		if !strings.Contains(text, want) {
			t.Errorf("no %q in\n%s", want, text)
		}
	}
	if exit, _, stderr := ldpcbench(t.Context(), "h.alist", code, "--lift", "9"); exit != 2 || !strings.Contains(stderr, "--lift applies to none") {
		t.Errorf("with no base matrix: exit %d, %s", exit, stderr)
	}
}

func TestCommandLine(t *testing.T) {
	var line commandLine
	want := []string{`C:\my tools\enc`, "", "a'b|", "--name=à b"}
	if err := line.UnmarshalText([]byte(` 'C:\my tools\enc'  "" "a'b|" --name=à' 'b `)); err != nil || !slices.Equal(line.args, want) {
		t.Errorf("got %q, %v", line.args, err)
	}
	for _, bad := range []string{" ", "enc 'h", "enc | cat", "enc >out"} {
		if line.UnmarshalText([]byte(bad)) == nil {
			t.Errorf("%q was taken", bad)
		}
	}
}

func TestCommand(t *testing.T) {
	if testing.Short() {
		t.Skip("builds a program")
	}
	encoder := filepath.Join(t.TempDir(), "my encoder.exe")
	if out, err := exec.Command("go", "build", "-o", encoder, "./testdata/hamming").CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	t.Chdir(t.TempDir())
	writeFile(t, "h.txt", "1 1 0 1 1 0 0\n1 0 1 1 0 1 0\n0 1 1 1 0 0 1\n")

	text := succeed(t, "codes h.txt --svg chart.svg --time 2ms --rounds 1 --command", "'"+encoder+"' sound")
	for _, want := range []string{"through pipes", "my encoder.exe sound", "the pipes alone"} {
		if !strings.Contains(text, want) {
			t.Errorf("no %q in\n%s", want, text)
		}
	}
	for fault, want := range map[string]string{
		"' wrong":   "codeword 17 is wrong, first at bit 5",
		"' padding": "codeword 17 (from 0) is not padded",
		"' dies":    `failed after 17 of 1024 codewords: exit status 3; it said "out of \x1b[2Jluck"`,
		"' quits":   "ended after 17 of 1024 codewords",
		"' long":    "wrote more than",
		"' deaf":    "it hung: after 0 of 1 codewords",
		"' lingers": "of 1 codewords, it did not read, write or end",
		".missing'": "cannot be started",
	} {
		timeout := "1m"
		if strings.Contains(want, "of 1 codewords") {
			timeout = "200ms"
		}
		exit, stdout, stderr := ldpcbench(t.Context(), "codes", "h.txt", "--command", "'"+encoder+fault, "--command-timeout", timeout, "--time", "1us")
		if exit != 2 || stdout != "" || !strings.Contains(stderr, want) {
			t.Errorf("%s: exit %d, stdout %q, stderr %q; want %q", fault, exit, stdout, stderr, want)
		}
	}
}
