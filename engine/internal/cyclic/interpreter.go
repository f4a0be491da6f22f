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
	e.rowCycles += e.accumulator.cycles(k)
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
		cycles := 50 + e.groups.Cycles()*7/8 // on a Zen 5, like the other estimates
		paths = append(paths, route.Path{
			Name: "groups", Rows: g.rows, Encode: g.encode(e.groups.Run),
			Cycles: func(count int) int64 { return g.cycles(cycles, count) },
		})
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
