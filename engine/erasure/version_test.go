package erasure_test

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/klauspost/reedsolomon"

	"github.com/ldpc/ldpc/engine/erasure"
)

func TestNarrowVersion2IsReedSolomon(t *testing.T) {
	random := seeded(50)
	shapes := [][2]int{{1, 1}, {1, 255}, {255, 1}, {256, 0}, {10, 4}, {32, 224}, {240, 16}, {33, 16}, {32, 17}}
	for range rounds(20) {
		data := 1 + random.IntN(32)
		shapes = append(shapes, [2]int{data, random.IntN(257 - data)}, [2]int{33 + random.IntN(100), random.IntN(17)})
	}
	for _, shape := range shapes {
		if testing.Short() && shape[0] > 100 {
			continue // reedsolomon takes long to make these
		}
		data, parity := shape[0], shape[1]
		theirs, err := reedsolomon.New(data, parity)
		must(t, err)
		ours := mustNew(t, data, parity, version2)
		want := encoded(t, theirs, random, 1+random.IntN(200))
		got := without(want, random.Perm(data + parity)[:parity]...)
		must(t, ours.Reconstruct(got))
		if !equalShards(got, want) {
			t.Fatalf("%d+%d: their stripe is repaired wrongly", data, parity)
		}
		if ok, err := theirs.Verify(encoded(t, ours, random, 70)); !ok || err != nil {
			t.Fatalf("%d+%d: our stripe is not theirs: %v", data, parity, err)
		}
		if ours.Guaranteed() != parity || ours.Survival(1, 1)[parity] != 1 {
			t.Errorf("%d+%d: guarantees %d", data, parity, ours.Guaranteed())
		}
	}
}

func TestVersionAndMatrix(t *testing.T) {
	if enc := mustNew(t, 100, 20); enc.Version() != 1 || enc.Matrix() == nil {
		t.Errorf("the default is version %d, with the matrix %v", enc.Version(), enc.Matrix())
	}
	for _, shape := range shapes2 {
		if enc := mustNew(t, shape[0], shape[1], version2); enc.Version() != 2 || enc.Matrix() != nil {
			t.Errorf("%v: version %d, or a binary matrix", shape, enc.Version())
		}
	}
	own := erasure.WithMatrix(mustNew(t, 4, 3).Matrix())
	for _, opts := range [][]erasure.Option{{own, version2}, {version2, own}} {
		if _, err := erasure.New(4, 3, opts...); !errors.Is(err, reedsolomon.ErrInvalidInput) {
			t.Errorf("a matrix with version 2: got %v", err)
		}
	}
}

// A caller of reedsolomon marks all that it has, and may supply just the first DataShards.
func TestDecodeIdxSaysWhatToMark(t *testing.T) {
	enc := mustNew(t, 200, 50, version2)
	random := seeded(51)
	sound := encoded(t, enc, random, 5)
	decode := func(wanted int, marks []int) error {
		dst, input := make([][]byte, 250), make([][]byte, 250)
		dst[wanted] = make([]byte, 5)
		for _, i := range marks[:min(len(marks), 200)] {
			input[i] = sound[i]
		}
		err := enc.DecodeIdx(dst, marked(250, marks...), input)
		if err == nil && !slices.Equal(dst[wanted], sound[wanted]) {
			t.Fatalf("shard %d is wrong, and there is no error", wanted)
		}
		return err
	}
	refused := 0
	for range 100 {
		order := random.Perm(250)
		wanted, lost := slices.Min(order[:45]), order[:45]
		if err := decode(wanted, slices.Sorted(slices.Values(order[45:]))); err != nil {
			if refused++; !errors.Is(err, reedsolomon.ErrTooFewShards) || !strings.Contains(err.Error(), "ShardsToRead") {
				t.Fatalf("got %v", err)
			}
			reads, err := enc.ShardsToRead([]int{wanted}, lost)
			must(t, err)
			must(t, decode(wanted, reads))
		}
	}
	if refused == 0 || refused > 30 {
		t.Errorf("%d of 100 were refused", refused)
	}
}

// The large shapes reach the parts of the solver that small ones do not.
func TestWideVersion2(t *testing.T) {
	if testing.Short() {
		t.Skip("takes a second or two")
	}
	random := seeded(52)
	for _, shape := range [][2]int{{1000, 200}, {1000, 2000}, {4096, 12288}, {3000, 600}, {20, 3000}} {
		enc := mustNew(t, shape[0], shape[1], version2)
		sound := encoded(t, enc, random, 33)
		if !satisfies(enc, sound) {
			t.Fatalf("%v: wrong parity", shape)
		}
		for _, count := range []int{1, shape[1] / 2, shape[1] * 9 / 10, shape[1] - 20} {
			lost := random.Perm(len(sound))[:count]
			if reads := repairFromFew(t, enc, sound, lost, nil); count == 1 && shape[1] == 200 && reads > 36 {
				t.Errorf("one shard of %v is rebuilt from %d", shape, reads)
			}
		}
		// Far too many are lost, so that the null space is wide.
		lost := random.Perm(len(sound))[:shape[1]+shape[0]/2]
		if e := (*erasure.LostError)(nil); !errors.As(enc.Reconstruct(without(sound, lost...)), &e) || e.Missing < shape[0]/2 {
			t.Errorf("%v: got %v", shape, e)
		}
	}
}
