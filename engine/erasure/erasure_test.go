package erasure_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/klauspost/reedsolomon"

	"github.com/ldpc/ldpc/engine"
	"github.com/ldpc/ldpc/engine/erasure"
	"github.com/ldpc/ldpc/internal/jit/jittest"
	"github.com/ldpc/ldpc/schedule/tanner"
)

func TestMain(m *testing.M) { jittest.Main(m) }

func TestEncodeSatisfiesMatrix(t *testing.T) {
	random := seeded(1)
	for _, enc := range someCodes(t, random) {
		for _, size := range []int{1, 63, 64, 1025} {
			shards := enc.AllocAligned(size)
			for _, shard := range shards {
				copy(shard, randomBytes(random, size))
			}
			data := cloneShards(shards[:enc.DataShards()])
			must(t, enc.Encode(shards))
			ok, err := enc.Verify(shards)
			if !ok || err != nil || !satisfies(enc, shards) || !equalShards(data, shards[:len(data)]) {
				t.Fatalf("%d+%d, %d bytes: wrong stripe; Verify = %v, %v", enc.DataShards(), enc.ParityShards(), size, ok, err)
			}
		}
	}
}

func TestKernelsAndWorkersAgree(t *testing.T) {
	kernelsAndWorkersAgree(t, 30, 12, 1)
	kernelsAndWorkersAgree(t, 30, 12, 2)
	kernelsAndWorkersAgree(t, 40, 18, 2)
}

func kernelsAndWorkersAgree(t *testing.T, data, parity, version int) {
	want := encoded(t, mustNew(t, data, parity, erasure.WithVersion(version)), seeded(2), 40_001)
	for _, kernel := range engine.Kernels() {
		for _, workers := range []int{0, 3} {
			enc := mustNew(t, data, parity, erasure.WithVersion(version), erasure.WithKernel(kernel), erasure.WithWorkers(workers))
			got := without(want, 0, 35)
			must(t, enc.Reconstruct(got))
			must(t, enc.Encode(got))
			if enc.Kernel() != kernel || !equalShards(got, want) {
				t.Errorf("kernel %s (reported as %s) with %d workers gives another stripe", kernel, enc.Kernel(), workers)
			}
		}
	}
}

func TestKernelIsChosenOnce(t *testing.T) {
	enc := mustNew(t, 4, 4)
	shards := without(encoded(t, enc, seeded(3), 8), 1)
	t.Setenv("LDPC_KERNEL", "abacus")
	must(t, enc.Reconstruct(shards))
}

func TestWidestStripe(t *testing.T) {
	if testing.Short() {
		t.Skip("takes about a second")
	}
	random := seeded(4)
	enc := mustNew(t, 100_000, 20_000)
	want := encoded(t, enc, random, 3)
	got := without(want, random.Perm(len(want))[:10_000]...)
	must(t, enc.Reconstruct(got))
	if !satisfies(enc, want) || !equalShards(got, want) {
		t.Error("wrong stripe")
	}
	repairFromFew(t, enc, want, []int{77_777}, nil)
}

