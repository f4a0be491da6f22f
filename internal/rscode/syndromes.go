package rscode

import (
	"github.com/ldpc/ldpc/internal/gf256"
	"github.com/ldpc/ldpc/internal/program"
)

// syndromes is the method that first sums the known shards into as many values as there
// are wanted ones, and then multiplies those by a square matrix. Its cost hardly depends
// on where the wanted shards lie, so it suits the repair of a few scattered ones.
//
// Take the weights u over the known and the e wanted points together, and let aᵢ = cᵢ/uᵢ.
// Then Σ aᵢ·p(i) = 0 for each polynomial p of degree less than e. If Lₓ is the one that is
// 1 at x and 0 at the other wanted points, then aₓ = Σ aⱼ·Lₓ(j) over the known j.
//
// Let 2ʳ ≥ e, and let g interpolate a on a block of 2ʳ points. The sum of g·Lₓ over a
// block is the same for every block, and depends only on g's e highest coefficients. So
// the syndromes are those coefficients, added up over all blocks with no factor at all.
type syndromes struct {
	columns int
	u       []byte
	sources []block
	wanted  []int
	total   int // the cost
}

func planSyndromes(c *Code, known, wanted []int) *syndromes {
	e := len(wanted)
	m := &syndromes{columns: c.total, u: c.weights(known, wanted), sources: blocksOf(known, 1<<levels(e)), wanted: wanted}
	m.total = e * e * termCost
	for _, k := range m.sources {
		m.total += k.transformCost() + e*addCost
		if k.first != 0 {
			m.total -= (k.size - e) * (multiplyCost + addCost) // the low coefficients
		}
		if k.size+e > heldInRegisters*3/2 {
			m.total += e * spillCost / 2
		}
	}
	for _, j := range known {
		if m.scale(j) != 1 {
			m.total += multiplyCost
		}
	}
	return m
}

// scale returns 1/uⱼ, times a constant that makes it 1 for the first known shard. If the
// points fill a block, it is 1 for all.
func (m *syndromes) scale(j int) byte { return gf256.Div(m.u[m.sources[0].points[0]], m.u[j]) }

func (m *syndromes) cost() int { return m.total }

func (m *syndromes) write() *program.Program {
	b := newBuilder(m.columns, m.total/termCost)
	g, sums := make([]term, m.sources[0].size), make([]term, len(m.wanted))
	lowest := len(g) - len(sums)
	for _, k := range m.sources {
		b.interpolate(g, k, lowest, m.scale)
		for t, coefficient := range g[lowest:] {
			sums[t] = b.sum(coefficient, sums[t])
		}
	}
	rows := make([][]byte, len(m.wanted))
	for i := range rows {
		rows[i] = make([]byte, len(g))
	}
	m.setLagrangeValues(rows)
	for i, row := range rows {
		sumAgainstBasis(row)
		rows[i] = row[lowest:]
	}
	b.product(sums, m.wanted, rows)
	return b.Program
}

// setLagrangeValues sets rows[i][j] to Lₓ(j) / scale(x), where x is wanted[i].
func (m *syndromes) setLagrangeValues(rows [][]byte) {
	// product multiplies the differences from a point to the other wanted points.
	product := func(point int) byte {
		p := byte(1)
		for _, x := range m.wanted {
			if x != point {
				p = gf256.Mul(p, byte(x^point))
			}
		}
		return p
	}
	var products [MaxShards]byte // zero at the wanted points
	for j := range rows[0] {
		products[j] = product(j)
	}
	for _, x := range m.wanted {
		products[x] = 0
	}
	for i, x := range m.wanted {
		divisor := gf256.Mul(product(x), m.scale(x))
		for j := range rows[i] {
			if j == x {
				rows[i][j] = gf256.Inv(m.scale(x))
			} else {
				rows[i][j] = gf256.Div(products[j], gf256.Mul(divisor, byte(x^j)))
			}
		}
	}
}

// sumAgainstBasis replaces each v[t] by Σ v[j]·Xₜ(j), where Xₜ is basis polynomial t.
// That is the transpose of the FFT on the block that begins at 0.
func sumAgainstBasis(v []byte) {
	for half := 1; half < len(v); half *= 2 {
		for first := 0; first < len(v); first += 2 * half {
			c := skew(half, first)
			for t := first; t < first+half; t++ {
				v[t] ^= v[t+half]
				v[t+half] ^= gf256.Mul(c, v[t])
			}
		}
	}
}
