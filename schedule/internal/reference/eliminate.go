// Package reference is what the compiler's tests share: random matrices, and plain
// elimination to compare with.
package reference

import (
	"math/big"
	"slices"

	"github.com/ldpc/ldpc/schedule/tanner"
)

// A basis is plain Gaussian elimination on columns, sharing no code with the compiler.
type basis map[int]*big.Int

// add reports whether the column is independent of those added before.
func (s basis) add(h *tanner.Graph, bit int) bool {
	column := new(big.Int)
	for _, check := range h.Bit(bit) {
		column.SetBit(column, int(check), 1)
	}
	for column.Sign() != 0 {
		pivot, ok := s[column.BitLen()]
		if !ok {
			s[column.BitLen()] = column
			return true
		}
		column.Xor(column, pivot)
	}
	return false
}

// Rank returns the rank of some columns of h.
func Rank(h *tanner.Graph, bits []int) int {
	s := basis{}
	for _, bit := range bits {
		s.add(h, bit)
	}
	return len(s)
}

// Message takes columns as parity in the given order, and returns the others in rising order.
func Message(h *tanner.Graph, order []int) []int {
	s := basis{}
	message := slices.DeleteFunc(slices.Clone(order), func(bit int) bool { return s.add(h, bit) })
	slices.Sort(message)
	return message
}

// FirstLabels returns the message columns of the default labels, by their definition.
func FirstLabels(h *tanner.Graph) []int {
	order := make([]int, h.Bits())
	for i := range order {
		order[i] = h.Bits() - 1 - i
	}
	return Message(h, order)
}
