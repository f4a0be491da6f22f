package cyclic

import (
	"encoding/binary"
	"slices"

	"github.com/ldpc/ldpc/internal/jit"
)

// blockwise lowers a recipe for one message at a time, with each block in one vector.
//
// A byte permutation can move bits only by multiples of 8, and a shift only within a
// word. So a block is kept spread out, with 48 bits at the top of each word. To rotate
// it, a permutation gives each word the 7 bytes in which its new bits lie, and a shift
// by 0 to 7 finishes the job.
//
// If a block is whole bytes, the permutation itself wraps round, and all words take the
// same shift, which the terms of a sum can share. Otherwise the vector holds the block
// over and over, and in general each word has a shift of its own.
type blockwise struct {
	emitter
	vectors map[int32]blockVector // by value
	loaded  map[int]blockVector   // parts of the message, by their first byte
	stairs  *staircase
}

const (
	vectorBytes = 64
	spreadBits  = 48 // in each word
	vectorBits  = spreadBits * vectorBytes / 8
)

// A blockVector holds a string of bits, either spread out or packed as in a row.
type blockVector struct {
	reg    jit.Reg
	packed bool
}

// place returns where the vector has byte i of its string.
func (v blockVector) place(i int) byte {
	const spreadBytes = spreadBits / 8
	if i = max(i, 0); !v.packed {
		i = i/spreadBytes*8 + 7 - i%spreadBytes
	}
	return byte(i % vectorBytes)
}

// fitsBlockwise reports whether lowerBlockwise can take these arguments.
func fitsBlockwise(t jit.Target, r *recipe) bool {
	return t.Width == vectorBytes && t.Has(jit.AVX512|jit.VBMI) &&
		(r.size%8 == 0 && r.size <= vectorBits || r.size+spreadBits <= vectorBits) &&
		(r.accumulated == nil || t.Has(jit.GFNI) && len(r.accumulated) <= maxStairRows)
}

// blockwiseInstructions estimates how many lowerBlockwise makes.
func blockwiseInstructions(r *recipe, t tally) int {
	instructions := t.terms/2 + 2*t.rotations + 2*t.spans + (r.messageBytes+r.codewordBytes)/vectorBytes
	if r.size%8 != 0 {
		instructions += t.rotations/2 + 4*t.spans
	}
	if q := len(r.accumulated); q > 0 {
		instructions += 13*q + 60 + (t.bytes-r.messageBytes)/16
	}
	return instructions
}

func lowerBlockwise(target jit.Target, t turn) *jit.Listing {
	b := &blockwise{emitter: newEmitter(target, t), vectors: map[int32]blockVector{}, loaded: map[int]blockVector{}}
	for value, spans := range t.inputs {
		if spans != nil {
			b.vector(int32(value)) // early, as each is the start of long chains
		}
	}
	codeword := t.codeword
	if t.accumulated != nil {
		b.stairs = b.newStaircase()
		codeword = b.stairs.split(codeword)
	}
	for _, s := range t.segments() {
		if s.copied {
			b.copySegment(s)
			continue
		}
		for at, end := s.at, s.at+s.bytes; at < end; {
			at += b.store(at, cut(codeword, 8*at, 8*min(end-at, vectorBytes)))
		}
	}
	return b.Listing()
}

// store writes some bytes from the start of the spans to the codeword, and returns how many.
func (b *blockwise) store(at int, spans []span) (bytes int) {
	var v blockVector
	from := 0
	if first := spans[0]; first.block >= 0 && first.from%8 == 0 && first.bits%8 == 0 {
		v, from, bytes = b.vector(first.block), first.from/8, first.bits/8
	} else {
		spans = cut(spans, 0, vectorBits)
		v.reg, bytes = b.gather(spans), length(spans)/8
	}
	if !v.packed || from > 0 {
		var index [vectorBytes]byte
		for i := range index {
			index[i] = v.place(from + i)
		}
		v.reg = b.Op(jit.Permute, b.Const(index[:]), v.reg)
	}
	b.Store(b.inCodeword(0, at), bytes, v.reg)
	return bytes
}

// vector returns a value, or a part of the stairs.
func (b *blockwise) vector(value int32) blockVector {
	return once(b.vectors, value, func() blockVector {
		switch {
		case int(value) >= len(b.sums):
			return b.stairs.part(value)
		case b.inputs[value] == nil:
			return blockVector{reg: b.sum(b.sums[value])}
		}
		return b.input(b.inputs[value])
	})
}

func (b *blockwise) input(spans []span) blockVector {
	if b.size%8 != 0 {
		return blockVector{reg: b.gather(cut(slices.Repeat(spans, vectorBits/b.size+1), 0, vectorBits))}
	}
	if first := spans[0]; first.block == inputRow && first.from%8 == 0 && first.bits%8 == 0 {
		if len(spans) == 1 {
			return b.load(first.from / 8)
		}
		if len(spans) == 2 && spans[1].block == zeros {
			return blockVector{b.Load(b.inMessage(0, first.from/8), first.bits/8), true}
		}
	}
	return blockVector{reg: b.gather(spans)}
}

// load returns the message from that byte on, as far as a vector holds it.
func (b *blockwise) load(at int) blockVector {
	return once(b.loaded, at, func() blockVector {
		return blockVector{b.Load(b.inMessage(0, at), min(b.messageBytes-at, vectorBytes)), true}
	})
}

