package program

import (
	"slices"

	"github.com/ldpc/ldpc/internal/gf256"
)

// Zero stands for the value that is always 0. No op reads it.
const Zero int32 = -1

// A Program is a straight line of sums over GF(256). Op i sets
//
//	value(Dst[i]) = Σ Coefs[t] · value(Srcs[t]),  for t from Start[i] to Start[i+1] − 1
//
// Values below Columns are the caller's, and the others are temporaries. Each value
// is written at most once, and never after it was read. A binary program has no Coefs:
// its sums are XORs, so it works on single bits as well as on bytes.
//
// The order of an op's terms does not change its result. But a back end that uses
// Horner's rule multiplies once for each change of coefficient, and once more unless
// the last is 1. So put equal coefficients side by side, and those of 1 last.
//
// To add an op, call [Program.Read] or [Program.Add] for each term, and end it with
// [Program.Write], [Program.Keep] or [Program.Sum].
type Program struct {
	Columns, Values int

	Dst   []int32 // by op
	Start []int32 // by op, and one more: where its terms begin in Srcs
	Srcs  []int32
	Coefs []byte // one for each of Srcs, and never 0; nil in a binary program

	ors    []bool  // by op, as far as the last OR: see [Program.IsOr]
	pinned []int32 // temporaries that must not be merged into their readers
}

// New returns a program with no ops, and room for so many ops and terms. It is binary
// until it gets a coefficient other than 1.
func New(columns, ops, terms int) *Program {
	p := &Program{Columns: columns, Values: columns}
	p.restart(ops, terms)
	return p
}

// restart empties the binary program p into new memory, and returns what it was. A pass
// reads that while it writes p anew.
func (p *Program) restart(ops, terms int) (old Program) {
	old = *p
	p.Dst, p.Start, p.Srcs = make([]int32, 0, ops), make([]int32, 1, ops+1), make([]int32, 0, terms)
	return old
}

// Reset makes p an empty program with coefficients, in the memory that it has.
func (p *Program) Reset(columns int) {
	*p = Program{
		Columns: columns, Values: columns,
		Dst: p.Dst[:0], Start: append(p.Start[:0], 0), Srcs: p.Srcs[:0], Coefs: slices.Grow(p.Coefs[:0], 1),
	}
}

// Clone returns a copy of p that shares no memory with it.
func (p *Program) Clone() *Program {
	return &Program{
		Columns: p.Columns, Values: p.Values,
		Dst: slices.Clone(p.Dst), Start: slices.Clone(p.Start), Srcs: slices.Clone(p.Srcs), Coefs: slices.Clone(p.Coefs),
		ors: slices.Clone(p.ors), pinned: slices.Clone(p.pinned),
	}
}

// Sources returns the values that an op reads.
func (p *Program) Sources(op int) []int32 {
	from, to := p.Start[op], p.Start[op+1]
	return p.Srcs[from:to:to]
}

// Coef returns the coefficient of Srcs[term], in a binary program too.
func (p *Program) Coef(term int32) byte {
	if p.Coefs == nil {
		return 1
	}
	return p.Coefs[term]
}

// IsTemp reports whether a value is a temporary.
func (p *Program) IsTemp(value int32) bool { return int(value) >= p.Columns }

// NewTemp returns a temporary that is not in use.
func (p *Program) NewTemp() int32 {
	p.Values++
	return int32(p.Values - 1)
}

// Read adds a value to the pending op of a binary program, unless it is [Zero].
func (p *Program) Read(value int32) {
	if value != Zero {
		p.Srcs = append(p.Srcs, value)
	}
}

// Add adds coef·value to the pending op of any program, unless either factor is zero.
func (p *Program) Add(value int32, coef byte) {
	if value == Zero || coef == 0 {
		return
	}
	if p.Coefs != nil || coef != 1 {
		p.Coefs = append(p.coefs(), coef)
	}
	p.Srcs = append(p.Srcs, value)
}

// coefs returns Coefs, which it first fills with ones if p is binary.
func (p *Program) coefs() []byte {
	if p.Coefs == nil {
		p.Coefs = make([]byte, len(p.Srcs), cap(p.Srcs))
		for t := range p.Coefs {
			p.Coefs[t] = 1
		}
	}
	return p.Coefs
}

// Divide divides the terms of the pending op by a divisor other than 0.
func (p *Program) Divide(divisor byte) {
	if divisor != 1 {
		pending := p.coefs()[p.Start[len(p.Dst)]:]
		for t, coef := range pending {
			pending[t] = gf256.Div(coef, divisor)
		}
	}
}

// Pending returns the sources that were added since the last op ended.
func (p *Program) Pending() []int32 { return p.Srcs[p.Start[len(p.Dst)]:] }

// Write ends the pending op, with dst as its result.
func (p *Program) Write(dst int32) {
	p.Dst = append(p.Dst, dst)
	p.Start = append(p.Start, int32(len(p.Srcs)))
}

// Keep ends the pending op and returns the value that holds its result. That is a new
// temporary, unless no op is needed: then it is the value that would be copied, or [Zero].
func (p *Program) Keep() int32 {
	switch srcs := p.Pending(); {
	case len(srcs) == 0:
		return Zero
	case len(srcs) == 1 && p.Coef(p.Start[len(p.Dst)]) == 1:
		p.Truncate(len(p.Dst))
		return srcs[0]
	}
	temp := p.NewTemp()
	p.Write(temp)
	return temp
}

// Sum is [Program.Keep] for a binary program, into a temporary of the caller's choice.
// It first drops the sources that come in pairs.
func (p *Program) Sum(temp int32) int32 {
	p.cancelPairs()
	if len(p.Pending()) < 2 {
		return p.Keep()
	}
	p.Write(temp)
	return temp
}

// Truncate drops all but the first so many ops, and any pending terms.
func (p *Program) Truncate(ops int) {
	p.Dst, p.Start, p.Srcs = p.Dst[:ops], p.Start[:ops+1], p.Srcs[:p.Start[ops]]
	if p.Coefs != nil {
		p.Coefs = p.Coefs[:len(p.Srcs)]
	}
}

// cancelPairs sorts the pending sources and drops those that come in pairs.
func (p *Program) cancelPairs() {
	srcs := p.Pending()
	slices.Sort(srcs)
	kept := 0
	for _, src := range srcs {
		if kept > 0 && srcs[kept-1] == src {
			kept--
		} else {
			srcs[kept] = src
			kept++
		}
	}
	p.Srcs = p.Srcs[:len(p.Srcs)-len(srcs)+kept]
}

// XORs returns the number of two-input XORs that one run takes.
func (p *Program) XORs() int {
	xors := 0
	for op := range p.Dst {
		xors += max(len(p.Sources(op))-1, 0)
	}
	return xors
}

// Multiplies returns the number of multiplications that one run takes by Horner's rule.
func (p *Program) Multiplies() int {
	count := 0
	for op := range p.Dst {
		next := byte(1)
		for t := p.Start[op+1] - 1; t >= p.Start[op]; t-- {
			if coef := p.Coef(t); coef != next {
				count, next = count+1, coef
			}
		}
	}
	return count
}
