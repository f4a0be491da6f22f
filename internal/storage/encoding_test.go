package storage

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ldpc/ldpc/internal/program"
	"github.com/ldpc/ldpc/schedule/tanner"
)

// A storageShape names a storage code.
type storageShape struct{ data, parity int }

func (s storageShape) String() string { return fmt.Sprintf("%d+%d", s.data, s.parity) }

func (s storageShape) matrix(t testing.TB) *tanner.Graph {
	t.Helper()
	h, err := tanner.Storage(s.data, s.parity)
	if err != nil {
		t.Fatalf("%v: %v", s, err)
	}
	return h
}

func (s storageShape) program() *program.Program { return New(1, s.data, s.parity).Encoding() }

func TestStorageProgramSatisfiesEveryCheck(t *testing.T) {
	shapes := []storageShape{
		{1, 0}, {7, 0}, {1, 1}, {1, 50}, {5, 200}, {10, 4}, {33, 17}, {33, 500},
		{100, 20}, {200, 50}, {1000, 1}, {1000, 3}, {1000, 200}, {2000, 17},
	}
	rng := rand.New(rand.NewPCG(1, 2))
	if !testing.Short() {
		shapes = append(shapes, storageShape{10000, 2000})
		for range 30 {
			shapes = append(shapes, storageShape{1 + rng.IntN(400), rng.IntN(150)})
		}
	}
	for _, shape := range shapes {
		p := shape.program()
		if err := p.Validate(); err != nil || p.Coefs != nil || slices.Min(append(p.Outputs(), int32(shape.data))) < int32(shape.data) {
			t.Fatalf("%v: error %v, or the program is not binary, or it writes data", shape, err)
		}
		// Random parity shows up any shard that the program leaves unwritten.
		values := make([]uint64, p.Values)
		for i := range values {
			values[i] = rng.Uint64()
		}
		sum := func(terms []int32) (sum uint64) {
			for _, term := range terms {
				sum ^= values[term]
			}
			return sum
		}
		p.EvalWords(values)
		h := shape.matrix(t)
		for i := range shape.parity {
			if sum(h.Check(i)) != 0 {
				t.Fatalf("%v: check %d fails", shape, i)
			}
		}
	}
}

// The speed of encoding rests on two counts: the data shards that must stay in
// the L1 cache, and the running sums that travel to and from L2.
func TestStorageProgramIsLocal(t *testing.T) {
	for _, shape := range []storageShape{{100, 20}, {200, 50}, {1000, 200}, {10000, 2000}} {
		p := shape.program()
		h := shape.matrix(t)
		reads := make([]int, shape.data)
		ops, held, mostHeld := 0, 0, 0
		for op := range p.Dst {
			ops++
			for _, src := range p.Sources(op) {
				if int(src) >= shape.data {
					continue
				}
				if reads[src]++; reads[src] == 1 {
					held++
				}
				mostHeld = max(mostHeld, held)
				if reads[src] == len(h.Bit(int(src))) {
					held--
				}
			}
		}
		if limit := 56; mostHeld > limit {
			t.Errorf("%v: holds %d data shards at once, want at most %d", shape, mostHeld, limit)
		}
		if limit := 7 * shape.parity / 2; ops > limit {
			t.Errorf("%v: %d ops, want at most %d", shape, ops, limit)
		}
	}
}

func BenchmarkStorageProgram(b *testing.B) {
	for _, shape := range []storageShape{{1000, 200}, {100000, 20000}} {
		b.Run("shape="+shape.String(), func(b *testing.B) {
			for b.Loop() {
				shape.program()
			}
		})
	}
}
