package solve

import (
	"math/rand/v2"
	"slices"

	"github.com/ldpc/ldpc/internal/indexes"
	"github.com/ldpc/ldpc/internal/peel"
)

// A gf256Step is the dense step for a matrix with coefficients. It factors the dense
// system, and lowers it as forward and back substitution.
type gf256Step struct {
	system
	rows    []int32 // by basis vector: its pivot row
	forward []int32 // by basis vector: its value after forward substitution
	values  []byte
}

func (s *gf256Step) prepare(p *peel.Peeler, loss Loss) (peel.Triangulation, error) {
	s.reset(s.h, p.Triangulate(0))
	if err := s.eliminate(s.factor); err != nil {
		return peel.Triangulation{}, err
	}
	return s.Triangulation, s.checkDetermined(loss.Wanted)
}

func (s *gf256Step) neededRows(*lowering) []int32 {
	s.rows = s.rows[:0]
	for _, pivot := range s.lu.pivots {
		s.rows = append(s.rows, s.equations[pivot])
	}
	return s.rows
}

// lower leaves a free inactive column at zero: the wanted ones are the same whatever it is.
func (s *gf256Step) lower(l *lowering) {
	f := &s.lu
	s.forward = s.forward[:0]
	for i, pivot := range f.pivots {
		for t, value := range s.forward {
			l.Add(value, f.vector(t)[pivot])
		}
		columns, coefficients := s.h.Row(int(s.rows[i]))
		for t, column := range slices.Backward(columns) {
			l.Add(l.value[column], coefficients[t])
		}
		s.forward = append(s.forward, l.Keep())
	}
	for t, owner := range slices.Backward(f.owners) {
		for _, later := range f.owners[t+1:] {
			l.Add(l.value[s.Inactive[later]], f.factorsOf(int(later))[t])
		}
		l.Add(s.forward[t], 1)
		l.Divide(f.factorsOf(int(owner))[t])
		l.settle(s.Inactive[owner])
	}
}

// checkDetermined looks for codewords that lie within the unknown columns. A column is
// determined just if all of them are zero there.
func (s *gf256Step) checkDetermined(wanted []int) error {
	const strip, mostWork = 64, 1 << 31
	free := len(s.Inactive) - s.lu.rank()
	if free == 0 {
		return nil
	}
	open := make([]bool, len(wanted))
	try := func(choose func(free int, value []byte)) {
		s.values = indexes.Zeroed(s.values, (len(s.Inactive)+len(s.Steps))*strip)
		s.lu.nullVectors(s.values, strip, choose)
		s.substitute(s.values, strip)
		for i, column := range wanted {
			open[i] = open[i] || firstNonzero(s.valueOf(s.values, strip, column)) >= 0
		}
	}
	// Of many codewords, random combinations find the undetermined columns at once: each
	// escapes with a chance of 2⁻⁵¹². Success is never granted on that evidence.
	if free > strip {
		random := rand.NewChaCha8([32]byte{})
		try(func(_ int, value []byte) { random.Read(value) })
	}
	if !slices.Contains(open, true) {
		if int64(free/strip)*int64(s.h.Graph().Ones()+len(s.lu.factors)) > mostWork {
			return errTooDense
		}
		for first := 0; first < free; first += strip {
			try(func(free int, value []byte) {
				if first <= free && free < first+strip {
					value[free-first] = 1
				}
			})
		}
	}
	var undetermined []int
	for _, i := range indexes.Where[int](open, true) {
		undetermined = append(undetermined, wanted[i])
	}
	if undetermined != nil {
		return &Undetermined{Columns: undetermined, Missing: free}
	}
	return nil
}
