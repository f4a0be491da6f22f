package solve

import (
	"slices"

	"github.com/ldpc/ldpc/internal/gf2"
	"github.com/ldpc/ldpc/internal/peel"
	"github.com/ldpc/ldpc/schedule/tanner"
)

// Limits bound the dense step of [Binary].
type Limits struct {
	Inactive int // the most columns in the dense system
	Monitor
}

// A Monitor is told how far each stage is. An error from it ends the call.
type Monitor interface {
	Progress(stage string, done, total int) error
}

// A gf2Step is the dense step for a binary matrix. It inverts the influence of the inactive
// columns on some leftover rows, and multiplies by that inverse with Four-Russians tables.
type gf2Step struct {
	h *tanner.Graph
	Limits

	inverse       *gf2.Matrix // gives the columns from the trial sums of the rows
	columns, rows []int32
}

// prepare leaves to the compiler the losses that are not all determined, and those that
// seem to be many small stopping sets, for which one dense system is a waste.
func (s *gf2Step) prepare(p *peel.Peeler, loss Loss) (t peel.Triangulation, err error) {
	if s.Inactive == 0 || len(loss.Unknown) > s.h.Checks() {
		return t, ErrUnsuited
	}
	t = p.Triangulate(0)
	g := len(t.Inactive)
	if g > len(t.Leftover) || g > s.Inactive {
		return t, ErrUnsuited
	}
	// A few more rows than columns nearly always have full rank.
	rows := pickEvenly(nil, t.Leftover, min(2*g+64, len(t.Leftover)))
	influence, err := s.influence(t, rows)
	if err != nil {
		return t, err
	}
	if g > 256 && influence.Ones() < len(rows)*g/32 {
		return t, ErrUnsuited
	}
	independent, inverse, err := influence.LeftInverse(func(pivots int) error { return s.Progress("inverting", pivots, g) })
	if err == gf2.ErrSingular {
		return t, ErrUnsuited
	}
	s.inverse, s.columns, s.rows = inverse, t.Inactive, make([]int32, len(independent))
	for i, at := range independent {
		s.rows[i] = rows[at]
	}
	return t, err
}

// influence returns how the sum of each of the rows depends on each inactive column. It
// adds each unknown column to its rows, and so spends nothing on the known ones.
func (s *gf2Step) influence(t peel.Triangulation, rows []int32) (*gf2.Matrix, error) {
	h, influence := s.h, gf2.New(len(rows), len(t.Inactive))
	words := (len(t.Inactive) + 63) / 64
	sums := make([][4]uint64, h.Checks())
	for word := 0; word < words; word += 4 {
		if err := s.Progress("expanding key checks", word, words); err != nil {
			return nil, err
		}
		clear(sums)
		for i, column := range t.Inactive[64*word : min(64*(word+4), len(t.Inactive))] {
			for _, row := range h.Bit(int(column)) {
				sums[row][i/64] ^= 1 << (i % 64)
			}
		}
		for _, step := range t.Steps {
			value := &sums[step.Check]
			if a, b, c, d := value[0], value[1], value[2], value[3]; a|b|c|d != 0 {
				for _, row := range h.Bit(int(step.Bit)) {
					sum := &sums[row]
					sum[0], sum[1], sum[2], sum[3] = sum[0]^a, sum[1]^b, sum[2]^c, sum[3]^d
				}
			}
		}
		for i, row := range rows {
			copy(influence.Row(i)[word:], sums[row][:])
		}
	}
	return influence, nil
}

// neededRows narrows the inverse to the inactive columns that the wanted ones depend on,
// and then to the rows that those depend on.
func (s *gf2Step) neededRows(l *lowering) []int32 {
	isIdle := func(column int32) bool { return l.marks[column]&inFinal == 0 }
	if !slices.ContainsFunc(s.columns, isIdle) {
		return s.rows
	}
	l.markSources()
	var kept []int
	var columns, rows []int32
	for i, column := range s.columns {
		if !isIdle(column) {
			kept, columns = append(kept, i), append(columns, column)
		}
	}
	if len(columns) == len(s.columns) {
		return s.rows
	}
	byRow := s.inverse.Pick(kept).Transpose()
	kept = kept[:0]
	for i, row := range s.rows {
		if slices.Max(byRow.Row(i)) != 0 {
			kept, rows = append(kept, i), append(rows, row)
		}
	}
	s.inverse, s.columns, s.rows = byRow.Pick(kept).Transpose(), columns, rows
	return rows
}

func (s *gf2Step) lower(l *lowering) {
	sums := make([]int32, len(s.rows))
	for i, row := range s.rows {
		l.readMarked(s.h.Check(int(row)), 0, 0)
		sums[i] = l.Keep()
	}
	l.MultiplyRandom(s.inverse, sums, func(i int) { l.settle(s.columns[i]) })
}
