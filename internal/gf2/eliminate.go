package gf2

import (
	"errors"
	"math/bits"
)

// ErrSingular is the error of [Matrix.Inverse] for a matrix that has no inverse.
var ErrSingular = errors.New("the matrix has no inverse")

// A Poll is told now and then how many pivots an elimination has found. If it
// returns an error, the elimination stops with that error. It may be nil.
type Poll func(pivots int) error

// Echelon adds and exchanges whole rows until the first cols columns of m are in
// row echelon form. It returns, in rising order, those of them that are
// independent of the columns to their left; there are as many as their rank.
func (m *Matrix) Echelon(cols int, poll Poll) (pivots []int, err error) {
	return m.eliminate(cols, false, poll)
}

// Inverse returns the inverse of m, or [ErrSingular].
func (m *Matrix) Inverse(poll Poll) (*Matrix, error) {
	if m.rows != m.cols {
		return nil, ErrSingular
	}
	right := 64 * m.stride
	both := New(m.rows, right+m.cols)
	for i := range m.rows {
		copy(both.Row(i), m.Row(i))
		both.Set(i, right+i)
	}
	pivots, err := both.eliminate(m.cols, true, poll)
	if err != nil {
		return nil, err
	}
	if len(pivots) < m.rows {
		return nil, ErrSingular
	}
	return both.Block(0, right, m.rows, m.cols), nil
}

// tableRows is the number of rows from which a table of 256 sums pays for itself.
const tableRows = 96

// eliminate clears eight columns at a time, by the method of the Four Russians:
// every row adds the one sum of pivot rows that its eight entries call for.
// If above is set, it clears them above the pivots too.
func (m *Matrix) eliminate(cols int, above bool, poll Poll) ([]int, error) {
	pivots := make([]int, 0, min(m.rows, cols))
	var table []uint64
	for col := 0; col < cols && len(pivots) < m.rows; col += 8 {
		if poll != nil && col%64 == 0 {
			if err := poll(len(pivots)); err != nil {
				return nil, err
			}
		}
		top := len(pivots)
		s := m.findPivots(top, col, min(8, cols-col))
		for rest := s.mask; rest != 0; rest &= rest - 1 {
			pivots = append(pivots, col+bits.TrailingZeros8(rest))
		}
		first := len(pivots)
		if above {
			first = 0
		}
		word, width := col/64, m.stride-col/64
		tabled := s.mask != 0 && m.rows-first >= tableRows
		if tabled {
			if table == nil {
				table = make([]uint64, 256*m.stride)
			}
			s.tabulate(table, width)
		}
		for i := first; i < m.rows && s.mask != 0; i++ {
			row := m.Row(i)[word:]
			entries := uint8(row[0]>>(col%64)) & s.mask
			switch {
			case entries == 0 || top <= i && i < len(pivots):
			case tabled:
				add(row, table[int(entries)*width:])
			default:
				s.addTo(row, entries)
			}
		}
	}
	return pivots, nil
}

// A strip is the pivot rows of eight neighbouring columns, from the word that
// holds those columns on. Each has a zero in the pivot columns of the others.
type strip struct {
	mask uint8       // the columns that have a pivot
	rows [8][]uint64 // by column
}

// findPivots moves the pivot rows of the columns col to col+count−1 to row top
// and those below it, in the order of their columns.
func (m *Matrix) findPivots(top, col, count int) (s strip) {
	word, shift := col/64, col%64
	for c := range count {
		// Clearing the earlier pivot columns would change a row's entry in
		// column c by the parity of its entries under this mask.
		affects := uint8(1) << c
		for earlier, row := range s.rows[:c] {
			if row != nil && row[0]>>(shift+c)&1 != 0 {
				affects |= 1 << earlier
			}
		}
		i := top
		for i < m.rows && bits.OnesCount8(uint8(m.words[i*m.stride+word]>>shift)&affects)%2 == 0 {
			i++
		}
		if i == m.rows {
			continue
		}
		pivot, found := m.Row(top)[word:], m.Row(i)[word:]
		for w := range pivot {
			pivot[w], found[w] = found[w], pivot[w]
		}
		s.addTo(pivot, uint8(pivot[0]>>shift)&s.mask)
		for _, row := range s.rows[:c] {
			if row != nil && row[0]>>(shift+c)&1 != 0 {
				add(row, pivot)
			}
		}
		s.mask |= 1 << c
		s.rows[c] = pivot
		top++
	}
	return s
}

// addTo adds to row the pivot rows of the given columns.
func (s *strip) addTo(row []uint64, columns uint8) {
	for ; columns != 0; columns &= columns - 1 {
		add(row, s.rows[bits.TrailingZeros8(columns)])
	}
}

// tabulate stores the sum of every set of pivot rows, at that set's mask.
func (s *strip) tabulate(table []uint64, width int) {
	clear(table[:width])
	for set := 1; set < 256; set++ {
		if uint8(set)&^s.mask == 0 {
			sum := table[set*width:][:width]
			copy(sum, table[set&(set-1)*width:])
			add(sum, s.rows[bits.TrailingZeros(uint(set))])
		}
	}
}

func add(dst, src []uint64) {
	src = src[:len(dst)]
	for len(dst) >= 4 && len(src) >= 4 {
		dst[0] ^= src[0]
		dst[1] ^= src[1]
		dst[2] ^= src[2]
		dst[3] ^= src[3]
		dst, src = dst[4:], src[4:]
	}
	for i, word := range src {
		dst[i] ^= word
	}
}
