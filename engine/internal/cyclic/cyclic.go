// Package cyclic encodes packed messages of a quasi-cyclic code, a few at a time.
//
// Slicing makes one message pay for 64. But if H is made of Z×Z circulants, the
// decomposition that solves a matrix bit by bit also solves its base matrix block
// by block, with "rotate Z bits and XOR them" as the op. That runs on the packed
// bits as they are.
//
// The stages are circulant.Find, solve (with keys.go for the dense part),
// simplified and lay, which gives the ops of an asm.BitCode for single messages and of
// an asm.GroupCode for eight at a time.
package cyclic

import (
	"github.com/ldpc/ldpc/asm"
	"github.com/ldpc/ldpc/engine/internal/route"
	"github.com/ldpc/ldpc/engine/internal/run"
	"github.com/ldpc/ldpc/internal/circulant"
)

// An interpreter is safe for concurrent use, and allocates nothing once it has run.
type interpreter struct {
	rowSizes
	rowCycles int // for one message alone
	code      *asm.BitCode
	groups    *asm.GroupCode // nil if there is none

	// In a repeat-accumulate code, code makes the input of the accumulator. If that
	// does not give the codeword as it is sent, pick makes the codeword of it.
	accumulator           *accumulator
	pick                  *asm.BitCode
	blockBytes, fullBytes int
}

// seeds is the number of decompositions that are tried.
const seeds = 4

// Paths returns the ways to encode on the circulants. There are none if a block is
// only partly parity, or if the code is too large or too dense.
func Paths(k asm.Kernel, base *circulant.Base, labels Labels) []route.Path {
	columns := labels.columns(base.Blocks * base.Size)
	inputs := columns.inputSpans(base)
	if inputs == nil {
		return nil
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
		return nil
	}
	if base.Accumulated {
		p.sumBlocks(firstParity, base.Blocks)
	}
	l := lay(p, len(labels.Message), inputs, codeword, true)
	e.groups, _ = k.GroupCode(l.ops, l.in, l.outAt, l.out) // Without it, messages go one by one.
	return e.paths("blocks")
}

// chooseCode sets the code for single messages to the fastest of a few
// decompositions, and returns its program. That is nil if there is none.
func (e *interpreter) chooseCode(k asm.Kernel, base *circulant.Base, messageBits int, inputs [][]span, output []span) (chosen *program) {
	for seed := range uint64(seeds) {
		p := solve(base, inputs, seed)
		if p == nil {
			break
		}
		l := lay(p, messageBits, inputs, output, false)
		code, err := l.code(k)
		if err != nil {
			break // It is past a limit of the kernels.
		}
		if chosen == nil || code.Cycles() < e.rowCycles {
			chosen, e.code, e.rowCycles, e.blockBytes = p, code, code.Cycles(), l.out
		}
		if triangular := int(p.values) == base.Blocks; triangular {
			break
		}
	}
	return chosen
}

func (e *interpreter) addAccumulator(k asm.Kernel, base *circulant.Base, messageBits int, columns columnTable) (err error) {
	if e.accumulator, err = newAccumulator(k, base.Size, len(base.Rows), messageBits); err != nil {
		return err
	}
	e.rowCycles += e.accumulator.cycles()
	fullBits := messageBits + len(base.Rows)*base.Size
	codeword := columns.sentSpans(func(column int) span { return span{inputRow, fullBits - len(columns.bitOf) + column, 1} })
	if len(codeword) == 1 && codeword[0] == (span{inputRow, 0, fullBits}) {
		return nil
	}
	l := lay(new(program), fullBits, nil, codeword, false)
	if e.pick, err = l.code(k); err == nil {
		e.rowCycles, e.fullBytes = e.rowCycles+e.pick.Cycles(), l.in
	}
	return err
}

func (e *interpreter) paths(name string) []route.Path {
	paths := []route.Path{{
		Name: name, Rows: 1, Encode: e.encodeEach,
		Cycles: func(count int) int64 { return int64(count) * int64(e.rowCycles) },
	}}
	if e.groups != nil {
		g := grouping{e.rowSizes, asm.GroupRows}
		paths = append(paths, route.Path{Name: "groups", Rows: g.rows, Cycles: g.cycles(e.groups.Cycles()), Encode: g.encode(e.groups.Run)})
	}
	return paths
}

func (e *interpreter) encodeEach(codewords, messages []byte, count int) error {
	if e.accumulator == nil {
		return e.code.Run(codewords, messages, count)
	}
	scratch := run.GetScratch(e.blockBytes + e.fullBytes)
	defer scratch.Release()
	blocks, full := scratch.Bytes[:e.blockBytes], scratch.Bytes[e.blockBytes:]
	for i := range count {
		message, codeword := messages[i*e.messageBytes:][:e.messageBytes], codewords[i*e.codewordBytes:][:e.codewordBytes]
		if e.pick == nil {
			full = codeword
		}
		err := e.code.Run(blocks, message, 1)
		if err == nil {
			err = e.accumulator.accumulate(full, message, blocks)
		}
		if err == nil && e.pick != nil {
			err = e.pick.Run(codeword, full, 1)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
