// Package run chooses a back end for each call of a program, and runs it there, with
// the workers and the scratch memory that the call needs.
//
// Package words lays a program out for flat words, and package tiles for shards.
// choose.go has the choice for shards.
package run

import (
	"sync/atomic"

	"github.com/ldpc/ldpc/asm"
	"github.com/ldpc/ldpc/engine/internal/tiles"
	"github.com/ldpc/ldpc/engine/internal/words"
	"github.com/ldpc/ldpc/internal/program"
)

// A Routine is a program and the code that the back ends have made from it so far. Each
// kind of code is made when it is first needed. A Routine is safe for concurrent use.
type Routine struct {
	program *program.Program
	sized   int32 // a column that it writes, whose shard gives the size of a call; or −1

	// mayRunOnce is set until the first run of a program that may have no second.
	mayRunOnce atomic.Bool

	checked       *Routine // whose results this one checks, if any
	interpretOnly bool
	isRepair      bool

	columns  lazy[columns]
	compiled lazy[*tiles.Compiled]
	words    Lazy[*words.Runner]
	tapes    lazy[*tiles.Tapes]
	check    lazy[*Routine]
}

// columns lists those that a program reads, and those that it writes.
type columns struct{ inputs, outputs []int32 }

// New returns a Routine for p, which must not change afterwards.
func New(p *program.Program) *Routine {
	r := &Routine{program: p, sized: -1}
	for op := len(p.Dst) - 1; op >= 0 && r.sized < 0; op-- {
		if !p.IsTemp(p.Dst[op]) {
			r.sized = p.Dst[op]
		}
	}
	return r
}

// NewRepair is [New] for a program that may never run a second time, as a receiver never
// sees a loss twice. Its first run spends little on laying it out.
func NewRepair(p *program.Program) *Routine {
	r := New(p)
	r.isRepair = true
	r.mayRunOnce.Store(true)
	return r
}

// Program returns the program, which the caller must not change.
func (r *Routine) Program() *program.Program { return r.program }

// Sources returns the number of values that one run reads, repeats included.
func (r *Routine) Sources() int { return len(r.program.Srcs) }

// Inputs returns, in rising order, the columns that r reads and does not write. The
// caller must not change them.
func (r *Routine) Inputs() []int32 { return r.used().inputs }

func (r *Routine) used() columns {
	return r.columns.get(func() columns { return columns{r.program.Inputs(), r.program.Outputs()} })
}

// Footprint estimates from above the bytes that r keeps alive once it has run.
func (r *Routine) Footprint() int64 {
	const perOperand, perColumn = 48, 16
	return perOperand*int64(len(r.program.Srcs)+len(r.program.Dst)) + perColumn*int64(r.program.Columns)
}

// Words runs a binary program in place on a flat buffer of one word per column.
func (r *Routine) Words(k asm.Kernel, buffer []byte, width int) error {
	runner, err := r.words.Get(func() (*words.Runner, error) { return words.New(r.program) })
	if err != nil {
		return err
	}
	return runner.Run(k, buffer, width)
}
