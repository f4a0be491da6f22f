package shardfile

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"math/bits"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/ldpc/ldpc/engine/shardfile/internal/format"

	"github.com/ldpc/ldpc/engine/shardfile/internal/folder"
)

// disks are the folders of a set.
type disks []string

func newDisks(t testing.TB, n int) (d disks) {
	parent := t.TempDir()
	for i := range n {
		d = append(d, filepath.Join(parent, fmt.Sprint("disk", i)))
	}
	return d
}

func (d disks) others() Option { return WithFolders(d[1:]...) }

func (d disks) split(t testing.TB, original []byte, data, parity int, options ...Option) error {
	_, err := Split(t.Context(), bytes.NewReader(original), d[0], data, parity, append([]Option{d.others(), fixed(1), quick(t)}, options...)...)
	return err
}

func (d disks) repair(t testing.TB, options ...Option) *Repaired {
	t.Helper()
	done, err := Repair(t.Context(), d[0], append(options, d.others(), quick(t))...)
	must(t, err)
	return done
}

func (d disks) contents(t testing.TB) (all []files) {
	for _, dir := range d {
		all = append(all, readFiles(t, dir))
	}
	return all
}

func (d disks) fill(t testing.TB, all []files) disks {
	for i, content := range all {
		must(t, os.MkdirAll(d[i], 0o777))
		content.write(t, d[i])
	}
	return d
}

func (d disks) want(t testing.TB, all []files) {
	t.Helper()
	for i, content := range all {
		wantFiles(t, d[i], content)
	}
}

// outlives finds how many of the folders can be lost, by joining without them.
func (d disks) outlives(t testing.TB, original []byte) int {
	t.Helper()
	for n := 1; n < len(d); n++ {
		for gone := range uint(1) << len(d) {
			if bits.OnesCount(gone) != n {
				continue
			}
			left := folder.Filter(d, func(dir string) bool { return gone>>slices.Index(d, dir)&1 == 0 })
			var out bytes.Buffer
			if _, err := JoinTo(t.Context(), left[0], &out, disks(left).others()); err != nil {
				return n - 1
			} else if !bytes.Equal(out.Bytes(), original) {
				t.Fatalf("%q gave other bytes", left)
			}
		}
	}
	return len(d) - 1
}

// warnings collects what a call warns of.
type warnings struct{ strings.Builder }

func (w *warnings) option() Option {
	return WithWarnings(func(message string) { w.WriteString(message + "\n") })
}

func (w *warnings) want(t testing.TB, text string) {
	t.Helper()
	if !strings.Contains(w.String(), text) {
		t.Errorf("no %q among the warnings %q", text, w)
	}
}

func TestRepairRefillsLostFolders(t *testing.T) {
	original := noise(50_000, 1)
	for _, c := range []struct{ version, data, folders, survive int }{{1, 1, 2, 1}, {1, 40, 5, 1}, {1, 30, 5, 2}, {2, 9, 4, 1}, {2, 40, 5, 2}} {
		t.Run(fmt.Sprintf("%+v", c), func(t *testing.T) {
			d := newDisks(t, c.folders)
			must(t, d.split(t, original, c.data, 0, AddParity(), WithCodeVersion(c.version), Survive(c.survive)))
			written := d.contents(t)
			if got := d.outlives(t, original); got != c.survive {
				t.Fatalf("the set outlives %d folders", got)
			}
			if got := wantStatus(t, d[0], Intact, d.others()).SurvivesFolders; got != c.survive {
				t.Errorf("the report says %d folders", got)
			}
			for _, dir := range d[:c.survive] {
				must(t, os.RemoveAll(dir))
			}
			// The folders come in another order, and one of them twice.
			given := slices.Concat(d[c.survive:], d[:c.survive], d[len(d)-1:])
			report := wantStatus(t, given[0], Repairable, given.others())
			if last := report.Folders[c.folders-1]; report.SurvivesFolders != 0 || len(report.Folders) != c.folders || last.Error == "" || last.Shards != 0 {
				t.Errorf("got %+v", report)
			}
			if done := given.repair(t); done.SurvivesFolders != c.survive || len(done.Moved) > 0 {
				t.Errorf("got %+v", done)
			}
			d.want(t, written)
		})
	}
}

