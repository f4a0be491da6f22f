package cyclic

import (
	"math/bits"

	"github.com/ldpc/ldpc/internal/jit"
)

// A byteMatrix has rows of bytes in vectors, and gives them back column by column. It
// does that as a merge sort would: two rows are interleaved, then two such pairs, and so
// on, with one permutation of two vectors for each vector of a result.
type byteMatrix struct {
	b    *jit.Builder
	rows int // at most as many as a vector has bytes

	// cell returns the vector that has a byte, and where. One vector must have a row's
	// columns from each multiple of 64 on.
	cell func(row, column int) (jit.Reg, byte)

	merged map[[3]int]jit.Reg // by first row, rows and first column
}

func newByteMatrix(b *jit.Builder, rows int, cell func(row, column int) (jit.Reg, byte)) *byteMatrix {
	return &byteMatrix{b, rows, cell, map[[3]int]jit.Reg{}}
}

// columnsOf returns how many columns of that many rows go in a vector: a power of two.
func columnsOf(rows int) int { return vectorBytes >> bits.Len(uint(rows-1)) }

func (m *byteMatrix) columns() int { return columnsOf(m.rows) }

// interleaved returns a vector of the columns from first on, which is a multiple of their
// number. It has the top of each, as many bytes as height says.
func (m *byteMatrix) interleaved(first int, height func(column int) int) jit.Reg {
	return m.merge(0, m.rows, first, height)
}

// merge is interleaved for a range of the rows.
func (m *byteMatrix) merge(top, rows, first int, height func(column int) int) jit.Reg {
	upper := max(vectorBytes/columnsOf(rows)/2, 1)
	a, inA := m.locate(top, upper, first)
	b, inB := a, inA
	if rows > upper {
		b, inB = m.locate(top+upper, rows-upper, first)
	}
	index := make([]byte, 0, vectorBytes)
	for column := first; column < first+columnsOf(rows); column++ {
		for row := range height(column) {
			if row < upper {
				index = append(index, inA(row, column))
			} else {
				index = append(index, vectorBytes+inB(row-upper, column))
			}
		}
	}
	return m.b.Op(jit.Permute2, a, m.b.Const(index[:vectorBytes]), b)
}

// locate returns the vector that has a column of a range of rows, and where it has each byte.
func (m *byteMatrix) locate(top, rows, column int) (jit.Reg, func(row, column int) byte) {
	if rows == 1 {
		r, _ := m.cell(top, column)
		return r, func(_, column int) byte {
			_, place := m.cell(top, column)
			return place
		}
	}
	first := column - column%columnsOf(rows)
	r := once(m.merged, [3]int{top, rows, first}, func() jit.Reg { return m.merge(top, rows, first, func(int) int { return rows }) })
	return r, func(row, column int) byte { return byte((column-first)*rows + row) }
}
