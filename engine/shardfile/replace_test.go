package shardfile

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/zeebo/xxh3"

	"github.com/ldpc/ldpc/engine/shardfile/internal/format"
)

// These tests are about which set replaces which. TestHistories covers the short histories.

// killedAt returns an option under which nothing reaches the disk from the first such call on.
func killedAt(t *testing.T, fatal string) Option {
	dead := false
	return spy(t, func(op, _ string, _ int64) error {
		if dead = dead || op == fatal; dead {
			return syscall.EIO
		}
		return nil
	}).option()
}

func wantQuestion(t *testing.T, d disks, text string) {
	t.Helper()
	before := d.contents(t)
	_, errJoin := JoinTo(t.Context(), d[0], io.Discard, d.others())
	_, errRepair := Repair(t.Context(), d[0], d.others(), quick(t))
	for _, err := range []error{errJoin, errRepair} {
		if wantError(t, err, text); !errors.Is(err, ErrAmbiguous) {
			t.Errorf("error %v", err)
		}
	}
	d.want(t, before)
}

func TestADiskComesBackWithAKilledSplit(t *testing.T) {
	for _, age := range []time.Duration{-1000 * time.Hour, 1000 * time.Hour} { // no clock has a say
		d := newDisks(t, 3)
		must(t, d[:2].split(t, []byte("one"), 2, 2))
		wantError(t, d[:2].split(t, []byte("two"), 2, 2, fixed(2), Overwrite(), killedAt(t, "remove")), "a repair will finish")
		for name := range readFiles(t, d[1]) {
			must(t, os.Chtimes(filepath.Join(d[1], name), time.Time{}, time.Now().Add(age)))
		}
		must(t, disks{d[0], d[2]}.split(t, []byte("three"), 2, 2, fixed(3), Overwrite()))
		wantJoin(t, d[0], []byte("three"), d.others())

		newest := WithSet(wantStatus(t, d[0], Intact, d.others()).Set.ID)
		_, err := Repair(t.Context(), d[0], d.others(), newest, killedAt(t, "remove"))
		wantError(t, err, "a repair will finish")
		if done := d.repair(t, newest); len(done.Replaced) != 4 {
			t.Errorf("got %+v", done)
		}
		wantJoin(t, d[0], []byte("three"), d.others())
		if report := wantStatus(t, d[0], Intact, d.others()); len(report.Remarks) > 0 {
			t.Errorf("left %+v", report.Remarks)
		}
	}
}

func TestAKilledSplitWithFewerShardsThanFolders(t *testing.T) {
	d := newDisks(t, 6)
	must(t, d.split(t, []byte("old"), 1, 17))
	wantError(t, d.split(t, []byte("new"), 3, 1, fixed(2), Overwrite(), WithCodeVersion(2), killedAt(t, "remove")), "a repair will finish")
	wantJoin(t, d[0], []byte("new"), d.others())
	var warned warnings
	wantJoin(t, d[5], []byte("old"), warned.option())
	warned.want(t, "is not the newest")

	if done := d.repair(t); len(done.Replaced) != 18 {
		t.Errorf("got %+v", done)
	}
	wantJoin(t, d[0], []byte("new"), d.others())
}

func TestAReplacedSetIsNeitherGivenNorHiddenWhenItsSuccessorIsShort(t *testing.T) {
	old, fresh := newSample(t, 1, 1, 600, 1), newSample(t, 3, 0, 900, 2)
	d := newDisks(t, 2).fill(t, []files{old.files, fresh.replacing(old).with(files{"x": fresh.files[fresh.Name(0)]})})
	wantQuestion(t, d, "replaced by "+fresh.ID.String()[:12])
	if done := d.repair(t, WithSet(old.ID.String())); len(done.Replaced) > 0 {
		t.Errorf("got %+v", done)
	}
}

func TestRepairKeepsASetThatWasReplacedByMistake(t *testing.T) {
	for name, mishap := range map[string]func(d disks){
		"one of its folders was given": func(d disks) { must(t, d[:1].split(t, []byte("new"), 1, 1, fixed(2), Overwrite())) },
		"that split was stopped": func(d disks) {
			wantError(t, d[:1].split(t, []byte("new"), 1, 1, fixed(2), Overwrite(), killedAt(t, "remove")), "a repair will finish")
		},
		"it came back from a backup": func(d disks) {
			backup := d.contents(t)
			must(t, d.split(t, []byte("new"), 1, 1, fixed(2), Overwrite()))
			for i, dir := range d {
				backup[i].prefixed("restored ").write(t, dir)
			}
		},
	} {
		t.Log(name)
		d := newDisks(t, 4)
		must(t, d.split(t, []byte("old"), 2, 2, WithCodeVersion(2)))
		old := WithSet(wantStatus(t, d[0], Intact, d.others()).Set.ID)
		mishap(d)
		// The first two folders alone hold too little of the old set to show what is at stake.
		for _, given := range []disks{d[:2], d, d} {
			var warned warnings
			given.repair(t, warned.option())
			warned.want(t, "to remove them")
			wantJoin(t, d[2], []byte("old"), d[2:].others(), old)
			if report := wantStatus(t, d[1], Lost, old); report.Needed != 1 {
				t.Fatalf("got %+v", report)
			}
		}
		d.repair(t, old)
		wantStatus(t, d[0], Intact, d.others(), old)
	}
}

