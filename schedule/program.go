package schedule

import (
	"fmt"
	"iter"
	"slices"

	"github.com/ldpc/ldpc/internal/indexes"
	"github.com/ldpc/ldpc/internal/program"
	"github.com/ldpc/ldpc/schedule/internal/algebra"
	"github.com/ldpc/ldpc/schedule/tanner"
)

// An Op sets the value Dst to the XOR of the values Srcs, or to zero if there
// are none. Values 0 to n−1 are the columns of H, and higher ones are temporaries.
type Op struct {
	Dst  int32
	Srcs []int32
}

// A Program is a straight line of XORs that computes some columns of a codeword
// from others. Each value is written at most once, and never after it was read.
// A Program never changes once made, and is safe for concurrent use.
type Program struct {
	h       *tanner.Graph
	message []int
	ops     program.Program
	sealed  // ops, for the engine
	omitted

	// These are nil unless it was made by Compile.
	labels  []int // the message before shortening
	plan    *algebra.Plan
	flipped []bool // by piece
}

type sealed = program.Sealed

// seal finishes p.
func (p *Program) seal() *Program {
	p.sealed = program.Seal(&p.ops)
	return p
}

// Assemble makes a Program of ops that were found in some other way, so that
// they can run on the same engine. The columns in message are its input. It
// checks that every value is written once and before it is read, but not that
// the results satisfy h. Temporaries are numbered from n, below n + len(ops).
func Assemble(h *tanner.Graph, message []int, ops []Op) (*Program, error) {
	if err := checkMatrix(h); err != nil {
		return nil, err
	}
	n := h.Bits()
	set := make([]bool, n+len(ops))
	for _, bit := range message {
		if bit < 0 || bit >= n || set[bit] {
			return nil, fmt.Errorf("message position %d is repeated or not between 0 and %d", bit, n-1)
		}
		set[bit] = true
	}
	p := &Program{h: h, message: slices.Clone(message), ops: *program.New(n, len(ops), 0)}
	for i, op := range ops {
		for _, src := range op.Srcs {
			if src < 0 || int(src) >= len(set) || !set[src] {
				return nil, fmt.Errorf("op %d reads value %d, which is not set before it", i, src)
			}
		}
		if op.Dst < 0 || int(op.Dst) >= len(set) || set[op.Dst] {
			return nil, fmt.Errorf("op %d writes value %d, which is already set or not between 0 and %d", i, op.Dst, len(set)-1)
		}
		set[op.Dst] = true
		p.ops.Values = max(p.ops.Values, int(op.Dst)+1)
		p.ops.Srcs = append(p.ops.Srcs, op.Srcs...)
		p.ops.Write(op.Dst)
	}
	return p.seal(), nil
}

// IsCompiled reports whether p came from [Compile]. Only such a program is known to encode
// the whole code of its [Program.Graph].
func (p *Program) IsCompiled() bool { return p.plan != nil }

// Graph returns the matrix that p was made for.
func (p *Program) Graph() *tanner.Graph { return p.h }

// MessageBits returns the input columns: message bit i sits in column
// MessageBits()[i]. For a program from [Solve] or [Restore], they are the known
// bits that it reads.
func (p *Program) MessageBits() []int { return slices.Clone(p.message) }

// Shortened returns the columns that were given to [Shorten], in rising order.
func (p *Program) Shortened() []int { return slices.Clone(p.shortened) }

// Punctured returns the columns that were given to [Puncture], or not given to [Send],
// in rising order.
func (p *Program) Punctured() []int { return slices.Clone(p.punctured) }

// SentBits returns the columns that are neither shortened nor punctured, in rising
// order. Unless p [Program.Reorders] them, they are the bits of a packed codeword.
func (p *Program) SentBits() []int {
	left := indexes.Set(p.ops.Columns, p.shortened)
	indexes.Mark(left, p.punctured, true)
	return indexes.Where[int](left, false)
}

// SendOrder returns the column of each bit of a packed codeword.
func (p *Program) SendOrder() []int {
	if p.Reorders() {
		return slices.Clone(p.order)
	}
	return p.SentBits()
}

// Reorders reports whether [Send] put the columns out of order, or repeated some.
func (p *Program) Reorders() bool { return p.order != nil }

// Values returns the number of columns and temporaries together.
func (p *Program) Values() int { return p.ops.Values }

// Ops yields the instructions in order. The caller must not change their Srcs.
func (p *Program) Ops() iter.Seq[Op] {
	return func(yield func(Op) bool) {
		for i, dst := range p.ops.Dst {
			if !yield(Op{dst, p.ops.Sources(i)}) {
				return
			}
		}
	}
}

// XORs returns the number of two-input XORs that one run takes.
func (p *Program) XORs() int { return p.ops.XORs() }
