package gf2

import "math/bits"

// Rank returns the number of independent rows.
func (m *Matrix) Rank() int { return m.Block(0, 0, m.rows, m.cols).RankInPlace() }

// RankInPlace is Rank without a copy. It leaves nothing of use in m.
//
// It is the method of the Four Russians with eight tables at once, which clears 64 columns
// in each pass over the rows, where Echelon clears eight.
func (m *Matrix) RankInPlace() (rank int) {
	const blockWords = 32 // of each row at a time, so that the tables stay in cache
	tables := make([]uint64, 8*256*min(m.stride, blockWords))
	for word := 0; word < m.stride && rank < m.rows; word++ {
		p := m.findPanel(rank, word)
		rank += bits.OnesCount64(p.mask)
		for from := word + 1; from < m.stride && p.mask != 0; from += blockWords {
			width := min(m.stride-from, blockWords)
			sum := func(table int, columns uint64) []uint64 {
				return tables[(256*table+int(columns>>(8*table)&255))*width:][:width]
			}
			for table := range 8 {
				s := strip{mask: uint8(p.mask >> (8 * table))}
				for c, row := range p.rows[8*table:][:8] {
					if row != nil {
						s.rows[c] = row[from-word:][:width]
					}
				}
				s.tabulate(tables[256*table*width:], width)
			}
			for i := rank; i < m.rows; i++ {
				row := m.Row(i)
				c := row[word] & p.mask
				addFour(row[from:][:width], sum(0, c), sum(1, c), sum(2, c), sum(3, c))
				addFour(row[from:][:width], sum(4, c), sum(5, c), sum(6, c), sum(7, c))
			}
		}
	}
	return rank
}

// A panel is a strip of the 64 columns of one word.
type panel struct {
	mask uint64
	rows [64][]uint64
}

// findPanel moves the pivot rows of a word's columns to row top and those below it.
func (m *Matrix) findPanel(top, word int) (p panel) {
	for i := top; i < m.rows && ^p.mask != 0; i++ {
		found := m.Row(i)[word:]
		entries := found[0]
		for c := found[0] & p.mask; c != 0; c &= c - 1 {
			entries ^= p.rows[bits.TrailingZeros64(c)][0]
		}
		if entries == 0 {
			continue
		}
		pivot, column := m.Row(top)[word:], bits.TrailingZeros64(entries)
		for w := range pivot {
			pivot[w], found[w] = found[w], pivot[w]
		}
		for c := pivot[0] & p.mask; c != 0; c &= c - 1 {
			add(pivot, p.rows[bits.TrailingZeros64(c)])
		}
		for _, row := range p.rows {
			if row != nil && row[0]>>column&1 != 0 {
				add(row, pivot)
			}
		}
		p.mask, p.rows[column] = p.mask|1<<column, pivot
		top++
	}
	return p
}
