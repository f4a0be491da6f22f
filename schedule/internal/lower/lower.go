// Package lower is the compiler's third stage. It turns an [algebra.Plan] into
// XORs by Algorithms 1 to 4 and 7 of the paper, without their branches, since each
// lane of a word would take another.
package lower

import (
	"math/bits"
	"slices"

	"github.com/ldpc/ldpc/internal/peel"
	"github.com/ldpc/ldpc/internal/program"
	"github.com/ldpc/ldpc/schedule/internal/algebra"
	"github.com/ldpc/ldpc/schedule/internal/monitor"
	"github.com/ldpc/ldpc/schedule/tanner"
)

// A Role says what a program does with a bit.
type Role uint8

const (
	Input  Role = iota // known, and may be read
	Output             // unknown, and must be written
	Hidden             // unknown, and must not be written
	Zero               // known to be zero, and must not be read
)

// A Style says how stopping sets are lowered.
type Style struct {
	Correction Correction
	Tables     bool // multiply by the inverse with Four-Russians tables
}

// Each check of the plan has one temporary of each kind, used or not, so that
// neighbouring rows of a circulant get neighbouring temporaries. Those of the dense
// parts come after all of these.
const (
	hiddenTemp  = iota // the hidden bit that the check is solved for
	partialTemp        // the sum of its bits that no reevaluated bit affects
	trialTemp          // its bit, or a key check's value, with the reevaluated bits at zero
	flipTemp           // whether that trial value must be flipped
	tempKinds
)

// A lowering is the program that is being written.
type lowering struct {
	*program.Program
	Style
	h     *tanner.Graph
	roles []Role
	value []int32 // where each bit's final value is; program.Zero until it is solved

	places []int32 // by check of the plan: how many of the others come before it
	rank   int     // the number of those checks

	// These serve the stopping set at hand, and are made for the first.
	state     []bitState
	estimator program.Estimator
}

// Lower is Algorithm 7. It returns ops that solve for the output bits, piece by
// piece, and tells of each piece whether it took label-decide-flip. Hidden bits
// that the plan does not solve for are taken as zero. The ops are not simplified.
func Lower(m monitor.Monitor, h *tanner.Graph, plan *algebra.Plan, roles []Role, style Style) (p *program.Program, flipped []bool, err error) {
	ops, operands := estimate(h, plan)
	l := &lowering{Program: program.New(h.Bits(), ops, operands), Style: style, h: h, roles: roles, value: make([]int32, h.Bits())}
	l.reserveTemps(plan)
	for bit := range l.value {
		l.value[bit] = int32(bit)
		if roles[bit] != Input {
			l.value[bit] = program.Zero
		}
	}
	flipped = make([]bool, len(plan.Pieces))
	for i := range plan.Pieces {
		if err := m.Err(); err != nil {
			return nil, nil, err
		}
		if piece := &plan.Pieces[i]; len(piece.Keys) == 0 {
			l.labelAndDecide(piece.Steps)
		} else {
			flipped[i] = l.stoppingSet(piece)
		}
	}
	return l.Program, flipped, nil
}

// estimate guesses the size of p's program, to spare most of the copying as it grows.
func estimate(h *tanner.Graph, p *algebra.Plan) (ops, operands int) {
	for _, piece := range p.Pieces {
		ops += len(piece.Steps)
		for _, s := range piece.Steps {
			operands += len(h.Check(int(s.Check)))
		}
		for _, key := range piece.Keys {
			operands += len(h.Check(int(key)))
		}
		if g := len(piece.Keys); g > 0 {
			dense := g * (g / max(bits.Len(uint(g))-5, 2))
			ops += 2*len(piece.Steps) + 2*g + dense/8
			operands += 4*len(piece.Steps) + dense + dense/4
		}
	}
	return ops, operands
}

// reserveTemps sets aside the kinds of temporary that the plan can need.
func (l *lowering) reserveTemps(plan *algebra.Plan) {
	kinds := tempKinds
	if plan.Area() == 0 {
		if kinds = hiddenTemp + 1; !slices.Contains(l.roles, Hidden) {
			return
		}
	}
	l.places = make([]int32, l.h.Checks())
	for _, piece := range plan.Pieces {
		for _, s := range piece.Steps {
			l.places[s.Check] = 1
		}
		for _, key := range piece.Keys {
			l.places[key] = 1
		}
	}
	for check, used := range l.places {
		l.places[check] = int32(l.rank)
		l.rank += int(used)
	}
	l.Values += kinds * l.rank
}

func (l *lowering) temp(kind int, check int32) int32 {
	return int32(l.h.Bits()+kind*l.rank) + l.places[check]
}

// decide ends the pending op as the final value of a bit.
func (l *lowering) decide(s peel.Step) {
	if l.roles[s.Bit] == Hidden {
		l.value[s.Bit] = l.Sum(l.temp(hiddenTemp, s.Check))
		return
	}
	if len(l.Pending()) > 0 {
		l.value[s.Bit] = s.Bit
	}
	l.Write(s.Bit)
}

// labelAndDecide is Algorithm 1: each bit is the sum of the others in its check.
func (l *lowering) labelAndDecide(steps []peel.Step) {
	for _, s := range steps {
		// The step's own bit is still zero, and so drops out.
		for _, bit := range l.h.Check(int(s.Check)) {
			l.Read(l.value[bit])
		}
		l.decide(s)
	}
}
