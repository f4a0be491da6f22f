package product

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ldpc/ldpc/asm"
	"github.com/ldpc/ldpc/engine/internal/run"
	"github.com/ldpc/ldpc/internal/gf256"
	"github.com/ldpc/ldpc/internal/jit"
	"github.com/ldpc/ldpc/internal/jit/jittest"
	"github.com/ldpc/ldpc/internal/multiply"
	"github.com/ldpc/ldpc/internal/program/programtest"
	"github.com/ldpc/ldpc/internal/rscode"
)

func TestMain(m *testing.M) { jittest.Main(m) }

// check runs the routines from newRoutine on each kernel, when they are new, have a program,
// and are compiled.
func check(t *testing.T, rng *rand.Rand, size int, newRoutine func() *Routine) {
	t.Helper()
	r := newRoutine()
	want := programtest.NoiseShards(rng, r.columns, size)
	for i, row := range r.Rows() {
		sum := want[r.out[i]]
		clear(sum)
		for j, factor := range row {
			for at, x := range want[r.in[j]] {
				sum[at] ^= gf256.Mul(factor, x)
			}
		}
	}
	defer jit.SetEager(jit.IsEager())
	var kernels []asm.Kernel
	for _, k := range asm.Kernels() {
		kernels = append(kernels, k, multiply.WithoutGFNI(k))
	}
	for _, k := range slices.Compact(kernels) {
		for _, stage := range []string{"new", "written", "compiled"} {
			jit.SetEager(stage == "compiled")
			r, workers := newRoutine(), 1+rng.IntN(3)
			if stage == "written" {
				r.program.Store(run.New(r.write()))
			}
			name := fmt.Sprintf("%d×%d on %d bytes, %v, %s", len(r.out), len(r.in), size, k, stage)
			shards := slices.Clone(want)
			for i, shard := range programtest.NoiseShards(rng, len(r.out), size) {
				shards[r.out[i]] = shard
			}
			if err := r.Shards(k, workers, shards); err != nil || !slices.EqualFunc(shards, want, bytes.Equal) {
				t.Fatalf("%s: wrong shards, error %v", name, err)
			}
			if ok, err := r.Verify(k, workers, shards); !ok || err != nil {
				t.Fatalf("%s: Verify gives %v, %v", name, ok, err)
			}
			for _, at := range []int{0, rng.IntN(size), size - 1} {
				shard := shards[r.out[rng.IntN(len(r.out))]]
				shard[at] ^= 0x10
				if ok, err := r.Verify(k, workers, shards); ok || err != nil {
					t.Fatalf("%s: with byte %d changed, Verify gives %v, %v", name, at, ok, err)
				}
				shard[at] ^= 0x10
			}
		}
	}
}

func TestReedSolomon(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	cases := []struct{ data, parity, size int }{{1, 1, 1}, {3, 2, 63}, {12, 4, 1400}, {64, 64, 130}, {10, 4, 400_001}, {200, 56, 8200}}
	if testing.Short() {
		cases = cases[:4]
	}
	for _, c := range cases {
		code := rscode.Vandermonde(c.data, c.data+c.parity)
		known, wanted := code.Systematic()
		check(t, rng, c.size, func() *Routine { return ReedSolomon(code, known, wanted) })
		wanted = slices.Sorted(slices.Values(rng.Perm(code.Total())[:1+c.parity/2]))
		check(t, rng, c.size, func() *Routine { return ReedSolomon(code, code.FirstKnown(wanted), wanted) })
	}
}

// reedsolomon takes at most 256 shards, so this matrix needs two of its encoders.
func TestTallMatrix(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	in, out := []int{0, 2, 303}, make([]int, 300)
	for i := range out {
		out[i] = 3 + i
	}
	rows := programtest.NoiseShards(rng, len(out), len(in))
	clear(rows[7])
	check(t, rng, 100, func() *Routine { return New(304, in, out, rows) })
}

func TestProgramIsWrittenOnlyAfterUse(t *testing.T) {
	defer jit.SetEager(jit.SetEager(false))
	code := rscode.Vandermonde(100, 120)
	known, wanted := code.Systematic()
	r := ReedSolomon(code, known, wanted)
	if r.paidProgram(asm.Kernel{}, 1400) != nil {
		t.Error("one short call paid for a program")
	}
	if r.paidProgram(asm.Kernel{}, 16<<20) == nil {
		t.Error("a long call did not pay for a program")
	}
}
