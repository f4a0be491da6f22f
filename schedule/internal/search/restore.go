package search

import (
	"github.com/ldpc/ldpc/internal/indexes"
	"github.com/ldpc/ldpc/internal/program"
	"github.com/ldpc/ldpc/schedule/internal/lower"
)

// Restore returns a program that writes zero to the shortened bits, and solves for
// the punctured ones. Those that the checks leave free are zero too.
func (p Problem) Restore(shortened, punctured []int) (*program.Program, error) {
	n := p.H.Bits()
	known := indexes.MarkAll(make([]bool, n))
	indexes.Mark(known, punctured, false)
	s, err := p.system(known, nil)
	if err != nil {
		return nil, err
	}
	plan, err := p.plan(s, p.rule(false, 0))
	if err != nil {
		return nil, err
	}
	solved, roles := plan.Solved(n), make([]lower.Role, n)
	for _, bit := range shortened {
		roles[bit] = lower.Zero
	}
	for _, bit := range punctured {
		if roles[bit] = lower.Zero; solved[bit] {
			roles[bit] = lower.Output
		}
	}
	ops, _, err := lower.Lower(p.Monitor, p.H, plan, roles, lower.Style{Tables: true})
	if err != nil {
		return nil, err
	}
	for bit, role := range roles {
		if role == lower.Zero {
			ops.Write(int32(bit))
		}
	}
	ops.Finish()
	return ops, nil
}
