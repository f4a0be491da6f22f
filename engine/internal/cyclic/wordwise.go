package cyclic

import (
	"math/bits"
	"slices"

	"github.com/ldpc/ldpc/internal/jit"
)

// wordwise lowers a recipe with one message in each word of a vector, or with just one
// message in all. It treats a vector as if it were a single word, with its first bit
// highest, and so suits any size of block. Words of several messages come together by
// transposes. They have 64 bits, or for small blocks 32 or 16.
//
// A block that is read rotated is made twice in a row. Each word of a rotation is then
// a funnel shift of two of its words.
type wordwise struct {
	emitter
	wordOps
	loaded  map[int][]jit.Reg // words of the message, by the byte at which their chunk starts
	message wordString
	values  map[int32]wordString
	doubled map[int32]wordString
}

// wordOps are the operations on words of some size.
type wordOps struct {
	wordBits                           int
	shiftLeft, shiftRight, funnelShift jit.Op
	unpackLow, unpackHigh              jit.Op
}

var opsByBits = map[int]wordOps{
	16: {16, jit.ShiftLeft16, jit.ShiftRight16, jit.Funnel16, jit.UnpackLow16, jit.UnpackHigh16},
	32: {32, jit.ShiftLeft32, jit.ShiftRight32, jit.Funnel32, jit.UnpackLow32, jit.UnpackHigh32},
	64: {64, jit.ShiftLeft, jit.ShiftRight, jit.Funnel, jit.UnpackLow64, jit.UnpackHigh64},
}

// wordBits returns the size of the words when a vector has that many rows.
func wordBits(t jit.Target, rows int) int { return min(8*t.Width/rows, 64) }

// A wordString returns word i of a string of bits. Bits past its end have any value.
type wordString func(i int) jit.Reg

// fitsWordwise reports whether lowerWordwise can take these arguments. Without masks,
// a row must fill a chunk.
func fitsWordwise(t jit.Target, r *recipe, rows int) bool {
	if t.Has(jit.AVX512) {
		return r.accumulated == nil && t.Width == vectorBytes
	}
	return r.accumulated == nil && min(r.messageBytes, r.codewordBytes) >= rows*wordBits(t, rows)/8
}

// wordwiseInstructions estimates how many lowerWordwise makes.
func wordwiseInstructions(target jit.Target, r *recipe, t tally, rows int) int {
	word := wordBits(target, rows)
	sums, funnel := t.terms, 3
	if target.Has(jit.AVX512) {
		sums /= 2
	}
	if target.Has(jit.AVX512 | jit.VBMI2) {
		funnel = 1
	}
	words := 8 * t.bytes / word
	// A word that is partly filled needs a funnel, and not just a shift, that much less often.
	instructions := (r.size+word-1)/word*(sums+t.rotations) + (funnel-1)*t.rotations*r.size/word
	instructions += words * (1 + bits.Len(uint(rows)))
	if r.size%word != 0 {
		instructions += funnel * (2*t.spans + words)
	}
	if !target.Has(jit.AVX512) {
		instructions += instructions / 5 // for spills
	}
	return instructions + 4*rows
}

// lowerWordwise encodes in each turn one row, or as many as a vector has words.
func lowerWordwise(target jit.Target, t turn) *jit.Listing {
	if t.rows == 1 {
		target.Width = 32 // Some CPUs have more units for the narrower vectors.
	}
	w := &wordwise{
		emitter: newEmitter(target, t), wordOps: opsByBits[wordBits(target, t.rows)],
		loaded: map[int][]jit.Reg{}, values: map[int32]wordString{}, doubled: map[int32]wordString{},
	}
	w.message = remembered(w.messageWord)
	for _, s := range t.segments() {
		if s.copied {
			w.copySegment(s)
			continue
		}
		for at, end := s.at, s.at+s.bytes; at < end; at += w.chunkBytes() {
			w.storeChunk(w.chunk(at, end))
		}
	}
	return w.Listing()
}

// chunkBytes is how much of each row one transpose takes: as many words as there are rows.
func (w *wordwise) chunkBytes() int { return w.rows * w.wordBits / 8 }

// chunk returns the range of a row that covers the bytes from at towards end. Near the
// end, it is shorter if there are masks, and otherwise starts earlier.
func (w *wordwise) chunk(at, end int) (start, bytes int) {
	if bytes = w.chunkBytes(); w.Target().Has(jit.AVX512) {
		return at, min(bytes, end-at)
	}
	return max(min(at, end-bytes), 0), bytes
}

