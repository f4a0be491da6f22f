package main

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/ldpc/ldpc/engine/shardfile"
)

func shardInput(length int) string {
	b := make([]byte, length)
	rand.NewChaCha8([32]byte{}).Read(b)
	return string(b)
}

// expectShardRun requires an exit code, and each text on one of the two streams.
func expectShardRun(t *testing.T, got outcome, code int, texts ...string) {
	t.Helper()
	if got.code != code {
		t.Fatalf("exit %d, want %d: %s", got.code, code, got.stderr)
	}
	for _, text := range texts {
		if !strings.Contains(got.stdout+got.stderr, text) {
			t.Errorf("no %q in:\n%s%s", text, got.stdout, got.stderr)
		}
	}
}

func removeShards(t *testing.T, dir, pattern string) {
	t.Helper()
	paths, _ := filepath.Glob(filepath.Join(dir, pattern))
	for _, path := range paths {
		if err := os.Remove(path); err != nil {
			t.Fatal(err)
		}
	}
}

func TestShardCommands(t *testing.T) {
	original, dir, out := shardInput(100_000), filepath.Join(t.TempDir(), "new"), filepath.Join(t.TempDir(), "out")
	input := writeTemp(t, "input", original)
	expectShardRun(t, runLdpc(t, "", "split", input, dir), 0, "100000 bytes in 200+50 shards", "not every loss of 50 shards", "likely to survive")
	expectShardRun(t, runLdpc(t, "", "split", input, dir), 2, "already holds shards of this or another file", "give --force, which destroys")
	expectShardRun(t, runLdpc(t, "", "split", writeTemp(t, "other", "x"), dir), 2, "shards of another file", "100000 bytes")
	expectShardRun(t, runLdpc(t, "", "verify", dir), 0, "\nintact\n")

	first := contentOf(t, filepath.Join(dir, "shard-010.ldpc"))
	removeShards(t, dir, "shard-01?.ldpc")
	expectShardRun(t, runLdpc(t, "", "verify", dir), 1, "shard-010.ldpc (and 9 more", "repairable: 10 missing")
	var report shardfile.Report
	got := runLdpc(t, "", "verify", dir, "--json")
	if err := json.Unmarshal([]byte(got.stdout), &report); err != nil || got.code != 1 || report.Status != "repairable" || len(report.Damage) != 10 {
		t.Errorf("error %v, %+v", err, got)
	}

	expectShardRun(t, runLdpc(t, "", "join", dir, out), 0, "worked around 10 ")
	expectShardRun(t, runLdpc(t, "", "join", dir, out), 2, "exists; give --force")
	expectShardRun(t, runLdpc(t, "", "join", dir, out, "--force"), 0)
	expectAlone(t, out, original)
	if stdoutOf(t, "", "join", dir, "-") != original {
		t.Error("standard output is not the original")
	}

	expectShardRun(t, runLdpc(t, "", "repair", dir), 0, "rebuilt 10 shards")
	expectShardRun(t, runLdpc(t, "", "repair", dir), 0, "nothing to repair")
	if contentOf(t, filepath.Join(dir, "shard-010.ldpc")) != first {
		t.Error("the rebuilt shard differs")
	}

	removeShards(t, dir, "shard-1??.ldpc")
	for _, args := range [][]string{{"verify", dir}, {"repair", dir}, {"join", dir, out, "--force"}} {
		expectShardRun(t, runLdpc(t, "", args...), 1, "at least 50 more good shards")
	}
	expectAlone(t, out, original)
}

func TestShardFoldersWithOtherFiles(t *testing.T) {
	dir, other := t.TempDir(), t.TempDir()
	expectShardRun(t, runLdpc(t, "", "verify", dir), 2, "holds no shards")
	expectShardRun(t, runLdpc(t, "", "split", other, dir), 2, "is a folder")
	stdoutOf(t, "one", "split", "-", dir, "--data", "2", "--parity", "1")
	id := strings.Fields(runLdpc(t, "two", "split", "-", other, "--data", "1", "--parity", "0").stderr)[3]
	if err := os.Rename(filepath.Join(other, "shard-000.ldpc"), filepath.Join(dir, "a\u202eb")); err != nil {
		t.Fatal(err)
	}
	expectShardRun(t, runLdpc(t, "", "join", dir, "-"), 2, "choose one with --set")
	set := "--set=" + strings.TrimSuffix(id, ":")
	if got := stdoutOf(t, "", "join", dir, "-", set); got != "two" {
		t.Errorf("joined %q", got)
	}
	expectShardRun(t, runLdpc(t, "", "verify", dir, set), 0, `misnamed  a\u202eb`, "foreign   shard-001.ldpc")
}

