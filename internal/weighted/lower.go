package weighted

import (
	"slices"

	"github.com/ldpc/ldpc/internal/indexes"
	"github.com/ldpc/ldpc/internal/program"
)

// A lowering turns a factored system into ops, in the three parts of Lu and Moura's
// encoder for a stopping set:
//
//  1. The trial pass goes through the steps with every inactive column at zero.
//  2. The equations that then fail give the inactive columns, by the dense factors.
//  3. The final pass goes through the steps again.
//
// A step that depends on no inactive column is right after the trial pass. A step that
// is in both passes sums its known columns only once.
type lowering struct {
	program.Program
	marks   []mark  // by column
	value   []int32 // by column: where the program holds it at this point
	partial []int32 // by step: the sum of its settled columns, or notKept
	dense   []int32 // by basis vector
}

type mark uint8

const (
	isWanted  mark = 1 << iota
	isPending      // its trial value is not its true one
	inTrial        // the equations need its trial value
	inFinal        // the wanted columns need its true value
)

const notKept = -2

func (l *lowering) lower(s *system, wanted []int) *program.Program {
	l.Reset(s.h.Columns())
	needsDense := l.markColumns(s, wanted)

	l.value = slices.Grow(l.value[:0], s.h.Columns())[:s.h.Columns()]
	for column := range l.value {
		l.value[column] = int32(column)
	}
	for _, column := range s.Inactive {
		l.value[column] = program.Zero
	}
	l.partial = slices.Grow(l.partial[:0], len(s.Steps))[:len(s.Steps)]
	for i, step := range s.Steps {
		l.partial[i] = notKept
		switch m := l.marks[step.Bit]; {
		case m&(inTrial|inFinal) == 0:
		case m&isPending == 0:
			l.settle(step.Bit, l.addStep(s, i))
		case m&inTrial != 0:
			if m&inFinal != 0 {
				l.keepSettled(s, i)
			}
			l.value[step.Bit] = l.keep(l.addStep(s, i))
		}
	}
	if !needsDense {
		return &l.Program
	}
	l.solveDense(s)
	for i, step := range s.Steps {
		if m := l.marks[step.Bit]; m&isPending != 0 && m&inFinal != 0 {
			l.settle(step.Bit, l.addStep(s, i))
		}
	}
	return &l.Program
}

// markColumns reports whether the wanted columns depend on inactive ones.
func (l *lowering) markColumns(s *system, wanted []int) (needsDense bool) {
	l.marks = indexes.Zeroed(l.marks, s.h.Columns())
	for _, column := range s.Inactive {
		l.marks[column] = isPending
	}
	if len(s.Inactive) > 0 {
		for _, step := range s.Steps {
			var m mark
			for _, column := range s.h.graph.Check(int(step.Check)) {
				m |= l.marks[column]
			}
			l.marks[step.Bit] = m
		}
	}
	for _, column := range wanted {
		l.marks[column] |= isWanted | inFinal
		needsDense = needsDense || l.marks[column]&isPending != 0
	}
	markRow := func(row int32, m mark) {
		for _, column := range s.h.graph.Check(int(row)) {
			l.marks[column] |= m
		}
	}
	if needsDense {
		for _, pivot := range s.lu.pivots {
			markRow(s.equations[pivot], inTrial)
		}
	}
	for _, step := range slices.Backward(s.Steps) {
		if m := l.marks[step.Bit] & (inTrial | inFinal); m != 0 {
			markRow(step.Check, m)
		}
	}
	return needsDense
}

// addStep adds the terms that give step i's column, and returns their divisor.
func (l *lowering) addStep(s *system, i int) (divisor byte) {
	if l.partial[i] == notKept {
		return l.addOthers(s, i, 0, 0)
	}
	divisor = l.addOthers(s, i, isPending, isPending)
	l.Add(l.partial[i], divisor)
	return divisor
}

// keepSettled sums the terms of step i that are the same in both passes, if they are
// enough to pay for a temporary.
func (l *lowering) keepSettled(s *system, i int) {
	settled := 0
	for _, column := range s.h.graph.Check(int(s.Steps[i].Check)) {
		if l.marks[column]&isPending == 0 {
			settled++
		}
	}
	if settled > 3 {
		l.partial[i] = l.keep(l.addOthers(s, i, isPending, 0))
	}
}

// addOthers adds those other columns of step i's row whose marks under mask are as
// given, and returns the coefficient of the step's own column. The columns that share
// it come last, where they need no multiplication.
func (l *lowering) addOthers(s *system, i int, mask, marks mark) byte {
	own := s.Steps[i].Bit
	columns, coefficients := s.h.Row(int(s.Steps[i].Check))
	end := slices.Index(columns, own)
	divisor := coefficients[end]
	for end < len(columns) && coefficients[end] == divisor {
		end++
	}
	// The step's own column is left out as if it were zero.
	saved := l.value[own]
	l.value[own] = program.Zero
	l.addMarked(columns[end:], coefficients[end:], mask, marks)
	l.addMarked(columns[:end], coefficients[:end], mask, marks)
	l.value[own] = saved
	return divisor
}

// addMarked is Add for each column whose marks under mask are as given. Which those are
// cannot be predicted, so it writes every term and steps past only these, with no branch.
func (l *lowering) addMarked(columns []int32, coefficients []byte, mask, marks mark) {
	p := &l.Program
	n := len(p.Srcs)
	srcs, coefs := slices.Grow(p.Srcs, len(columns))[:n+len(columns)], slices.Grow(p.Coefs, len(columns))[:n+len(columns)]
	for t, column := range columns {
		value := l.value[column]
		srcs[n], coefs[n] = value, coefficients[t]
		// Zero is the only negative value.
		if uint32(l.marks[column]&mask^marks)|uint32(value)>>31 == 0 {
			n++
		}
	}
	p.Srcs, p.Coefs = srcs[:n], coefs[:n]
}

// keep divides the pending op, ends it, and returns the value that holds its result.
func (l *lowering) keep(divisor byte) int32 {
	l.Divide(divisor)
	return l.Keep()
}

// settle ends the op that gives a column its true value.
func (l *lowering) settle(column int32, divisor byte) {
	if l.marks[column]&isWanted != 0 {
		l.Divide(divisor)
		l.Write(column)
		l.value[column] = column
	} else {
		l.value[column] = l.keep(divisor)
	}
}

// solveDense gives the inactive columns their values, by forward and back substitution.
// A free one stays at zero: the wanted columns are the same whatever it is.
func (l *lowering) solveDense(s *system) {
	f := &s.lu
	l.dense = l.dense[:0]
	for _, pivot := range f.pivots {
		for t, value := range l.dense {
			l.Add(value, f.vector(t)[pivot])
		}
		columns, coefficients := s.h.Row(int(s.equations[pivot]))
		for t, column := range slices.Backward(columns) {
			l.Add(l.value[column], coefficients[t])
		}
		l.dense = append(l.dense, l.Keep())
	}
	for t, owner := range slices.Backward(f.owners) {
		for _, later := range f.owners[t+1:] {
			l.Add(l.value[s.Inactive[later]], f.factorsOf(int(later))[t])
		}
		l.Add(l.dense[t], 1)
		l.settle(s.Inactive[owner], f.factorsOf(int(owner))[t])
	}
}