func TestNewRefuses(t *testing.T) {
	hamming := matrix(t, 7, []int{0, 1, 3, 4}, []int{0, 2, 3, 5}, []int{1, 2, 3, 6})
	for _, c := range []struct {
		data, parity int
		option       erasure.Option
		is           error
		says         string
	}{
		{4, 2, erasure.WithMatrix(hamming), reedsolomon.ErrInvalidInput, "7 columns"},
		{5, 2, erasure.WithMatrix(hamming), reedsolomon.ErrInvalidInput, "its shape is 4+3"},
		{math.MaxInt, math.MaxInt, erasure.WithMatrix(hamming), reedsolomon.ErrInvalidInput, "7 columns"},
		{4, 3, erasure.WithMatrix(new(tanner.Graph)), reedsolomon.ErrInvalidInput, "0 columns"},
		{4, 3, erasure.WithMatrix(nil), reedsolomon.ErrInvalidInput, "no matrix"},
		{1, 0, erasure.WithMatrix(matrix(t, 1, []int{0})), nil, "cannot be used"},
		{4, 3, erasure.WithVersion(0), reedsolomon.ErrInvalidInput, "versions 1 to 2"},
		{4, 3, erasure.WithVersion(3), reedsolomon.ErrInvalidInput, "versions 1 to 2"},
		{math.MaxInt, 1, version2, reedsolomon.ErrMaxShardNum, ""},
		{4, 3, erasure.WithWorkers(-1), reedsolomon.ErrInvalidInput, "WithWorkers(-1)"},
		{4, 3, erasure.WithCacheSize(-1), reedsolomon.ErrInvalidInput, "WithCacheSize(-1)"},
		{4, 3, erasure.WithStreamBlockSize(-1), reedsolomon.ErrInvalidInput, "WithStreamBlockSize(-1)"},
		{4, 3, erasure.WithMinGuaranteed(4), erasure.ErrWeakCode, "4 were asked for"},
		{4, 3, erasure.WithKernel("abacus"), nil, `"abacus"`},
	} {
		enc, err := erasure.New(c.data, c.parity, nil, c.option)
		if enc != nil || err == nil || c.is != nil && !errors.Is(err, c.is) || !strings.Contains(err.Error(), c.says) {
			t.Errorf("got %v, want an error that says %q", err, c.says)
		}
	}
}

func TestMinGuaranteed(t *testing.T) {
	proven := mustNew(t, 100, 20).Guaranteed()
	mustNew(t, 100, 20, erasure.WithMinGuaranteed(proven))
	if _, err := erasure.NewStream(100, 20, erasure.WithMinGuaranteed(proven+1)); !errors.Is(err, erasure.ErrWeakCode) {
		t.Errorf("asking for more than %d: %v", proven, err)
	}
}

func matrix(t *testing.T, n int, checks ...[]int) *tanner.Graph {
	t.Helper()
	h, err := tanner.New(n, checks)
	must(t, err)
	return h
}

func TestOwnMatrix(t *testing.T) {
	// The last row is the sum of the first two.
	hamming := matrix(t, 7, []int{0, 1, 3, 4}, []int{0, 2, 3, 5}, []int{1, 2, 3, 6}, []int{1, 2, 4, 5})
	enc := mustNew(t, 4, 3, erasure.WithMatrix(hamming))
	shards := [][]byte{{1}, {2}, {4}, {8}, {0}, {0}, {0}}
	must(t, enc.Encode(shards))
	if want := [][]byte{{11}, {13}, {14}}; !equalShards(shards[4:], want) || enc.Matrix() != hamming || enc.Guaranteed() != 2 {
		t.Errorf("parity %v, want %v; Guaranteed() = %d, want 2", shards[4:], want, enc.Guaranteed())
	}

	// Columns 2 and 3 are equal, so columns 1 and 3 must carry the parity.
	enc = mustNew(t, 2, 2, erasure.WithMatrix(matrix(t, 4, []int{0, 1}, []int{0, 2, 3})))
	if a, b := enc.Matrix().Check(0), enc.Matrix().Check(1); !slices.Equal(a, []int32{0, 2}) || !slices.Equal(b, []int32{0, 1, 3}) {
		t.Errorf("reordered checks are %v and %v", a, b)
	}
}

func TestAllocAligned(t *testing.T) {
	enc := mustNew(t, 5, 2)
	for _, size := range []int{1, 64, 65, 100, 1000, 4096, 10_000, 64 << 10} {
		for i, shard := range enc.AllocAligned(size) {
			if address := reflect.ValueOf(shard).Pointer(); len(shard) != size || address%64 != 0 {
				t.Errorf("shard %d of %d bytes has %d, at %#x", i, size, len(shard), address)
			}
		}
	}
	for _, size := range []int{-1, math.MaxInt / 2, math.MaxInt} {
		if enc.AllocAligned(size) != nil {
			t.Errorf("AllocAligned(%d) is not nil", size)
		}
	}
}

