package rscode

import (
	"slices"

	"github.com/ldpc/ldpc/internal/gf256"
	"github.com/ldpc/ldpc/internal/program"
)

// blocks is the method that cuts the points into blocks of 2ʳ.
//
// Let g be the polynomial of degree less than 2ʳ that is aⱼ = cⱼ/uⱼ at the known points of
// a block B, and zero at its others. B's share of the sum in Lagrange's formula is then
//
//	Σ aⱼ / (x ⊕ j) = g(x) · sᵣ′ / sᵣ(x ⊕ B)   for x outside B
//	               = g′(x)                    for x in B and not known
//
// and sᵣ(x ⊕ B) is the same for all x in a block T. So each block of known shards is
// interpolated once, and added with one constant to the polynomial of each block of wanted
// shards. At the end, those are evaluated. For k known and m wanted shards in runs, that
// takes about (k + m)(1 + r/2) + k·m/2ʳ multiplications in place of k·m.
type blocks struct {
	columns int
	level   int
	u       []byte
	sources []source
	targets []block
	total   int // the cost
}

// A source is a block of known shards, and how it reaches the wanted ones.
type source struct {
	block
	scale  byte  // a factor on all its inputs, which spares the multiplications for one target
	direct []int // the wanted shards that take its inputs one by one, and not through g
}

// isTransformed reports whether a source reaches a target through its polynomial.
func (s *source) isTransformed(target block) bool {
	_, isDirect := slices.BinarySearch(s.direct, target.points[0])
	return !isDirect
}

func planBlocks(columns int, u []byte, known, wanted []int, level int) *blocks {
	m := &blocks{columns: columns, level: level, u: u, targets: blocksOf(wanted, 1<<level)}
	sources := blocksOf(known, 1<<level)
	m.sources = make([]source, len(sources))
	for i, k := range sources {
		s := &m.sources[i]
		s.block = k
		cost := m.planSource(s)
		if direct := len(k.points) * len(wanted) * termCost; direct <= cost {
			s.direct, cost = wanted, direct
		}
		m.total += cost
	}
	for _, target := range m.targets {
		m.total += target.transformCost()
		for _, x := range target.points {
			if u[x] != u[target.points[0]] {
				m.total += multiplyCost
			}
		}
	}
	return m
}

// planSource settles how to use a source's polynomial, and returns the cost of that.
func (m *blocks) planSource(s *source) int {
	cost, others := s.transformCost(), len(m.targets)
	own, isMixed := slices.BinarySearchFunc(m.targets, s.first, func(k block, first int) int { return k.first - first })
	if isMixed {
		others--
		direct := len(s.points) * len(m.targets[own].points) * termCost
		if direct <= derivativeCost(s.size) {
			s.direct = m.targets[own].points
		}
		cost += min(direct, derivativeCost(s.size))
	}

	s.scale = m.u[s.points[0]]
	if others > 0 {
		favoured := m.targets[0]
		if favoured.first == s.first {
			favoured = m.targets[1]
		}
		s.scale = m.factor(s.block, favoured)
		cost += s.size * (others*addCost + (others-1)*multiplyCost)
	}
	if len(m.targets)*s.size > heldInRegisters {
		cost += len(m.targets) * s.size * spillCost / 2
	}
	for _, j := range s.points {
		if m.u[j] != s.scale {
			cost += multiplyCost
		}
	}
	return cost
}

// factor returns the constant with which a source's polynomial, or in its own block the
// derivative, enters that of a target. It includes the weight of the target's first point.
func (m *blocks) factor(from, to block) byte {
	weight := m.u[to.points[0]]
	if from.first == to.first {
		return weight
	}
	return gf256.Mul(weight, gf256.Div(slopes[m.level], vanishing[m.level][from.first^to.first]))
}

func (m *blocks) cost() int { return m.total }

func (m *blocks) write() *program.Program {
	b := newBuilder(m.columns, m.total/termCost)
	size := 1 << m.level
	sums := make([]term, len(m.targets)*size) // the polynomial of each target
	directSums := make([]term, m.columns)
	g := make([]term, size)
	for i := range m.sources {
		s := &m.sources[i]
		m.addDirectly(b, directSums, s)
		if slices.ContainsFunc(m.targets, s.isTransformed) {
			b.interpolate(g, s.block, 0, func(j int) byte { return gf256.Div(s.scale, m.u[j]) })
			m.addPolynomial(b, sums, g, s)
		}
	}
	for i, target := range m.targets {
		b.evaluate(sums[i*size:][:size], target, func(x int, value term) {
			b.add(value.times(gf256.Div(m.u[x], m.u[target.points[0]])))
			b.add(directSums[x])
			b.Write(int32(x))
		})
	}
	return b.Program
}

// addDirectly adds each input of s, by Lagrange's formula, to the sums of s.direct.
func (m *blocks) addDirectly(b builder, sums []term, s *source) {
	for pair := range slices.Chunk(s.points, 2) {
		for _, x := range s.direct {
			for _, j := range pair {
				b.Add(int32(j), gf256.Div(m.u[x], gf256.Mul(m.u[j], byte(x^j))))
			}
			b.add(sums[x])
			sums[x] = b.keep()
		}
	}
}

// addPolynomial adds the polynomial g of s to those of the targets that take it.
func (m *blocks) addPolynomial(b builder, sums, g []term, s *source) {
	var factors [MaxShards / 2]byte
	for i, target := range m.targets {
		if !s.isTransformed(target) {
			continue
		}
		if factor := gf256.Div(m.factor(s.block, target), s.scale); target.first == s.first {
			b.addDerivative(sums[i*len(g):][:len(g)], g, factor)
		} else {
			factors[i] = factor
		}
	}
	for t, coefficient := range g {
		for i, factor := range factors[:len(m.targets)] {
			sum := &sums[i*len(g)+t]
			*sum = b.sum(coefficient.times(factor), *sum)
		}
	}
}
