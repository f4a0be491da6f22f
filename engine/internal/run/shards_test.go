package run

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ldpc/ldpc/asm"
	"github.com/ldpc/ldpc/internal/gf256"
	"github.com/ldpc/ldpc/internal/program"
	"github.com/ldpc/ldpc/schedule"
	"github.com/ldpc/ldpc/schedule/tanner"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func trials(full int) int {
	if testing.Short() {
		return full / 8
	}
	return full
}

func noise(rng *rand.Rand, size int) []byte {
	b := make([]byte, size)
	for i := range b {
		b[i] = byte(rng.Uint32())
	}
	return b
}

func cut(flat []byte, n int) [][]byte {
	shards, size := make([][]byte, n), len(flat)/n
	for j := range shards {
		shards[j] = flat[j*size:][:size]
	}
	return shards
}

// randomProgram returns ops of no particular code, in which that share of the
// sources has a scale. A few ops are empty, and a few too long for one instruction.
func randomProgram(rng *rand.Rand, scaled float64) *program.Program {
	inputs, outputs, temps := 1+rng.IntN(60), 1+rng.IntN(30), rng.IntN(60)
	p := &program.Program{Columns: inputs + outputs, Values: inputs + outputs + temps, Start: []int32{0}}
	columns := rng.Perm(p.Columns)
	known := slices.Clone(columns[:inputs])
	for _, i := range rng.Perm(outputs + temps) {
		dst := inputs + i
		if i < outputs {
			dst = columns[dst]
		}
		arity := rng.IntN(12)
		if rng.IntN(300) == 0 {
			arity = asm.MaxSources - 1 + rng.IntN(asm.MaxSources+4)
		}
		for range arity {
			scale := byte(1)
			if rng.Float64() < scaled {
				scale += byte(rng.IntN(255))
			}
			p.Srcs, p.Coefs = append(p.Srcs, int32(known[rng.IntN(len(known))])), append(p.Coefs, scale)
		}
		p.Dst, p.Start = append(p.Dst, int32(dst)), append(p.Start, int32(len(p.Srcs)))
		known = append(known, dst)
	}
	return p
}

// binary returns p, whose scales must all be 1, as a program of XORs.
func binary(p *program.Program) *schedule.Program {
	var message []int
	for j := range p.Columns {
		if !slices.Contains(p.Dst, int32(j)) {
			message = append(message, j)
		}
	}
	var ops []schedule.Op
	for i, dst := range p.Dst {
		ops = append(ops, schedule.Op{Dst: dst, Srcs: p.Srcs[p.Start[i]:p.Start[i+1]]})
	}
	return must(schedule.Assemble(must(tanner.New(p.Columns, nil)), message, ops))
}

// interpret returns what p makes of the columns, a byte at a time.
func interpret(p *program.Program, columns []byte) []byte {
	size := len(columns) / p.Columns
	values := append(slices.Clone(columns), make([]byte, (p.Values-p.Columns)*size)...)
	for op, dst := range p.Dst {
		sum := values[int(dst)*size:][:size]
		clear(sum)
		for i := p.Start[op]; i < p.Start[op+1]; i++ {
			for at, b := range values[int(p.Srcs[i])*size:][:size] {
				sum[at] ^= gf256.Mul(p.Coefs[i], b)
			}
		}
	}
	return values[:len(columns)]
}

// Which tiling a call gets depends on sizes too large for a quick test.
func TestEveryTiling(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 8))
	for trial := range trials(200) {
		p, size := randomProgram(rng, float64(trial%3)/3), 64+rng.IntN(1000)
		columns := noise(rng, p.Columns*size)
		want := interpret(p, columns)
		l := weightedListing(p)
		if trial%3 == 0 {
			l = programListing(binary(p))
		}
		for how := range tilings {
			code, got := must(tileTape(l, how)), slices.Clone(columns)
			k := asm.Kernels()[trial%len(asm.Kernels())]
			err := k.RunTape(code, cut(got, p.Columns), size, 0, size, 64<<rng.IntN(7))
			if err != nil || !bytes.Equal(got, want) {
				t.Fatalf("trial %d, %s, tiling %v: wrong result, error %v", trial, k.Name(), how, err)
			}
		}
	}
}
