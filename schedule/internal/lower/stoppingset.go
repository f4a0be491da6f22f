package lower

import (
	"slices"

	"github.com/ldpc/ldpc/internal/peel"
	"github.com/ldpc/ldpc/internal/program"
	"github.com/ldpc/ldpc/schedule/internal/algebra"
)

// A bitState is what lowering knows of a bit of the stopping set at hand.
type bitState struct {
	affected bool   // it depends on a reevaluated bit
	needed   bool   // a key check depends on it
	trial    int32  // its value with the reevaluated bits at zero
	flip     int32  // the difference between that and its final value
	mask     uint64 // the reevaluated bits whose sum flip is, if there are at most 64
}

// A Correction is a way to put right the bits that depend on the reevaluated ones.
type Correction uint8

const (
	Cheaper   Correction = iota // whichever of the two costs less, piece by piece
	Recompute                   // label-decide-recompute
	Flip                        // label-decide-flip
)

// stoppingSet lowers a piece that has key checks, and reports whether it took
// label-decide-flip. Only the steps that lie between a reevaluated bit and a key
// check are looked at twice.
func (l *lowering) stoppingSet(p *algebra.Piece) (flip bool) {
	if l.state == nil {
		l.state = make([]bitState, l.h.Bits())
	}
	before, twice, after := l.classify(p)
	l.labelAndDecide(before)

	if flip = l.Correction == Flip; l.Correction == Cheaper && len(twice) > 0 {
		// The dense part is the same both ways, so it is left out of the comparison.
		outline := &algebra.Piece{Keys: p.Keys, Reevaluated: p.Reevaluated}
		flip = l.try(l.labelDecideFlip, outline, twice) < l.try(l.labelDecideRecompute, outline, twice)
	}
	if flip {
		l.labelDecideFlip(p, twice)
	} else {
		l.labelDecideRecompute(p, twice)
	}

	l.labelAndDecide(after)
	for _, s := range p.Steps {
		l.state[s.Bit].affected = false
	}
	for _, bit := range p.Reevaluated {
		l.state[bit].affected = false
	}
	return flip
}

// classify sorts the steps of p into those that can be solved before the
// reevaluated bits, those that need a trial value, and those that can wait.
func (l *lowering) classify(p *algebra.Piece) (before, twice, after []peel.Step) {
	for _, bit := range p.Reevaluated {
		l.state[bit] = bitState{affected: true, trial: program.Zero}
	}
	for _, s := range p.Steps {
		affected := slices.ContainsFunc(l.h.Check(int(s.Check)), func(bit int32) bool { return l.state[bit].affected })
		l.state[s.Bit] = bitState{affected: affected, trial: program.Zero, flip: program.Zero}
	}
	need := func(check int32) {
		for _, bit := range l.h.Check(int(check)) {
			l.state[bit].needed = true
		}
	}
	for _, key := range p.Keys {
		need(key)
	}
	for _, s := range slices.Backward(p.Steps) {
		if l.state[s.Bit].needed {
			need(s.Check)
		}
	}
	for _, s := range p.Steps {
		switch state := l.state[s.Bit]; {
		case !state.affected:
			before = append(before, s)
		case state.needed:
			twice = append(twice, s)
		default:
			after = append(after, s)
		}
	}
	return before, twice, after
}

// readUnaffected reads the bits of a check that are final already.
func (l *lowering) readUnaffected(check int32) {
	for _, bit := range l.h.Check(int(check)) {
		l.Read(l.value[bit])
	}
}

// trial ends the pending op with the trial values of the check's affected bits
// other than own, and returns its value.
func (l *lowering) trial(check, own int32) int32 {
	for _, bit := range l.h.Check(int(check)) {
		if l.state[bit].affected && bit != own {
			l.Read(l.state[bit].trial)
		}
	}
	return l.Sum(l.temp(trialTemp, check))
}

// reevaluate solves the key checks for the reevaluated bits: equations 7 to 9
// of the paper, for any number of them.
func (l *lowering) reevaluate(p *algebra.Piece) {
	values := make([]int32, len(p.Keys))
	for i, key := range p.Keys {
		l.readUnaffected(key)
		values[i] = l.trial(key, -1)
	}
	finish := func(row int) { l.decide(peel.Step{Check: p.Keys[row], Bit: p.Reevaluated[row]}) }
	if p.Inverse != nil {
		l.Multiply(p.Inverse, values, l.Tables, finish)
		return
	}
	// With no inverse, this is only an outline whose cost is being estimated.
	for row, value := range values {
		l.Read(value)
		l.Read(l.temp(flipTemp, p.Keys[row])) // stands for the rest of the row
		finish(row)
	}
}

// labelDecideRecompute is Algorithms 2 and 4. The first pass keeps each step's sum
// of unaffected bits, so that the second adds only the affected ones.
func (l *lowering) labelDecideRecompute(p *algebra.Piece, twice []peel.Step) {
	partial := make([]int32, len(twice))
	for i, s := range twice {
		l.readUnaffected(s.Check)
		partial[i] = l.Sum(l.temp(partialTemp, s.Check))
		l.Read(partial[i])
		l.state[s.Bit].trial = l.trial(s.Check, s.Bit)
	}
	l.reevaluate(p)
	for i, s := range twice {
		l.Read(partial[i])
		for _, bit := range l.h.Check(int(s.Check)) {
			if l.state[bit].affected {
				l.Read(l.value[bit])
			}
		}
		l.decide(s)
	}
}

// labelDecideFlip is Algorithm 3. Each bit is flipped by some sum of reevaluated
// bits, and the bits that share that sum are one of the paper's vectors. A new
// sum is made from those of the other bits in the check.
func (l *lowering) labelDecideFlip(p *algebra.Piece, twice []peel.Step) {
	for _, s := range twice {
		l.readUnaffected(s.Check)
		l.state[s.Bit].trial = l.trial(s.Check, s.Bit)
	}
	l.reevaluate(p)
	masked := len(p.Keys) <= 64
	vectors := map[uint64]int32{0: program.Zero}
	for i, bit := range p.Reevaluated {
		l.state[bit].flip = l.value[bit]
		if masked {
			l.state[bit].mask = 1 << i
			vectors[1<<i] = l.value[bit]
		}
	}
	for _, s := range twice {
		own := &l.state[s.Bit]
		own.mask = 0
		for _, bit := range l.h.Check(int(s.Check)) {
			if l.state[bit].affected && bit != s.Bit {
				own.mask ^= l.state[bit].mask
				l.Read(l.state[bit].flip)
			}
		}
		if flip, ok := vectors[own.mask]; ok && masked {
			l.Truncate(len(l.Dst))
			own.flip = flip
		} else {
			own.flip = l.Sum(l.temp(flipTemp, s.Check))
			vectors[own.mask] = own.flip
		}
		l.Read(own.trial)
		l.Read(own.flip)
		l.decide(s)
	}
}

// try returns about what an algorithm's ops will cost once simplified, and takes them back.
func (l *lowering) try(algorithm func(*algebra.Piece, []peel.Step), p *algebra.Piece, twice []peel.Step) int64 {
	start := len(l.Dst)
	algorithm(p, twice)
	total := l.estimator.Cost(l.Program, start)
	l.Truncate(start)
	for _, s := range twice {
		l.value[s.Bit] = program.Zero
	}
	for _, bit := range p.Reevaluated {
		l.value[bit] = program.Zero
	}
	return total
}
