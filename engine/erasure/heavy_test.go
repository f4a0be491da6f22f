package erasure_test

import (
	"bytes"
	"slices"
	"testing"

	"github.com/ldpc/ldpc/engine/erasure"
)

// With GFNI, a heavy loss goes by the generator when it is new, and by H when it comes again.
func TestHeavyLossNewAndAgain(t *testing.T) {
	random := seeded(70)
	for _, shape := range [][2]int{{128, 128}, {100, 20}, {40, 40}, {240, 16}} {
		enc := mustNew(t, shape[0], shape[1], erasure.WithVersion(2))
		for range 10 {
			sound := encoded(t, enc, random, 1+random.IntN(1500))
			lost := random.Perm(len(sound))[:shape[1]-random.IntN(shape[1]/8)]
			repairable, err := enc.Repairable(lost)
			must(t, err)
			for call := range 3 {
				shards := slices.Clone(sound)
				for _, i := range lost {
					shards[i] = nil
				}
				err := enc.Reconstruct(shards)
				if (err == nil) != repairable || repairable && !slices.EqualFunc(shards, sound, bytes.Equal) {
					t.Fatalf("%v, call %d without %v: wrong shards, or error %v", shape, call, lost, err)
				}
			}
		}
	}
}
