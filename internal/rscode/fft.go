package rscode

import (
	"slices"

	"github.com/ldpc/ldpc/internal/gf256"
)

// This file has the additive FFT of Lin, Chung and Han ("Novel polynomial basis and its
// application to Reed-Solomon erasure codes", 2014).
//
// The points 0 to 2ʳ − 1 form a subspace of the field. The polynomial sᵣ that vanishes on
// them is linear over GF(2), so it is constant on each block: an aligned run of 2ʳ points.
// With ŝᵣ = sᵣ / sᵣ(2ʳ), basis polynomial t is the product of ŝᵢ over the bits i of t.
// A polynomial a + ŝᵢ·b then equals a + c·b on one half of a block of 2ⁱ⁺¹ points, and
// a + (c+1)·b on the other, for one constant c, the skew. That is the butterfly.

// maxLevel is the level of the one block that holds the whole field.
const maxLevel = 8

// vanishing[r][x] is sᵣ(x), and slopes[r] is the derivative of sᵣ, which is a constant.
var vanishing, slopes = func() (s [maxLevel + 1][MaxShards]byte, slopes [maxLevel + 1]byte) {
	for x := range MaxShards {
		s[0][x] = byte(x)
	}
	slopes[0] = 1
	for r := range maxLevel {
		for x, value := range s[r] {
			s[r+1][x] = gf256.Mul(value, value^s[r][1<<r])
		}
		slopes[r+1] = gf256.Mul(slopes[r], s[r][1<<r])
	}
	return s, slopes
}()

// skew returns the constant of the butterflies that join two halves of that size, in the
// block that begins at first.
func skew(half, first int) byte {
	s := &vanishing[levels(half)]
	return gf256.Div(s[first], s[half])
}

// A block is an aligned run of points, and some of the points in it.
type block struct {
	first, size int
	points      []int // rising
}

// blocksOf returns the blocks of that size that hold any of the rising points.
func blocksOf(points []int, size int) []block {
	blocks := make([]block, 0, min(len(points), points[len(points)-1]/size+1))
	for len(points) > 0 {
		first, count := points[0]&-size, 1
		for count < len(points) && points[count] < first+size {
			count++
		}
		blocks = append(blocks, block{first, size, points[:count]})
		points = points[count:]
	}
	return blocks
}

func (k block) halves() (low, high block) {
	half := k.size / 2
	cut, _ := slices.BinarySearch(k.points, k.first+half)
	return block{k.first, half, k.points[:cut]}, block{k.first + half, half, k.points[cut:]}
}

// heldInRegisters is the size of the largest block whose transform needs no spills.
const heldInRegisters = 16

// transformCost returns the cost of [builder.interpolate] or [builder.evaluate].
func (k block) transformCost() int {
	if k.size == 1 || len(k.points) == 0 {
		return 0
	}
	low, high := k.halves()
	butterfly := k.butterflyCost(len(low.points) > 0 && len(high.points) > 0)
	if len(k.points) == k.size && k.first != 0 {
		return k.size/2*butterfly + 2*high.transformCost() // the halves are alike
	}
	return k.size/2*butterfly + low.transformCost() + high.transformCost()
}

// butterflyCost returns the cost of one butterfly between k's halves, if both are in use or only one.
func (k block) butterflyCost(both bool) int {
	cost := 0
	if k.first != 0 {
		cost += multiplyCost
	}
	if both {
		cost += 2 * addCost
	}
	if k.size > heldInRegisters {
		cost += 2 * spillCost
	}
	return cost
}

// interpolate is the inverse FFT. It finds the polynomial of degree less than k.size that
// is scale(j) times column j at each of k's points, and zero elsewhere in k. It sets v[t]
// to the coefficient of basis polynomial t, for each t from lowest on.
func (b builder) interpolate(v []term, k block, lowest int, scale func(j int) byte) {
	switch {
	case len(k.points) == 0:
		clear(v)
		return
	case k.size == 1:
		v[0] = term{int32(k.first), scale(k.first)}
		return
	}
	low, high := k.halves()
	x, y := v[:low.size], v[low.size:]
	b.interpolate(x, low, 0, scale)
	b.interpolate(y, high, 0, scale)
	c := skew(low.size, k.first)
	for t := range x {
		if t >= lowest && !y[t].isZero() {
			x[t] = b.settle(x[t])
		}
		y[t] = b.sum(x[t], y[t])
		if t >= lowest {
			x[t] = b.sum(x[t], y[t].times(c))
		}
	}
}

// evaluate is the FFT. It hands use the value at each of k's points of the polynomial
// whose coefficients are v. It overwrites v.
func (b builder) evaluate(v []term, k block, use func(x int, value term)) {
	switch {
	case len(k.points) == 0:
		return
	case k.size == 1:
		use(k.first, v[0])
		return
	}
	low, high := k.halves()
	x, y := v[:low.size], v[low.size:]
	c := skew(low.size, k.first)
	for t := range x {
		switch {
		case len(low.points) == 0:
			y[t] = b.sum(x[t], y[t].times(c^1))
		case len(high.points) == 0:
			x[t] = b.sum(x[t], y[t].times(c))
		default:
			x[t] = b.sum(x[t], y[t].times(c))
			y[t] = b.sum(x[t], y[t])
		}
	}
	b.evaluate(x, low, use)
	b.evaluate(y, high, use)
}

// addDerivative adds factor times the formal derivative of the polynomial v to sums.
func (b builder) addDerivative(sums, v []term, factor byte) {
	var factors [maxLevel]byte
	for i := range levels(len(v)) {
		factors[i] = gf256.Mul(factor, gf256.Div(slopes[i], vanishing[i][1<<i]))
	}
	for t := range len(v) - 1 {
		for i := range levels(len(v)) {
			if t>>i&1 == 0 {
				b.add(v[t|1<<i].times(factors[i]))
			}
		}
		b.add(sums[t])
		sums[t] = b.keep()
	}
}

// derivativeCost returns the cost of [builder.addDerivative] on so many coefficients.
func derivativeCost(size int) int { return levels(size) * size / 2 * termCost }
