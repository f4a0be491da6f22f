package tiles

import (
	"slices"

	"github.com/ldpc/ldpc/internal/gf256"
	"github.com/ldpc/ldpc/internal/program"
	"github.com/ldpc/ldpc/internal/tape"
)

// A tapeWriter writes a program as a tape, in the program's own order.
//
// A tape has one running sum, so coefficients follow Horner's rule: after each term, the
// sum is scaled by that term's coefficient over the next one's. So 6a + 6b + 2c becomes
// ((a + b)·3 + c)·2.
type tapeWriter struct {
	p               *program.Program
	slots           program.Slots
	copies, streams bool
	steps           []tape.Step
	ended           int // the number of steps at the latest End
}

// A tape is cut into stretches only where a sum ends. These bound the terms of an op,
// and the steps of a chain of ops.
const (
	longestOp    = 1024
	longestChain = 256
)

func writeTape(p *program.Program, how tiling) (*tape.Tape, error) {
	w := &tapeWriter{p: p, slots: program.NewSlots(p), copies: how&copying != 0, streams: how&streaming != 0}
	w.steps = make([]tape.Step, 0, len(p.Srcs)+len(p.Coefs)/2+2*len(p.Dst))
	carried := int32(-1)
	for op, dst := range p.Dst {
		w.sum(op, carried)
		if carried = -1; how&chaining != 0 && op+1 < len(p.Dst) && len(w.steps)-w.ended < longestChain {
			carried = w.leadingTerm(op+1, dst)
		}
		w.store(dst, carried >= 0)
	}
	if how&prefetching != 0 {
		w.steps = new(prefetcher).insert(w.steps, p.Columns, int(w.slots.Count), how)
	}
	t := new(tape.Tape)
	return t, t.Set(p.Columns, int(w.slots.Count), w.steps)
}

// leadingTerm returns the term in which an op reads a value, if that term could as well
// be its first, and otherwise −1. It could if all before it have the same coefficient.
func (w *tapeWriter) leadingTerm(op int, value int32) int32 {
	at := slices.Index(w.p.Sources(op), value)
	if at < 0 {
		return -1
	}
	term := w.p.Start[op] + int32(at)
	for t := w.p.Start[op]; t < term; t++ {
		if w.p.Coef(t) != w.p.Coef(term) {
			return -1
		}
	}
	return term
}

func (w *tapeWriter) put(op tape.Step, operand int32) {
	w.steps = append(w.steps, op+tape.Step(operand))
}

// sum adds up the terms of an op, but for the carried one, which is in the sum already.
func (w *tapeWriter) sum(op int, carried int32) {
	p, isOr, end := w.p, w.p.IsOr(op), w.p.Start[op+1]
	for t := p.Start[op]; t < end; t++ {
		src := p.Srcs[t]
		switch v := &w.slots.Values[src]; {
		case t == carried:
		case isOr:
			w.put(tape.Or, w.slots.Read(src))
		case w.copies && !p.IsTemp(v.Slot) && v.Left > 1:
			v.Slot = w.slots.Take()
			v.Left--
			w.put(tape.Keep, v.Slot)
			w.put(tape.Add, src)
		default:
			w.put(tape.Add, w.slots.Read(src))
		}
		next := byte(1)
		if t+1 < end {
			next = p.Coef(t + 1)
		}
		if coef := p.Coef(t); coef != next {
			w.put(tape.Scale, int32(gf256.Div(coef, next)))
		}
	}
}

// store puts the sum where later ops, and the caller, expect dst. If the next op
// carries on from the sum, that is one read that needs no slot.
func (w *tapeWriter) store(dst int32, carriesOn bool) {
	v, column := &w.slots.Values[dst], !w.p.IsTemp(dst)
	if carriesOn {
		v.Left--
	}
	if v.Left > 0 && (!column || w.streams || w.copies && v.Left > 1) {
		v.Slot = w.slots.Take()
		w.put(tape.Store, v.Slot)
	}
	if column && w.streams {
		w.put(tape.Stream, dst)
	} else if column {
		w.put(tape.Store, dst)
	}
	if !carriesOn {
		w.put(tape.End, 0)
		w.ended = len(w.steps)
	}
}
