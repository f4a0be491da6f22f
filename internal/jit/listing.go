package jit

import (
	"fmt"
	"strings"
)

// A Reg is a vector register. A [Builder] has any number of them, and sets each once.
type Reg int32

// A Place is an offset in one of the caller's buffers or shards. It moves on by the
// buffer's stride with each turn of a loop.
type Place struct{ Buffer, Offset int }

// Memory that is not the caller's counts as buffers with these numbers.
const (
	constants = -1 - iota
	spills    // values that leave their registers for part of a turn
	carried   // values that a later loop needs; each turn of a tile has its own
)

// A memory is the operand of an instruction. One of no bytes stands for none.
type memory struct {
	buffer, offset int32
	size           uint8
}

// An inst is one instruction. If an operation on vectors has a memory, that takes
// the place of its last source, and is repeated to fill a vector.
type inst struct {
	op  Op
	n   byte
	dst Reg
	src [3]Reg
	mem memory
}

// sources returns the registers that in reads.
func (in *inst) sources() []Reg {
	if in.op < opMove && in.mem.size > 0 {
		return in.src[:forms[in.op].arity-1]
	}
	return in.src[:forms[in.op].arity]
}

// A loop runs its body once for each turn. Its prefetches change no result.
type loop struct {
	body       []inst
	prefetches []Place // in every turn
	queue      []Place // in every tile, shared equally among its turns
}

// A use tells what code does with one of the caller's buffers.
type use struct {
	buffer            int
	extent            int // the end of the furthest access in the first turn
	written, streamed bool
}

// A geometry tells how code goes over the caller's memory.
type geometry struct {
	Target
	step, tile int   // on shards: the bytes of a turn, and those that a loop covers before the next starts
	strides    []int // on buffers: the bytes of a turn in each
	uses       []use // by rising buffer
	constants  []byte

	// Scratch memory, in bytes. Allocation sets these.
	spills, pitch int // pitch is what one turn carries
}

func (g *geometry) onShards() bool { return g.step > 0 }

// turns returns the turns of a loop in one tile. Code on buffers has a single loop, and no tiles.
func (g *geometry) turns() int { return max(g.tile/max(g.step, 1), 1) }

// A Listing is a list of loops, on virtual registers or, after [Listing.Allocate], on the CPU's.
type Listing struct {
	geometry
	loops     []loop
	registers int
	allocated bool
}

// Instructions returns the number of vector instructions in one turn of every loop.
func (l *Listing) Instructions() (count int) {
	for _, loop := range l.loops {
		count += len(loop.body)
	}
	return count
}

// String returns one line for each instruction, as in "v2 = vpxor v0, b1[64:128]".
func (l *Listing) String() string {
	var text strings.Builder
	for _, loop := range l.loops {
		text.WriteString("loop")
		if len(loop.prefetches) > 0 {
			fmt.Fprint(&text, " prefetch ", loop.prefetches)
		}
		if len(loop.queue) > 0 {
			fmt.Fprint(&text, " queue ", loop.queue)
		}
		text.WriteByte('\n')
		for _, in := range loop.body {
			fmt.Fprintf(&text, "\t%v\n", in)
		}
	}
	return text.String()
}

func (in inst) String() string {
	if in.op.stores() {
		return fmt.Sprintf("%v = %s v%d", in.mem, forms[in.op].name, in.src[0])
	}
	var operands []string
	for _, src := range in.sources() {
		operands = append(operands, fmt.Sprint("v", src))
	}
	if in.mem.size > 0 {
		operands = append(operands, in.mem.String())
	}
	if in.op.is(immediate) {
		operands = append(operands, fmt.Sprintf("%#x", in.n))
	}
	return fmt.Sprintf("v%d = %s %s", in.dst, forms[in.op].name, strings.Join(operands, ", "))
}

func (m memory) String() string {
	name := fmt.Sprint("b", m.buffer)
	if m.buffer < 0 {
		name = [...]string{-constants: "constants", -spills: "spills", -carried: "carried"}[-m.buffer]
	}
	return fmt.Sprintf("%s[%d:%d]", name, m.offset, m.offset+int32(m.size))
}
