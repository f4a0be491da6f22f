package jit

import (
	"encoding/binary"
	"math/bits"
)

// An Op is an operation on vectors. Its operands are called a, b and c, and its
// immediate byte n. A word is 8 bytes, little-endian, and a quarter is 16 bytes.
type Op uint8

const (
	Xor   Op = iota // a ^ b
	And             // a & b
	Or              // a | b
	Xor3            // a ^ b ^ c
	Logic           // each bit is bit number 4a + 2b + c of n

	ShiftLeft    // a << n in each word
	ShiftRight   // a >> n in each word
	RotateLeftBy // each word of a, by that of b
	Funnel       // a<<n | b>>(64−n) in each word, for n below 64

	// These are the same on elements of 16 or 32 bits.
	ShiftLeft16
	ShiftRight16
	Funnel16
	ShiftLeft32
	ShiftRight32
	Funnel32

	Shuffle  // byte i is the one of a, in the same quarter, that b[i]%16 numbers; 0 if b[i] ≥ 128
	Permute  // byte i is b[a[i] % width]
	Permute2 // byte i is byte b[i] % (2·width) of a followed by c
	Quarters // two quarters of a and then two of b, each chosen by two bits of n; for 64 bytes only
	Halves   // a half of a or b, numbered 0 to 3 by n%4, and then another by n/16%4; without AVX-512 only
	Affine   // each byte of a times the bit matrix in b's word: bit i is the parity of a & byte 7−i

	// These interleave the elements, of so many bits, in one half of each quarter of a and b.
	UnpackLow8
	UnpackHigh8
	UnpackLow16
	UnpackHigh16
	UnpackLow32
	UnpackHigh32
	UnpackLow64
	UnpackHigh64

	// These move data, and come from the methods of a Builder or from the allocator.
	opMove      // a
	opLoad      // from memory, filled up with zeros
	opBroadcast // from memory, repeated
	opView      // as opBroadcast, but read only when and as often as it is needed
	opStore     // a to memory
	opKeep      // as opStore, and a may be read again from there
	opStream    // as opStore, past the caches
)

// A form is how an operation is encoded, and what it computes. The encodings are those
// of Intel's Software Developer's Manual, volume 2.
type form struct {
	name   string
	arity  int
	opcode opcode
	traits traits
	needs  Features
	apply  meaning
}

// A meaning returns byte i of an operation's result.
type meaning func(a, b, c []byte, n byte, i int) byte

type traits uint8

const (
	immediate   traits = 1 << iota // it takes n
	commutative                    // its operands can come in any order
	destructive                    // its result replaces a
	wordwise                       // with AVX-512, its last operand can be one word in memory, repeated
)

var forms = [...]form{
	Xor:   {"vpxor", 2, opcode{map0F, 0xef, wEVEX, 0}, commutative | wordwise, 0, func(a, b, _ []byte, _ byte, i int) byte { return a[i] ^ b[i] }},
	And:   {"vpand", 2, opcode{map0F, 0xdb, wEVEX, 0}, commutative | wordwise, 0, func(a, b, _ []byte, _ byte, i int) byte { return a[i] & b[i] }},
	Or:    {"vpor", 2, opcode{map0F, 0xeb, wEVEX, 0}, commutative | wordwise, 0, func(a, b, _ []byte, _ byte, i int) byte { return a[i] | b[i] }},
	Xor3:  {"vpternlogq", 3, opcode{map0F3A, 0x25, w1, 0}, immediate | commutative | destructive | wordwise, AVX512, logic},
	Logic: {"vpternlogq", 3, opcode{map0F3A, 0x25, w1, 0}, immediate | destructive | wordwise, AVX512, logic},

	ShiftLeft:    {"vpsllq", 1, opcode{map0F, 0x73, wEVEX, 6}, immediate | wordwise, 0, shiftLeft(8)},
	ShiftRight:   {"vpsrlq", 1, opcode{map0F, 0x73, wEVEX, 2}, immediate | wordwise, 0, shiftRight(8)},
	RotateLeftBy: {"vprolvq", 2, opcode{map0F38, 0x15, w1, 0}, wordwise, AVX512, onElements(8, func(a, b uint64, _ byte) uint64 { return bits.RotateLeft64(a, int(b%64)) })},
	Funnel:       {"vpshldq", 2, opcode{map0F3A, 0x71, w1, 0}, immediate | wordwise, AVX512 | VBMI2, funnel(8)},

	ShiftLeft16:  {"vpsllw", 1, opcode{map0F, 0x71, w0, 6}, immediate, 0, shiftLeft(2)},
	ShiftRight16: {"vpsrlw", 1, opcode{map0F, 0x71, w0, 2}, immediate, 0, shiftRight(2)},
	Funnel16:     {"vpshldw", 2, opcode{map0F3A, 0x70, w1, 0}, immediate, AVX512 | VBMI2, funnel(2)},
	ShiftLeft32:  {"vpslld", 1, opcode{map0F, 0x72, w0, 6}, immediate, 0, shiftLeft(4)},
	ShiftRight32: {"vpsrld", 1, opcode{map0F, 0x72, w0, 2}, immediate, 0, shiftRight(4)},
	Funnel32:     {"vpshldd", 2, opcode{map0F3A, 0x71, w0, 0}, immediate, AVX512 | VBMI2, funnel(4)},

	Shuffle:  {"vpshufb", 2, opcode{map0F38, 0x00, w0, 0}, 0, 0, shuffle},
	Permute:  {"vpermb", 2, opcode{map0F38, 0x8d, w0, 0}, 0, AVX512 | VBMI, func(a, b, _ []byte, _ byte, i int) byte { return b[int(a[i])%len(b)] }},
	Permute2: {"vpermt2b", 3, opcode{map0F38, 0x7d, w0, 0}, destructive, AVX512 | VBMI, permute2},
	Quarters: {"vshufi64x2", 2, opcode{map0F3A, 0x43, w1, 0}, immediate | wordwise, AVX512, quarters},
	Halves:   {"vperm2i128", 2, opcode{map0F3A, 0x46, w0, 0}, immediate, 0, halves},
	Affine:   {"vgf2p8affineqb", 2, opcode{map0F3A, 0xce, w1, 0}, immediate | wordwise, GFNI, affine},

	UnpackLow8:   {"vpunpcklbw", 2, opcode{map0F, 0x60, w0, 0}, 0, 0, unpack(1, 0)},
	UnpackHigh8:  {"vpunpckhbw", 2, opcode{map0F, 0x68, w0, 0}, 0, 0, unpack(1, 8)},
	UnpackLow16:  {"vpunpcklwd", 2, opcode{map0F, 0x61, w0, 0}, 0, 0, unpack(2, 0)},
	UnpackHigh16: {"vpunpckhwd", 2, opcode{map0F, 0x69, w0, 0}, 0, 0, unpack(2, 8)},
	UnpackLow32:  {"vpunpckldq", 2, opcode{map0F, 0x62, w0, 0}, 0, 0, unpack(4, 0)},
	UnpackHigh32: {"vpunpckhdq", 2, opcode{map0F, 0x6a, w0, 0}, 0, 0, unpack(4, 8)},
	UnpackLow64:  {"vpunpcklqdq", 2, opcode{map0F, 0x6c, wEVEX, 0}, wordwise, 0, unpack(8, 0)},
	UnpackHigh64: {"vpunpckhqdq", 2, opcode{map0F, 0x6d, wEVEX, 0}, wordwise, 0, unpack(8, 8)},

	// Their encodings depend on their sizes; see encoder.transfer.
	opMove:      {name: "move", arity: 1},
	opLoad:      {name: "load"},
	opBroadcast: {name: "broadcast"},
	opView:      {name: "view"},
	opStore:     {name: "store", arity: 1},
	opKeep:      {name: "keep", arity: 1},
	opStream:    {name: "stream", arity: 1},
}

