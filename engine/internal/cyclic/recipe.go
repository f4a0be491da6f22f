package cyclic

import (
	"slices"

	"github.com/ldpc/ldpc/internal/circulant"
)

// A recipe is all that machine code is made from. Each value is either an input or a
// sum, and the lowerings compute it when the codeword first needs it.
type recipe struct {
	rowSizes
	size     int      // bits in a value
	inputs   [][]span // by value; nil for a sum
	sums     [][]term // by value
	codeword []span   // with the zeros that pad it to a byte

	accumulated []int32 // the values that make the stairs, if the code has an accumulator
}

func newRecipe(p program, base *circulant.Base, sizes rowSizes, inputs [][]span, codeword []span) *recipe {
	r := &recipe{rowSizes: sizes, size: p.size}

	// As an empty sum, a block that is all shortened drops out of the others.
	var empty []sum
	inputs = slices.Clone(inputs)
	for block, spans := range inputs {
		if len(spans) == 1 && spans[0].block == zeros {
			empty, inputs[block] = append(empty, sum{dst: int32(block)}), nil
		}
	}
	p.sums = append(empty, p.sums...)

	// Simplifying may merge a block of parity away, so each that is wanted gets a new value.
	var outputs [][]term
	renamed := make(map[int32]int32)
	output := func(block int32) int32 {
		if _, found := renamed[block]; !found {
			renamed[block], outputs = p.values+int32(len(outputs)), append(outputs, []term{{Block: block}})
		}
		return renamed[block]
	}
	padding := 8 * sizes.codewordBytes
	for _, s := range codeword {
		if padding -= s.bits; s.block >= 0 {
			s.block = output(s.block)
		}
		r.codeword = append(r.codeword, s)
	}
	if padding > 0 {
		r.codeword = append(r.codeword, span{zeros, 0, padding})
	}
	if base.Accumulated {
		for block := base.Blocks - len(base.Rows); block < base.Blocks; block++ {
			r.accumulated = append(r.accumulated, output(int32(block)))
		}
	}

	r.sums = make([][]term, p.values)
	for _, s := range p.simplified(outputs).sums {
		r.sums[s.dst] = s.terms
	}
	r.sums = append(r.sums, outputs...)
	r.inputs = append(inputs, make([][]span, len(r.sums)-len(inputs))...)
	return r
}

// A tally counts the parts of a recipe, for estimates.
type tally struct {
	terms, rotations int // of the sums; a rotation is a term with a shift
	spans            int // of the inputs and the codeword
	bytes            int // of the message, and of what is not copied of the codeword
}

func (r *recipe) tally() tally {
	t := tally{spans: len(r.codeword), bytes: r.messageBytes}
	for value, terms := range r.sums {
		t.terms, t.spans = t.terms+len(terms), t.spans+len(r.inputs[value])
		for _, term := range terms {
			t.rotations += min(int(term.Shift), 1)
		}
	}
	for _, s := range r.segments() {
		if !s.copied {
			t.bytes += s.bytes
		}
	}
	return t
}

// A segment is consecutive bytes of a codeword.
type segment struct {
	at, bytes int
	copied    bool // they are those of the message, from byte from on
	from      int
}

// minCopied is the fewest bytes that are worth a segment of their own.
const minCopied = 16

// segments cuts the codeword into what is copied and what is computed.
func (r *recipe) segments() (segments []segment) {
	done, bit := 0, 0
	compute := func(end int) {
		if end > done {
			segments = append(segments, segment{at: done, bytes: end - done})
		}
	}
	for _, s := range r.codeword {
		first, end := bytesOf(bit), (bit+s.bits)/8
		if s.block == inputRow && (s.from-bit)%8 == 0 && end-first >= minCopied {
			compute(first)
			segments, done = append(segments, segment{first, end - first, true, bytesOf(s.from)}), end
		}
		bit += s.bits
	}
	compute(r.codewordBytes)
	return segments
}

// cut returns a range of the bits of some spans, or as much of it as they have.
func cut(spans []span, from, bits int) (part []span) {
	for _, s := range spans {
		if skip := max(from, 0); skip < s.bits && bits > 0 {
			taken := min(s.bits-skip, bits)
			part, bits = append(part, span{s.block, s.from + skip, taken}), bits-taken
		}
		from -= s.bits
	}
	return part
}

// length returns the bits in some spans.
func length(spans []span) (bits int) {
	for _, s := range spans {
		bits += s.bits
	}
	return bits
}
