package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/ldpc/ldpc/engine/erasure"
)

// runLine runs a command whose arguments are separated by spaces.
func runLine(t *testing.T, line string) outcome { return runLdpc(t, "", strings.Fields(line)...) }

// inNewFolder makes the test run in a folder that holds only the file "in".
func inNewFolder(t *testing.T, content string) {
	t.Chdir(t.TempDir())
	if err := os.WriteFile("in", []byte(content), 0o666); err != nil {
		t.Fatal(err)
	}
}

func TestOutlivingADisk(t *testing.T) {
	original := shardInput(300_000)
	inNewFolder(t, original)
	expectShardRun(t, runLine(t, "split in a b c d e f"), 0, "200+50", "survives the loss of any one folder")
	expectShardRun(t, runLine(t, "verify f e d c b a"), 0, "survives the loss of any one folder\nintact\n")
	if err := os.RemoveAll("c"); err != nil {
		t.Fatal(err)
	}
	expectShardRun(t, runLine(t, "verify a b c d e f"), 1, "does not survive", "repairable")
	expectShardRun(t, runLine(t, "verify a b c d e f --json"), 1, `"survivesFolders": 0`, `"path": "c"`)
	expectShardRun(t, runLine(t, "join d a c f e b out"), 0, "cannot read the folder c")
	if contentOf(t, "out") != original {
		t.Error("the output is not the original")
	}
	expectShardRun(t, runLine(t, "repair a b new d e f"), 0, "new did not exist", "survives the loss of any one folder")
	if got := runLine(t, "join new b d e f -"); got.stdout != original {
		t.Errorf("after the repair, without a: %s", got.stderr)
	}
}

func TestFlagsAmongFolders(t *testing.T) {
	inNewFolder(t, "data")
	expectShardRun(t, runLdpc(t, "", "split", "in", "--data", "1", "a,b", "--parity=1", "c"), 0)
	for _, line := range []string{"join a,b --force out", "join c --workers 1 a,b --force out", "join --force c -- -out"} {
		expectShardRun(t, runLine(t, line), 0)
	}
	if contentOf(t, "out") != "data" || contentOf(t, "-out") != "data" {
		t.Error("an output is not the original")
	}
	expectShardRun(t, runLine(t, "join c"), 2, "and then FILE")
	expectShardRun(t, runLine(t, "join c out --set"), 2, "--set")
	expectShardRun(t, runLdpc(t, "", "verify", "c", ""), 2, "empty")
}

func TestSplitRefusesFolders(t *testing.T) {
	inNewFolder(t, "data")
	for line, want := range map[string]string{
		"split in a b ./a/":           "are the same folder",
		"split in a --survive 1":      "would be in 1",
		"split in a b --survive 2":    "would be in 2",
		"split in a b --survive -1":   "negative",
		"split in a b c --parity 50":  "200+50 shards cannot be placed to survive the loss of any 1 of 3 folders; 200+1",
		"split in a --code-version 3": "must be 1 or 2",
		"split in a -":                "cannot be a stream",
	} {
		expectShardRun(t, runLine(t, line), 2, want)
	}
	expectAlone(t, "in", "data")
}

func TestJoinPartial(t *testing.T) {
	original := shardInput(30 * 2048)
	inNewFolder(t, original)
	expectShardRun(t, runLine(t, "split in s --data 2 --parity 1"), 0)
	for _, name := range []string{"s/shard-001.ldpc", "s/shard-002.ldpc"} {
		shard := []byte(contentOf(t, name))
		shard[80+3*(1024+16)] ^= 1 // in the fourth of thirty stripes
		if err := os.WriteFile(name, shard, 0o666); err != nil {
			t.Fatal(err)
		}
	}
	want := string(slices.Concat([]byte(original[:7168]), make([]byte, 1024), []byte(original[8192:])))
	expectShardRun(t, runLine(t, "join s out"), 1, "--partial writes")
	expectShardRun(t, runLine(t, "join s out --partial"), 1, "lost bytes 7168-8191\n", "1024 of 61440 bytes are lost")
	if got := runLine(t, "join s - --partial"); got.code != 1 || got.stdout != want || contentOf(t, "out") != want {
		t.Errorf("the outputs are not the original with one gap: %s", got.stderr)
	}
}

// These are the usage lines of the first release, which .ci/api.txt lists.
func TestOneFolderForms(t *testing.T) {
	inNewFolder(t, "data")
	for _, line := range []string{"split in s --data 2 --parity 1", "verify s --json", "repair s --workers 1", "join s out --force"} {
		expectShardRun(t, runLine(t, line), 0)
	}
	if contentOf(t, "out") != "data" {
		t.Error("the output is not the original")
	}
}

func TestSplitPicksEnoughParity(t *testing.T) {
	original := shardInput(400)
	inNewFolder(t, original)
	expectShardRun(t, runLine(t, "split in a b c --data 10"), 0, "10+11 shards", "the margin is 4 shards", "any 11 shards")
	expectShardRun(t, runLine(t, "verify a b c"), 0, "storage code 2")
	expectShardRun(t, runLine(t, "split in a b c d --data 40 --survive 2 --code-version 1 --force"), 0, "any 2 folders")
	expectShardRun(t, runLine(t, "verify a b c d"), 0, "storage code 1", "any 2 folders")
	for _, pair := range []string{"a b", "a c", "a d", "b c", "b d", "c d"} {
		if got := runLine(t, "join "+pair+" -"); got.stdout != original {
			t.Errorf("from %s: %s", pair, got.stderr)
		}
	}
}

