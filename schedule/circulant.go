package schedule

import (
	"slices"

	"github.com/ldpc/ldpc/internal/circulant"
	"github.com/ldpc/ldpc/internal/indexes"
	"github.com/ldpc/ldpc/internal/program"
)

// withCirculants helps the engine to run the rows of a circulant as one long vector.
//
// With few key checks, a stopping set of a quasi-cyclic code is one long chain,
// in which no two rows can run together. But their sums of message bits can, once
// they are ops of their own. That takes no more XORs, only more ops, and is done
// if those are few beside the operands that the code takes with nothing left out.
func withCirculants(p *Program, operands int) *Program {
	if p.plan.Area() == 0 {
		return p
	}
	size := circulant.Size(p.h)
	message, chained := make([]bool, p.ops.Values), make([]bool, p.ops.Values)
	indexes.Mark(message, p.labels, true)
	if size < minCirculant || slices.ContainsFunc(p.labels, func(bit int) bool { return !message[bit/size*size+(bit+1)%size] }) {
		return p // the message is not made of whole circulants
	}
	for _, piece := range p.plan.Pieces {
		for _, s := range piece.Steps {
			chained[s.Bit] = len(piece.Keys) > 0
		}
	}
	split := program.New(p.ops.Columns, len(p.ops.Dst), len(p.ops.Srcs))
	split.Values = p.ops.Values
	for op, dst := range p.ops.Dst {
		srcs := p.ops.Sources(op)
		if chained[dst] {
			var rest []int32
			for _, src := range srcs {
				if message[src] {
					split.Read(src)
				} else {
					rest = append(rest, src)
				}
			}
			if len(rest) > 0 && len(split.Pending()) >= minHoisted {
				sum := split.NewTemp()
				split.Write(sum)
				srcs = append(rest, sum)
			}
			split.Truncate(len(split.Dst))
		}
		split.Srcs = append(split.Srcs, srcs...)
		split.Write(dst)
	}
	if added := len(split.Dst) - len(p.ops.Dst); added*operandsPerHoist <= operands {
		p.ops = *split
	}
	return p
}

const (
	minCirculant = 32
	minHoisted   = 4 // message bits, for their sum to be worth an op

	// Where a program does not run as long vectors, each added op costs as much as
	// about three operands. This keeps that loss to some 8%.
	operandsPerHoist = 36
)
