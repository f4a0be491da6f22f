//go:build !race

// Under the race detector, sync.Pool drops memory on purpose.

package engine

import (
	"errors"
	"math/rand/v2"
	"testing"

	"github.com/ldpc/ldpc/internal/jit/jittest"
	"github.com/ldpc/ldpc/schedule"
)

func steadyAllocs(t *testing.T, call func() error) float64 {
	return jittest.SteadyAllocs(func() {
		if err := call(); err != nil {
			t.Fatal(err)
		}
	})
}

func TestWordsAndShardsDoNotAllocate(t *testing.T) {
	e := must(New(regularProgram(96)))
	words, wide := make([]uint64, e.n), make([][4]uint64, e.n)
	short, long := touchedShards(e.n, 20), touchedShards(e.n, 5000)
	for name, call := range map[string]func() error{
		"Encode64":           func() error { return e.Encode64(words) },
		"Encode256":          func() error { return e.Encode256(wide) },
		"EncodeShards":       func() error { return e.EncodeShards(long) },
		"short EncodeShards": func() error { return e.EncodeShards(short) },
		"Check64":            func() error { return second(e.Check64(words)) },
		"Check256":           func() error { return second(e.Check256(wide)) },
		"CheckShards":        func() error { return second(e.CheckShards(nil, long)) },
	} {
		if allocs := steadyAllocs(t, call); allocs != 0 {
			t.Errorf("%s: %v allocations a call", name, allocs)
		}
	}
}

func TestPackedCallsDoNotAllocate(t *testing.T) {
	jittest.Eager(t) // Making a path does allocate, so that must be over after the first call.
	rng := rand.New(rand.NewPCG(11, 12))
	for trial := range 2 * trials(8) {
		p := randomPackedCode(rng)
		if trial%2 == 1 {
			h, _ := randomCyclicCode(rng, 20+rng.IntN(100))
			p = must(schedule.Compile(h))
		}
		e := must(New(p))
		for _, count := range []int{1, 2200} {
			messages, codewords := dirty(rng, count*packedSize(len(e.message))), make([]byte, count*packedSize(e.n))
			allocs := steadyAllocs(t, func() error {
				return errors.Join(e.EncodePacked(codewords, messages), second(e.CheckPacked(codewords)), e.ExtractPacked(messages, codewords))
			})
			if allocs != 0 {
				t.Errorf("n = %d, %d rows: %v allocations", e.n, count, allocs)
			}
		}
	}
}
