package cyclic

import (
	"math/bits"
	"slices"

	"github.com/ldpc/ldpc/internal/jit"
)

// wordwise lowers a recipe with one message in each 64-bit word of a vector, or with
// just one message in all. It treats a vector as if it were a single word, with its
// first bit highest, and so suits any size of block. Words of several messages come
// together by transposes.
//
// A block that is read rotated is made twice in a row. Each word of a rotation is then
// a funnel shift of two of its words.
type wordwise struct {
	emitter
	loaded  map[int][]jit.Reg // words of the message, by the byte at which their chunk starts
	message wordString
	values  map[int32]wordString
	doubled map[int32]wordString
}

// A wordString returns word i of a string of bits. Bits past its end have any value.
type wordString func(i int) jit.Reg

// fitsWordwise reports whether lowerWordwise can take these arguments. Without masks,
// a row must fill a chunk.
func fitsWordwise(t jit.Target, r *recipe, rows int) bool {
	if t.Has(jit.AVX512) {
		return r.accumulated == nil && t.Width == vectorBytes
	}
	return r.accumulated == nil && min(r.messageBytes, r.codewordBytes) >= 8*rows
}

// wordwiseInstructions estimates how many lowerWordwise makes.
func wordwiseInstructions(target jit.Target, r *recipe, t tally, rows int) int {
	blockWords := (r.size + 63) / 64
	sums, funnel := t.terms, 3
	if target.Has(jit.AVX512) {
		sums /= 2
	}
	if target.Has(jit.AVX512|jit.VBMI2) || 2*r.size <= 64 {
		funnel = 1
	}
	instructions := blockWords*(sums+funnel*t.rotations) + t.words*(1+bits.Len(uint(rows)))
	if r.size%64 != 0 {
		instructions += funnel * (2*t.spans + t.words)
	}
	if !target.Has(jit.AVX512) {
		instructions += instructions / 5 // for spills
	}
	return instructions
}

// lowerWordwise encodes in each turn one row, or as many as a vector has words.
func lowerWordwise(target jit.Target, t turn) *jit.Listing {
	if t.rows == 1 {
		target.Width = 32 // Some CPUs have more units for the narrower vectors.
	}
	w := &wordwise{emitter: newEmitter(target, t), loaded: map[int][]jit.Reg{}, values: map[int32]wordString{}, doubled: map[int32]wordString{}}
	w.message = remembered(w.messageWord)
	for _, s := range t.segments() {
		if s.copied {
			w.copySegment(s)
			continue
		}
		for at, end := s.at, s.at+s.bytes; at < end; at += 8 * t.rows {
			w.storeChunk(w.chunk(at, end))
		}
	}
	return w.Listing()
}

// chunk returns the range of a row that one transpose takes, to cover the bytes from at
// towards end. It has as many words as there are rows. Near the end, it is shorter if
// there are masks, and otherwise starts earlier.
func (w *wordwise) chunk(at, end int) (start, bytes int) {
	if bytes = 8 * w.rows; w.Target().Has(jit.AVX512) {
		return at, min(bytes, end-at)
	}
	return max(min(at, end-bytes), 0), bytes
}

func (w *wordwise) messageWord(i int) jit.Reg {
	start, bytes := w.chunk(8*(i-i%w.rows), w.messageBytes)
	words := once(w.loaded, start, func() []jit.Reg {
		rows := make([]jit.Reg, w.rows)
		for row := range rows {
			rows[row] = w.Load(w.inMessage(row, start), bytes)
		}
		return w.swapBytes(w.transpose(rows))
	})
	from := 8 * (8*i - start)
	return w.high(func(i int) jit.Reg { return words[i] }, from, min(64, 8*bytes-from))
}

func (w *wordwise) storeChunk(start, bytes int) {
	spans := cut(w.codeword, 8*start, 8*bytes)
	words := slices.Repeat([]jit.Reg{w.join(cut(spans, 0, 64))}, w.rows)
	for i := 1; 8*i < bytes; i++ {
		words[i] = w.join(cut(spans, 64*i, 64))
	}
	for row, r := range w.transpose(w.swapBytes(words)) {
		w.Store(w.inCodeword(row, start), bytes, r)
	}
}

