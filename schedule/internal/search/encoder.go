package search

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/ldpc/ldpc/internal/program"
	"github.com/ldpc/ldpc/schedule/internal/algebra"
	"github.com/ldpc/ldpc/schedule/internal/decompose"
	"github.com/ldpc/ldpc/schedule/internal/lower"
	"github.com/ldpc/ldpc/schedule/internal/monitor"
)

// ErrNoMessage is matched by the error for a matrix whose only codeword is zero.
var ErrNoMessage = errors.New("the code has no message bits")

// NoMessage returns the error for an H whose rank is its number of columns.
func (p Problem) NoMessage() error {
	return fmt.Errorf("%w: its %d rows have rank %d, as many as it has columns; it may be stored transposed",
		ErrNoMessage, p.H.Checks(), p.H.Bits())
}

// An attempt spends about this much work on candidates and on programs, counted in
// ones of H and in operands. Counting work and not time keeps it deterministic.
const (
	candidateBudget = 1 << 20
	programBudget   = 1 << 19

	maxCandidates = 16
	maxPrograms   = 6
)

// attempt returns the program of least cost that it finds for one choice of known
// bits and one method. It tries all the checks, then only the lightest that span H,
// and then shares sums in the better of the two.
func (p Problem) attempt(known []bool) (*Result, error) {
	best, err := p.cheapest(known, nil)
	if err != nil {
		return nil, err
	}
	// Where many checks are redundant, it matters more which ones are dropped than
	// how the rest are peeled.
	if rank := best.Plan.Rank(); !p.Paper && p.H.Ones() <= candidateBudget && p.nonEmptyChecks()-rank > rank/16 {
		light, err := p.onLightChecks(known)
		if err == nil {
			best = cheaper(best, light)
		} else if !errors.Is(err, monitor.ErrTooDense) {
			return nil, err
		}
	}
	if len(best.Srcs) > program.MaxSharedOperands {
		return best, nil
	}
	shared, err := p.encoder(best.Plan, true)
	if err != nil {
		return nil, err
	}
	return cheaper(best, shared), nil
}

func (p Problem) nonEmptyChecks() (count int) {
	for check := range p.H.Checks() {
		count += min(len(p.H.Check(check)), 1)
	}
	return count
}

func cheaper(a, b *Result) *Result {
	if a == nil || b.Cost() < a.Cost() {
		return b
	}
	return a
}

// cheapest makes candidates by many rules, which is quick, and takes those with
// the fewest key checks through the other stages.
func (p Problem) cheapest(known, dropped []bool) (*Result, error) {
	candidates, err := p.candidates(known, dropped)
	if err != nil {
		return nil, err
	}
	var best *Result
	var refusal error
	work := 0
	for _, c := range candidates[:min(len(candidates), maxPrograms)] {
		if work > programBudget {
			break
		}
		plan, err := algebra.Invert(p.Monitor, c)
		if errors.Is(err, monitor.ErrTooDense) {
			refusal = cmp.Or(refusal, err)
			continue
		}
		if err != nil {
			return nil, err
		}
		if plan.Rank() == p.H.Bits() {
			return nil, p.NoMessage()
		}
		r, err := p.encoder(plan, false)
		if err != nil {
			return nil, err
		}
		work += p.H.Ones() + len(r.Srcs)
		best = cheaper(best, r)
	}
	if best == nil {
		return nil, refusal
	}
	return best, nil
}

// candidates returns as many as the budget allows, the smallest dense part first.
func (p Problem) candidates(known, dropped []bool) ([]*decompose.Candidate, error) {
	s, err := p.system(known, dropped)
	if err != nil {
		return nil, err
	}
	count := 1
	if len(s.Cores) > 0 && !p.Paper {
		ones := 1
		for _, core := range s.Cores {
			ones += core.Graph.Ones()
		}
		count = max(min(candidateBudget/ones, maxCandidates, ones/8), 2)
	}
	candidates := make([]*decompose.Candidate, count)
	for i := range candidates {
		if err := p.Progress("peeling", i, count); err != nil {
			return nil, err
		}
		if candidates[i], err = s.Candidate(p.Monitor, p.rule(i%2 == 0, uint64(i/2))); err != nil {
			return nil, err
		}
	}
	slices.SortStableFunc(candidates, func(a, b *decompose.Candidate) int { return cmp.Compare(a.Area(), b.Area()) })
	return candidates, nil
}

// onLightChecks is cheapest on the lightest checks that span H.
func (p Problem) onLightChecks(known []bool) (*Result, error) {
	dropped, err := algebra.HeavyRedundantChecks(p.Monitor, p.H)
	if err != nil {
		return nil, err
	}
	return p.cheapest(known, dropped)
}

// encoder lowers a plan so that it writes all the bits it solves for.
func (p Problem) encoder(plan *algebra.Plan, share bool) (*Result, error) {
	solved := plan.Solved(p.H.Bits())
	roles := make([]lower.Role, len(solved))
	for bit := range roles {
		if solved[bit] {
			roles[bit] = lower.Output
		}
	}
	return p.program(plan, roles, share)
}

// Relower returns the cheapest program for an encoder's plan once some bits have
// other roles.
func (p Problem) Relower(plan *algebra.Plan, roles []lower.Role) (*Result, error) {
	plain, err := p.program(plan, roles, false)
	if err != nil || len(plain.Srcs) > program.MaxSharedOperands {
		return plain, err
	}
	shared, err := p.program(plan, roles, true)
	if err != nil {
		return nil, err
	}
	return cheaper(plain, shared), nil
}

// program lowers a plan and runs the passes. If share is set, those include
// looking for sums that ops have in common.
func (p Problem) program(plan *algebra.Plan, roles []lower.Role, share bool) (*Result, error) {
	style := lower.Style{Correction: p.Correction, Tables: !share || plan.Area() > program.MaxSharedArea}
	ops, flipped, err := lower.Lower(p.Monitor, p.H, plan, roles, style)
	if err != nil {
		return nil, err
	}
	if share {
		ops.Share()
	}
	ops.Finish()
	return &Result{Program: ops, Plan: plan, Flipped: flipped}, nil
}
