package baseline

import (
	"github.com/ldpc/ldpc/internal/gf2"
	"github.com/ldpc/ldpc/internal/program"
	"github.com/ldpc/ldpc/schedule"
	"github.com/ldpc/ldpc/schedule/tanner"
)

// A recipe is an encoder as its textbook gives it: sparse sums, the product with
// a dense matrix, and more sparse sums.
type recipe struct {
	h       *tanner.Graph
	message []int
	values  int // columns and temporaries

	before          []schedule.Op
	inputs, outputs []int32  // outputs = inputs times dense
	dense           []vector // a row for each input
	after           []schedule.Op
}

// program runs our compiler's passes on r, as the compiler does on its own
// output: once with Four-Russians tables and once with shared sums, of which
// the cheaper wins.
func (r recipe) program() (*schedule.Program, error) {
	best := r.build(true)
	best.Finish()
	if len(best.Srcs) <= program.MaxSharedOperands {
		shared := r.build(len(r.inputs)*len(r.outputs) > program.MaxSharedArea)
		shared.Share()
		shared.Finish()
		if shared.Cost() < best.Cost() {
			best = shared
		}
	}
	ops := make([]schedule.Op, len(best.Dst))
	for i, dst := range best.Dst {
		ops[i] = schedule.Op{Dst: dst, Srcs: best.Sources(i)}
	}
	return schedule.Assemble(r.h, r.message, ops)
}

func (r recipe) build(tables bool) *program.Program {
	p := program.New(r.h.Bits(), r.values, r.h.Ones())
	p.Values = r.values
	add := func(ops []schedule.Op) {
		for _, op := range ops {
			for _, src := range op.Srcs {
				p.Read(src)
			}
			p.Write(op.Dst)
		}
	}
	m := gf2.New(len(r.inputs), len(r.outputs))
	for i, row := range r.dense {
		copy(m.Row(i), row)
	}
	add(r.before)
	p.Multiply(m.Transpose(), r.inputs, tables, func(row int) { p.Write(r.outputs[row]) })
	add(r.after)
	return p
}
