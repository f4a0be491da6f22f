package shardfile

import (
	"errors"
	"fmt"
	"maps"
	"math/bits"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/ldpc/ldpc/schedule/tanner"

	"github.com/ldpc/ldpc/engine/shardfile/internal/format"
)

func summarize(report *Report) string {
	var items []string
	for _, f := range slices.Concat(report.Damage, report.Remarks) {
		items = append(items, fmt.Sprintf("%s %d/%d", f.Kind, f.Shard, f.BadBlocks))
	}
	return strings.Join(items, ", ")
}

// reseal changes a block, and gives it the seal that makes it look right.
func (s sample) reseal(f files, index int, stripe int64) {
	name, at := s.Name(index), s.BlockOffset(stripe)
	f.flip(name, at)
	end := at + int64(s.BlockSizeFor(s.LengthOf(stripe)))
	sealed := s.Seal(index, stripe, format.Digest([]byte(f[name][at:end])))
	f[name] = f[name][:end] + string(sealed[:]) + f[name][end+format.SealSize:]
}

func TestDamageIsFoundAndUndone(t *testing.T) {
	const length = 12*format.MinBlockSize*3 + 1000 // four stripes
	s, other := newSample(t, 12, 8, length, 1), newSample(t, 12, 8, length, 2)
	a, b, c, parity := s.Name(1), s.Name(2), s.Name(3), s.Name(15)
	block, end := s.BlockOffset, s.ShardSize()-1
	splice := func(into string, from string, start, stop int64) string {
		return into[:start] + from[start:stop] + into[stop:]
	}
	later := format.Header{Layout: s.layout, Index: 1}.Bytes()
	later[formatAt] = 2

	for _, test := range []struct {
		name     string
		damage   func(f files)
		findings string            // kind shard/badBlocks
		kept     map[string]string // what else there is after a repair, and its name before
	}{
		{"missing", func(f files) { delete(f, a); delete(f, parity) }, "missing 1/4, missing 15/4", nil},
		{"rot in a block", func(f files) { f.flip(a, block(2)+9) }, "damaged 1/1", nil},
		{"rot in a seal", func(f files) { f.flip(a, block(1)-1, block(2)-format.SealSize, block(3)-10) }, "damaged 1/3", nil},
		{"rot in the header", func(f files) { f.flip(a, indexAt) }, "damaged 1/0", nil},
		{"rot in the footer", func(f files) { f.flip(parity, end) }, "damaged 15/0", nil},
		{"cut in the footer", func(f files) { f[a] = f[a][:end] }, "damaged 1/0", nil},
		{"cut in a block", func(f files) { f[a] = f[a][:block(3)-1] }, "damaged 1/2", nil},
		{"cut in the header", func(f files) { f[a] = f[a][:30] }, "damaged 1/4", nil},
		{"emptied", func(f files) { f[a] = "" }, "damaged 1/4", nil},
		{"zeroed", func(f files) { f[a] = string(make([]byte, end+1)) }, "damaged 1/4", nil},
		{"lengthened", func(f files) { f[a] += "\n" }, "damaged 1/0", nil},
		{"blocks out of place", func(f files) {
			f[a] = f[a][:block(0)] + f[a][block(1):block(2)] + f[a][block(0):block(1)] + f[a][block(2):]
		}, "damaged 1/2", nil},
		{"another shard's block", func(f files) { f[a] = splice(f[a], f[b], block(1), block(2)) }, "damaged 1/1", nil},
		{"another set's block", func(f files) { f[a] = splice(f[a], other.files[a], block(1), block(2)) }, "damaged 1/1", nil},
		{"another shard's start", func(f files) { f[a] = splice(f[a], f[b], 0, block(1)) }, "damaged 1/1, spare 2/3", nil},
		{"another set's start", func(f files) { f[a] = splice(f[a], other.files[a], 0, block(1)) }, "damaged 1/1", map[string]string{a + ".aside-1": a}},
		{"sealed but wrong parity", func(f files) { s.reseal(f, 15, 3) }, "damaged 15/1", nil},
		{"no headers, no name, no first block", func(f files) { f.flip(a, 0, block(0)); f[a] = f[a][:block(3)]; f.rename(a, "#123") },
			"damaged 1/2", map[string]string{"#123": "#123"}},
		{"renamed", func(f files) { f.rename(a, "x") }, "misnamed 1/0", nil},
		{"rotated", func(f files) { f[a], f[b], f[c] = f[b], f[c], f[a] }, "misnamed 1/0, misnamed 2/0, misnamed 3/0", nil},
		{"renamed over another", func(f files) { f.rename(b, a) }, "missing 1/4, misnamed 2/0", nil},
		{"copied over another", func(f files) { f[a] = f[b] }, "missing 1/4, spare 2/0", nil},
		{"swapped and rotted", func(f files) { f[a], f[b] = f[b], f[a]; f.flip(a, block(0)) }, "damaged 2/1, misnamed 1/0", nil},
		{"a rotted spare", func(f files) { f["copy"] = f[a]; f.flip("copy", block(0)) }, "spare 1/1", map[string]string{"copy": "copy"}},
		{"a better spare", func(f files) { f["copy"] = f[a]; f.flip(a, block(0)) }, "damaged 1/1, spare 1/0", map[string]string{"copy": "copy"}},
		{"strays", func(f files) { f["notes"], f["empty"] = "mine", "" }, "stray -1/0, stray -1/0", map[string]string{"notes": "notes", "empty": "empty"}},
		{"a stray in the way", func(f files) { f[a], f[a+".aside-1"] = "mine", "too" },
			"missing 1/4, stray -1/0, stray -1/0", map[string]string{a + ".aside-2": a, a + ".aside-1": a + ".aside-1"}},
		{"another set's shard in the way", func(f files) { f[a] = other.files[a] }, "missing 1/4, foreign -1/0", map[string]string{a + ".aside-1": a}},
		{"a later format in the way", func(f files) { f[a] = string(recheck(later)) }, "missing 1/4, foreign -1/0", map[string]string{a + ".aside-1": a}},
		{"a killed run's temporary", func(f files) { f[a+".repair-01234567.tmp"] = "\x00\x00" }, "leftover -1/0", nil},
	} {
		t.Run(test.name, func(t *testing.T) {
			damaged := maps.Clone(s.files)
			test.damage(damaged)
			dir, status := damaged.folder(t), Intact
			if strings.Contains(test.findings, "missing") || strings.Contains(test.findings, "damaged") {
				status = Repairable
			}
			if got := summarize(wantStatus(t, dir, status)); got != test.findings {
				t.Errorf("found %s\nwant  %s", got, test.findings)
			}
			wantJoin(t, dir, s.original)
			wantFiles(t, dir, damaged)

			want := maps.Clone(s.files)
			for now, before := range test.kept {
				want[now] = damaged[before]
			}
			wantRepair(t, dir, want)
			wantStatus(t, dir, Intact)
		})
	}
}

