package storage

import (
	"encoding/binary"
	"math"
	"math/bits"
	"slices"

	"github.com/ldpc/ldpc/internal/gf256"
	"github.com/ldpc/ldpc/internal/indexes"
	"github.com/ldpc/ldpc/internal/weighted"
)

// searchStepsGF256 bounds the search in a matrix with coefficients to about a second.
const searchStepsGF256 = 400_000_000

// guaranteedGF256 is [Guaranteed] over GF(256), for a matrix with no empty column.
func guaranteedGF256(h *weighted.Matrix, steps int) int {
	if hasProportionalColumns(h) {
		return 1
	}
	s := &stoppingSetSearch{search: newSearch(h.Graph(), steps), matrix: h, count: make([]int32, h.Rows()), folded: make([]uint64, h.Columns())}
	for j := range s.folded {
		rows, _ := h.Column(j)
		s.heaviest = max(s.heaviest, len(rows))
		for _, row := range rows {
			s.folded[j] |= 1 << (row % 64)
		}
	}
	return s.prove(3, 1, func(row, weight int) bool { return weight <= h.Rows() && s.tryColumns(row, 0, 0, weight) })
}

func hasProportionalColumns(h *weighted.Matrix) bool {
	seen := make(map[string]bool, h.Columns())
	var key []byte
	for j := range h.Columns() {
		rows, coefficients := h.Column(j)
		key = key[:0]
		for i, row := range rows {
			key = append(binary.LittleEndian.AppendUint32(key, uint32(row)), gf256.Div(coefficients[i], coefficients[0]))
		}
		if seen[string(key)] {
			return true
		}
		seen[string(key)] = true
	}
	return false
}

// A stoppingSetSearch rests on this: whatever the coefficients, a codeword touches no
// row just once. While the set has such a lone row, any codeword that holds the set holds
// another column of that row. A set with none is a stopping set, and has its rank tested.
type stoppingSetSearch struct {
	search
	matrix   *weighted.Matrix
	heaviest int // column weight

	set     []int32
	touched []int32  // the rows of each column in the set
	count   []int32  // per row: its columns in the set
	folded  []uint64 // per column: bit i%64 is set for each row i
	dense   []byte
	pivots  []int32 // a stack: see pushPivotRows
}

// tryColumns adds each column of a row in turn to the set, which has room for more
// columns, and whose lone rows and touched rows are given in folded form. It returns
// false if that leads to a codeword, or if the steps run out.
func (s *stoppingSetSearch) tryColumns(row int, lone, touched uint64, room int) bool {
	if s.steps -= 1 + len(s.h.Check(row)); s.steps < 0 {
		return false
	}
	mendable := (room - 1) * s.heaviest // lone rows, by the columns after this one
	for _, column := range s.h.Check(row) {
		f := s.folded[column]
		if bits.OnesCount64(lone&^f|f&^touched) > mendable || s.barred[column] {
			continue
		}
		s.bar(column)
		barred, rows := len(s.trail), s.h.Bit(int(column))
		s.set, s.touched = append(s.set, column), append(s.touched, rows...)
		for _, i := range rows {
			s.count[i]++
		}
		if !s.extend(touched|f, room-1) {
			return false
		}
		for _, i := range rows {
			s.count[i]--
		}
		s.set, s.touched = s.set[:len(s.set)-1], s.touched[:len(s.touched)-len(rows)]
		s.unbar(barred)
	}
	return true
}

// extend rules out the codewords that hold the set and at most room more columns.
func (s *stoppingSetSearch) extend(touched uint64, room int) bool {
	s.steps -= 2 * len(s.touched)
	var lone uint64
	loneRows, narrowest, fewest := 0, 0, int32(math.MaxInt32)
	for _, i := range s.touched {
		if s.count[i] == 1 {
			lone |= 1 << (i % 64)
			if loneRows++; s.open[i] < fewest {
				narrowest, fewest = int(i), s.open[i]
			}
		}
	}
	if loneRows > 0 {
		return loneRows > room*s.heaviest || s.tryColumns(narrowest, lone, touched, room)
	}

	// No combination of the set is zero in all of its pivot rows. So a codeword that
	// holds the set holds another column of one of them.
	first := len(s.pivots)
	if !s.pushPivotRows() {
		return false
	}
	for i := first; i < first+len(s.set) && room > 0; i++ {
		if !s.tryColumns(int(s.pivots[i]), 0, touched, room) {
			return false
		}
	}
	s.pivots = s.pivots[:first]
	return true
}

// pushPivotRows reports whether the set is independent. If so, it appends to pivots as
// many rows as the set has columns, in which alone it is independent too.
func (s *stoppingSetSearch) pushPivotRows() bool {
	height, first := len(s.touched), len(s.pivots)
	s.steps -= height * len(s.set) * len(s.set)
	s.dense = indexes.Zeroed(s.dense, height*len(s.set))
	for j, column := range s.set {
		// A row has the place at which it first comes up in touched.
		vector := s.dense[j*height:][:height]
		rows, coefficients := s.matrix.Column(int(column))
		for t, row := range rows {
			vector[slices.Index(s.touched, row)] = coefficients[t]
		}
		for earlier, row := range s.pivots[first:] {
			other, at := s.dense[earlier*height:][:height], slices.Index(s.touched, row)
			factor := gf256.Div(vector[at], other[at])
			for i, entry := range other {
				vector[i] ^= gf256.Mul(entry, factor)
			}
		}
		at := slices.IndexFunc(vector, func(entry byte) bool { return entry != 0 })
		if at < 0 {
			return false
		}
		s.pivots = append(s.pivots, s.touched[at])
	}
	return true
}
