// Package solve turns a loss into a program: given which columns of H·x = 0 are unknown,
// it writes the sums that compute the wanted ones.
//
// One driver serves both fields. It peels as far as it can, inactivates columns where that
// stalls, and lowers the result (lower.go). Only the dense system of the inactive columns
// depends on the field: dense_gf2.go inverts it, and dense_gf256.go factors it.
//
// A [NullSpace] tells whether a loss can be repaired without writing a program, and
// [FromGenerator] serves the codes that have no sparse H.
package solve

import (
	"errors"
	"slices"
	"sync"

	"github.com/ldpc/ldpc/internal/indexes"
	"github.com/ldpc/ldpc/internal/peel"
	"github.com/ldpc/ldpc/internal/program"
	"github.com/ldpc/ldpc/internal/weighted"
	"github.com/ldpc/ldpc/schedule/tanner"
)

// ErrTooDense is matched by the error for a problem whose dense part is past its limit.
var ErrTooDense = errors.New("the dense part is too large")

// ErrUnsuited is the error of [Binary] for a loss that is better left to the compiler.
var ErrUnsuited = errors.New("this loss needs the general compiler")

// Undetermined is the error when the known columns are too few.
type Undetermined struct {
	Columns []int // the wanted columns that they do not determine, rising
	Missing int   // the unknown columns less their rank
}

func (*Undetermined) Error() string { return "the known columns do not determine the wanted ones" }

// A Loss names columns. A program for it reads none of them, and writes just the wanted ones.
type Loss struct {
	Unknown []int
	Wanted  []int // among Unknown
	Zero    []int // known to be zero
}

// Weighted returns the program for a loss, whose wanted columns must be rising. If the
// known columns do not determine them all, the error is an [*Undetermined].
func Weighted(h *weighted.Matrix, loss Loss) (*program.Program, error) {
	s := solvers.Get().(*solver)
	defer solvers.Put(s)
	s.gf256.h = h
	return s.solve(h.Graph(), h, loss, &s.gf256)
}

// Binary returns the program for a loss of a binary matrix. It serves nearly all losses:
// those that peeling solves, and those in which every unknown column is determined.
// For the others, and past the limit, the error is [ErrUnsuited].
func Binary(h *tanner.Graph, loss Loss, limits Limits) (*program.Program, error) {
	s := solvers.Get().(*solver)
	defer solvers.Put(s)
	s.gf2 = gf2Step{h: h, Limits: limits}
	p, err := s.solve(h, nil, loss, &s.gf2)
	s.gf2 = gf2Step{} // the pool must not keep the inverse alive

	// For a few wanted columns, simplifying pays: known ones cancel out of the sums, and
	// so need not be fetched. With more, nearly all are read anyway.
	const few = 8
	if err == nil && len(loss.Wanted) <= few && p.Values > p.Columns {
		p.Finish()
	}
	return p, err
}

// BeyondPeeling returns the unknown columns, rising, that cannot be had without a dense step.
func BeyondPeeling(h *tanner.Graph, unknown []int) []int {
	var p peel.Peeler
	p.Reset(h, unknown)
	p.Peel()
	return indexes.Where[int](p.BitGone, false)
}

// A denseStep solves for the inactive columns, in one field.
type denseStep interface {
	// prepare triangulates the rest of what p has peeled, and does the elimination.
	prepare(p *peel.Peeler, loss Loss) (peel.Triangulation, error)

	// neededRows returns the leftover rows that lower will read.
	neededRows(l *lowering) []int32

	// lower adds the ops that go from the trial values in those rows to the inactive columns.
	lower(l *lowering)
}

// A solver is the memory that one call works in.
type solver struct {
	peeler   peel.Peeler
	lowering lowering
	gf2      gf2Step
	gf256    gf256Step
}

var solvers = sync.Pool{New: func() any { return new(solver) }}

// solve is the driver. h has the coefficients of g, or is nil if all are 1.
func (s *solver) solve(g *tanner.Graph, h *weighted.Matrix, loss Loss, dense denseStep) (*program.Program, error) {
	s.peeler.Reset(g, loss.Unknown)
	t := peel.Triangulation{Steps: s.peeler.Peel()}
	if slices.ContainsFunc(loss.Wanted, func(column int) bool { return !s.peeler.BitGone[column] }) {
		var err error
		if t, err = dense.prepare(&s.peeler, loss); err != nil {
			return nil, err
		}
	}
	return s.lowering.lower(g, h, t, loss, dense), nil
}
