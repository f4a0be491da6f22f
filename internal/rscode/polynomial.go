package rscode

import (
	"slices"

	"github.com/ldpc/ldpc/internal/gf256"
	"github.com/ldpc/ldpc/internal/program"
)

// polynomial is the method for known points 0 to k − 1, as in encoding. It finds f itself by
// van der Hoeven's inverse truncated FFT, and evaluates it. That needs no weights, but keeps
// all k coefficients live, so it suits codes with few data shards and much parity.
type polynomial struct {
	code          *Code
	known, wanted block // the whole code's, with the points of each kind
}

func planPolynomial(c *Code, known, wanted []int) polynomial {
	size := 1 << levels(c.total)
	return polynomial{c, block{0, size, known}, block{0, size, wanted}}
}

func (m polynomial) cost() int {
	cost := extensionCost(m.known, m.wanted, false)
	for _, points := range [][]int{m.known.points, m.wanted.points} {
		for _, i := range points {
			if m.code.multipliers[i] != 1 {
				cost += multiplyCost
			}
		}
	}
	return cost
}

// extensionCost returns the cost of [polynomial.extend].
func extensionCost(known, wanted block, complete bool) int {
	switch len(known.points) {
	case 0:
		return wanted.transformCost()
	case known.size:
		return known.transformCost()
	}
	knownLow, knownHigh := known.halves()
	wantedLow, wantedHigh := wanted.halves()
	butterflies := knownLow.size
	if known.first == 0 {
		butterflies = len(knownHigh.points) // the other coefficients of the high half are zero
	}
	cost := butterflies * known.butterflyCost(true)
	if len(knownHigh.points) > 0 {
		return cost + knownLow.transformCost() + extensionCost(knownHigh, wantedHigh, complete)
	}
	return cost + extensionCost(knownLow, wantedLow, complete || len(wantedHigh.points) > 0) + wantedHigh.transformCost()
}

func (m polynomial) write() *program.Program {
	b := newBuilder(m.code.total, m.cost()/termCost)
	m.extend(b, make([]term, m.known.size), m.known, m.wanted, false)
	return b.Program
}

// extend writes the wanted shards of a block, whose first n points are known. On that block
// f is a polynomial with the coefficients v, of which those from n on must be given. If
// complete is set, extend fills in the first n. Otherwise it may overwrite them all.
func (m polynomial) extend(b builder, v []term, known, wanted block, complete bool) {
	n := len(known.points)
	switch {
	case len(wanted.points) == 0 && !complete:
		return
	case n == 0:
		b.evaluate(slices.Clone(v), wanted, func(x int, value term) {
			b.add(value.times(m.code.multipliers[x]))
			b.Write(int32(x))
		})
		return
	case n == len(v):
		b.interpolate(v, known, 0, func(j int) byte { return gf256.Inv(m.code.multipliers[j]) })
		return
	}

	// With v = x + ŝ·y, the polynomials of the halves are low = x + c·y and high = low + y.
	knownLow, knownHigh := known.halves()
	wantedLow, wantedHigh := wanted.halves()
	half, c := knownLow.size, skew(knownLow.size, known.first)
	x, y, low, high := v[:half], v[half:], make([]term, half), make([]term, half)
	for t := n; t < half; t++ {
		low[t] = b.sum(x[t], y[t].times(c))
	}
	needsHigh := len(wantedHigh.points) > 0 || complete && n > half
	m.extend(b, low, knownLow, wantedLow, complete || needsHigh)
	if needsHigh {
		for t := len(knownHigh.points); t < half; t++ {
			high[t] = b.sum(low[t], y[t])
		}
		m.extend(b, high, knownHigh, wantedHigh, complete)
	}
	for t := 0; t < min(n, half) && complete; t++ {
		if t < len(knownHigh.points) {
			y[t] = b.sum(low[t], high[t])
		}
		x[t] = b.sum(low[t], y[t].times(c))
	}
}
