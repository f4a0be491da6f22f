package erasure

import (
	"math/rand/v2"
	"slices"

	"github.com/ldpc/ldpc/internal/solve"
)

// maxInactive bounds the dense part of one trial, whose time grows as its cube.
const maxInactive = 8192

func (c *code) Survival(trials int, seed uint64) []float64 {
	if trials <= 0 {
		return nil
	}
	if c.isMDS {
		return slices.Repeat([]float64{1}, c.Parity+1)
	}
	random := rand.New(rand.NewPCG(seed, 0))
	order := complement(nil, c.TotalShards())
	shares := make([]float64, c.Parity+1)
	var space solve.NullSpace
	for range trials {
		// The last of these need not be tried: no code survives more losses than it has parity.
		lost := order[:c.Parity+1]
		for i := range lost {
			j := i + random.IntN(len(order)-i)
			order[i], order[j] = order[j], order[i]
		}
		shares[space.Survived(c.h(), lost[:c.Parity], maxInactive)]++
	}
	survivors := 0.0
	for x, died := range slices.Backward(shares) {
		survivors += died
		shares[x] = survivors / float64(trials)
	}
	return shares
}
