package words

import (
	"slices"

	"github.com/ldpc/ldpc/internal/jit"
	"github.com/ldpc/ldpc/internal/program"
)

// Lower adds the ops of the binary program p to b, in their order, on words of size
// bytes: 8 or the target's width. It reads each input from its place, and calls written
// with every column as it is computed.
func Lower(b *jit.Builder, p *program.Program, size int, input func(column int32) jit.Place, written func(column int32, r jit.Reg)) {
	const unset jit.Reg = -1
	regs := slices.Repeat([]jit.Reg{unset}, p.Values)
	var srcs []jit.Reg
	for op, dst := range p.Dst {
		srcs = srcs[:0]
		for _, src := range p.Sources(op) {
			if regs[src] == unset {
				regs[src] = b.View(input(src), size)
			}
			srcs = append(srcs, regs[src])
		}
		if p.IsOr(op) && len(srcs) > 0 {
			regs[dst] = srcs[0]
			for _, src := range srcs[1:] {
				regs[dst] = b.Op(jit.Or, regs[dst], src)
			}
		} else {
			regs[dst] = b.Sum(srcs...)
		}
		if !p.IsTemp(dst) {
			written(dst, regs[dst])
		}
	}
}

// listing returns the instructions that run p in place on words of width bytes.
func listing(p *program.Program, features jit.Features, width int) *jit.Listing {
	b := jit.OnBuffers(jit.Target{Width: max(width, 32), Features: features}, 0)
	place := func(column int32) jit.Place { return jit.Place{Offset: int(column) * width} }
	keep := b.Keep
	if width == 8 {
		keep = b.KeepWord
	}
	Lower(b, p, width, place, func(column int32, r jit.Reg) { keep(place(column), r) })
	return b.Listing()
}