func (b *blockwise) sum(terms []term) jit.Reg {
	var byShift [8][]term // that is left to do after rotated
	for _, t := range terms {
		b.vector(t.Block) // before any register is taken for this sum
		shift := int32(0)
		if b.shiftsAlike(t.Block) {
			shift = t.Shift % 8
		}
		byShift[shift] = append(byShift[shift], term{Block: t.Block, Shift: t.Shift - shift})
	}
	sum := adder{b: b.Builder}
	for shift := 1; shift < len(byShift); shift++ {
		if byShift[shift] != nil {
			alike := adder{b: b.Builder}
			for _, t := range byShift[shift] {
				alike.add(b.rotated(t))
			}
			sum.add(b.OpN(jit.ShiftLeft, byte(shift), alike.total()))
		}
	}
	for _, t := range byShift[0] {
		if v := b.vector(t.Block); t.Shift == 0 && !v.packed {
			sum.add(v.reg)
		} else {
			sum.add(b.rotated(t))
		}
	}
	return sum.total()
}

// shiftsAlike reports whether all words take the same shift in a rotation of the value.
// Besides blocks of whole bytes, that holds for an input that is repeated often enough
// to need no wrapping. The result is then right for at least a block and a word.
func (b *blockwise) shiftsAlike(value int32) bool {
	return b.size%8 == 0 || b.inputs[value] != nil && 2*b.size+spreadBits <= vectorBits
}

// rotated returns a term spread out. If its shift is a multiple of 8 and the words shift
// alike, each has one more byte of it below its own.
func (b *blockwise) rotated(t term) jit.Reg {
	v, starts := b.vector(t.Block), startsFrom(int(t.Shift))
	if b.size%8 == 0 {
		return b.window(v, starts, b.size/8)
	}
	if !b.shiftsAlike(t.Block) {
		for word := range starts {
			starts[word] %= b.size
		}
	}
	return b.window(v, starts, vectorBytes)
}

// wordStarts has, for each word of a vector, a bit of some string.
type wordStarts [vectorBytes / 8]int

// startsFrom returns the starts of consecutive bits.
func startsFrom(bit int) (starts wordStarts) {
	for word := range starts {
		starts[word] = bit + word*spreadBits
	}
	return starts
}

// window returns a spread vector whose words take v's string from those bits on. Byte
// wrap of the string is its first again. Bits that it does not have are unspecified.
func (b *blockwise) window(v blockVector, starts wordStarts, wrap int) jit.Reg {
	var index [vectorBytes]byte
	shifted := false
	for word, start := range starts {
		for i := range 7 {
			index[8*word+7-i] = v.place((start>>3 + i) % wrap)
		}
		// The permutation has no use for the lowest byte, so that holds the shift.
		index[8*word], shifted = byte(start&7), shifted || start&7 != 0
	}
	control := b.Const(index[:])
	r := b.Op(jit.Permute, control, v.reg)
	if shifted {
		r = b.Op(jit.RotateLeftBy, r, control)
	}
	return r
}

// A layer is the bits that one window gives to a gather.
type layer struct {
	source blockVector
	starts wordStarts
	masks  [vectorBytes / 8]uint64 // by word
}

// gather returns the bits of the spans, spread out. What follows them is unspecified.
func (b *blockwise) gather(spans []span) jit.Reg {
	var layers []layer
	at, hasZeros := 0, false
	for _, s := range spans {
		if s.block == zeros {
			hasZeros = true
		} else {
			source, from := b.locate(s)
			for bit, end := at, at+s.bits; bit < end; bit += spreadBits - bit%spreadBits {
				layers = addToLayers(layers, source, from+bit-at, bit, min(end-bit, spreadBits-bit%spreadBits))
			}
		}
		at += s.bits
	}
	gathered := b.Splat(0)
	for i, l := range layers {
		r := b.window(l.source, l.starts, vectorBytes)
		if i > 0 || hasZeros { // Otherwise the later layers replace all that this one must not give.
			r = b.choose(b.constWords(l.masks), r, gathered)
		}
		gathered = r
	}
	return gathered
}

// locate returns a vector that has a span, and the bit of its string at which that starts.
func (b *blockwise) locate(s span) (v blockVector, from int) {
	if s.block != inputRow {
		return b.vector(s.block), s.from
	}
	// Loads that start at multiples of this can hold any span, and serve several.
	const unit = vectorBytes - vectorBits/8
	at := s.from / 8 / unit * unit
	return b.load(at), s.from - 8*at
}

// addToLayers notes that bits of source go to bit to of a gather, all in one word.
func addToLayers(layers []layer, source blockVector, from, to, bits int) []layer {
	word, skipped := to/spreadBits, to%spreadBits
	i := slices.IndexFunc(layers, func(l layer) bool {
		return l.source == source && (l.masks[word] == 0 || l.starts[word] == from-skipped)
	})
	if i < 0 {
		i, layers = len(layers), append(layers, layer{source: source})
	}
	layers[i].starts[word] = from - skipped
	layers[i].masks[word] |= ^uint64(0) << (64 - bits) >> skipped
	return layers
}

// choose takes the bits of one vector where mask has ones, and otherwise those of the other.
func (b *blockwise) choose(mask, ones, otherwise jit.Reg) jit.Reg {
	const table = 0b1101_1000
	return b.OpN(jit.Logic, table, otherwise, ones, mask)
}

func (b *blockwise) constWords(words [vectorBytes / 8]uint64) jit.Reg {
	value := make([]byte, 0, vectorBytes)
	for _, word := range words {
		value = binary.LittleEndian.AppendUint64(value, word)
	}
	return b.Const(value)
}
