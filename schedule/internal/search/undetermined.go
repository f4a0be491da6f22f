package search

import (
	"slices"

	"github.com/ldpc/ldpc/internal/indexes"
	"github.com/ldpc/ldpc/schedule/internal/algebra"
	"github.com/ldpc/ldpc/schedule/internal/lower"
)

// undetermined returns the outputs that change with the open bits. It finds them
// by running the plan with the known bits at zero and each open bit at one in a
// lane of its own.
func (p Problem) undetermined(plan *algebra.Plan, roles []lower.Role, open []int32) ([]int, error) {
	probing := make([]lower.Role, len(roles))
	var outputs []int
	for bit, role := range roles {
		if probing[bit] = lower.Hidden; role == lower.Output {
			probing[bit] = lower.Output
			outputs = append(outputs, bit)
		}
	}
	for _, bit := range open {
		probing[bit] = lower.Input
	}
	ops, err := p.repairer(plan, probing)
	if err != nil {
		return nil, err
	}
	varies := make([]bool, len(roles))
	indexes.Mark(varies, open, true)
	fixed := slices.DeleteFunc(slices.Clone(outputs), func(bit int) bool { return varies[bit] })
	words := make([]uint64, ops.Values)
	run := func() {
		ops.EvalWords(words)
		fixed = slices.DeleteFunc(fixed, func(bit int) bool {
			varies[bit] = words[bit] != 0
			return varies[bit]
		})
	}
	read := ops.Inputs()
	if len(read) > 64 {
		// Arbitrary values expose nearly all at once, which often ends the search.
		for _, bit := range read {
			words[bit] = indexes.Hash(uint64(bit))
		}
		run()
		clear(words)
	}
	for lanes := range slices.Chunk(read, 64) {
		if err := p.Err(); err != nil {
			return nil, err
		}
		if len(fixed) == 0 {
			break
		}
		for lane, bit := range lanes {
			words[bit] = 1 << lane
		}
		run()
		for _, bit := range lanes {
			words[bit] = 0
		}
	}
	return slices.DeleteFunc(outputs, func(bit int) bool { return !varies[bit] }), nil
}