func TestRepairWorksWhereTheFilesAre(t *testing.T) {
	d, l := newDisks(t, 3), layout{Data: 3, Parity: 6}
	must(t, d.split(t, noise(5000, 1), l.Data, l.Parity))
	want := d.contents(t)
	want[0] = want[0].with(want[1]) // someone's second copy of a folder
	damaged := []files{maps.Clone(want[0]), maps.Clone(want[1]), maps.Clone(want[2])}
	second, third := slices.Sorted(maps.Keys(want[1])), slices.Sorted(maps.Keys(want[2]))
	damaged[0].flip(second[0], format.HeaderSize)
	damaged[1].flip(second[1], format.HeaderSize)
	damaged[2].rename(third[0], "renamed")
	damaged[2][third[1]] = ""

	d = newDisks(t, 3).fill(t, damaged)
	if found := wantStatus(t, d[0], Repairable, d.others()).Damage; len(found) != 3 ||
		!slices.ContainsFunc(found, func(f Finding) bool { return f.File == filepath.Join(d[1], second[1]) }) {
		t.Errorf("found %+v", found)
	}
	d.repair(t)
	d.want(t, want)
}

func TestRepairMovesShardsOnlyToGainProtection(t *testing.T) {
	original, d := noise(20_000, 1), newDisks(t, 6)
	must(t, d[:1].split(t, original, 30, 20))
	if done := d[:2].repair(t); done.SurvivesFolders != 0 || len(done.Moved) > 0 {
		t.Errorf("two folders are too few, but got %+v", done)
	}
	if _, err := os.Stat(d[1]); err == nil {
		t.Error("a folder was made for nothing")
	}
	done := d[:4].repair(t)
	if done.SurvivesFolders != 1 || d[:4].outlives(t, original) != 1 || len(done.Rebuilt) > 0 || len(done.Moved)+len(readFiles(t, d[0])) != 50 {
		t.Errorf("got %+v", done)
	}
	if done := d[:5].repair(t); len(done.Moved) > 0 {
		t.Errorf("the fifth folder may be a typing error, but got %+v", done)
	}
	d[4:].fill(t, []files{{}, {}})
	if done := d.repair(t); done.SurvivesFolders != 2 || d.outlives(t, original) != 2 {
		t.Errorf("with two new folders, the set survives %d", done.SurvivesFolders)
	}
}

// A file with a bad block still protects the other stripes.
func TestSurvivalAgreesWithJoining(t *testing.T) {
	original, d := noise(4*format.MinBlockSize*3, 1), newDisks(t, 4)
	must(t, d.split(t, original, 4, 8))
	written, l := d.contents(t), layout{BlockSize: format.MinBlockSize}
	random, seen := rand.New(rand.NewPCG(1, 1)), map[int]bool{}
	for trial := range 12 {
		var damaged []files
		for _, content := range written {
			content = maps.Clone(content)
			for _, name := range slices.Sorted(maps.Keys(content)) {
				for stripe := range int64(3) {
					if random.IntN(24) < trial {
						content.flip(name, l.BlockOffset(stripe))
					}
				}
			}
			damaged = append(damaged, content)
		}
		d := newDisks(t, 4).fill(t, damaged)
		report, err := Verify(t.Context(), d[0], d.others(), WithWorkers(2))
		must(t, err)
		want := d.outlives(t, original)
		if seen[want] = true; report.SurvivesFolders != want {
			t.Errorf("trial %d: the report says %d folders, and joining %d", trial, report.SurvivesFolders, want)
		}
	}
	if !seen[0] || !seen[1] {
		t.Errorf("the trials gave only %v", seen)
	}
}

func TestSplitRefusesBeforeItWrites(t *testing.T) {
	d := newDisks(t, 3)
	wantError(t, d.split(t, nil, 20, 5), "any 1 of 3 folders; 20+")
	wantError(t, d.split(t, nil, 1, 5, Survive(3)), "would be in 3")
	wantError(t, append(d, d[1]+"/.").split(t, nil, 1, 7), "are the same folder")
	wantError(t, append(d, "").split(t, nil, 1, 7), "empty")
	if left, _ := os.ReadDir(filepath.Dir(d[0])); len(left) > 0 {
		t.Errorf("left %v", left)
	}
	must(t, d[2:].split(t, nil, 1, 0))
	if err := d.split(t, nil, 1, 2); !errors.Is(err, ErrExists) {
		t.Errorf("error %v", err)
	}
	if left, _ := os.ReadDir(filepath.Dir(d[0])); len(left) != 1 {
		t.Errorf("left %v", left)
	}
}

func TestAFullDiskSaysHowMuchIsNeeded(t *testing.T) {
	d, original := newDisks(t, 3), noise(5000, 1)
	full := func(dir string) Option {
		return spy(t, func(op, path string, _ int64) error {
			if op == "write" && filepath.Dir(path) == dir {
				return syscall.ENOSPC
			}
			return nil
		}).option()
	}
	const shardSize = 160 + 5*16 + 2500
	wantError(t, d.split(t, original, 2, 4, full(d[1])), fmt.Sprintf("%s: %v; the new shards need %d bytes (5.5 kB) there, and %d bytes", d[1], syscall.ENOSPC, 2*shardSize, 6*shardSize))
	wantError(t, d.split(t, noise(3<<20, 1), 1, 2, full(d[1])), "need at least")

	must(t, d.split(t, original, 2, 4))
	must(t, os.RemoveAll(d[2]))
	_, err := Repair(t.Context(), d[0], d.others(), full(d[2]))
	wantError(t, err, fmt.Sprintf("need %d bytes", 2*shardSize))
	_, err = Join(t.Context(), d[0], filepath.Join(d[1], "out"), d.others(), full(d[1]))
	wantError(t, err, "the file needs 5000 bytes")
}