func TestEveryByteIsChecked(t *testing.T) {
	s := newSample(t, 2, 1, 20, 1)
	for offset := range s.ShardSize() {
		damaged := maps.Clone(s.files)
		damaged.flip(s.Name(int(offset%3)), offset)
		wantStatus(t, damaged.folder(t), Repairable)
	}
}

func TestRotInEveryFileAndEveryHeader(t *testing.T) {
	s := newSample(t, 12, 8, 12*format.MinBlockSize*20, 1)
	damaged := maps.Clone(s.files)
	for i := range s.Shards() {
		damaged.flip(s.Name(i), 3, s.BlockOffset(int64(i)))
		if i > 0 {
			damaged.flip(s.Name(i), s.ShardSize()-5) // one header in all is enough
		}
	}
	dir := damaged.folder(t)
	wantJoin(t, dir, s.original)
	wantRepair(t, dir, s.files)
}

func TestCopiesAreMergedBlockByBlock(t *testing.T) {
	s := newSample(t, 2, 0, 2*format.MinBlockSize*2, 1)
	damaged := s.files.with(files{"copy": s.files[s.Name(1)]})
	damaged.flip(s.Name(1), s.BlockOffset(0))
	damaged.flip("copy", s.BlockOffset(1))
	dir := damaged.folder(t)
	wantJoin(t, dir, s.original)
	wantRepair(t, dir, s.files.with(files{"copy": damaged["copy"]}))
}

// wantLost checks that every call gives the same verdict, and changes nothing.
func wantLost(t *testing.T, damaged files, options ...Option) *Report {
	t.Helper()
	dir, out := damaged.folder(t), t.TempDir()
	report := wantStatus(t, dir, Lost, options...)
	var stream strings.Builder
	_, errJoin := Join(t.Context(), dir, filepath.Join(out, "out"), options...)
	_, errStream := JoinTo(t.Context(), dir, &stream, options...)
	_, errRepair := Repair(t.Context(), dir, options...)
	for _, err := range []error{errJoin, errStream, errRepair} {
		if lost := (*LostError)(nil); !errors.As(err, &lost) || lost.Report.Needed != report.Needed || lost.Report.LostStripes != report.LostStripes {
			t.Fatalf("error %v, want %v", err, &LostError{report})
		}
	}
	if stream.Len() > 0 {
		t.Errorf("%d bytes were streamed", stream.Len())
	}
	wantFiles(t, out, files{})
	wantFiles(t, dir, damaged)
	return report
}

// deficit returns by how much the lost columns of h fall short of full rank.
func deficit(h *tanner.Graph, lost []bool) (short int) {
	var basis [64]uint64
	for column := range lost {
		var v uint64
		for _, row := range h.Bit(column) {
			v |= 1 << row
		}
		for v != 0 && basis[bits.TrailingZeros64(v)] != 0 {
			v ^= basis[bits.TrailingZeros64(v)]
		}
		if lost[column] && v == 0 {
			short++
		} else if lost[column] {
			basis[bits.TrailingZeros64(v)] = v
		}
	}
	return short
}

