// Package words runs a binary program on a flat buffer of one word for each column.
//
// fuse.go finds the ops that can run as long vectors, order.go puts the ops in a fast
// order, and emit.go writes them as [asm.Code] for the interpreter. compile.go lowers
// the program to machine code, and runner.go chooses between the two.
package words

import (
	"slices"

	"github.com/ldpc/ldpc/asm"
	"github.com/ldpc/ldpc/internal/program"
)

// layOut returns the code that has p's effect in [asm.Kernel.RunWords], and whether it fuses strands.
func layOut(p *program.Program) (code *asm.Code, fused bool, err error) {
	f := newFlow(p.Narrow(asm.MaxSources))
	s := findStrands(f)
	segments := fusedOrder(f, s)
	if fused = segments != nil; !fused {
		s = strands{}
		segments = reorder(f, s)
	}
	e := newEmitter(f)
	e.pin(s)
	for _, segment := range segments {
		e.emit(segment)
	}
	code, err = e.Code()
	return code, fused, err
}

// A flow is a program, and where each of its values comes from and goes to.
type flow struct {
	*program.Program
	producer []int32 // by value: the op that writes it, or −1 for an input
	slots    program.Slots
}

func newFlow(p *program.Program) *flow {
	f := &flow{Program: p, producer: slices.Repeat([]int32{-1}, p.Values), slots: program.NewSlots(p)}
	for op, dst := range p.Dst {
		f.producer[dst] = int32(op)
	}
	return f
}

func (f *flow) sources(op int32) []int32 { return f.Sources(int(op)) }

// fusedOrder returns the order that fuses the most, or nil if too little of the
// work would run in long vectors to make up for the short ones.
func fusedOrder(f *flow, s strands) []segment {
	const longVector = 8 // slots
	enough := len(f.Srcs) / 4
	if s.operands <= enough {
		return nil
	}
	segments := reorder(f, s)
	for _, segment := range segments {
		if segment.count >= longVector {
			enough -= int(segment.count) * len(f.sources(segment.op))
		}
	}
	if enough >= 0 {
		return nil
	}
	return segments
}