// swapBytes reverses the bytes of each word, since a row has its first bits in its first byte.
func (w *wordwise) swapBytes(vectors []jit.Reg) []jit.Reg {
	reverse := w.Const([]byte{7, 6, 5, 4, 3, 2, 1, 0, 15, 14, 13, 12, 11, 10, 9, 8})
	for i, v := range vectors {
		vectors[i] = w.Op(jit.Shuffle, v, reverse)
	}
	return vectors
}

// transpose makes word j of vector i into word i of vector j. Each round takes the even
// and the odd parts of two vectors: first single words, and then pairs of them.
func (w *wordwise) transpose(v []jit.Reg) []jit.Reg {
	for apart := 1; apart < len(v); apart *= 2 {
		for i := range v {
			if i&apart != 0 {
				continue
			}
			switch a, b := v[i], v[i+apart]; {
			case apart == 1:
				v[i], v[i+apart] = w.Op(jit.UnpackLow64, a, b), w.Op(jit.UnpackHigh64, a, b)
			case len(v) == 4:
				v[i], v[i+apart] = w.OpN(jit.Halves, 0x20, a, b), w.OpN(jit.Halves, 0x31, a, b)
			default:
				v[i], v[i+apart] = w.OpN(jit.Quarters, 0x88, a, b), w.OpN(jit.Quarters, 0xdd, a, b)
			}
		}
	}
	return v
}

// source returns the string that a span with that block is a part of.
func (w *wordwise) source(block int32) wordString {
	switch block {
	case inputRow:
		return w.message
	case zeros:
		return func(int) jit.Reg { return w.Splat(0) }
	}
	return once(w.values, block, func() wordString {
		if spans := w.inputs[block]; spans != nil {
			return w.joined(spans)
		}
		return remembered(func(i int) jit.Reg { return w.sumWord(w.sums[block], i) })
	})
}

func (w *wordwise) sumWord(terms []term, i int) jit.Reg {
	sum, bits := adder{b: w.Builder}, min(64, w.size-64*i)
	for _, t := range terms {
		from, source := (int(t.Shift)+64*i)%w.size, w.source(t.Block)
		if from+bits > w.size {
			source = w.twice(t.Block)
		}
		sum.add(w.high(source, from, bits))
	}
	return sum.total()
}

// twice returns the string of a value followed by itself.
func (w *wordwise) twice(value int32) wordString {
	return once(w.doubled, value, func() wordString {
		whole := span{value, 0, w.size}
		return w.joined([]span{whole, whole})
	})
}

func (w *wordwise) joined(spans []span) wordString {
	return remembered(func(i int) jit.Reg { return w.join(cut(spans, 64*i, 64)) })
}

// join returns a word that starts with the bits of the spans, of which there are up to 64.
func (w *wordwise) join(spans []span) jit.Reg {
	first := spans[0]
	if len(spans) == 1 {
		return w.high(w.source(first.block), first.from, first.bits)
	}
	word, bits := w.low(w.source(first.block), first.from, first.bits), first.bits
	for _, s := range spans[1:] {
		word, bits = w.funnel(word, w.high(w.source(s.block), s.from, s.bits), s.bits), bits+s.bits
	}
	return w.shift(jit.ShiftLeft, word, 64-bits)
}

// high returns a word that starts with a range of a string, of up to 64 bits.
func (w *wordwise) high(s wordString, from, bits int) jit.Reg {
	if from%64+bits <= 64 {
		return w.shift(jit.ShiftLeft, s(from/64), from%64)
	}
	return w.funnel(s(from/64), s(from/64+1), from%64)
}

// low returns a word that ends with such a range.
func (w *wordwise) low(s wordString, from, bits int) jit.Reg {
	if from%64+bits <= 64 {
		return w.shift(jit.ShiftRight, s(from/64), 64-from%64-bits)
	}
	return w.funnel(s(from/64), s(from/64+1), (from+bits)%64)
}

func (w *wordwise) shift(op jit.Op, a jit.Reg, n int) jit.Reg {
	if n == 0 {
		return a
	}
	return w.OpN(op, byte(n), a)
}

// funnel shifts the first n bits of b into a from the right, for n from 1 to 63.
func (w *wordwise) funnel(a, b jit.Reg, n int) jit.Reg {
	if w.Target().Has(jit.AVX512 | jit.VBMI2) {
		return w.OpN(jit.Funnel, byte(n), a, b)
	}
	return w.Op(jit.Or, w.shift(jit.ShiftLeft, a, n), w.shift(jit.ShiftRight, b, 64-n))
}