func TestVerdictsAgreeWithElimination(t *testing.T) {
	const data, parity, stripes = 14, 8, 3
	s := newSample(t, data, parity, data*format.MinBlockSize*stripes-100, 1)
	h, err := tanner.Storage(data, parity)
	must(t, err)
	trials := 60
	if testing.Short() {
		trials = 8
	}
	random, lostSets := rand.New(rand.NewPCG(1, 2)), 0
	for range trials {
		damaged := maps.Clone(s.files)
		gone := random.Perm(s.Shards())[:random.IntN(6)]
		var wantStripes, wantNeeded int
		for stripe := range int64(stripes) {
			lost := make([]bool, s.Shards())
			for _, i := range random.Perm(s.Shards())[:random.IntN(7)] {
				damaged.flip(s.Name(i), s.BlockOffset(stripe)+random.Int64N(400))
				lost[i] = true
			}
			for _, i := range gone {
				lost[i] = true
			}
			if short := deficit(h, lost); short > 0 {
				wantStripes, wantNeeded = wantStripes+1, max(wantNeeded, short)
			}
		}
		for _, i := range gone {
			delete(damaged, s.Name(i))
		}
		if wantStripes == 0 {
			dir := damaged.folder(t)
			wantJoin(t, dir, s.original, WithWorkers(2))
			wantRepair(t, dir, s.files, WithWorkers(2))
			continue
		}
		lostSets++
		if report := wantLost(t, damaged, WithWorkers(2)); report.LostStripes != int64(wantStripes) || report.Needed != wantNeeded {
			t.Fatalf("%v; want %d stripes and %d shards", &LostError{report}, wantStripes, wantNeeded)
		}
	}
	if lostSets == 0 || lostSets == trials {
		t.Errorf("%d of %d sets were lost; the test needs both verdicts", lostSets, trials)
	}
}

func TestFarTooFewShards(t *testing.T) {
	s := newSample(t, 30, 5, 20_000, 1)
	report := wantLost(t, files{"a": s.files[s.Name(0)], "b": s.files[s.Name(0)], "c": s.files[s.Name(33)]})
	wantError(t, &LostError{report}, "2 of 2 stripes cannot be rebuilt without at least 28 more good shards")
}

func TestTheWholeChecksumCatchesASealedLie(t *testing.T) {
	s := newSample(t, 4, 4, 5000, 1)
	damaged := maps.Clone(s.files)
	s.reseal(damaged, 1, 2)
	delete(damaged, s.Name(2))
	wantError(t, &LostError{wantLost(t, damaged)}, "fail that of the original")
}

func TestRepairWritesNothingFromShardsThatChanged(t *testing.T) {
	s := newSample(t, 4, 4, 5000, 1)
	damaged := maps.Clone(s.files)
	delete(damaged, s.Name(7))
	dir := damaged.folder(t)
	s.reseal(damaged, 1, 2)
	_, err := Repair(t.Context(), dir, quick(t), WithProgress(func(stage string, _, _ int64) {
		if stage == "repairing" {
			damaged.write(t, dir)
		}
	}))
	wantError(t, err, "fail that of the original")
	wantFiles(t, dir, damaged)
}

func TestReadErrors(t *testing.T) {
	s := newSample(t, 4, 4, 5000, 1)
	dir := s.files.folder(t)
	t.Run("a bad sector costs one block", func(t *testing.T) {
		sector := spy(t, func(op, path string, offset int64) error {
			if op == "read" && filepath.Base(path) == s.Name(1) && (offset == 0 || offset == s.BlockOffset(1)) {
				return syscall.EIO
			}
			return nil
		}).option()
		report := wantStatus(t, dir, Repairable, sector)
		if got := summarize(report); got != "damaged 1/1" || !strings.Contains(report.Damage[0].Detail, syscall.EIO.Error()) {
			t.Errorf("found %+v", report.Damage)
		}
		wantJoin(t, dir, s.original, sector)
	})
	t.Run("running out of files is not damage", func(t *testing.T) {
		if _, err := Verify(t.Context(), dir, failing(t, "open", s.Name(1), syscall.EMFILE)); !errors.Is(err, syscall.EMFILE) {
			t.Errorf("error %v", err)
		}
	})
	t.Run("a loss that may be none says so", func(t *testing.T) {
		bare := newSample(t, 2, 0, 10, 1)
		report := wantLost(t, bare.files, failing(t, "open", bare.Name(1), syscall.EACCES))
		wantError(t, &LostError{report}, "unless the read errors on 1 of its files")
	})
	t.Run("an unreadable file is named and kept", func(t *testing.T) {
		denied := failing(t, "open", s.Name(1), syscall.EACCES)
		if got := wantStatus(t, dir, Repairable, denied).Damage; len(got) != 1 || got[0].Detail != syscall.EACCES.Error() {
			t.Errorf("found %+v", got)
		}
		_, err := Repair(t.Context(), dir, denied)
		must(t, err)
		wantFiles(t, dir, s.files.with(files{s.Name(1) + ".aside-1": s.files[s.Name(1)]}))
	})
}
