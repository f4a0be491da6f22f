// Package weighted holds sparse matrices over GF(256): a [tanner.Graph] with a coefficient
// for each of its ones.
package weighted

import (
	"slices"

	"github.com/ldpc/ldpc/schedule/tanner"
)

// A Matrix is a sparse matrix over GF(256). It never changes.
type Matrix struct {
	graph         *tanner.Graph
	rows, columns lines
	binary        bool
}

// lines holds all rows, or all columns.
type lines struct {
	start        []int32
	places       []int32
	coefficients []byte
}

func (l *lines) at(i int) ([]int32, []byte) {
	from, to := l.start[i], l.start[i+1]
	return l.places[from:to:to], l.coefficients[from:to:to]
}

// New returns the matrix that is not zero just where g has a one. coefficients[j]
// has a nonzero entry for each of g.Bit(j). If coefficients is nil, all are 1.
func New(g *tanner.Graph, coefficients [][]byte) *Matrix {
	h := &Matrix{graph: g, binary: coefficients == nil}
	h.columns = lines{make([]int32, 1, g.Bits()+1), make([]int32, 0, g.Ones()), make([]byte, 0, g.Ones())}
	for j := range g.Bits() {
		h.columns.places = append(h.columns.places, g.Bit(j)...)
		h.columns.start = append(h.columns.start, int32(len(h.columns.places)))
		if !h.binary {
			h.columns.coefficients = append(h.columns.coefficients, coefficients[j]...)
		}
	}
	if h.binary {
		h.columns.coefficients = slices.Repeat([]byte{1}, g.Ones())
	}

	// Sort the entries by coefficient, and then deal them to their rows.
	var next [257]int32
	for _, c := range h.columns.coefficients {
		next[int(c)+1]++
	}
	for c := range 256 {
		next[c+1] += next[c]
	}
	type entry struct{ row, column int32 }
	sorted := make([]entry, g.Ones())
	for j := range g.Bits() {
		rows, coefficients := h.Column(j)
		for i, c := range coefficients {
			sorted[next[c]] = entry{rows[i], int32(j)}
			next[c]++
		}
	}
	h.rows = lines{make([]int32, g.Checks()+1), make([]int32, g.Ones()), make([]byte, g.Ones())}
	for i := range g.Checks() {
		h.rows.start[i+1] = h.rows.start[i] + int32(len(g.Check(i)))
	}
	free := slices.Clone(h.rows.start)
	c := 0
	for at, e := range sorted {
		for int32(at) >= next[c] {
			c++
		}
		h.rows.places[free[e.row]], h.rows.coefficients[free[e.row]] = e.column, byte(c)
		free[e.row]++
	}
	return h
}

// Graph returns a one for each entry that is not zero.
func (h *Matrix) Graph() *tanner.Graph { return h.graph }

// IsBinary reports whether h was made without coefficients.
func (h *Matrix) IsBinary() bool { return h.binary }

// Rows returns the number of rows.
func (h *Matrix) Rows() int { return h.graph.Checks() }

// Columns returns the number of columns.
func (h *Matrix) Columns() int { return h.graph.Bits() }

// Row returns the entries of a row that are not zero, by rising coefficient. The
// caller must not change them.
func (h *Matrix) Row(i int) (columns []int32, coefficients []byte) { return h.rows.at(i) }

// Column returns the entries of a column that are not zero, by rising row. The
// caller must not change them.
func (h *Matrix) Column(j int) (rows []int32, coefficients []byte) { return h.columns.at(j) }

// At returns one entry.
func (h *Matrix) At(row, column int) byte {
	rows, coefficients := h.Column(column)
	if i, found := slices.BinarySearch(rows, int32(row)); found {
		return coefficients[i]
	}
	return 0
}
