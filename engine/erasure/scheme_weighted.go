package erasure

import (
	"sync"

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
	checker *run.Routine
}

func (c *code) useWeighted(encoding *program.Program) {
	h := c.h()
	c.scheme = weightedScheme{c.machine, h, run.New(encoding)}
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
	return s.checker.Verify(s.kernel, s.workers, shards)
}

type weightedRunner struct {
	machine
	program *program.Program
	laidOut *run.Routine
}

func (m machine) loadWeighted(p *program.Program, isRepair bool) *routine {
	r := &weightedRunner{machine: m, program: p, laidOut: run.New(p)}
	if isRepair {
		r.laidOut = run.NewRepair(p)
	}
	return &routine{runner: r, machine: m, columns: p.Columns, size: len(p.Srcs) + len(p.Dst)}
}

func (r *weightedRunner) EncodeShards(shards [][]byte) error {
	return r.laidOut.Shards(r.kernel, r.workers, shards)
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
