// Package batches slices, encodes and unslices 512 packed messages in machine code that is
// made for one code. It needs AVX-512 and GFNI.
//
// It does what package bitslice and a compiled program do in turn, but moves less memory:
// all its transposes meet in the words themselves, and it writes each codeword in one go.
// square.go has the transpose, layout.go what is transposed, and stages.go the loops.
package batches

import (
	"github.com/ldpc/ldpc/engine/internal/route"
	"github.com/ldpc/ldpc/engine/internal/run"
	"github.com/ldpc/ldpc/engine/internal/words"
	"github.com/ldpc/ldpc/internal/cpucache"
	"github.com/ldpc/ldpc/internal/jit"
	"github.com/ldpc/ldpc/internal/program"
)

// Rows is the number of messages in a batch.
const Rows = 8 * lineBytes

// Suits reports whether the target has the instructions, and p is short enough to gain.
func Suits(target jit.Target, p *program.Program) bool {
	return target.Width == lineBytes && target.Has(jit.AVX512|jit.GFNI) && words.FitsCache(p, lineBytes, cpucache.Here)
}

// Path returns the path in compiled batches, for a code that [Suits] the target. It checks
// itself against the path sliced, and leaves to that the messages which do not fill a batch.
func Path(target jit.Target, code Code, sliced route.Path) route.Path {
	l := newLayout(code)
	cycles := l.batchCycles()
	return route.Path{
		Name:   "batches",
		Rows:   Rows,
		Cycles: func(count int) int64 { return int64(count/Rows)*cycles + sliced.Cycles(count%Rows) },
		Price:  l.compileCycles(),
		Make:   func() (route.Encode, error) { return l.compile(target, sliced.Encode) },
	}
}

// batchCycles estimates the time of one batch, with factors from a Zen 5.
func (l *layout) batchCycles() int64 {
	const perSquare, perCopy, cachedSquares = 2500, 1500, 8
	squares := l.inSquares + len(l.chunks)
	cycles := int64(perSquare*squares + perCopy*len(l.copies) + l.operands()*9/10)
	if squares > cachedSquares {
		cycles += cycles / 3
	}
	return cycles
}

func (l *layout) compileCycles() int64 { return 2_000_000 + 800*int64(l.operands()) }

func (l *layout) operands() int { return len(l.Program.Srcs) + len(l.Program.Dst) }

// An encoder runs the stages of a layout. It is safe for concurrent use.
type encoder struct {
	*layout
	codes  []*jit.Code
	turns  []int
	sliced route.Encode
}

func (l *layout) compile(target jit.Target, sliced route.Encode) (route.Encode, error) {
	e := &encoder{layout: l, sliced: sliced}
	var listings []*jit.Listing
	for _, s := range l.stages(target) {
		listings, e.turns = append(listings, s.listing), append(e.turns, s.turns)
	}
	agrees := func(codes []*jit.Code) bool {
		e.codes = codes
		return route.Agree(e.encode, sliced, Rows, l.codewordBytes, l.messageBytes)
	}
	if _, err := jit.CompileChecked(agrees, listings...); err != nil {
		return nil, err
	}
	return e.encode, nil
}

func (e *encoder) encode(out, in []byte, count int) error {
	buf := run.GetScratch(e.scratchBytes())
	defer buf.Release()
	for ; count >= Rows; count -= Rows {
		for i, code := range e.codes {
			if err := code.Run(e.turns[i], buf.Bytes, in, out); err != nil {
				return err
			}
		}
		out, in = out[Rows*e.codewordBytes:], in[Rows*e.messageBytes:]
	}
	if count == 0 {
		return nil
	}
	return e.sliced(out, in, count)
}