// xor3Table is the n with which Logic is Xor3.
const xor3Table = 0x96

// can reports whether t has an instruction for op.
func (t Target) can(op Op) bool {
	return t.Has(forms[op].needs) && (op != Quarters || t.Width == 64) && (op != Halves || !t.Has(AVX512))
}

func (op Op) is(t traits) bool { return forms[op].traits&t != 0 }
func (op Op) stores() bool     { return op >= opStore }

func logic(a, b, c []byte, n byte, i int) (result byte) {
	for row := range 8 {
		// x ^ 0xff where this row of the truth table wants x's bits clear.
		is := func(x byte, bit int) byte { return x ^ (byte(row>>bit&1) - 1) }
		result |= is(a[i], 2) & is(b[i], 1) & is(c[i], 0) & -(n >> row & 1)
	}
	return result
}

// onElements applies f to the elements of size bytes.
func onElements(size int, f func(a, b uint64, n byte) uint64) meaning {
	return func(a, b, _ []byte, n byte, i int) byte {
		element := func(vector []byte) uint64 {
			var word [8]byte
			copy(word[:size], vector[i-i%size:])
			return binary.LittleEndian.Uint64(word[:])
		}
		return byte(f(element(a), element(b), n) >> (i % size * 8))
	}
}

func shiftLeft(size int) meaning {
	return onElements(size, func(a, _ uint64, n byte) uint64 { return a << n })
}

func shiftRight(size int) meaning {
	return onElements(size, func(a, _ uint64, n byte) uint64 { return a >> n })
}

func funnel(size int) meaning {
	width := byte(8 * size)
	return onElements(size, func(a, b uint64, n byte) uint64 { return a<<(n%width) | b>>(width-n%width) })
}

func shuffle(a, b, _ []byte, _ byte, i int) byte {
	if b[i] >= 128 {
		return 0
	}
	return a[i&^15+int(b[i]%16)]
}

func permute2(a, b, c []byte, _ byte, i int) byte {
	if int(b[i])&len(a) != 0 {
		a = c
	}
	return a[int(b[i])%len(a)]
}

func quarters(a, b, _ []byte, n byte, i int) byte {
	if i >= 32 {
		a = b
	}
	return a[int(n>>(i/16*2)&3)*16+i%16]
}

func halves(a, b, _ []byte, n byte, i int) byte {
	if n >>= i / 16 * 4; n&8 != 0 {
		return 0
	}
	if n&2 != 0 {
		a = b
	}
	return a[int(n&1)*16+i%16]
}

func affine(a, b, _ []byte, n byte, i int) byte {
	for bit := range 8 {
		n ^= byte(bits.OnesCount8(a[i]&b[i&^7+7-bit])&1) << bit
	}
	return n
}

// unpack interleaves elements of size bytes, starting at that byte of each quarter.
func unpack(size, start int) meaning {
	return func(a, b, _ []byte, _ byte, i int) byte {
		element := i % 16 / size
		if element%2 == 1 {
			a = b
		}
		return a[i&^15+start+element/2*size+i%size]
	}
}
