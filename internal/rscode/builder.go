package rscode

import (
	"github.com/ldpc/ldpc/internal/gf256"
	"github.com/ldpc/ldpc/internal/program"
)

// A term is a multiple of a program's value that no op has computed yet, so that further
// factors cost nothing. The zero term stands for 0.
type term struct {
	value int32
	coef  byte
}

func (t term) isZero() bool { return t.coef == 0 }

func (t term) times(factor byte) term { return term{t.value, gf256.Mul(t.coef, factor)} }

// A builder writes sums of terms to a program.
type builder struct{ *program.Program }

// newBuilder returns a builder with room for about so many ops.
func newBuilder(columns, ops int) builder { return builder{program.New(columns, ops, 3*ops)} }

// add adds a term to the pending op.
func (b builder) add(t term) { b.Add(t.value, t.coef) }

// keep ends the pending op, and returns its result.
func (b builder) keep() term {
	if value := b.Keep(); value != program.Zero {
		return term{value, 1}
	}
	return term{}
}

// settle multiplies t out, so that its readers share one multiplication.
func (b builder) settle(t term) term {
	if t.coef <= 1 {
		return t
	}
	b.add(t)
	return b.keep()
}

// sum returns x + y. It writes no op if either is zero.
func (b builder) sum(x, y term) term {
	switch {
	case x.isZero():
		return y
	case y.isZero():
		return x
	case x.value == y.value:
		return term{x.value, x.coef ^ y.coef}
	case x.coef == 1:
		x, y = y, x
	}
	b.add(x)
	b.add(y)
	return b.keep()
}
