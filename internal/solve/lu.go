package solve

import (
	"slices"

	"github.com/ldpc/ldpc/internal/gf256"
)

// An lu factors a dense matrix, one column at a time. Each column is written as a
// combination of basis vectors, and adds one to them if it is independent.
type lu struct {
	width int

	// Basis vector t is 1 in equation pivots[t], and 0 in those of the earlier vectors.
	basis  []byte
	pivots []int32
	owners []int32 // the column that brought each basis vector

	// factors[start[i]:start[i+1]] is column i in terms of the basis so far, which
	// includes its own vector if it has one.
	factors []byte
	start   []int
}

// reset starts on columns of width bytes, whose rank is at most mostRank.
func (f *lu) reset(width, mostRank int) {
	*f = lu{width, slices.Grow(f.basis[:0], width*mostRank), f.pivots[:0], f.owners[:0], f.factors[:0], append(f.start[:0], 0)}
}

func (f *lu) rank() int              { return len(f.pivots) }
func (f *lu) columns() int           { return len(f.start) - 1 }
func (f *lu) vector(t int) []byte    { return f.basis[t*f.width:][:f.width] }
func (f *lu) factorsOf(i int) []byte { return f.factors[f.start[i]:f.start[i+1]] }

// add takes the next column, overwrites it, and reports whether it was independent.
func (f *lu) add(column []byte) bool {
	for t, pivot := range f.pivots {
		factor := column[pivot]
		f.factors = append(f.factors, factor)
		addScaled(column, f.vector(t), factor)
	}
	pivot := firstNonzero(column)
	if pivot >= 0 {
		f.factors, f.pivots, f.owners = append(f.factors, column[pivot]), append(f.pivots, int32(pivot)), append(f.owners, int32(f.columns()))
		kernel.Scale(column, gf256.Inv(column[pivot]))
		f.basis = append(f.basis, column...)
	}
	f.start = append(f.start, len(f.factors))
	return pivot >= 0
}

// reduce takes from a column what the basis can give. That leaves zero just if the column
// depends on those that were added.
func (f *lu) reduce(column []byte) {
	for t, pivot := range f.pivots {
		addScaled(column, f.vector(t), column[pivot])
	}
}

// nullVectors fills values, which has width zero bytes for each column, with a solution
// in each byte position. A column that depends on earlier ones is free: choose is called
// to set its value, with the number of such columns before it.
func (f *lu) nullVectors(values []byte, width int, choose func(free int, value []byte)) {
	rank := f.rank()
	for i := f.columns() - 1; i >= 0; i-- {
		value, factors := values[i*width:][:width], f.factorsOf(i)
		if rank > 0 && int(f.owners[rank-1]) == i {
			rank--
			kernel.Scale(value, gf256.Inv(factors[rank]))
		} else {
			choose(i-rank, value)
		}
		if firstNonzero(value) >= 0 {
			for t, factor := range factors[:rank] {
				addScaled(values[int(f.owners[t])*width:][:width], value, factor)
			}
		}
	}
}

// addScaled adds factor·src to dst.
func addScaled(dst, src []byte, factor byte) {
	if factor != 0 {
		kernel.AddScaled(dst, src, factor)
	}
}

// firstNonzero returns −1 if all bytes are zero.
func firstNonzero(bytes []byte) int {
	return slices.IndexFunc(bytes, func(b byte) bool { return b != 0 })
}
