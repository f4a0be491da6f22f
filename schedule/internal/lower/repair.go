package lower

import (
	"slices"

	"github.com/ldpc/ldpc/internal/gf2"
	"github.com/ldpc/ldpc/internal/indexes"
	"github.com/ldpc/ldpc/internal/peel"
	"github.com/ldpc/ldpc/internal/program"
	"github.com/ldpc/ldpc/schedule/internal/algebra"
	"github.com/ldpc/ldpc/schedule/tanner"
)

// Repair is [Lower] by label-decide-recompute, for one piece whose program may run
// only once. Simplifying would take longer than such a run, so it finds out first
// which values are needed, and writes a program that is finished as it stands.
// The piece must solve for every unknown bit in its checks.
func Repair(h *tanner.Graph, p *algebra.Piece, roles []Role) *program.Program {
	r := &repair{h: h, roles: roles, marks: make([]mark, len(roles))}
	for _, bit := range p.Reevaluated {
		r.marks[bit] = affected | reevaluated
	}
	if len(p.Keys) > 0 {
		r.markAffected(p.Steps)
	}
	r.markNeeded(p.Steps, affected)
	inverse, bits, keys := r.neededPart(p)
	for _, key := range keys {
		r.needForTrial(key)
	}
	r.markNeeded(p.Steps, 0)

	steps := make([]peel.Step, 0, len(p.Steps))
	for _, s := range p.Steps {
		if r.marks[s.Bit]&(finalNeeded|trialNeeded) != 0 {
			steps = append(steps, s)
		}
	}
	ops, operands := estimate(h, &algebra.Plan{Pieces: []algebra.Piece{{Steps: steps, Keys: keys}}})
	r.Program, r.values = program.New(len(roles), ops, operands), make([]values, len(roles))
	partial := r.firstPass(steps)
	sums := make([]int32, len(keys))
	for i, key := range keys {
		r.readUnaffected(key, -1)
		sums[i] = r.writeTrial(key, -1)
	}
	r.MultiplyRandom(inverse, sums, func(row int) { r.writeFinal(bits[row]) })
	r.secondPass(steps, partial)
	return r.Program
}

// Steps is [Repair] for a pseudo-tree with no bit that is Zero, as most repairs are.
// It overwrites steps.
func Steps(h *tanner.Graph, steps []peel.Step, roles []Role) *program.Program {
	isHidden := func(s peel.Step) bool { return roles[s.Bit] == Hidden }
	if slices.ContainsFunc(steps, isHidden) {
		steps = neededSteps(h, steps, roles)
	}
	operands := 0
	for _, s := range steps {
		operands += len(h.Check(int(s.Check))) - 1
	}
	// Each op is a check less one bit.
	p := program.New(h.Bits(), len(steps), operands)
	for _, s := range steps {
		check := h.Check(int(s.Check))
		at := slices.Index(check, s.Bit)
		p.Srcs = append(append(p.Srcs, check[:at]...), check[at+1:]...)
		p.Write(s.Bit)
	}
	if slices.ContainsFunc(steps, isHidden) {
		temps := make([]int32, len(roles))
		for op, bit := range p.Dst {
			if roles[bit] == Hidden {
				temps[bit] = p.NewTemp()
				p.Dst[op] = temps[bit]
			}
		}
		for i, bit := range p.Srcs {
			p.Srcs[i] = max(bit, temps[bit]) // a temporary's number is above every column's
		}
	}
	return p
}

// neededSteps drops, in place, the steps that lead to no output.
func neededSteps(h *tanner.Graph, steps []peel.Step, roles []Role) []peel.Step {
	needed := make([]bool, len(roles))
	kept := len(steps)
	for _, s := range slices.Backward(steps) {
		if needed[s.Bit] || roles[s.Bit] == Output {
			indexes.Mark(needed, h.Check(int(s.Check)), true)
			kept--
			steps[kept] = s
		}
	}
	return steps[kept:]
}

type repair struct {
	*program.Program
	h      *tanner.Graph
	roles  []Role
	marks  []mark   // by bit
	values []values // by unknown bit
}

// values says where a bit is, with the reevaluated bits at zero and in the end.
type values struct{ trial, final int32 }

type mark uint8

const (
	affected    mark = 1 << iota // it is a reevaluated bit, or depends on one
	reevaluated                  // and so has no trial value but zero
	trialNeeded
	finalNeeded
)

func (r *repair) markAffected(steps []peel.Step) {
	for _, s := range steps {
		var all mark
		for _, bit := range r.h.Check(int(s.Check)) {
			all |= r.marks[bit]
		}
		r.marks[s.Bit] = all & affected
	}
}

