package search

import (
	"errors"
	"math/bits"
	"slices"
	"sync"

	"github.com/ldpc/ldpc/internal/indexes"
	"github.com/ldpc/ldpc/internal/peel"
	"github.com/ldpc/ldpc/internal/program"
	"github.com/ldpc/ldpc/schedule/internal/algebra"
	"github.com/ldpc/ldpc/schedule/internal/decompose"
	"github.com/ldpc/ldpc/schedule/internal/lower"
)

// Repair returns a program that computes the wanted bits and reads no unknown one.
// Roles says the same as those lists, by bit, and shortened whether any is [lower.Zero].
// If some wanted bit is not determined,
// the error is an [*Undetermined].
func (p Problem) Repair(unknown, wanted []int, roles []lower.Role, shortened bool) (*Result, error) {
	peeler := peelers.Get().(*peel.Peeler)
	defer peelers.Put(peeler)
	ops, err := p.solveQuickly(peeler, unknown, wanted, roles, shortened)
	if ops != nil && len(wanted) <= fewWanted && ops.Values > ops.Columns {
		ops.Finish()
	} else if ops == nil && err == nil {
		peeler.Reset(p.H, unknown)
		ops, err = p.solveStalled(peeler.Residue, peeler.Peel(), roles)
	}
	if err != nil {
		return nil, err
	}
	return &Result{Program: ops, Inputs: inputs(ops, roles)}, nil
}

// For up to so many wanted bits, simplifying pays: known bits cancel out of the
// sums, and so need not be fetched. With more, nearly all are read anyway.
const fewWanted = 8

var peelers = sync.Pool{New: func() any { return new(peel.Peeler) }}

// solveQuickly handles nearly all repairs: those that peeling solves, and those in
// which every unknown bit is determined. For the others it returns nil.
func (p Problem) solveQuickly(peeler *peel.Peeler, unknown, wanted []int, roles []lower.Role, shortened bool) (*program.Program, error) {
	peeler.Reset(p.H, unknown)
	steps := peeler.Peel()
	if !slices.ContainsFunc(wanted, func(bit int) bool { return !peeler.BitGone[bit] }) {
		if shortened {
			return lower.Repair(p.H, &algebra.Piece{Steps: steps}, roles), nil
		}
		return lower.Steps(p.H, steps, roles), nil
	}
	if p.Paper || len(unknown) > p.H.Checks() {
		return nil, nil
	}
	piece, err := algebra.InvertWhole(p.Monitor, p.H, peeler.Triangulate(0))
	if piece == nil || err != nil {
		return nil, err
	}
	return lower.Repair(p.H, piece, roles), nil
}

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
		if !errors.As(err, new(*Undetermined)) {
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
			return nil, &Undetermined{undetermined, len(open)}
		}
	}
	return p.repairer(plan, roles)
}

// inputs lists the input columns that p reads, in rising order.
func inputs(p *program.Program, roles []lower.Role) []int {
	read := make([]uint64, (p.Values+63)/64)
	for _, src := range p.Srcs {
		read[src>>6] |= 1 << (src & 63)
	}
	list := make([]int, 0, min(len(p.Srcs), len(roles)))
	for i, word := range read {
		for ; word != 0; word &= word - 1 {
			if bit := 64*i + bits.TrailingZeros64(word); bit < len(roles) && roles[bit] == lower.Input {
				list = append(list, bit)
			}
		}
	}
	return list
}
