package erasure

import (
	"slices"
	"sync"
	"sync/atomic"

	"github.com/ldpc/ldpc/engine/internal/run"
	"github.com/ldpc/ldpc/internal/gf256"
	"github.com/ldpc/ldpc/internal/indexes"
	"github.com/ldpc/ldpc/internal/program"
	"github.com/ldpc/ldpc/internal/weighted"
)

// weightedScheme serves a sparse matrix with coefficients.
type weightedScheme struct {
	machine
	h       *weighted.Matrix
	checker func() *run.Routine
}

func (c *code) useWeighted(encoding *program.Program) {
	h := c.h()
	c.scheme = weightedScheme{c.machine, h, sync.OnceValue(func() *run.Routine { return run.NewWeightedCheck(h.RowSums()) })}
	c.encoding = c.loadWeighted(encoding, false)
}

var solvers = sync.Pool{New: func() any { return new(weighted.Solver) }}

func (s weightedScheme) solve(unknown, wanted []int) (*routine, error) {
	solver := solvers.Get().(*weighted.Solver)
	defer solvers.Put(solver)
	p, err := solver.Solve(s.h, unknown, wanted)
	if err != nil {
		return nil, err
	}
	return s.loadWeighted(p.Clone(), true), nil
}

func (s weightedScheme) redundant(absent []int) ([]int, error) { return s.h.Redundant(absent) }

func (s weightedScheme) verify(shards [][]byte) (bool, error) {
	return s.checker().Check(s.kernel, s.workers, nil, shards)
}

type weightedRunner struct {
	machine
	program *program.Program
	laidOut func() *run.Routine

	// A receiver never sees a loss twice, so a repair is laid out with care only when it
	// runs again, or on shards that are long enough to pay for that.
	mayBeOnlyRun atomic.Bool
}

// longShard is the length from which a careful layout pays for itself in one run.
const longShard = 32 << 10

func (m machine) loadWeighted(p *program.Program, isRepair bool) *routine {
	r := &weightedRunner{machine: m, program: p, laidOut: sync.OnceValue(func() *run.Routine { return run.NewWeighted(p) })}
	r.mayBeOnlyRun.Store(isRepair)
	return &routine{runner: r, machine: m, columns: p.Columns, size: len(p.Srcs) + len(p.Dst)}
}

func (r *weightedRunner) EncodeShards(shards [][]byte) error {
	if r.mayBeOnlyRun.Load() && r.mayBeOnlyRun.Swap(false) && !slices.ContainsFunc(shards, func(shard []byte) bool { return len(shard) >= longShard }) {
		return run.Once(r.program, r.kernel, r.workers, shards)
	}
	return r.laidOut().Shards(r.kernel, r.workers, shards)
}

func (r *weightedRunner) inputs() []int {
	read := indexes.Set(r.program.Values, r.program.Srcs)
	indexes.Mark(read, r.program.Dst, false)
	return indexes.Where[int](read, true)
}

// weigh follows the program on single bytes, once for each input.
func (r *weightedRunner) weigh(w *workspace, first, count int, inputs []int) error {
	p := r.program
	for lane, shard := range inputs {
		w.bytes = indexes.Zeroed(w.bytes, p.Values)
		values := w.bytes
		values[shard] = 1
		for op, dst := range p.Dst {
			sum := byte(0)
			for t := p.Start[op]; t < p.Start[op+1]; t++ {
				sum ^= gf256.Mul(p.Coef(t), values[p.Srcs[t]])
			}
			values[dst] = sum
		}
		for i, weight := range values[first:][:count] {
			w.weights[i*len(inputs)+lane] = weight
		}
	}
	return nil
}
