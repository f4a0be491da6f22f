package tanner

import (
	"fmt"
	"slices"
)

// The largest matrix that a Graph holds.
const (
	MaxBits   = 1 << 24 // columns
	MaxChecks = 1 << 24 // rows
	MaxOnes   = 1 << 27 // nonzero entries
)

// A Graph is a sparse binary matrix. It never changes once made, and is safe
// for concurrent use.
type Graph struct {
	checks, bits lists
}

// lists packs many short lists into one slice: list i is items[start[i]:start[i+1]].
type lists struct {
	start, items []int32
}

func (l lists) len() int { return max(len(l.start)-1, 0) }

func (l lists) at(i int) []int32 {
	from, to := l.start[i], l.start[i+1]
	return l.items[from:to:to]
}

// invert lists, for each of n items, the lists that hold it, in rising order.
func (l lists) invert(n int) lists {
	// A counting sort. start[item+1] moves from where the item's list starts to where it ends.
	start, items := make([]int32, n+2), make([]int32, len(l.items))
	for _, item := range l.items {
		start[item+2]++
	}
	for i := range n {
		start[i+2] += start[i+1]
	}
	for i := range l.len() {
		for _, item := range l.at(i) {
			items[start[item+1]] = int32(i)
			start[item+1]++
		}
	}
	return lists{start[:n+1], items}
}

// New returns the matrix with n columns whose row i has its ones in the columns
// checks[i], which may come in any order. Rows may be empty, equal or dependent.
// A column named twice in one row is an error, since it could mean 1 or 1+1 = 0.
func New(n int, checks [][]int) (*Graph, error) {
	ones := 0
	for _, check := range checks {
		if ones += len(check); ones > MaxOnes {
			break
		}
	}
	if err := checkSize(n, len(checks), ones); err != nil {
		return nil, err
	}
	start, columns := make([]int32, 1, len(checks)+1), make([]int32, 0, ones)
	for i, check := range checks {
		for _, bit := range check {
			if bit < 0 || bit >= n {
				return nil, errColumn(i, bit, n)
			}
			columns = append(columns, int32(bit))
		}
		start = append(start, int32(len(columns)))
	}
	return NewCompressed(n, start, columns)
}

// NewCompressed is [New] for compressed sparse rows: row i has its ones in
// columns[start[i]:start[i+1]], and start runs from 0 to len(columns). To spare
// a large matrix the copy, it sorts each row in place and keeps both slices, which
// the caller must not change afterwards.
func NewCompressed(n int, start, columns []int32) (*Graph, error) {
	rows := lists{start, columns}
	if err := checkSize(n, rows.len(), len(columns)); err != nil {
		return nil, err
	}
	if len(start) == 0 || start[0] != 0 || int(start[len(start)-1]) != len(columns) || !slices.IsSorted(start) {
		return nil, fmt.Errorf("the starts of the rows must rise from 0 to %d, the number of ones", len(columns))
	}
	for i := range rows.len() {
		row := rows.at(i)
		slices.Sort(row)
		for j, bit := range row {
			if bit < 0 || int(bit) >= n {
				return nil, errColumn(i, int(bit), n)
			}
			if j > 0 && bit == row[j-1] {
				return nil, fmt.Errorf("row %d names column %d twice", i, bit)
			}
		}
	}
	return &Graph{checks: rows, bits: rows.invert(n)}, nil
}

func checkSize(n, m, ones int) error {
	switch {
	case ones > MaxOnes:
		return fmt.Errorf("the matrix has more than %d ones, which is the limit", MaxOnes)
	case n < 1:
		return fmt.Errorf("the matrix has %d columns; it needs at least one", n)
	case n > MaxBits:
		return fmt.Errorf("the matrix has %d columns; the limit is %d", n, MaxBits)
	case m > MaxChecks:
		return fmt.Errorf("the matrix has %d rows; the limit is %d", m, MaxChecks)
	}
	return nil
}

func errColumn(row, column, n int) error {
	return fmt.Errorf("row %d names column %d; columns run from 0 to %d", row, column, n-1)
}

// Bits returns n, the number of columns.
func (g *Graph) Bits() int { return g.bits.len() }

// Checks returns m, the number of rows, dependent ones included.
func (g *Graph) Checks() int { return g.checks.len() }

// Ones returns the number of nonzero entries.
func (g *Graph) Ones() int { return len(g.checks.items) }

// Check returns the bits of check i in rising order. The caller must not change them.
func (g *Graph) Check(i int) []int32 { return g.checks.at(i) }

// Bit returns the checks on bit j in rising order. The caller must not change them.
func (g *Graph) Bit(j int) []int32 { return g.bits.at(j) }

// Transpose returns the matrix with rows and columns exchanged. It shares g's memory.
func (g *Graph) Transpose() *Graph { return &Graph{checks: g.bits, bits: g.checks} }
