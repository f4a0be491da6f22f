// Package cyclic encodes packed messages of a quasi-cyclic code without slicing them.
//
// Slicing makes one message pay for 64. But if H is made of Z×Z circulants, the
// decomposition that solves a matrix bit by bit also solves its base matrix block
// by block, with "rotate Z bits and XOR them" as the op. That runs on the packed
// bits as they are.
//
// circulant.Find gives the base matrix, and solve (with keys.go for the dense part) a
// program of such ops. That goes on in two ways:
//
//   - lay gives the ops of the interpreters: an asm.BitCode for single messages, and an
//     asm.GroupCode for eight at a time.
//   - A recipe is lowered to machine code, with a block in each vector (blockwise.go) or
//     a message in each word of one (wordwise.go). compile.go chooses among those.
package cyclic

import (
	"github.com/ldpc/ldpc/asm"
	"github.com/ldpc/ldpc/engine/internal/route"
	"github.com/ldpc/ldpc/internal/circulant"
)

// Paths returns the ways to encode on the circulants. There are none if a block is
// only partly parity, or if the code is too large or too dense.
func Paths(k asm.Kernel, base *circulant.Base, labels Labels) []route.Path {
	e, r := plan(k, base, labels)
	if e == nil {
		return nil
	}
	return append(e.paths("blocks"), r.paths(k, e.encodeEach)...)
}

// plan returns the interpreter of a code and the recipe for its machine code, or two nils.
func plan(k asm.Kernel, base *circulant.Base, labels Labels) (*interpreter, *recipe) {
	columns := labels.columns(base.Blocks * base.Size)
	inputs := columns.inputSpans(base)
	if inputs == nil {
		return nil, nil
	}
	sent := len(columns.bitOf) - len(labels.Shortened) - len(labels.Punctured)
	e := &interpreter{rowSizes: rowSizes{bytesOf(len(labels.Message)), bytesOf(sent)}}
	firstParity := base.Blocks - len(base.Rows) // if they are accumulated
	codeword := columns.sentSpans(func(column int) span {
		if base.Accumulated {
			return span{stairs, column - firstParity*base.Size, 1}
		}
		return span{int32(column / base.Size), column % base.Size, 1}
	})
	output := codeword
	if base.Accumulated {
		output = accumulatorInput(base.Size, firstParity, len(base.Rows))
	}
	p := e.chooseCode(k, base, len(labels.Message), inputs, output)
	if p == nil || base.Accumulated && e.addAccumulator(k, base, len(labels.Message), columns) != nil {
		return nil, nil
	}
	r := newRecipe(*p, base, e.rowSizes, inputs, codeword)
	if base.Accumulated {
		p.sumBlocks(firstParity, base.Blocks)
	}
	l := lay(p, len(labels.Message), inputs, codeword, true)
	e.groups, _ = k.GroupCode(l.ops, l.in, l.outAt, l.out) // Without it, messages go one by one.
	return e, r
}
