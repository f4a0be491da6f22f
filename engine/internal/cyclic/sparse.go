package cyclic

import (
	"github.com/ldpc/ldpc/asm"
	"github.com/ldpc/ldpc/engine/internal/route"
	"github.com/ldpc/ldpc/schedule"
)

// SparsePaths returns a path that runs the ops of p, with single bits for blocks.
// That suits a program that uses few of its columns, since the others are copied in
// long runs and take no memory of their own. p must write every column that is
// sent and is no message bit. The result is nil if p is past a limit of the kernels.
func SparsePaths(k asm.Kernel, p *schedule.Program, labels Labels) []route.Path {
	columns := labels.columns(p.Graph().Bits())
	single, blockOf := &program{size: 1}, make(map[int32]int32)
	var inputs [][]span
	block := func(value int32, input []span) int32 {
		blockOf[value], inputs = single.values, append(inputs, input)
		single.values++
		return blockOf[value]
	}
	for op := range p.Ops() {
		terms := make([]term, len(op.Srcs))
		for i, src := range op.Srcs {
			found := false
			if terms[i].Block, found = blockOf[src]; !found {
				terms[i].Block = block(src, []span{knownSpan(columns.bitOf[src])})
			}
		}
		single.sums = append(single.sums, sum{block(op.Dst, nil), terms})
	}
	l := lay(single, len(labels.Message), inputs, columns.sentSpans(func(column int) span {
		return span{blockOf[int32(column)], 0, 1}
	}), false)
	code, err := l.code(k)
	if err != nil {
		return nil
	}
	e := &interpreter{rowSizes: rowSizes{l.in, l.out}, rowCycles: code.Cycles(), code: code}
	return e.paths("sparse")
}
