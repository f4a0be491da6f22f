// Package programtest makes random programs and shards, for the tests of the back ends.
package programtest

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ldpc/ldpc/internal/program"
)

// Trials returns full, or an eighth of it in a short test.
func Trials(full int) int {
	if testing.Short() {
		return full / 8
	}
	return full
}

// Noise returns that many random bytes.
func Noise(rng *rand.Rand, size int) []byte {
	b := make([]byte, size)
	for i := range b {
		b[i] = byte(rng.Uint32())
	}
	return b
}

// NoiseShards returns so many shards of [Noise], each in memory of its own.
func NoiseShards(rng *rand.Rand, count, size int) [][]byte {
	shards := make([][]byte, count)
	for i := range shards {
		shards[i] = Noise(rng, size)
	}
	return shards
}

// Size returns a length of shard below 8 KiB, and often a short one.
func Size(rng *rand.Rand) int { return rng.IntN(2 << rng.IntN(13)) }

// Cut cuts flat into n shards.
func Cut(flat []byte, n int) [][]byte {
	shards, size := make([][]byte, n), len(flat)/n
	for j := range shards {
		shards[j] = flat[j*size:][:size]
	}
	return shards
}

// Result returns a copy of columns, which lie back to back, after [program.Program.Eval].
func Result(p *program.Program, columns []byte) []byte {
	result := slices.Clone(columns)
	p.Eval(Cut(result, p.Columns))
	return result
}

// Random returns ops of no particular code, in which the coefficient changes at that
// share of the terms. A few ops are empty, and a few have over a thousand terms.
func Random(rng *rand.Rand, changes float64) *program.Program {
	inputs, outputs, temps := 1+rng.IntN(60), 1+rng.IntN(30), rng.IntN(60)
	p := program.New(inputs+outputs, 0, 0)
	p.Values += temps
	columns := rng.Perm(p.Columns)
	known := slices.Clone(columns[:inputs])
	for _, i := range rng.Perm(outputs + temps) {
		dst := inputs + i
		if i < outputs {
			dst = columns[dst]
		}
		terms, coef := rng.IntN(12), byte(1)
		if rng.IntN(300) == 0 {
			terms = 1023 + rng.IntN(1028)
		}
		for range terms {
			if rng.Float64() < changes {
				coef = byte(1 + rng.IntN(255))
			}
			p.Add(int32(known[rng.IntN(len(known))]), coef)
		}
		p.Write(int32(dst))
		known = append(known, dst)
	}
	return p
}
