package tiles

import (
	"bytes"
	"slices"
	"sync"

	"github.com/ldpc/ldpc/internal/cpucache"
	"github.com/ldpc/ldpc/internal/gf256"
	"github.com/ldpc/ldpc/internal/program"
	"github.com/ldpc/ldpc/internal/tape"
)

// A Once lays out programs that will not run again: in one sweep, in memory that it
// reuses, and with neither copying nor streaming.
type Once struct {
	tape  tape.Tape
	steps []tape.Step
	slot  []int32 // by value, or −1 for a temporary that no later op reads
	free  []int32

	prefetcher prefetcher
}

var onces = sync.Pool{New: func() any { return new(Once) }}

// BorrowOnce returns a Once to use until Release.
func BorrowOnce() *Once { return onces.Get().(*Once) }

// Release gives o back.
func (o *Once) Release() { onces.Put(o) }

// Pass returns a pass of p, which has no ORs, over shards of that size. It is valid until
// the next call of o.
func (o *Once) Pass(p *program.Program, size int) (Pass, error) {
	p = p.Narrow(longestOp)
	steps, slots := o.layOut(p)
	if err := o.tape.Set(p.Columns, slots, steps); err != nil {
		return Pass{}, err
	}
	u := usage{used: len(o.tape.Read()) + len(o.tape.Written()), written: len(o.tape.Written())}
	u.rereads = len(p.Srcs) - u.used // too many, as it counts reads of temporaries
	how, tile := chooseTiling(u, call{size: size}, cpucache.Here)
	var err error
	if how&prefetching != 0 && size > tape.Page { // on shorter shards, planning costs more than it saves
		err = o.tape.Set(p.Columns, slots, o.prefetcher.insert(steps, p.Columns, slots, how))
	}
	return newPass(&o.tape, tile), err
}

// layOut goes through p backwards. It so meets a temporary first at its last read,
// where it takes a slot, and last where it is written, which frees the slot. No
// reads need counting, and an op whose result nothing reads is left out.
func (o *Once) layOut(p *program.Program) (steps []tape.Step, slots int) {
	at := 2*len(p.Srcs) + 2*len(p.Dst)
	o.steps, o.slot = slices.Grow(o.steps[:0], at)[:at], slices.Grow(o.slot[:0], p.Values)[:p.Values]
	for v := range o.slot {
		if o.slot[v] = -1; v < p.Columns {
			o.slot[v] = int32(v)
		}
	}
	// Below the free slots lie all that are new, so that taking one needs no test.
	o.free = slices.Grow(o.free[:0], p.Values-p.Columns+1)
	for slot := p.Values; slot >= p.Columns; slot-- {
		o.free = append(o.free, int32(slot))
	}
	untouched := len(o.free)
	for op := len(p.Dst) - 1; op >= 0; op-- {
		slot := o.slot[p.Dst[op]]
		if slot < 0 {
			continue
		}
		if p.IsTemp(slot) {
			o.free = append(o.free, slot)
		}
		at -= 2
		o.steps[at], o.steps[at+1] = tape.Store+tape.Step(slot), tape.End
		coefs := ones[:]
		if p.Coefs != nil {
			coefs = p.Coefs[p.Start[op]:]
		}
		at = o.putTerms(at, p.Sources(op), coefs)
		untouched = min(untouched, len(o.free))
	}
	return o.steps[at:], p.Values + 1 - untouched
}

// ones are the coefficients of any op in a binary program.
var ones = bytes.Repeat([]byte{1}, longestOp)

// putTerms writes the steps for the terms of an op so that they end at steps[at], and returns
// where they begin. The terms of a new program come in no pattern, so no branch depends
// on them: a scale of 1 is written too, and then written over.
func (o *Once) putTerms(at int, srcs []int32, coefs []byte) int {
	steps, slots, free, top, next := o.steps, o.slot, o.free, len(o.free)-1, byte(1)
	coefs = coefs[:len(srcs)]
	for t := len(srcs) - 1; t >= 0; t-- {
		slot, coef := slots[srcs[t]], coefs[t]
		lacks := slot >> 31 // all ones if it has no slot yet
		slot = slot&^lacks | free[top]&lacks
		slots[srcs[t]], top = slot, top+int(lacks)

		steps[at-1] = tape.Scale + tape.Step(gf256.Div(coef, next))
		at -= 1 + (int(coef^next)+255)>>8
		steps[at], next = tape.Add+tape.Step(slot), coef
	}
	o.free = free[:top+1]
	return at
}