func TestSplitWarnsOfNarrowShapes(t *testing.T) {
	for _, c := range []struct {
		data, parity int
		warning      string
	}{
		{10, 4, "Reed-Solomon survives the loss of any 4"},
		{300, 6, "Reed-Solomon survives the loss of any 6"},
		{5, 0, "no parity"},
		{5, 1, ""}, // one parity shard is as good as it can be
		{200, 50, ""},
	} {
		notes, err := (&splitCommand{Data: c.data, CodeVersion: 1}).describeProtection(c.parity)
		_, warning, _ := strings.Cut(strings.Join(notes, "\n"), "warning")
		if err != nil || !strings.Contains(warning, c.warning) || (warning == "") != (c.warning == "") {
			t.Errorf("%d+%d: error %v, notes %q", c.data, c.parity, err, notes)
		}
	}
}

func TestSplitIsInterruptedWhileItWaitsForInput(t *testing.T) {
	ctx, interrupt := context.WithCancel(t.Context())
	stdin, producer := io.Pipe()
	defer producer.Close()
	go func() {
		producer.Write([]byte("the start"))
		interrupt()
	}()
	var stderr strings.Builder
	parent := t.TempDir()
	code := run(ctx, []string{"split", "-", filepath.Join(parent, "new")}, stdin, io.Discard, &stderr)
	if left, _ := os.ReadDir(parent); code != 2 || !strings.Contains(stderr.String(), "interrupted") || len(left) > 0 {
		t.Errorf("exit %d, left %v: %s", code, left, &stderr)
	}
}

// That is what a producer leaves that fails at once, as in: cat typo | ldpc split - DIR --force.
func TestAnEmptyStreamReplacesNoShards(t *testing.T) {
	dir := t.TempDir()
	split := func(stdin, file string) outcome {
		return runLdpc(t, stdin, "split", file, dir, "--data", "2", "--parity", "1", "--force")
	}
	expectShardRun(t, split("", "-"), 0, "0 bytes")
	expectShardRun(t, split("the only copy", "-"), 0)
	expectShardRun(t, split("", "-"), 2, "keeps its shards")
	if got := stdoutOf(t, "", "join", dir, "-"); got != "the only copy" {
		t.Errorf("joined %q", got)
	}
	expectShardRun(t, split("", writeTemp(t, "empty", "")), 0, "0 bytes")
}

// runAppending runs a command as a shell does for >> path.
func runAppending(t *testing.T, path string, args ...string) outcome {
	t.Helper()
	stdout, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND, 0)
	if err != nil {
		t.Fatal(err)
	}
	defer stdout.Close()
	for i := range args {
		args[i] = strings.Replace(args[i], "STDOUT", fmt.Sprint("/dev/fd/", stdout.Fd()), 1)
	}
	var stderr strings.Builder
	code := run(t.Context(), args, strings.NewReader(""), stdout, &stderr)
	return outcome{code: code, stderr: stderr.String()}
}

func TestShardCommandsWithRedirectedOutput(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("it needs /dev/fd and /dev/full")
	}
	dir, log := t.TempDir(), writeTemp(t, "log", "old ")
	stdoutOf(t, "new", "split", "-", dir, "--data", "2", "--parity", "1")
	expectShardRun(t, runAppending(t, log, "join", dir, "STDOUT", "--force"), 0)
	expectAlone(t, log, "old new")

	shard := filepath.Join(dir, "shard-001.ldpc")
	expectShardRun(t, runAppending(t, shard, "join", dir, "-"), 2, "standard output is also a shard")
	expectShardRun(t, runAppending(t, shard, "verify", dir), 2, "standard output is also a shard")
	stdoutOf(t, "", "verify", dir)

	removeShards(t, dir, "shard-001.ldpc")
	expectShardRun(t, runAppending(t, "/dev/full", "verify", dir), 2, "cannot write standard output")
}

func TestVerifyEscapesNamesInJSON(t *testing.T) {
	stray := writeTemp(t, "a\u009b\u202eb", "")
	stdoutOf(t, "", "split", "-", filepath.Dir(stray), "--data", "1", "--parity", "0")
	expectShardRun(t, runLdpc(t, "", "verify", filepath.Dir(stray), "--json"), 0, `"a\u009b\u202eb"`)
}