func (w *wordwise) messageWord(i int) jit.Reg {
	start, bytes := w.chunk(i/w.rows*w.chunkBytes(), w.messageBytes)
	words := once(w.loaded, start, func() []jit.Reg {
		rows := make([]jit.Reg, w.rows)
		for row := range rows {
			rows[row] = w.Load(w.inMessage(row, start), bytes)
		}
		return w.swapBytes(w.transpose(rows))
	})
	from := i*w.wordBits - 8*start
	return w.high(func(i int) jit.Reg { return words[i] }, from, min(w.wordBits, 8*bytes-from))
}

func (w *wordwise) storeChunk(start, bytes int) {
	word := w.joined(cut(w.codeword, 8*start, 8*bytes))
	words := slices.Repeat([]jit.Reg{word(0)}, w.rows)
	for i := 1; i*w.wordBits < 8*bytes; i++ {
		words[i] = word(i)
	}
	for row, r := range w.transpose(w.swapBytes(words)) {
		w.Store(w.inCodeword(row, start), bytes, r)
	}
}

// swapBytes reverses the bytes of each word, since a row has its first bits in its first byte.
func (w *wordwise) swapBytes(vectors []jit.Reg) []jit.Reg {
	var index [16]byte
	for i := range index {
		index[i] = byte(i ^ (w.wordBits/8 - 1))
	}
	swapped := make(map[jit.Reg]jit.Reg)
	for i, v := range vectors {
		vectors[i] = once(swapped, v, func() jit.Reg { return w.Op(jit.Shuffle, v, w.Const(index[:])) })
	}
	return vectors
}

// transpose makes word j of vector i into word i of vector j. It first transposes the
// squares of words that are 16 bytes wide, each by interleaving its halves over and
// over, and then moves those squares.
func (w *wordwise) transpose(v []jit.Reg) []jit.Reg {
	side := min(128/w.wordBits, len(v))
	for square := range slices.Chunk(v, side) {
		for range bits.Len(uint(side)) - 1 {
			before := slices.Clone(square)
			for i := range side / 2 {
				a, b := before[i], before[i+side/2]
				square[2*i], square[2*i+1] = w.Op(w.unpackLow, a, b), w.Op(w.unpackHigh, a, b)
			}
		}
	}
	op, even, odd := jit.Quarters, byte(0x88), byte(0xdd)
	if w.Target().Width == 32 {
		op, even, odd = jit.Halves, 0x20, 0x31
	}
	for first := range side {
		for apart := side; apart < len(v); apart *= 2 {
			for i := first; i < len(v); i += side {
				if i&apart == 0 {
					v[i], v[i+apart] = w.OpN(op, even, v[i], v[i+apart]), w.OpN(op, odd, v[i], v[i+apart])
				}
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
	sum, bits := adder{b: w.Builder}, min(w.wordBits, w.size-w.wordBits*i)
	for _, t := range terms {
		from, source := (int(t.Shift)+w.wordBits*i)%w.size, w.source(t.Block)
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
	return remembered(func(i int) jit.Reg { return w.join(cut(spans, w.wordBits*i, w.wordBits)) })
}

// join returns a word that starts with the bits of the spans, which fill it at most.
func (w *wordwise) join(spans []span) jit.Reg {
	first := spans[0]
	if len(spans) == 1 {
		return w.high(w.source(first.block), first.from, first.bits)
	}
	word, bits := w.low(w.source(first.block), first.from, first.bits), first.bits
	for _, s := range spans[1:] {
		word, bits = w.funnel(word, w.high(w.source(s.block), s.from, s.bits), s.bits), bits+s.bits
	}
	return w.shift(w.shiftLeft, word, w.wordBits-bits)
}

// high returns a word that starts with a range of a string, which fills it at most.
func (w *wordwise) high(s wordString, from, bits int) jit.Reg {
	i, skip := from/w.wordBits, from%w.wordBits
	if skip+bits <= w.wordBits {
		return w.shift(w.shiftLeft, s(i), skip)
	}
	return w.funnel(s(i), s(i+1), skip)
}

// low returns a word that ends with such a range.
func (w *wordwise) low(s wordString, from, bits int) jit.Reg {
	i, end := from/w.wordBits, from%w.wordBits+bits
	if end <= w.wordBits {
		return w.shift(w.shiftRight, s(i), w.wordBits-end)
	}
	return w.funnel(s(i), s(i+1), end-w.wordBits)
}

func (w *wordwise) shift(op jit.Op, a jit.Reg, n int) jit.Reg {
	if n == 0 {
		return a
	}
	return w.OpN(op, byte(n), a)
}

// funnel shifts the first n bits of b into a from the right, for n between 0 and a word.
func (w *wordwise) funnel(a, b jit.Reg, n int) jit.Reg {
	if w.Target().Has(jit.AVX512 | jit.VBMI2) {
		return w.OpN(w.funnelShift, byte(n), a, b)
	}
	return w.Op(jit.Or, w.shift(w.shiftLeft, a, n), w.shift(w.shiftRight, b, w.wordBits-n))
}