func TestSteadyStateAllocations(t *testing.T) {
	skipUnderRace(t)
	steadyStateAllocations(t, mustNew(t, 200, 50))
	steadyStateAllocations(t, mustNew(t, 200, 50, version2))
}

func steadyStateAllocations(t *testing.T, enc erasure.Encoder) {
	shards := encoded(t, enc, seeded(5), 1024)
	lost := seeded(6).Perm(250)[:20]
	for _, c := range []struct {
		name string
		want float64
		call func() error
	}{
		{"Encode", 0, func() error { return enc.Encode(shards) }},
		{"Verify", 0, func() error { _, err := enc.Verify(shards); return err }},
		{"EncodeIdx", 0, func() error { return enc.EncodeIdx(shards[3], 3, shards[200:]) }},
		{"Reconstruct into spare capacity", 0, func() error {
			for _, i := range lost {
				shards[i] = shards[i][:0]
			}
			return enc.Reconstruct(shards)
		}},
		{"Reconstruct into new memory", 1, func() error {
			for _, i := range lost {
				shards[i] = nil
			}
			return enc.Reconstruct(shards)
		}},
	} {
		if got := jittest.SteadyAllocs(func() { must(t, c.call()) }); got != c.want {
			t.Errorf("%s allocates %v times, want %v", c.name, got, c.want)
		}
	}
}

func TestFindCorrupt(t *testing.T) {
	random := seeded(7)
	for _, enc := range someCodes(t, random) {
		h := erasure.H(enc).Graph()
		sound := encoded(t, enc, random, 70)
		if got, err := enc.FindCorrupt(sound); got != -1 || err != nil {
			t.Fatalf("sound stripe: got %d, %v", got, err)
		}
		for _, bad := range random.Perm(len(sound))[:min(len(sound), rounds(60))] {
			shards := slices.Clone(sound)
			shards[bad] = corrupted(random, sound[bad])
			before := slices.Clone(shards[bad])

			want, wantErr := bad, error(nil)
			for other := range sound {
				if other != bad && slices.Equal(h.Bit(other), h.Bit(bad)) {
					if _, dimension := eliminate(enc, []int{other, bad}); dimension > 0 {
						want, wantErr = -1, erasure.ErrCannotLocate
					}
				}
			}
			if len(h.Bit(bad)) == 0 {
				want, wantErr = -1, nil // no check sees this shard
			}
			if got, err := enc.FindCorrupt(shards); got != want || !errors.Is(err, wantErr) || !slices.Equal(shards[bad], before) {
				t.Fatalf("%d+%d, shard %d corrupt: got %d, %v; want %d, %v", enc.DataShards(), enc.ParityShards(), bad, got, err, want, wantErr)
			}
		}
	}
}

// corrupted returns shard with one bit or many changed.
func corrupted(random *rand.Rand, shard []byte) []byte {
	if random.IntN(2) == 0 {
		return randomBytes(random, len(shard))
	}
	shard = slices.Clone(shard)
	shard[random.IntN(len(shard))] ^= 1 << random.IntN(8)
	return shard
}

func TestFindCorruptBlamesNoneOfTwo(t *testing.T) {
	random := seeded(8)
	enc := mustNew(t, 100, 20, erasure.WithMinGuaranteed(3))
	sound := encoded(t, enc, random, 16)
	for range rounds(300) {
		shards := slices.Clone(sound)
		for _, bad := range random.Perm(len(sound))[:2] {
			shards[bad] = corrupted(random, sound[bad])
		}
		if got, err := enc.FindCorrupt(shards); got != -1 || !errors.Is(err, erasure.ErrCannotLocate) {
			t.Fatalf("got %d, %v", got, err)
		}
	}
	if got, err := enc.FindCorrupt(without(sound, 3)); got != -1 || err != reedsolomon.ErrShardSize {
		t.Errorf("incomplete stripe: got %d, %v", got, err)
	}
}
