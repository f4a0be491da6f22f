//go:build !race

package reedsolomon

import (
	"testing"

	"github.com/ldpc/ldpc/internal/jit/jittest"
)

// The race detector makes pools drop what they are given, and so allocate.
func TestSteadyStateAllocatesNothing(t *testing.T) {
	for _, c := range []struct{ data, parity, size int }{{10, 3, 1400}, {12, 4, 64 << 10}, {107, 21, 4104}} {
		e := ourEncoder(t, c.data, c.parity, WithMaxGoroutines(1))
		if e.code.Kernel.Name() == "neon" {
			t.Skip("the other library multiplies, and that allocates")
		}
		shards := e.AllocAligned(c.size)
		work := func() {
			e.Encode(shards)
			e.Verify(shards)
			shards[1], shards[5] = shards[1][:0], shards[5][:0]
			if err := e.Reconstruct(shards); err != nil {
				t.Fatal(err)
			}
		}
		if allocs := jittest.SteadyAllocs(work); allocs != 0 {
			t.Errorf("%v: %v allocations", c, allocs)
		}
	}
}
