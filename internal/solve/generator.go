package solve

import (
	"slices"

	"github.com/ldpc/ldpc/internal/gf256"
	"github.com/ldpc/ldpc/internal/indexes"
)

// FromGenerator solves a loss of a code whose first columns are the data, and whose
// others are given by the rows of a dense generator. It returns a row for each wanted
// column, with a coefficient for each input. The inputs are, in rising order, the known
// columns that are not linear combinations of earlier known ones.
func FromGenerator(generator [][]byte, data int, unknown, wanted []int) (inputs []int, rows [][]byte, err error) {
	isUnknown := indexes.Set(data+len(generator), unknown)
	lost := indexes.Where[int](isUnknown[:data], true)
	known := indexes.Where[int](isUnknown, false)
	inputs, spares := known[:data-len(lost)], known[data-len(lost):]

	// A few more parity columns than lost ones nearly always do.
	var t *tableau
	for count := len(lost) + 4; t == nil || len(t.open) > 0 && count < 4*len(spares); count *= 4 {
		t = newTableau(generator, data, lost, wanted, spares[:min(count, len(spares))])
		t.solve()
	}

	places := slices.Concat(inputs, t.taken) // of each input in a row of t
	for _, place := range t.taken {
		inputs = append(inputs, t.basis[place])
	}
	var undetermined []int
	entries := make([]byte, len(wanted)*len(inputs))
	rows = make([][]byte, len(wanted))
	for i, column := range wanted {
		at := slices.Index(t.columns, column)
		if at < 0 || t.dependsOnLost(at) >= 0 {
			undetermined = append(undetermined, column)
			continue
		}
		rows[i] = entries[i*len(inputs):][:len(inputs)]
		gather(rows[i], t.row(at), places)
	}
	if undetermined != nil {
		return nil, nil, &Undetermined{Columns: undetermined, Missing: len(t.open)}
	}
	return inputs, rows, nil
}

// gather is a function of its own so that its loop gets all the registers.
//
//go:noinline
func gather(dst, src []byte, places []int) {
	dst = dst[:len(places)]
	for i, place := range places {
		dst[i] = src[place]
	}
}

// A tableau gives some columns of a code as sums of a basis, which is at first the data. As
// in the simplex method, a known column can change places with a lost one in the basis.
type tableau struct {
	basis   []int // by place
	columns []int // by row: first the known parity, and then the wanted
	spares  int   // the rows that start as known parity
	entries []byte
	width   int

	open, taken []int // the places that have a lost column, and those that had one
}

func newTableau(generator [][]byte, data int, lost, wanted, spares []int) *tableau {
	t := &tableau{basis: make([]int, data), columns: slices.Clone(spares), spares: len(spares), width: padded(data), open: slices.Clone(lost)}
	for place := range t.basis {
		t.basis[place] = place
	}
	for _, column := range wanted {
		if column >= data {
			t.columns = append(t.columns, column)
		}
	}
	t.entries = make([]byte, len(t.columns)*t.width)
	for i, column := range t.columns {
		copy(t.row(i), generator[column-data])
	}
	return t
}

func (t *tableau) row(i int) []byte { return t.entries[i*t.width:][:t.width] }

// dependsOnLost returns an index in t.open at which row i is not zero, or −1.
func (t *tableau) dependsOnLost(i int) int {
	row := t.row(i)
	return slices.IndexFunc(t.open, func(place int) bool { return row[place] != 0 })
}

// solve takes each known parity column in turn into the basis, if it tells something new.
func (t *tableau) solve() {
	all, starts := make([]int32, len(t.columns)), make([]int, len(t.columns))
	factors, pivot := make([]byte, len(t.columns)), make([]byte, t.width)
	for i := range all {
		all[i], starts[i] = int32(i), i*t.width
	}
	for i := range t.spares {
		at := t.dependsOnLost(i)
		if at < 0 {
			continue
		}
		place, row := t.open[at], t.row(i)
		inverse := gf256.Inv(row[place])

		// Row i, solved for the lost column, is pivot plus 1 at place. Every other row gets
		// that in place of the lost column.
		row[place] = 1
		kernel.Scale(row, inverse)
		copy(pivot, row)
		pivot[place] ^= 1
		gather(factors, t.entries[place:], starts)
		factors[i] = 0
		kernel.AddToRows(t.entries, t.width, all, pivot, factors)

		t.basis[place], t.columns[i] = t.columns[i], t.basis[place]
		t.open, t.taken = slices.Delete(t.open, at, at+1), append(t.taken, place)
	}
}
