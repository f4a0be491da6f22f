package solve

import (
	"math"

	"github.com/ldpc/ldpc/internal/indexes"
	"github.com/ldpc/ldpc/internal/weighted"
	"github.com/ldpc/ldpc/schedule/tanner"
)

// Redundant returns, in falling order, the known columns that are linear combinations of
// earlier known ones in every codeword. The result depends on the code alone, and not on how it is solved.
//
// A combination of rows that is zero in the unknown columns is a relation among the
// known ones, and the redundant columns are those in which some relation ends. The
// relations are the null space of the unknown columns, transposed. The work grows with
// the cube of their number.
func Redundant(h *weighted.Matrix, unknown []int) ([]int, error) {
	if h.Rows() == 0 {
		return nil, nil
	}
	lines := make([][]int, len(unknown))
	var coefficients [][]byte
	if !h.IsBinary() {
		coefficients = make([][]byte, h.Rows())
	}
	for i, column := range unknown {
		rows, entries := h.Column(column)
		lines[i] = indexes.Convert[int](rows)
		for t := 0; t < len(rows) && !h.IsBinary(); t++ {
			coefficients[rows[t]] = append(coefficients[rows[t]], entries[t])
		}
	}
	transposed, err := tanner.New(h.Rows(), lines)
	if err != nil {
		return nil, err
	}
	var relations NullSpace
	if err := relations.Reset(weighted.New(transposed, coefficients), indexes.Where[int](make([]bool, h.Rows()), false), math.MaxInt); err != nil {
		return nil, err
	}
	if !relations.CanFollow() {
		return nil, errTooDense
	}
	var redundant []int
	for column := h.Columns() - 1; column >= 0 && relations.Dimension() > 0; column-- {
		if relations.Constrain(h.Column(column)) {
			redundant = append(redundant, column)
		}
	}
	return redundant, nil
}
