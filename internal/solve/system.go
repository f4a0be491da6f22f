package solve

import (
	"fmt"
	"slices"

	"github.com/ldpc/ldpc/asm"
	"github.com/ldpc/ldpc/internal/gf256"
	"github.com/ldpc/ldpc/internal/indexes"
	"github.com/ldpc/ldpc/internal/peel"
	"github.com/ldpc/ldpc/internal/weighted"
)

// errTooDense says that the dense part of a problem is past its limit.
var errTooDense = fmt.Errorf("%w: the dense part of this loss needs more memory or time than is allowed", ErrTooDense)

// maxDense bounds the bytes of each dense table.
const maxDense = 1 << 28

// kernel adds the rows of dense tables.
var kernel = asm.Kernels()[0]

// padded rounds the length of a dense row up to what the kernel is fastest on.
func padded(bytes int) int { return (bytes + 31) &^ 31 }

// A system is H·x = 0 for one set of unknown columns, brought into triangular form.
// Each step gives one unknown in terms of earlier ones and of the inactive ones. Putting
// those into the leftover rows yields a dense system in the inactive columns alone.
type system struct {
	h *weighted.Matrix
	peel.Triangulation
	place    []int32 // by column: 0 if known, 1+i for step i, and −1−i for inactive column i
	divisors []byte  // by step: the coefficient of its column in its row

	equations []int32 // the leftover rows that make up the dense system
	slot      []int32 // by row: 1 + its place among the steps and then the equations, or 0
	lu        lu
	mixes     []byte
}

// reset starts on a new problem.
func (s *system) reset(h *weighted.Matrix, t peel.Triangulation) {
	s.h, s.Triangulation, s.equations = h, t, s.equations[:0]
	s.lu.reset(0, 0)
	s.place = indexes.Zeroed(s.place, s.h.Columns())
	s.divisors = s.divisors[:0]
	for i, step := range s.Steps {
		s.place[step.Bit] = int32(1 + i)
		divisor := byte(1)
		if !s.h.IsBinary() {
			divisor = s.h.At(int(step.Check), int(step.Bit))
		}
		s.divisors = append(s.divisors, divisor)
	}
	for i, column := range s.Inactive {
		s.place[column] = int32(-1 - i)
	}
}

// pickEvenly appends count of the rows, taken from all over the list. That suits the codes
// in which neighbouring rows are alike.
func pickEvenly(picked, rows []int32, count int) []int32 {
	picked = slices.Grow(picked, count)
	for i := range count {
		picked = append(picked, rows[int64(i)*int64(len(rows))/int64(count)])
	}
	return picked
}

// eliminate calls rank on more and more of the leftover rows, until they determine
// the inactive columns or none is left out. A few more rows than columns nearly
// always do.
func (s *system) eliminate(rank func() (int, error)) error {
	all := len(s.Leftover)
	for count := len(s.Inactive) + 16; len(s.Inactive) > 0; count *= 3 {
		if count = padded(count); 3*count > 2*all {
			count = all
		}
		s.equations = pickEvenly(s.equations[:0], s.Leftover, count)
		s.slot = indexes.Zeroed(s.slot, s.h.Rows())
		for i, step := range s.Steps {
			s.slot[step.Check] = int32(1 + i)
		}
		for i, row := range s.equations {
			s.slot[row] = int32(1 + len(s.Steps) + i)
		}
		if r, err := rank(); err != nil || r == len(s.Inactive) || count == all {
			return err
		}
	}
	return nil
}

// factor forms the dense system over GF(256), factors it, and returns its rank.
//
// To rid the equations of a step's column, each gets some multiple of the step's row.
// A step's mix holds those multiples, one byte for each equation. Going through the
// steps backwards, a column's mix follows from the mixes of the other rows that hold it.
func (s *system) factor() (rank int, err error) {
	width, steps := padded(len(s.equations)), len(s.Steps)
	if int64(width)*int64(max(steps, len(s.Inactive))) > maxDense {
		return 0, errTooDense
	}
	s.mixes = indexes.Zeroed(s.mixes, (steps+1)*width)
	// gather adds up a column's entries in all rows after the given step.
	gather := func(sum []byte, column int32, after int, factor byte) {
		rows, coefficients := s.h.Column(int(column))
		for i, row := range rows {
			switch at := int(s.slot[row]) - 1; {
			case at >= steps:
				sum[at-steps] ^= gf256.Mul(coefficients[i], factor)
			case at > after:
				addScaled(sum, s.mixes[at*width:][:width], gf256.Mul(coefficients[i], factor))
			}
		}
	}
	for i, step := range slices.Backward(s.Steps) {
		gather(s.mixes[i*width:][:width], step.Bit, i, gf256.Inv(s.divisors[i]))
	}
	s.lu.reset(width, min(len(s.equations), len(s.Inactive)))
	for _, column := range s.Inactive {
		sum := s.mixes[steps*width:]
		clear(sum)
		gather(sum, column, -1, 1)
		s.lu.add(sum)
	}
	return s.lu.rank(), nil
}

// substitute extends values of the inactive columns to the steps, with every known
// column at zero. values has width bytes for each inactive column and then for each
// step; those of the steps must be zero.
func (s *system) substitute(values []byte, width int) {
	for at, step := range s.Steps {
		sum, factor := values[(len(s.Inactive)+at)*width:][:width], gf256.Inv(s.divisors[at])
		columns, coefficients := s.h.Row(int(step.Check))
		for i, column := range columns {
			if s.place[column] != 0 && column != step.Bit {
				addScaled(sum, s.valueOf(values, width, int(column)), gf256.Mul(coefficients[i], factor))
			}
		}
	}
}

// valueOf returns an unknown column's part of the values of substitute.
func (s *system) valueOf(values []byte, width, column int) []byte {
	at := int(s.place[column])
	if at > 0 {
		at += len(s.Inactive) - 1
	} else {
		at = -1 - at
	}
	return values[at*width:][:width]
}