// Whatever strikes, and whichever folder is then lost too, one of the two files can be had.
func TestSplitOverFoldersLosesNothing(t *testing.T) {
	old, fresh := noise(600, 1), noise(700, 2)
	first, second := newDisks(t, 2), newDisks(t, 2)
	must(t, first.split(t, old, 1, 3))
	must(t, second.fill(t, first.contents(t)).split(t, fresh, 1, 1, fixed(2), Overwrite()))
	before, after := first.contents(t), second.contents(t)
	atEveryCall(t, func(a attempt) {
		d := newDisks(a, 2).fill(a, before)
		_, err := Split(a.ctx, bytes.NewReader(fresh), d[0], 1, 1, d.others(), a.option, fixed(2), Overwrite())
		a.checkCause(err)
		for _, dir := range d {
			if got := joined(a, dir); !bytes.Equal(got, old) && !bytes.Equal(got, fresh) {
				a.Fatalf("%s alone gives neither file", dir)
			}
		}
		if err != nil && !strings.Contains(err.Error(), "a repair will finish that") {
			wantJoin(a, d[0], old, d.others())
			if a.mishap != kill {
				d.want(a, before)
			}
			return
		}
		wantJoin(a, d[0], fresh, d.others())
		d.repair(a)
		d.want(a, after)
	})
}

func TestMovingShardsLosesNothing(t *testing.T) {
	s := newSample(t, 1, 1, 600, 1)
	atEveryCall(t, func(a attempt) {
		d := newDisks(a, 2).fill(a, []files{s.files, {}})
		_, _ = Repair(a.ctx, d[0], d.others(), a.option)
		wantJoin(a, d[0], s.original, d.others())
		if d.repair(a); d.outlives(a, s.original) != 1 {
			a.Error("a second repair left the set in one folder")
		}
	})
}

func TestPaddingCountsAsKnown(t *testing.T) {
	for length, survives := range map[int]int{0: 3, 1: 3, 4: 2, 5: 1, 6 * format.MinBlockSize: 1, 6*format.MinBlockSize + 1: 1} {
		original, d := noise(length, 1), newDisks(t, 4)
		must(t, d.split(t, original, 6, 2, WithCodeVersion(2), WithWorkers(2)))
		if length == 1 || length == 4 {
			survives = d.outlives(t, original)
		}
		report, done := wantStatus(t, d[0], Intact, d.others(), WithWorkers(2)), d.repair(t)
		if got := d.outlives(t, original); got != survives || report.SurvivesFolders != got || done.SurvivesFolders != got {
			t.Errorf("%d bytes outlive %d folders, want %d; the report says %d, and the repair %d", length, got, survives, report.SurvivesFolders, done.SurvivesFolders)
		}
	}
	s := newSample(t, 6, 2, 2, 1, WithCodeVersion(2))
	dir := files{s.Name(6): s.files[s.Name(6)], s.Name(7): s.files[s.Name(7)]}.folder(t)
	wantStatus(t, dir, Repairable)
	wantJoin(t, dir, s.original)
	wantRepair(t, dir, s.files)
	if report := wantLost(t, files{"x": s.files[s.Name(7)]}); report.Needed != 1 {
		t.Errorf("got %+v", report)
	}
}

func TestAFileIsNoFolder(t *testing.T) {
	dir, file := newSample(t, 1, 1, 10, 1).files.folder(t), openWith(t, nil).Name()
	_, errVerify := Verify(t.Context(), file, WithFolders(dir))
	_, errJoin := JoinTo(t.Context(), dir, new(bytes.Buffer), WithFolders(file))
	_, errRepair := Repair(t.Context(), dir, WithFolders(file))
	for _, err := range []error{errVerify, errJoin, errRepair} {
		wantError(t, err, file+" is not a folder")
	}
}

func TestSplitWarnsOfNoMargin(t *testing.T) {
	for parity, want := range map[int]bool{5: true, 7: false} {
		var warned warnings
		must(t, newDisks(t, 3).split(t, nil, 10, parity, WithCodeVersion(2), warned.option()))
		if strings.Contains(warned.String(), "no margin") != want || want && !strings.Contains(warned.String(), "10+11") {
			t.Errorf("10+%d: %q", parity, &warned)
		}
	}
}
