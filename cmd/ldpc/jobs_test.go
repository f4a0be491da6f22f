package main

import (
	"path/filepath"
	"regexp"
	"runtime/debug"
	"strings"
	"testing"
)

func TestAJobPastTheMemoryLimitIsRefused(t *testing.T) {
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(-1))
	base := writeTemp(t, "base", "0 1 -1 3\n2 -1 0 0\n")
	out := filepath.Join(t.TempDir(), "out.mtx")
	needs := regexp.MustCompile(`needs about (\S+) of memory, and the limit is 64KiB; .* raise --memory-limit`)
	for _, args := range [][]string{
		{"encode", base}, {"check", base}, {"extract", base}, {"inspect", base}, {"label", base},
		{"convert", base, out}, {"convert", base, out, "--labels", "fastest"},
	} {
		args = append(args, "--lift", "2000", "--memory-limit")
		got := runLdpc(t, "", append(args, "64KiB")...)
		need := needs.FindStringSubmatch(got.stderr)
		if got.code != 2 || need == nil {
			t.Fatalf("%v: %+v", args, got)
		}
		if got := runLdpc(t, "", append(args, need[1])...); strings.Contains(got.stderr, "memory") {
			t.Errorf("%v with the limit that it asked for: %+v", args, got)
		}
	}
	if got := runLdpc(t, "", "inspect", "regular:n=16000000,dv=4,dc=8"); got.code != 2 || !strings.Contains(got.stderr, "8000000 rows and 16000000 columns needs about") {
		t.Errorf("with the default limit: %+v", got)
	}
}

func TestUnsentColumnsAreInTheEstimate(t *testing.T) {
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(-1))
	wide := writeTemp(t, "wide.mtx", "%%MatrixMarket matrix coordinate pattern general\n1 100000 2\n1 1\n1 100000\n")
	for flag, fits := range map[string]bool{"--puncture=8-9": true, "--puncture=8-99999": false, "--send=0-7": false} {
		got := runLdpc(t, "", "check", wide, flag, "--memory-limit", "36MiB")
		if (got.code == 0) != fits || strings.Contains(got.stderr, "raise --memory-limit") == fits {
			t.Errorf("%s: %+v", flag, got)
		}
	}
}

func TestErrorsAndNotesAboutCodeNameFlags(t *testing.T) {
	lists := writeTemp(t, "lists", "1 2 4\n2 3 5\n1 5 6\n3 4\n")
	if got := runLdpc(t, "", "label", lists); got.code != 2 || !strings.Contains(got.stderr, "--matrix-format rows and --index-base") {
		t.Errorf("%+v", got)
	}
	if n := inspected(t, writeTemp(t, "base", "95 48 -1\n0 -1 7\n"), "--lift", "24", "--scale-from", "96")["n"]; n != 72 {
		t.Errorf("the scaled code has %d bits", n)
	}
	if got := runLdpc(t, "", "label", lists, "--matrix-format", "rows", "--index-base", "1"); got.code != 0 || !strings.Contains(got.stderr, "4 rows and 6 columns") {
		t.Errorf("%+v", got)
	}
	alist := writeTemp(t, "h.alist", "3 1\n1 3\n1 1 1\n3\n1\n1\n1\n1 2 3\n# message\n2\n2 0\n")
	if got := runLdpc(t, "", "label", alist, "--message-at", alist); got.stdout != "2\n0\n" || !strings.Contains(got.stderr, "--message-at") {
		t.Errorf("%+v", got)
	}
}
