package jit

import "encoding/binary"

// A gpr is a general register, by its number in the instruction set.
type gpr int8

const (
	rax gpr = iota
	rcx
	rdx
	rbx
	_ // the stack pointer
	_ // the frame pointer
	rsi
	rdi
	r8
	r9
	r10
	r11
	r12
	r13

	noIndex gpr = -1
)

// An operand is what an instruction's ModRM byte names: a register, or memory at
// base + index + displacement.
type operand struct {
	direct       bool
	base, index  gpr // if direct, base is the number of the register, which may be a vector
	displacement int
}

func direct[R Reg | gpr](r R) operand       { return operand{true, gpr(r), noIndex, 0} }
func at(base gpr, displacement int) operand { return operand{false, base, noIndex, displacement} }

// extensions returns the bits of o's register numbers that go in a prefix, as X and B.
func (o operand) extensions() (x, b byte) {
	if o.direct {
		x = byte(o.base >> 4)
	} else if o.index != noIndex {
		x = byte(o.index >> 3)
	}
	return x, byte(o.base >> 3 & 1)
}

// An opcode identifies a vector instruction.
type opcode struct {
	table     table
	code      byte
	w         wBit
	extension Reg // if not 0, it goes in the reg field, and the destination in vvvv
}

// A table is an opcode map and an implied prefix, as the fields mm<<2 | pp.
type table byte

const (
	map0F     table = 1<<2 | 1 // these three have the prefix 66
	map0F38   table = 2<<2 | 1
	map0F3A   table = 3<<2 | 1
	map0FBare table = 1 << 2
	map0FF3   table = 1<<2 | 2
	map0FF2   table = 1<<2 | 3
)

type wBit uint8

const (
	w0 wBit = iota
	w1
	wEVEX // 1 with an EVEX prefix, and 0 with VEX
)

// An assembler writes x86-64 instructions.
type assembler struct{ code []byte }

func (a *assembler) put(b ...byte) { a.code = append(a.code, b...) }
func (a *assembler) put32(v int)   { a.code = binary.LittleEndian.AppendUint32(a.code, uint32(v)) }

// short reports whether a displacement fits one byte that counts in that unit.
func short(displacement, unit int) bool {
	return displacement&(unit-1) == 0 && displacement >= -128*unit && displacement < 128*unit
}

// modRM writes the operands that follow an opcode.
func (a *assembler) modRM(reg byte, o operand, unit int) {
	base, fields := byte(o.base&7), reg&7<<3
	switch {
	case o.direct:
		a.put(0xc0 | fields | base)
		return
	case o.displacement == 0 && base != 5: // without a displacement, 5 means no base
	case short(o.displacement, unit):
		fields |= 0x40
	default:
		fields |= 0x80
	}
	switch {
	case o.index != noIndex:
		a.put(fields|4, byte(o.index&7)<<3|base)
	case base == 4: // 4 announces the second byte, and there stands for no index
		a.put(fields|4, 4<<3|base)
	default:
		a.put(fields | base)
	}
	switch fields >> 6 {
	case 1:
		a.put(byte(o.displacement / unit))
	case 2:
		a.put32(o.displacement)
	}
}

// A vectorInst is a vector instruction in the terms of its encoding.
type vectorInst struct {
	opcode
	length    int // of its registers: 16, 32 or 64 bytes
	reg, vvvv Reg
	rm        operand
	size      int  // of the memory that rm names
	broadcast bool // these three need EVEX
	mask      byte
	zeroing   bool
}

// vex writes v with a VEX prefix, which reaches 16 registers of up to 32 bytes.
func (a *assembler) vex(v vectorInst) {
	x, b := v.rm.extensions()
	r, mm := byte(v.reg>>3), byte(v.table>>2)
	last := bit(v.w == w1)<<7 | ^byte(v.vvvv)&15<<3 | byte(v.length/32)<<2 | byte(v.table&3)
	if x == 0 && b == 0 && mm == 1 && v.w != w1 {
		a.put(0xc5, ^r<<7|last, v.code)
	} else {
		a.put(0xc4, ^(r<<2|x<<1|b)<<5|mm, last, v.code)
	}
	a.modRM(byte(v.reg), v.rm, 1)
}

// evex writes v with an EVEX prefix. A short displacement then counts in operands.
func (a *assembler) evex(v vectorInst) {
	x, b := v.rm.extensions()
	a.put(0x62,
		^(byte(v.reg>>3&1)<<3|x<<2|b<<1|byte(v.reg>>4))<<4|byte(v.table>>2),
		bit(v.w != w0)<<7|^byte(v.vvvv)&15<<3|4|byte(v.table&3),
		bit(v.zeroing)<<7|byte(v.length/32)<<5|bit(v.broadcast)<<4|^byte(v.vvvv>>4)&1<<3|v.mask,
		v.code)
	a.modRM(byte(v.reg), v.rm, v.size)
}

func bit(set bool) byte {
	if set {
		return 1
	}
	return 0
}

// Instructions of the form "op reg, r/m" on 64 bits.
var (
	mov    = []byte{0x8b}
	movsxd = []byte{0x63} // from 32 bits, with the sign
	lea    = []byte{0x8d}
	add    = []byte{0x03}
	cmp    = []byte{0x3b}
	cmova  = []byte{0x0f, 0x47}
)

func (a *assembler) scalar(op []byte, reg gpr, o operand) {
	x, b := o.extensions()
	a.put(0x48 | byte(reg>>3)<<2 | x<<1 | b)
	a.put(op...)
	a.modRM(byte(reg), o, 1)
}

// advance adds a constant to r, and leaves the flags alone.
func (a *assembler) advance(r gpr, by int) {
	if by != 0 {
		a.scalar(lea, r, at(r, by))
	}
}

// prefetch writes PREFETCHT0.
func (a *assembler) prefetch(o operand) {
	if x, b := o.extensions(); x|b != 0 {
		a.put(0x40 | x<<1 | b)
	}
	a.put(0x0f, 0x18)
	a.modRM(1, o, 1)
}

// jumpIfBelow jumps back to that offset in the code if r < limit.
func (a *assembler) jumpIfBelow(r, limit gpr, target int) {
	a.scalar(cmp, r, direct(limit))
	a.put(0x0f, 0x82)
	a.put32(target - len(a.code) - 4)
}

func (a *assembler) sfence() { a.put(0x0f, 0xae, 0xf8) }

// ret clears the upper halves of the registers, which would slow Go's own SSE code, and returns.
func (a *assembler) ret() { a.put(0xc5, 0xf8, 0x77, 0xc3) }
