package erasure_test

import (
	"bytes"
	"errors"
	"math"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/klauspost/reedsolomon"

	"github.com/ldpc/ldpc/engine/erasure"
)

// Losses run up to and beyond the parity count, most of them close to it.
func TestRepairMatchesElimination(t *testing.T) {
	random := seeded(10)
	repaired, refused := 0, 0
	for _, enc := range append(someCodes(t, random), mustNew(t, 1000, 200), mustNew(t, 700, 150, version2)) {
		n := enc.TotalShards()
		sound := encoded(t, enc, random, 1+random.IntN(80))
		for range rounds(60) {
			count := enc.ParityShards() + 3 - random.IntN(10)
			if random.IntN(4) == 0 {
				count = random.IntN(n)
			}
			lost := random.Perm(n)[:min(max(count, 0), n-1)]
			undetermined, dimension := eliminate(enc, lost)
			if ok, err := enc.Repairable(lost); ok != (dimension == 0) || err != nil {
				t.Fatalf("Repairable(%v) = %v, %v, with %v undetermined", lost, ok, err, undetermined)
			}

			wanted, repair := lost, enc.Reconstruct
			switch random.IntN(3) {
			case 0:
				wanted = slices.DeleteFunc(slices.Clone(lost), func(i int) bool { return i >= enc.DataShards() })
				repair = enc.ReconstructData
			case 1:
				wanted = lost[:random.IntN(min(len(lost), 4)+1)]
				repair = func(shards [][]byte) error { return enc.ReconstructSome(shards, marked(n, wanted...)) }
			}
			undetermined = slices.DeleteFunc(undetermined, func(i int) bool { return !slices.Contains(wanted, i) })

			shards := without(sound, lost...)
			err := repair(shards)
			want := without(sound, lost...)
			if len(undetermined) == 0 {
				repaired++
				must(t, err)
				for _, i := range wanted {
					want[i] = sound[i]
				}
			} else {
				refused++
				var e *erasure.LostError
				ok := errors.As(err, &e)
				if !ok || !errors.Is(err, reedsolomon.ErrTooFewShards) || !slices.Equal(e.Shards, undetermined) || e.Missing != dimension {
					t.Fatalf("lost %v, wanted %v: got %v; want shards %v and %d more", lost, wanted, err, undetermined, dimension)
				}
			}
			if !equalShards(shards, want) {
				t.Fatalf("%d+%d, lost %v, wanted %v: wrong shards after error %v", enc.DataShards(), enc.ParityShards(), lost, wanted, err)
			}
		}
	}
	if repaired < 50 || refused < 50 {
		t.Errorf("%d repairs and %d refusals do not cover both sides", repaired, refused)
	}
}

func TestRepairWherePeelingStalls(t *testing.T) {
	// Every check holds at least two of shards 1, 2 and 3.
	enc := mustNew(t, 1, 3, erasure.WithMatrix(matrix(t, 4, []int{0, 1, 2}, []int{2, 3}, []int{0, 1, 2, 3})))
	shards := [][]byte{{7}, nil, nil, nil}
	must(t, enc.Reconstruct(shards))
	if want := [][]byte{{7}, {7}, {0}, {0}}; !equalShards(shards, want) {
		t.Errorf("got %v, want %v", shards, want)
	}
}

func TestFailedRepairLeavesSpareCapacity(t *testing.T) {
	enc := mustNew(t, 20, 8)
	sound := encoded(t, enc, seeded(11), 100)
	shards := cloneShards(sound)
	for i := range 9 {
		copy(shards[i], bytes.Repeat([]byte{0xEE}, 100))
		shards[i] = shards[i][:0]
	}
	for range 2 { // the second answer comes from the cache
		var e *erasure.LostError
		ok := errors.As(enc.Reconstruct(shards), &e)
		if !ok || e.Shards[0] < 0 {
			t.Fatalf("got %v", e)
		}
		e.Shards[0] = -1
	}
	for i, shard := range shards[:9] {
		if len(shard) != 0 || bytes.Count(shard[:100], []byte{0xEE}) != 100 {
			t.Errorf("shard %d was touched", i)
		}
	}
}