// markNeeded goes from the last step to the first. Given affected, it finds the final
// values that the affected outputs need. Given 0, it finds what the trial values and
// the other outputs need, which cannot add to those.
func (r *repair) markNeeded(steps []peel.Step, which mark) {
	for _, s := range slices.Backward(steps) {
		own := r.marks[s.Bit]
		if own&affected == which && (own&finalNeeded != 0 || r.roles[s.Bit] == Output) {
			for _, bit := range r.h.Check(int(s.Check)) {
				r.marks[bit] |= finalNeeded
			}
		} else if own&trialNeeded != 0 {
			r.needForTrial(s.Check)
		}
	}
}

func (r *repair) needForTrial(check int32) {
	for _, bit := range r.h.Check(int(check)) {
		if r.marks[bit]&affected != 0 {
			r.marks[bit] |= trialNeeded
		} else {
			r.marks[bit] |= finalNeeded
		}
	}
}

// neededPart returns the reevaluated bits that are needed, the key checks that those
// depend on, and the part of the inverse between them.
func (r *repair) neededPart(p *algebra.Piece) (inverse *gf2.Matrix, bits, keys []int32) {
	var rows []int
	for row, bit := range p.Reevaluated {
		if r.marks[bit]&finalNeeded != 0 || r.roles[bit] == Output {
			rows, bits = append(rows, row), append(bits, bit)
		}
	}
	if len(rows) == 0 {
		return new(gf2.Matrix), nil, nil
	} else if len(rows) == len(p.Keys) {
		return p.Inverse, bits, p.Keys
	}
	byKey := p.Inverse.Pick(rows).Transpose()
	rows = rows[:0]
	for row, key := range p.Keys {
		if slices.Max(byKey.Row(row)) != 0 {
			rows, keys = append(rows, row), append(keys, key)
		}
	}
	return byKey.Pick(rows).Transpose(), bits, keys
}

// firstPass gives the unaffected bits their final values and the others their trial
// values. It returns, by step, the sum of its unaffected bits if that was kept.
func (r *repair) firstPass(steps []peel.Step) (partial []int32) {
	partial = make([]int32, len(steps))
	for i, s := range steps {
		partial[i] = program.Zero
		switch own := r.marks[s.Bit]; {
		case own&affected == 0:
			r.readUnaffected(s.Check, s.Bit)
			r.writeFinal(s.Bit)
		case own&trialNeeded != 0:
			r.readUnaffected(s.Check, s.Bit)
			if own&finalNeeded != 0 && len(r.Pending()) > 2 {
				partial[i] = r.NewTemp()
				r.Write(partial[i])
				r.Read(partial[i])
			}
			r.values[s.Bit].trial = r.writeTrial(s.Check, s.Bit)
		}
	}
	return partial
}

// secondPass gives the affected bits their final values.
func (r *repair) secondPass(steps []peel.Step, partial []int32) {
	for i, s := range steps {
		if r.marks[s.Bit]&(affected|finalNeeded) != affected|finalNeeded {
			continue
		}
		if r.Read(partial[i]); partial[i] == program.Zero {
			r.readUnaffected(s.Check, s.Bit)
		}
		for _, bit := range r.h.Check(int(s.Check)) {
			if r.marks[bit]&affected != 0 && bit != s.Bit {
				r.Read(r.values[bit].final)
			}
		}
		r.writeFinal(s.Bit)
	}
}

func (r *repair) readUnaffected(check, own int32) {
	srcs := r.Srcs
	for _, bit := range r.h.Check(int(check)) {
		if role := r.roles[bit]; role == Input {
			srcs = append(srcs, bit)
		} else if role != Zero && r.marks[bit]&affected == 0 && bit != own {
			srcs = append(srcs, r.values[bit].final)
		}
	}
	r.Srcs = srcs
}

// writeTrial ends the pending op with the trial values of a check's bits other than
// own, and returns its value.
func (r *repair) writeTrial(check, own int32) int32 {
	for _, bit := range r.h.Check(int(check)) {
		if r.marks[bit]&(affected|reevaluated) == affected && bit != own {
			r.Read(r.values[bit].trial)
		}
	}
	temp := r.NewTemp()
	r.Write(temp)
	return temp
}

func (r *repair) writeFinal(bit int32) {
	if r.values[bit].final = bit; r.roles[bit] == Hidden {
		r.values[bit].final = r.NewTemp()
	}
	r.Write(r.values[bit].final)
}
