package weighted

import (
	"math/rand/v2"
	"slices"

	"github.com/ldpc/ldpc/internal/indexes"
	"github.com/ldpc/ldpc/internal/program"
	"github.com/ldpc/ldpc/schedule"
)

// A Solver turns losses into programs. Its zero value is ready for use, and it keeps
// its memory from one call to the next.
type Solver struct {
	system
	lowering
	values []byte
}

// Solve returns a program that computes the wanted columns from those that are not
// unknown. It is valid until the next call. wanted must be a rising part of unknown.
//
// If the known columns do not determine all that are wanted, the error is a
// [*schedule.UndeterminedError].
func (s *Solver) Solve(h *Matrix, unknown, wanted []int) (*program.Program, error) {
	s.reset(h, unknown)
	if slices.ContainsFunc(wanted, func(column int) bool { return !s.peeler.BitGone[column] }) {
		s.triangulate()
		if err := s.eliminate(s.factor); err != nil {
			return nil, err
		}
		if err := s.checkDetermined(wanted); err != nil {
			return nil, err
		}
	} else {
		s.index()
	}
	return s.lower(&s.system, wanted), nil
}

// checkDetermined looks for codewords that lie within the unknown columns. A column is
// determined just if all of them are zero there.
func (s *Solver) checkDetermined(wanted []int) error {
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
		if int64(free/strip)*int64(s.h.graph.Ones()+len(s.lu.factors)) > mostWork {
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
		return &schedule.UndeterminedError{Bits: undetermined, Missing: free}
	}
	return nil
}