func TestRebuiltShardsDoNotOverlap(t *testing.T) {
	enc := mustNew(t, 20, 20)
	sound := encoded(t, enc, seeded(12), 10)
	shards := without(sound, 0, 1)
	must(t, enc.Reconstruct(shards))
	_ = append(shards[0], make([]byte, cap(shards[0])-10)...)
	if !equalShards(shards, sound) {
		t.Error("appending to one rebuilt shard changed another")
	}
}

func TestLostErrorText(t *testing.T) {
	for want, shards := range map[string][]int{
		"too few shards given: shard 4 cannot be rebuilt; the stripe needs at least 2 more":     {4},
		"too few shards given: shards 4, 9 cannot be rebuilt; the stripe needs at least 2 more": {4, 9},
	} {
		if got := (&erasure.LostError{Shards: shards, Missing: 2}).Error(); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
	if got := (&erasure.LostError{Shards: make([]int, 5000)}).Error(); len(got) > 200 || !strings.Contains(got, "and 4968 others") {
		t.Errorf("got %q", got)
	}
}

// repairFromFew rebuilds wanted from just the shards that ShardsToRead names,
// and returns how many those were.
func repairFromFew(t *testing.T, enc erasure.Encoder, sound [][]byte, wanted, lost []int) int {
	t.Helper()
	reads, err := enc.ShardsToRead(wanted, lost)
	must(t, err)
	if enc.Version() == 2 && len(reads) > enc.DataShards() {
		t.Fatalf("wanted %v, lost %v: told to read %d shards", wanted, lost, len(reads))
	}
	shards := make([][]byte, len(sound))
	for _, i := range reads {
		if slices.Contains(wanted, i) || slices.Contains(lost, i) || !slices.IsSorted(reads) {
			t.Fatalf("wanted %v, lost %v: told to read %v", wanted, lost, reads)
		}
		shards[i] = sound[i]
	}
	must(t, enc.ReconstructSome(shards, marked(len(sound), wanted...)))
	for _, i := range wanted {
		if !bytes.Equal(shards[i], sound[i]) {
			t.Fatalf("wanted %v, lost %v: shard %d is wrong", wanted, lost, i)
		}
	}
	return len(reads)
}

func TestShardsToRead(t *testing.T) {
	random := seeded(13)
	for _, enc := range someCodes(t, random) {
		sound := encoded(t, enc, random, 9)
		for range rounds(30) {
			absent := random.Perm(len(sound))[:1+random.IntN(enc.ParityShards()+1)]
			wanted := absent[:1+random.IntN(min(len(absent), 3))]
			if random.IntN(3) == 0 {
				wanted = absent
			}
			lost := absent[random.IntN(len(wanted)+1):] // the lists may overlap
			undetermined, _ := eliminate(enc, absent)
			if !slices.ContainsFunc(undetermined, func(i int) bool { return slices.Contains(wanted, i) }) {
				if len(absent) < len(sound) {
					repairFromFew(t, enc, sound, wanted, lost)
				}
			} else if reads, err := enc.ShardsToRead(wanted, lost); reads != nil || !errors.Is(err, reedsolomon.ErrTooFewShards) {
				t.Fatalf("wanted %v, lost %v: got %v, %v", wanted, lost, reads, err)
			}
		}
	}
}

func TestOneShardNeedsOnlyItsLightestCheck(t *testing.T) {
	enc := mustNew(t, 1000, 200)
	h := enc.Matrix()
	sound := encoded(t, enc, seeded(14), 4)
	for _, shard := range seeded(15).Perm(1200)[:rounds(100)] {
		want := math.MaxInt
		for _, check := range h.Bit(shard) {
			want = min(want, len(h.Check(int(check)))-1)
		}
		if got := repairFromFew(t, enc, sound, []int{shard}, nil); got > want {
			t.Errorf("shard %d: read %d shards where %d do", shard, got, want)
		}
	}
}

func TestShardLists(t *testing.T) {
	enc := mustNew(t, 100, 20)
	for _, bad := range []int{-1, 120, math.MaxInt, math.MinInt} {
		_, err1 := enc.Repairable([]int{0, bad})
		_, err2 := enc.ShardsToRead([]int{bad}, nil)
		_, err3 := enc.ShardsToRead(nil, []int{bad})
		for _, err := range []error{err1, err2, err3} {
			if !errors.Is(err, reedsolomon.ErrInvalidInput) {
				t.Errorf("shard %d: got %v", bad, err)
			}
		}
	}
	lost := append(slices.Repeat([]int{9}, 30), 2)
	if ok, err := enc.Repairable(lost); !ok || err != nil || lost[30] != 2 {
		t.Errorf("repeated shards: got %v, %v, and the list is %v", ok, err, lost)
	}
	if reads, err := enc.ShardsToRead(nil, []int{1}); len(reads) != 0 || err != nil {
		t.Errorf("nothing wanted: got %v, %v", reads, err)
	}
}

func TestConcurrentUse(t *testing.T) {
	// The cache holds only some of the losses, so hits, misses and evictions meet.
	for _, enc := range []erasure.Encoder{
		mustNew(t, 100, 30, erasure.WithCacheSize(64<<10)),
		mustNew(t, 100, 30, erasure.WithCacheSize(64<<10), version2),
		mustNew(t, 100, 16, erasure.WithCacheSize(64<<10), version2),
	} {
		useConcurrently(t, enc)
	}
}

func useConcurrently(t *testing.T, enc erasure.Encoder) {
	sound := encoded(t, enc, seeded(16), 200)
	var workers sync.WaitGroup
	for worker := range 8 {
		workers.Add(1)
		go func() {
			defer workers.Done()
			random := seeded(uint64(worker))
			for range rounds(100) {
				first := random.IntN(12)
				shards := without(sound, first, first+50)
				err := enc.Reconstruct(shards)
				clear(shards[100+first])
				err = errors.Join(err, enc.Encode(shards), enc.Update(shards, shards[:100]))
				if err != nil || !equalShards(shards, sound) || enc.Guaranteed() < 2 {
					t.Errorf("wrong stripe, or error %v", err)
					return
				}
			}
		}()
	}
	workers.Wait()
}

func TestCacheStaysWithinItsSize(t *testing.T) {
	if testing.Short() {
		t.Skip("fills the cache several times")
	}
	const limit = 2 << 20
	live := func() int64 {
		runtime.GC()
		runtime.GC() // a sync.Pool takes two collections to empty
		var stats runtime.MemStats
		runtime.ReadMemStats(&stats)
		return int64(stats.HeapAlloc)
	}
	random := seeded(17)
	for _, c := range []struct{ version, data, parity, lost, repairs int }{
		{1, 10, 10, 4, 1500}, {1, 1000, 200, 100, 60}, {1, 1000, 200, 195, 30}, {1, 1000, 200, 600, 200}, {1, 10_000, 2000, 1, 300},
		{2, 10, 10, 4, 1000}, {2, 240, 16, 1, 100}, {2, 1000, 200, 195, 30}, {2, 1000, 200, 1, 500},
	} {
		enc := mustNew(t, c.data, c.parity, erasure.WithCacheSize(limit), erasure.WithVersion(c.version))
		stripes := [][][]byte{encoded(t, enc, random, 1), encoded(t, enc, random, 100), encoded(t, enc, random, 2100)}
		before := live()
		for range c.repairs {
			lost := random.Perm(enc.TotalShards())[:c.lost]
			for _, sound := range stripes { // each size of shard may have its own plan
				shards := slices.Clone(sound)
				for _, i := range lost {
					shards[i] = nil
				}
				if err := enc.Reconstruct(shards); !errors.Is(err, reedsolomon.ErrTooFewShards) {
					must(t, err)
				}
			}
		}
		held := live() - before
		t.Logf("%+v: %d bytes", c, held)
		if held > limit {
			t.Errorf("%+v: the encoder grew by %d bytes, past the limit of %d", c, held, limit)
		}
		runtime.KeepAlive(enc)
		runtime.KeepAlive(stripes)
	}
}