func TestUnrelatedSetsAreNeverGuessedBetween(t *testing.T) {
	small, large, gone := newSample(t, 1, 0, 600, 1), newSample(t, 1, 5, 900, 2), newSample(t, 1, 0, 10, 3)
	for _, records := range []files{{}, large.replacing(gone), small.replacing(gone), gone.replacing(small), gone.replacing(large)} {
		d := newDisks(t, 2).fill(t, []files{small.files, large.files.with(records)})
		wantQuestion(t, d, small.ID.String()[:12])
		wantQuestion(t, disks{d[1], d[0]}, large.ID.String()[:12])
	}
}

// Repair writes an empty record where folders cannot be synced and it finds none.
func TestAnEmptyRecordHidesNoOther(t *testing.T) {
	old, fresh := newSample(t, 1, 1, 600, 1), newSample(t, 1, 1, 900, 2)
	empty := files{format.RecordName(fresh.ID): string(format.Record{Set: fresh.ID}.Bytes())}
	d := newDisks(t, 2).fill(t, []files{old.files.with(fresh.replacing(old)), fresh.files.with(empty)})
	wantJoin(t, d[0], fresh.original, d.others())
	wantJoin(t, d[1], fresh.original, WithFolders(d[0]))
}

func TestARecordStaysWithTheShardsThatItSpeaksOf(t *testing.T) {
	first, second, third := newSample(t, 1, 0, 10, 1), newSample(t, 1, 0, 10, 2), newSample(t, 3, 0, 10, 3)
	for _, stays := range []sample{first, second} {
		all := third.files.with(third.replacing(second)).with(second.replacing(first)).with(files{"x": stays.files[stays.Name(0)]})
		options := []Option{nil}
		if stays.ID == first.ID {
			options[0] = WithSet(third.ID.String())
		}
		wantRepair(t, all.folder(t), all, options...)
	}
}

func TestAReadOnlyFolderWithoutTheRecordStopsNoRepair(t *testing.T) {
	old, fresh := newSample(t, 1, 1, 600, 1), newSample(t, 1, 1, 900, 2)
	first, second := files{fresh.Name(0): fresh.files[fresh.Name(0)]}, files{fresh.Name(1): fresh.files[fresh.Name(1)]}
	d := newDisks(t, 2).fill(t, []files{fresh.replacing(old), second})
	var warned warnings
	_, err := Repair(t.Context(), d[0], d.others(), warned.option(), spy(t, func(op, path string, _ int64) error {
		if op == "open" && path == filepath.Join(d[1], format.RecordName(fresh.ID)) {
			return syscall.EROFS
		}
		return nil
	}).option())
	must(t, err)
	warned.want(t, "may lack the record")
	d.want(t, []files{first.with(fresh.replacing(old)), second})
}

func TestOnlyASoundRecordCounts(t *testing.T) {
	old, fresh := newSample(t, 1, 1, 600, 1), newSample(t, 1, 1, 900, 2)
	sound, name := fresh.replacing(old), format.RecordName(fresh.ID)
	rotten, later := maps.Clone(sound), []byte(sound[name])
	rotten.flip(name, 30)
	later[8]++
	binary.LittleEndian.PutUint64(later[len(later)-8:], xxh3.Hash(later[:len(later)-8]))
	for _, record := range []files{{}, rotten, {name: string(later)}, {"renamed": sound[name]}} {
		wantQuestion(t, newDisks(t, 2).fill(t, []files{old.files, fresh.files.with(record)}), old.ID.String()[:12])
	}
	// One sound copy is enough, and Repair makes more.
	first, second := files{fresh.Name(0): fresh.files[fresh.Name(0)]}, files{fresh.Name(1): fresh.files[fresh.Name(1)]}
	d := newDisks(t, 2).fill(t, []files{first.with(rotten).with(old.files.prefixed("old ")), second.with(sound)})
	d.repair(t, WithSet(fresh.ID.String()))
	d.want(t, []files{first.with(sound), second.with(sound)})
}

func TestASplitNamesOnlyWhatItRemoves(t *testing.T) {
	other, fresh := newSample(t, 1, 1, 600, 1), newSample(t, 1, 1, 900, 2)
	bystanders := files{"archive": other.files[other.Name(0)] + "and more"}.with(other.replacing(fresh))
	dir := bystanders.folder(t)
	must(t, disks{dir}.split(t, fresh.original, 1, 1, fixed(2), Overwrite()))
	wantFiles(t, dir, fresh.files.with(bystanders))
}

func TestADraftThatMayHaveCommittedElsewhereNeedsForce(t *testing.T) {
	d := newDisks(t, 2)
	wantError(t, d.split(t, []byte("one"), 1, 1, killedAt(t, "rename")), "a repair will finish")
	if err := d[1:].split(t, []byte("two"), 1, 1, fixed(2)); !errors.Is(err, ErrExists) {
		t.Errorf("error %v", err)
	}
	must(t, d.split(t, []byte("two"), 1, 1, fixed(2))) // with all of it in sight, it has not
}

