package cyclic

import (
	"errors"
	"fmt"
	"math/bits"
	"sync/atomic"

	"github.com/ldpc/ldpc/asm"
	"github.com/ldpc/ldpc/engine/internal/route"
	"github.com/ldpc/ldpc/internal/jit"
)

// A lowering is one way to turn a recipe into a loop of instructions.
type lowering struct {
	name string
	turn
	lower        func(jit.Target, turn) *jit.Listing
	instructions int // an estimate
}

// lowerings returns those that can do r on the target, and may be the fastest. Code for a
// few messages is faster without prefetches.
func (r *recipe) lowerings(t jit.Target) (all []lowering) {
	counts := r.tally()
	if fitsBlockwise(t, r) && (r.size > 64 || r.accumulated != nil) {
		instructions := blockwiseInstructions(r, counts)
		all = append(all,
			lowering{"blockwise", turn{r, 1, false}, lowerBlockwise, instructions},
			lowering{"blockwise ahead", turn{r, 1, true}, lowerBlockwise, instructions})
	}
	wordwise := func(name string, rows int) {
		if fitsWordwise(t, r, rows) {
			all = append(all, lowering{name, turn{r, rows, rows > 1}, lowerWordwise, wordwiseInstructions(t, r, counts, rows)})
		}
	}
	wordwise("wordwise", 1)
	wordwise("wordwise 64", t.Width/8)
	if r.size <= 16 {
		wordwise("wordwise 16", t.Width/2)
	} else if r.size <= 32 {
		wordwise("wordwise 32", t.Width/4)
	}
	return all
}

// maxInstructions bounds a turn, which cannot be interrupted. Longer code would also be
// no faster than the interpreters, as the CPU could not fetch it in time.
const maxInstructions = 12 << 10

// paths returns the paths that run machine code. Each compares its code with interpreted
// before it is used.
func (r *recipe) paths(k asm.Kernel, interpreted route.Encode) (paths []route.Path) {
	t, ok := jit.TargetOf(k.Name())
	if !ok {
		return nil
	}
	for _, l := range r.lowerings(t) {
		if l.instructions+l.rows*l.codewordBytes/cacheLine <= maxInstructions {
			paths = append(paths, l.path(t, interpreted))
		}
	}
	return paths
}

var errTooLong = fmt.Errorf("cyclic: the machine code would be too long: %w", errors.ErrUnsupported)

// checkedTurns is how many turns of new code must agree with the interpreter. Each would
// show a wrong bit with a chance of one half.
const checkedTurns = 32

func (l lowering) path(t jit.Target, interpreted route.Encode) route.Path {
	const setupCycles, instructionCycles = 300_000, 1500 // to compile, map and check

	var instructions atomic.Int64 // exact once the code is made
	instructions.Store(int64(l.instructions))
	compile := func() (route.Encode, error) {
		listing := l.lower(t, l.turn).Allocate()
		if instructions.Store(int64(listing.Instructions())); listing.Instructions() > 2*maxInstructions {
			return nil, errTooLong
		}
		codes, err := jit.CompileChecked(func(codes []*jit.Code) bool {
			return route.Agree(l.encoder(codes[0]), interpreted, checkedTurns*l.rows, l.codewordBytes, l.messageBytes)
		}, listing)
		if err != nil {
			return nil, err
		}
		return l.encoder(codes[0]), nil
	}
	return route.Path{
		Name: l.name, Rows: l.rows,
		Cycles: func(count int) int64 { return l.cycles(t, int(instructions.Load()), count) },
		Price:  setupCycles + instructionCycles*int64(l.instructions),
		Make:   compile,
	}
}

// cycles estimates the time of a call, with factors fitted on a Zen 5.
func (l lowering) cycles(t jit.Target, instructions, count int) int64 {
	const cachedBytes = 64 << 10 // of a call that is likely to find its rows in a cache

	rowBytes := l.messageBytes + l.codewordBytes
	cycles := 24 + instructions*10/36 + rowBytes/128
	if l.rows > 1 {
		cycles += l.rows * rowBytes / 64
	}
	// Long code outgrows the cache of decoded instructions. That of AVX2 loses to the
	// interpreters sooner, above all for one row.
	switch longAVX2 := instructions > 2500 && !t.Has(jit.AVX512); {
	case longAVX2 && l.rows == 1:
		cycles *= 2
	case instructions > 4500:
		cycles += cycles / 2
	case longAVX2:
		cycles += cycles / 5
	}
	if l.accumulated != nil {
		cycles += 100 // for the carry, which everything waits for
	}
	if !l.prefetches && count > cachedBytes/rowBytes {
		cycles += rowBytes / 16
	}
	return grouping{l.rowSizes, l.rows}.cycles(cycles, count)
}

// prefetchBytes is how far ahead in the codewords a long call prefetches, at least.
const prefetchBytes = 4 << 10

// encoder runs the code on any number of rows. The last turns have no later rows to
// prefetch, and take their own: prefetching a page that is not mapped is slow.
func (l lowering) encoder(code *jit.Code) route.Encode {
	if !l.prefetches {
		return code.OnTwoBuffers()
	}
	n, k := l.rows*l.codewordBytes, l.rows*l.messageBytes
	ahead, rowsLog := prefetchBytes/n+1, bits.TrailingZeros(uint(l.rows))
	groups := func(codewords, messages []byte, count int) error {
		turns := count >> rowsLog
		if early := turns - ahead; early > 0 {
			if err := code.Run(early, codewords, messages, codewords[ahead*n:], messages[ahead*k:]); err != nil {
				return err
			}
			turns, codewords, messages = ahead, codewords[early*n:], messages[early*k:]
		}
		return code.Run(turns, codewords, messages, codewords, messages)
	}
	if l.rows == 1 {
		return groups
	}
	return grouping{l.rowSizes, l.rows}.encode(groups)
}
