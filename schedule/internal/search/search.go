// Package search runs the compiler's stages in order: decompose, algebra, lower,
// and the passes of package program. For an encoder it does so many times over,
// and keeps the best program. For a repair it mostly does so once.
package search

import (
	"github.com/ldpc/ldpc/internal/peel"
	"github.com/ldpc/ldpc/internal/program"
	"github.com/ldpc/ldpc/schedule/internal/algebra"
	"github.com/ldpc/ldpc/schedule/internal/decompose"
	"github.com/ldpc/ldpc/schedule/internal/lower"
	"github.com/ldpc/ldpc/schedule/internal/monitor"
	"github.com/ldpc/ldpc/schedule/tanner"
)

// A Problem is a matrix, and how to go about it.
type Problem struct {
	H *tanner.Graph
	monitor.Monitor

	Paper      bool  // decompose by the paper's algorithms alone
	PaperMoves int64 // see [decompose.Rule]
	Correction lower.Correction
}

// A Result is an encoder and what it was made from. Its message is the bits that the
// plan does not solve for.
type Result struct {
	*program.Program
	Plan    *algebra.Plan
	Flipped []bool // by piece: whether it was lowered by label-decide-flip
}

// Rank returns the rank of H.
func (p Problem) Rank() (int, error) {
	s, err := p.system(nil, nil)
	if err != nil {
		return 0, err
	}
	plan, err := p.plan(s, decompose.Rule{InactivateChecks: p.H.Checks() <= p.H.Bits()})
	if err != nil {
		return 0, err
	}
	return plan.Rank(), nil
}

// system returns the checks of H on the bits that are not known, without the
// dropped checks. Either set may be nil.
func (p Problem) system(known, dropped []bool) (*decompose.System, error) {
	r := peel.NewResidue(p.H)
	copy(r.BitGone, known)
	copy(r.CheckGone, dropped)
	return decompose.NewSystem(r, r.PeelChecks())
}

// plan takes a system through the first two stages, by one rule.
func (p Problem) plan(s *decompose.System, rule decompose.Rule) (*algebra.Plan, error) {
	c, err := s.Candidate(p.Monitor, rule)
	if err != nil {
		return nil, err
	}
	return algebra.Invert(p.Monitor, c)
}

// rule returns the paper's rule if that was asked for, and else the given one.
func (p Problem) rule(inactivateChecks bool, seed uint64) decompose.Rule {
	return decompose.Rule{Paper: p.Paper, PaperMoves: p.PaperMoves, InactivateChecks: inactivateChecks, Seed: seed}
}