func TestARecordForgetsTheOldestSets(t *testing.T) {
	old, fresh := newSample(t, 1, 0, 10, 1), newSample(t, 1, 0, 10, 2)
	full := format.Record{Set: old.ID}
	for i := range format.MaxReplaced {
		full.Replaces = append(full.Replaces, format.ID{byte(i), byte(i >> 8)})
	}
	dir := old.files.with(files{format.RecordName(old.ID): string(full.Bytes())}).folder(t)
	must(t, disks{dir}.split(t, fresh.original, 1, 0, fixed(2), Overwrite()))
	want := format.Record{Set: fresh.ID, Replaces: slices.Concat([]format.ID{old.ID}, full.Replaces[:format.MaxReplaced-1])}
	wantFiles(t, dir, fresh.files.with(files{format.RecordName(fresh.ID): string(want.Bytes())}))
}

// The files in testdata/killed are what a release without records left, when it was killed while it
// replaced "version 1" with "version 2". Never write them again.
func TestLeftoversWithoutRecords(t *testing.T) {
	load := func(name string) disks {
		return newDisks(t, 2).fill(t, disks{"testdata/killed/" + name + "/a", "testdata/killed/" + name + "/b"}.contents(t))
	}
	d := load("before-renames")
	before := d.contents(t)
	var warned warnings
	d.repair(t, warned.option())
	warned.want(t, "(2 in all) were kept")
	d.want(t, before)
	wantJoin(t, d[0], []byte("version 1\n"), d.others())

	d = load("before-removals")
	wantQuestion(t, d, "dda09451")
	if done := d.repair(t, WithSet("dda09451")); len(done.Replaced) > 0 || len(done.SetAside) != 2 {
		t.Errorf("got %+v", done)
	}
	wantJoin(t, d[0], []byte("version 2\n"), d.others(), WithSet("dda09451"))
	wantQuestion(t, d, "dda09451")
	must(t, d.split(t, []byte("version 3"), 1, 1, Overwrite()))
	if report := wantStatus(t, d[0], Intact, d.others()); len(report.Remarks) > 0 {
		t.Errorf("left %+v", report.Remarks)
	}
}

// The files in testdata/record are a set that has replaced two others in turn, and a shard of
// each of those. Never write them again.
func TestStoredRecord(t *testing.T) {
	const third, second, first = "3ca5228a2c2b977eb244ced541bb3a4b", "5345227a4b1b5901e9fe097946ac917a", "731e1ba5fa31484dd654b413efbb622b"
	stored := disks{"testdata/record/old1", "testdata/record/old2", "testdata/record/new"}.contents(t)
	specified, err := hex.DecodeString("894c44504352500a" + "01000000" + third + second + first)
	must(t, err)
	if got := stored[2][".ldpc-replaces-"+third]; got != string(binary.LittleEndian.AppendUint64(specified, xxh3.Hash(specified))) {
		t.Errorf("the record is %x", got)
	}
	d := newDisks(t, 3).fill(t, stored)
	wantJoin(t, d[0], []byte("version 3\n"), d.others())
	if done := d.repair(t, WithSet(third)); len(done.Replaced) != 2 {
		t.Errorf("got %+v", done)
	}

	d = newDisks(t, 1).fill(t, stored[:1])
	for _, set := range []struct{ id, content string }{{second, "version 2\n"}, {third, "version 3\n"}} {
		_, err := Split(t.Context(), strings.NewReader(set.content), d[0], 1, 1, WithCodeVersion(2), Overwrite(), quick(t), func(j *job) { hex.Decode(j.id[:], []byte(set.id)) })
		must(t, err)
	}
	d.want(t, stored[2:])
}

func TestTwoSplitsOfOneFileMakeUpForEachOther(t *testing.T) {
	original, first, second := noise(9000, 1), newDisks(t, 3), newDisks(t, 3)
	must(t, first.split(t, original, 4, 2, WithCodeVersion(2)))
	must(t, second.split(t, original, 4, 2, WithCodeVersion(2), fixed(2)))
	wantQuestion(t, slices.Concat(first, second), "the same file as")

	d, untouched := disks{first[0], second[1]}, readFiles(t, second[1])
	var out bytes.Buffer
	if joined, err := JoinTo(t.Context(), d[0], &out, d.others()); err != nil || joined.ForeignFiles != 0 || !bytes.Equal(out.Bytes(), original) {
		t.Fatalf("got %+v, error %v", joined, err)
	}
	if report := wantStatus(t, d[0], Repairable, d.others()); len(report.Damage) != 4 || !strings.Contains(report.Remarks[0].Detail, "the same file") {
		t.Errorf("got %+v", report)
	}
	done := d.repair(t)
	for _, move := range done.SetAside {
		untouched.rename(filepath.Base(move.From), filepath.Base(move.To))
	}
	wantFiles(t, d[1], readFiles(t, d[1]).with(untouched))
	wantStatus(t, d[0], Intact, d.others())
}