func TestSplitCountsOnlyTheFoldersThatGetShards(t *testing.T) {
	inNewFolder(t, "data")
	expectShardRun(t, runLine(t, "split in a b c d --data 1 --parity 1"), 0, "spread over 2 folders")
}

func TestADeadDiskAndFlippedBitsLoseNothing(t *testing.T) {
	original := shardInput(20_000)
	for folders := 2; folders <= 5; folders++ {
		if testing.Short() && folders < 5 {
			continue
		}
		inNewFolder(t, original)
		dirs := " a b c d e"[:2*folders]
		expectShardRun(t, runLine(t, "split in"+dirs), 0, "with 1 folder lost, the margin is")
		shards, _ := filepath.Glob("b/*")
		for _, name := range shards[:4] {
			shard := []byte(contentOf(t, name))
			shard[80] ^= 1
			if err := os.WriteFile(name, shard, 0o666); err != nil {
				t.Fatal(err)
			}
		}
		if got := runLine(t, "join"+dirs[2:]+" -"); got.stdout != original {
			t.Errorf("%d folders: %s", folders, got.stderr)
		}
	}
	expectShardRun(t, runLine(t, "split in a b c d e --force --parity 50"), 0, "warning: 200+50 shards leave no margin", "200+60")
	expectShardRun(t, runLine(t, "split in a b c d e --force --parity 52"), 0, "as good as no margin")
}

func TestTheMarginYieldsToTheLimits(t *testing.T) {
	inNewFolder(t, "data")
	line := "split in --data 1 --survive 59"
	for i := range 60 {
		line += fmt.Sprint(" ", i)
	}
	expectShardRun(t, runLine(t, line), 0, "1+100 shards", "any 59 folders")
	expectShardRun(t, runLine(t, "split in a b --data 100000"), 2, "the limit of 31072 parity shards")
}

func TestSplitPrintsNoOtherGuaranteeThanTheLibrary(t *testing.T) {
	for _, c := range []struct{ version, data, parity int }{{1, 200, 50}, {2, 10, 4}, {2, 200, 50}} {
		notes, err := (&splitCommand{Data: c.data, CodeVersion: c.version}).describeProtection(c.parity)
		if _, figure, printed := strings.Cut(notes[0], "loss of any "); err != nil || printed != (c.version == 1 || c.data == 10) {
			t.Errorf("%+v: %q, error %v", c, notes, err)
		} else if code, _ := erasure.New(c.data, c.parity, erasure.WithVersion(c.version)); printed && !strings.HasPrefix(figure, fmt.Sprint(code.Guaranteed(), " ")) {
			t.Errorf("%+v: %q, but the library says %d", c, notes, code.Guaranteed())
		}
	}
}

func TestVerdictsOnTooFewFolders(t *testing.T) {
	inNewFolder(t, shardInput(1000))
	expectShardRun(t, runLine(t, "split in a b c d e"), 0)
	for _, line := range []string{"verify a", "join a out", "repair a"} {
		got := runLine(t, line)
		expectShardRun(t, got, 1, "only 52 of 260 shards are here", "are there more folders?")
		if text := got.stdout + got.stderr; strings.Count(text, "\n") > 3 || strings.Contains(text, "is lost") {
			t.Errorf("%s says:\n%s", line, text)
		}
	}
	expectShardRun(t, runLine(t, "verify in a b c d e"), 2, "in is not a folder")
	expectShardRun(t, runLine(t, "verify a b c d e --survive 1"), 0, "intact")
	expectShardRun(t, runLine(t, "verify a b c d e --survive 2 --json"), 1, `"intact"`, "only that of 1")
	expectShardRun(t, runLine(t, "verify a b c d e --survive=-1"), 2, "negative")
}

// Most blocks of so short a file are padding, which needs no shard.
func TestAShortFileOutlivesMoreFolders(t *testing.T) {
	inNewFolder(t, shardInput(50))
	expectShardRun(t, runLine(t, "split in a b c d e f"), 0)
	expectShardRun(t, runLine(t, "verify a d e f"), 1, "repairable")
	for _, line := range []string{"join a d e f -", "join a d e f - --partial"} {
		if got := runLine(t, line); got.code != 0 || got.stdout != shardInput(50) {
			t.Errorf("%s: exit %d: %s", line, got.code, got.stderr)
		}
	}
	expectShardRun(t, runLine(t, "repair a d e f"), 0, "rebuilt 84 shards")
}

// The set has over 90,000 files, so this goes no further than Split's proof.
func TestSplitFindsParityForAWideShape(t *testing.T) {
	if testing.Short() {
		t.Skip("the proof takes seconds")
	}
	survive := 2
	c := splitCommand{Dirs: []string{"a", "b", "c"}, Data: 30000, Survive: &survive, CodeVersion: 2}
	code, err := erasure.New(c.Data, c.parity(), erasure.WithVersion(2))
	if err == nil {
		_, err = code.Place(3, survive)
	}
	if err != nil {
		t.Error(err)
	}
}
