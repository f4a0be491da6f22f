// Package rscode writes the programs that encode and repair Reed–Solomon codes of up to
// 256 shards, with the parity of github.com/klauspost/reedsolomon.
//
// Shard i holds vᵢ·f(i), where f is a polynomial over GF(256) of degree less than k, and
// the multipliers v tell the codes apart. By Lagrange's formula, any k known shards S give
// every other shard x:
//
//	cₓ = uₓ · Σ (cⱼ / uⱼ) / (x ⊕ j) over j in S,   where uᵢ = vᵢ · Π (i ⊕ l) over l in S, l ≠ i
//
// So encoding and repair are one job, and neither inverts a matrix. There are four ways
// to do it: the plain product (dense.go), transforms of blocks of points (blocks.go),
// syndromes (syndromes.go), and finding f (polynomial.go). The last three rest on the additive
// FFT (fft.go). [Code.Program] counts the operations of each, and writes the cheapest.
package rscode

import (
	"math/bits"

	"github.com/ldpc/ldpc/internal/gf256"
	"github.com/ldpc/ldpc/internal/program"
)

// MaxShards is the length of the longest code: each shard takes one element of the field.
const MaxShards = 256

// A Code is a systematic Reed–Solomon code. It is safe for concurrent use.
//
// Where its methods take known and wanted shards, those are rising lists with no shard in
// common, and there are exactly as many known shards as the code has data shards.
type Code struct {
	data, total int
	multipliers [MaxShards]byte
}

// Vandermonde returns reedsolomon's default code, for 1 ≤ data ≤ total ≤ [MaxShards].
func Vandermonde(data, total int) *Code {
	c := &Code{data: data, total: total}
	for i := range total {
		c.multipliers[i] = 1
	}
	return c
}

// Cauchy returns the code of reedsolomon's WithCauchyMatrix, in which data shard j has
// the coefficient 1/(x ⊕ j) in parity shard x. Its limits are those of [Vandermonde].
func Cauchy(data, total int) *Code {
	c := Vandermonde(data, total)
	known, _ := c.Systematic()
	for i, u := range c.weights(known) {
		c.multipliers[i] = gf256.Inv(u)
	}
	return c
}

// Systematic returns the data shards and the parity shards, which are the known and the
// wanted ones in encoding.
func (c *Code) Systematic() (data, parity []int) {
	all := make([]int, c.total)
	for i := range all {
		all[i] = i
	}
	return all[:c.data:c.data], all[c.data:]
}

// Total returns the number of shards, data and parity.
func (c *Code) Total() int { return c.total }

// FirstKnown returns the shards from which reedsolomon repairs: the first ones that are not
// in the rising list absent. It returns nil if too few are left.
func (c *Code) FirstKnown(absent []int) []int {
	if c.total-len(absent) < c.data {
		return nil
	}
	known := make([]int, 0, c.data)
	for i := 0; len(known) < c.data; i++ {
		if len(absent) > 0 && absent[0] == i {
			absent = absent[1:]
		} else {
			known = append(known, i)
		}
	}
	return known
}

// Rows returns a row for each wanted shard, with the coefficient of each known one.
func (c *Code) Rows(known, wanted []int) [][]byte {
	u := c.weights(known)
	var inverses [MaxShards]byte
	for i, j := range known {
		inverses[i] = gf256.Inv(u[j])
	}
	entries := make([]byte, len(wanted)*len(known))
	rows := make([][]byte, len(wanted))
	for n, x := range wanted {
		row := entries[n*len(known):][:len(known):len(known)]
		for i, j := range known {
			row[i] = gf256.Mul(gf256.Div(u[x], byte(x^j)), inverses[i])
		}
		rows[n] = row
	}
	return rows
}

// Program returns a program with a column for each shard of the code, which reads the
// known shards and writes the wanted ones. It takes the inputs a block at a time and adds
// each block to running sums, so that few values are live at once.
func (c *Code) Program(known, wanted []int) *program.Program {
	return c.cheapest(known, wanted).write()
}

// A method is one way to compute the wanted shards of a job.
type method interface {
	cost() int
	write() *program.Program
}

// Costs are relative times, fitted to compiled code with GFNI and with AVX2 alone.
const (
	multiplyCost = 5
	addCost      = 2
	termCost     = 5 // a product in a long sum, where one instruction makes two additions
	spillCost    = 2 // a value that goes to memory and back
)

// cheapest returns the method with the least cost.
func (c *Code) cheapest(known, wanted []int) method {
	var best method = dense{c, known, wanted}
	if min(len(known), len(wanted)) < 2 {
		return best // no method has fewer multiplications than inputs, or than outputs
	}
	consider := func(m method) {
		if m.cost() <= best.cost() { // in a tie, the later methods multiply less
			best = m
		}
	}
	u := c.weights(known)
	for level := 1; level <= levels(c.total); level++ {
		consider(planBlocks(c.total, u, known, wanted, level))
	}
	consider(planSyndromes(c, known, wanted))
	if known[len(known)-1] < c.data {
		consider(planPolynomial(c, known, wanted))
	}
	return best
}

// levels returns the least r for which 2ʳ ≥ n.
func levels(n int) int { return bits.Len(uint(n - 1)) }

// weights returns uᵢ = vᵢ · Π (i ⊕ l) for each shard i, where l runs over the points of
// all the lists, other than i.
//
// The logarithms of those products are the XOR convolution of the set of points with the
// logarithm itself, which the Walsh–Hadamard transform turns into a plain product.
func (c *Code) weights(lists ...[]int) []byte {
	level := levels(c.total)
	var room [MaxShards]int32
	logs := room[:1<<level]
	for _, points := range lists {
		for _, l := range points {
			logs[l] = 1
		}
	}
	walshHadamard(logs)
	for i, factor := range logSpectra[level] {
		logs[i] *= factor
	}
	walshHadamard(logs)
	u := make([]byte, c.total)
	for i, v := range c.multipliers[:c.total] {
		u[i] = gf256.Mul(v, gf256.Exp(int(logs[i]>>level)))
	}
	return u
}

// logSpectra[r] is the Walsh–Hadamard transform of the logarithms of 0 to 2ʳ − 1, with
// that of 0 taken as 0.
var logSpectra = func() (spectra [maxLevel + 1][]int32) {
	for level := range spectra {
		logs := make([]int32, 1<<level)
		for x := 1; x < len(logs); x++ {
			logs[x] = int32(gf256.Log(byte(x)))
		}
		walshHadamard(logs)
		spectra[level] = logs
	}
	return spectra
}()

// walshHadamard transforms v in place. Doing so twice multiplies v by its length.
func walshHadamard(v []int32) {
	for half := 1; half < len(v); half *= 2 {
		for first := 0; first < len(v); first += 2 * half {
			low, high := v[first:][:half], v[first+half:][:half]
			for i, a := range low {
				low[i], high[i] = a+high[i], a-high[i]
			}
		}
	}
}
