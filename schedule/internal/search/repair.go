package search

import (
	"errors"
	"slices"
	"sync"

	"github.com/ldpc/ldpc/internal/indexes"
	"github.com/ldpc/ldpc/internal/peel"
	"github.com/ldpc/ldpc/internal/program"
	"github.com/ldpc/ldpc/internal/solve"
	"github.com/ldpc/ldpc/schedule/internal/algebra"
	"github.com/ldpc/ldpc/schedule/internal/decompose"
	"github.com/ldpc/ldpc/schedule/internal/lower"
)

// Repair returns the program for a loss, which roles describes a second time, by bit. If
// some wanted bit is not determined, the error is a [*solve.Undetermined].
//
// Package solve serves nearly all losses. The others go through the compiler's stages.
func (p *Problem) Repair(loss solve.Loss, roles []lower.Role) (*program.Program, error) {
	limits := solve.Limits{Inactive: p.DenseLimit, Monitor: &p.Monitor}
	if p.Paper {
		limits.Inactive = 0
	}
	ops, err := solve.Binary(p.H, loss, limits)
	if err != solve.ErrUnsuited {
		return ops, err
	}
	peeler := peelers.Get().(*peel.Peeler)
	defer peelers.Put(peeler)
	peeler.Reset(p.H, loss.Unknown)
	return p.solveStalled(peeler.Residue, peeler.Peel(), roles)
}

var peelers = sync.Pool{New: func() any { return new(peel.Peeler) }}

// repairer lowers a plan and runs the passes that are quick.
func (p Problem) repairer(plan *algebra.Plan, roles []lower.Role) (*program.Program, error) {
	// Comparing the two corrections would take longer than it saves.
	ops, _, err := lower.Lower(p.Monitor, p.H, plan, roles, lower.Style{Correction: lower.Recompute, Tables: true})
	if err != nil {
		return nil, err
	}
	ops.Finish()
	return ops, nil
}

// solveStalled solves for outputs of which peeling has left some in r, after the steps in first.
func (p Problem) solveStalled(r peel.Residue, first []peel.Step, roles []lower.Role) (*program.Program, error) {
	degree := make([]int, p.H.Checks())
	unknown := indexes.Where[int32](r.BitGone, false)
	for _, bit := range unknown {
		for _, check := range p.H.Bit(int(bit)) {
			degree[check]++
		}
	}
	var degrees []int // of the checks that have unknown bits, rising
	for check, d := range degree {
		if r.CheckGone[check] = d == 0; d > 0 {
			degrees = append(degrees, d)
		}
	}
	if len(unknown) <= len(degrees) {
		return p.solveResidue(r, first, roles, false)
	}
	// With more unknown bits than checks, the caller may have fetched just what a
	// few checks need. Those have few unknown bits, so try the lightest first.
	slices.Sort(degrees)
	for count := 2; count <= len(degrees)/2; {
		most := degrees[count-1]
		part := peel.Residue{Graph: p.H, BitGone: slices.Clone(r.BitGone), CheckGone: make([]bool, len(degree))}
		for check, d := range degree {
			part.CheckGone[check] = d == 0 || d > most
		}
		ops, err := p.solveResidue(part, first, roles, true)
		if !errors.As(err, new(*solve.Undetermined)) {
			return ops, err
		}
		tried, _ := slices.BinarySearch(degrees, most+1)
		count = 4 * tried
	}
	return p.solveResidue(r, first, roles, true)
}

// solveResidue solves for the outputs from the checks in r. It is wide if it has
// more bits than checks.
func (p Problem) solveResidue(r peel.Residue, first []peel.Step, roles []lower.Role, wide bool) (*program.Program, error) {
	s, err := decompose.NewSystem(r, first)
	if err != nil {
		return nil, err
	}
	plan, err := p.plan(s, p.rule(wide, 0))
	if err != nil {
		return nil, err
	}
	var open []int32 // unknown bits that can have any value
	for bit, solved := range plan.Solved(len(roles)) {
		if !solved && (roles[bit] == lower.Hidden || roles[bit] == lower.Output) {
			open = append(open, int32(bit))
		}
	}
	if len(open) > 0 {
		undetermined, err := p.undetermined(plan, roles, open)
		if err != nil {
			return nil, err
		}
		if len(undetermined) > 0 {
			return nil, &solve.Undetermined{Columns: undetermined, Missing: len(open)}
		}
	}
	return p.repairer(plan, roles)
}
