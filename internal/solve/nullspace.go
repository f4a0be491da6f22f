package solve

import (
	"slices"

	"github.com/ldpc/ldpc/internal/gf2"
	"github.com/ldpc/ldpc/internal/indexes"
	"github.com/ldpc/ldpc/internal/peel"
	"github.com/ldpc/ldpc/internal/weighted"
)

// A NullSpace holds the codewords that are zero outside some unknown columns. The
// other columns determine those just if its dimension is zero, and otherwise at least
// that many more must be learnt. It follows that learning cheaply, and makes no program.
//
// Its zero value is ready for Reset, and it keeps its memory from one use to the next.
type NullSpace struct {
	system
	peeler    peel.Peeler
	dimension int
	inBits    bool // the dense system is that of binarySystem, and lu is not used

	// values has a codeword in each byte position, as for substitute. It is empty until
	// the first constraint, and constraints then factors those that were applied to it.
	values      []byte
	width       int
	constraints lu
	sum         []byte
}

// Reset finds the dimension for the given unknown columns. If that would take more than
// limit inactive columns, it returns ErrTooDense, and Inactivated tells how many.
func (n *NullSpace) Reset(h *weighted.Matrix, unknown []int, limit int) error {
	n.peeler.Reset(h.Graph(), unknown)
	n.reset(h, n.peeler.Triangulate(0))
	n.values, n.inBits = n.values[:0], false
	if len(n.Inactive) > limit {
		return errTooDense
	}
	// A small binary system is solved like any other, which needs no new memory.
	const mostInBytes = 128
	n.dimension = len(n.Inactive)
	return n.eliminate(func() (rank int, err error) {
		if n.inBits = h.IsBinary() && len(n.Inactive) > mostInBytes; n.inBits {
			rank, err = n.binaryRank()
		} else {
			rank, err = n.factor()
		}
		n.dimension = len(n.Inactive) - rank
		return rank, err
	})
}

// Inactivated returns the number of columns in the dense system.
func (n *NullSpace) Inactivated() int { return len(n.Inactive) }

// Dimension returns the number of independent codewords that are left.
func (n *NullSpace) Dimension() int { return n.dimension }

// CanFollow reports whether the space is small enough for Learn, Constrain and
// Undetermined, whose memory is a byte for each dimension and unknown column.
func (n *NullSpace) CanFollow() bool {
	return len(n.values) > 0 || int64(padded(n.dimension))*int64(len(n.Inactive)+len(n.Steps)) <= maxDense
}

// Learn makes a column known, and reports whether that lowered the dimension.
func (n *NullSpace) Learn(column int) bool {
	return n.Constrain([]int32{int32(column)}, []byte{1})
}

// Constrain keeps only the codewords in which a combination of columns is zero, and
// reports whether that lowered the dimension.
func (n *NullSpace) Constrain(columns []int32, coefficients []byte) bool {
	if n.dimension == 0 || !n.constraints.add(n.combine(columns, coefficients)) {
		return false
	}
	n.dimension--
	return true
}

// Undetermined reports whether Learn would lower the dimension.
func (n *NullSpace) Undetermined(column int) bool {
	if n.dimension == 0 {
		return false
	}
	sum := n.combine([]int32{int32(column)}, []byte{1})
	n.constraints.reduce(sum)
	return firstNonzero(sum) >= 0
}

// combine returns a combination of columns in each of the codewords that Reset found.
func (n *NullSpace) combine(columns []int32, coefficients []byte) []byte {
	if len(n.values) == 0 {
		n.findCodewords()
	}
	n.sum = indexes.Zeroed(n.sum, n.width)
	for i, column := range columns {
		if n.place[column] != 0 {
			addScaled(n.sum, n.valueOf(n.values, n.width, int(column)), coefficients[i])
		}
	}
	return n.sum
}

func (n *NullSpace) findCodewords() {
	n.width = padded(n.dimension)
	n.values = indexes.Zeroed(n.values, (len(n.Inactive)+len(n.Steps))*n.width)
	if !n.inBits {
		n.lu.nullVectors(n.values, n.width, func(free int, value []byte) { value[free] = 1 })
	} else {
		// After elimination, the rows whose first part is zero have a codeword in the second.
		m := n.binarySystem(len(n.Inactive))
		for i := range n.Inactive {
			m.Set(i, len(n.equations)+i)
		}
		_, _ = m.Echelon(len(n.equations), nil) // only a Poll can fail
		for codeword := range n.dimension {
			for i := range n.Inactive {
				if m.At(len(n.Inactive)-1-codeword, len(n.equations)+i) {
					n.values[i*n.width+codeword] = 1
				}
			}
		}
	}
	n.substitute(n.values, n.width)
	n.constraints.reset(n.width, n.dimension)
}

// binaryRank is factor for a binary matrix, on far less memory.
func (n *NullSpace) binaryRank() (int, error) {
	steps, count := len(n.Steps), len(n.equations)
	if int64(count)*int64(steps)+int64(count+len(n.Inactive))*int64(len(n.Inactive)) > 32*maxDense {
		return 0, errTooDense
	}
	return n.binarySystem(0).RankInPlace(), nil
}

// binarySystem returns the dense system with a row for each inactive column, which has its
// entries in the equations and then so many zeros.
func (n *NullSpace) binarySystem(zeros int) *gf2.Matrix {
	steps, count := len(n.Steps), len(n.equations)
	m := gf2.New(len(n.Inactive), count+zeros)
	// The mixes are made for a strip of the equations at a time, or they would outgrow all else.
	type strip [8]uint64
	const stripBits = 64 * len(strip{})
	mixes := make([]strip, steps)
	for first := 0; first < count; first += stripBits {
		gather := func(column int32, after int) (sum strip) {
			for _, row := range n.h.Graph().Bit(int(column)) {
				switch at := int(n.slot[row]) - 1; {
				case at >= steps:
					if bit := at - steps - first; 0 <= bit && bit < stripBits {
						sum[bit/64] ^= 1 << (bit % 64)
					}
				case at > after:
					for w := range sum {
						sum[w] ^= mixes[at][w]
					}
				}
			}
			return sum
		}
		for i, step := range slices.Backward(n.Steps) {
			mixes[i] = gather(step.Bit, i)
		}
		for i, column := range n.Inactive {
			sum := gather(column, -1)
			copy(m.Row(i)[first/64:], sum[:])
		}
	}
	return m
}
