package solve

import (
	"slices"

	"github.com/ldpc/ldpc/internal/gf256"
	"github.com/ldpc/ldpc/internal/indexes"
	"github.com/ldpc/ldpc/internal/peel"
	"github.com/ldpc/ldpc/internal/program"
	"github.com/ldpc/ldpc/internal/weighted"
	"github.com/ldpc/ldpc/schedule/tanner"
)

// A lowering turns a triangulation into ops, in the three parts of Lu and Moura's
// encoder for a stopping set:
//
//  1. The trial pass goes through the steps with every inactive column at zero.
//  2. The leftover rows that then fail give the inactive columns, by the dense step.
//  3. The final pass goes through the steps again.
//
// A step that depends on no inactive column is right after the trial pass. A step that
// is in both passes sums its settled columns only once.
//
// Simplifying would take longer than one run of the program, so a lowering first marks the
// values that are needed, and writes no others.
type lowering struct {
	program.Program
	peel.Triangulation
	graph *tanner.Graph
	h     *weighted.Matrix // nil if all coefficients are 1

	marks   []mark  // by column
	value   []int32 // by column: where the program holds it now; between calls, the column itself
	partial []int32 // by step: the sum of its settled columns, or notKept
}

type mark uint8

const (
	isWanted  mark = 1 << iota
	isPending      // its trial value is not its true one; the other columns are settled
	inTrial        // the dense step needs its trial value
	inFinal        // the wanted columns need its true value
)

const notKept = -2

func (l *lowering) lower(g *tanner.Graph, h *weighted.Matrix, t peel.Triangulation, loss Loss, dense denseStep) *program.Program {
	l.graph, l.h, l.Triangulation = g, h, t
	needsDense := l.markWanted(loss.Wanted)
	isHidden := func(s peel.Step) bool { return l.marks[s.Bit]&isWanted == 0 }
	if h == nil && len(t.Inactive)+len(loss.Zero) == 0 && !slices.ContainsFunc(t.Steps, isHidden) {
		return copyRows(g, t.Steps)
	}
	if needsDense {
		for _, row := range dense.neededRows(l) {
			l.markRow(row, inTrial)
		}
	}
	l.markSources()

	if l.Reset(g.Bits()); h == nil {
		l.Coefs = nil
	}
	for column := len(l.value); column < g.Bits(); column++ {
		l.value = append(l.value, int32(column))
	}
	for _, column := range loss.Zero {
		l.value[column] = program.Zero
	}
	l.trialPass()
	if needsDense {
		dense.lower(l)
		l.finalPass()
	}
	for _, columns := range [...][]int{loss.Unknown, loss.Zero} {
		for _, column := range columns {
			l.value[column] = int32(column)
		}
	}
	return l.Clone()
}

// copyRows is a short cut for the commonest binary repair, in which every step is wanted.
// Each op is then a row less one column.
func copyRows(g *tanner.Graph, steps []peel.Step) *program.Program {
	terms := 0
	for _, s := range steps {
		terms += len(g.Check(int(s.Check))) - 1
	}
	p := program.New(g.Bits(), len(steps), terms)
	for _, s := range steps {
		row := g.Check(int(s.Check))
		at := slices.Index(row, s.Bit)
		p.Srcs = append(append(p.Srcs, row[:at]...), row[at+1:]...)
		p.Write(s.Bit)
	}
	return p
}

// markWanted marks the pending and the wanted columns, and reports whether any is both.
func (l *lowering) markWanted(wanted []int) (needsDense bool) {
	marks := indexes.Zeroed(l.marks, l.graph.Bits())
	for _, column := range l.Inactive {
		marks[column] = isPending
	}
	if len(l.Inactive) > 0 {
		for _, step := range l.Steps {
			var m mark
			for _, column := range l.graph.Check(int(step.Check)) {
				m |= marks[column]
			}
			marks[step.Bit] = m
		}
	}
	for _, column := range wanted {
		marks[column] |= isWanted | inFinal
		needsDense = needsDense || marks[column]&isPending != 0
	}
	l.marks = marks
	return needsDense
}

// markSources passes the need for each step's column on to the others in its row.
func (l *lowering) markSources() {
	for _, step := range slices.Backward(l.Steps) {
		if m := l.marks[step.Bit] & (inTrial | inFinal); m != 0 {
			l.markRow(step.Check, m)
		}
	}
}

func (l *lowering) markRow(row int32, m mark) {
	marks := l.marks
	for _, column := range l.graph.Check(int(row)) {
		marks[column] |= m
	}
}

// trialPass gives the settled columns their true values, and the pending ones their trial values.
func (l *lowering) trialPass() {
	for _, column := range l.Inactive {
		l.value[column] = program.Zero
	}
	l.partial = slices.Grow(l.partial[:0], len(l.Steps))[:len(l.Steps)]
	for i, step := range l.Steps {
		l.partial[i] = notKept
		switch m := l.marks[step.Bit]; {
		case m&(inTrial|inFinal) == 0:
		case m&isPending == 0:
			l.addStep(i)
			l.settle(step.Bit)
		case m&inTrial != 0:
			if m&inFinal != 0 {
				l.keepSettled(i)
			}
			l.addStep(i)
			l.value[step.Bit] = l.Keep()
		}
	}
}

// finalPass gives the pending columns their true values.
func (l *lowering) finalPass() {
	for i, step := range l.Steps {
		if m := l.marks[step.Bit]; m&isPending != 0 && m&inFinal != 0 {
			l.addStep(i)
			l.settle(step.Bit)
		}
	}
}

// settle ends the op that gives a column its true value.
func (l *lowering) settle(column int32) {
	if l.marks[column]&isWanted != 0 {
		l.Write(column)
		l.value[column] = column
	} else {
		l.value[column] = l.Keep()
	}
}

// addStep adds the terms whose sum is step i's column.
func (l *lowering) addStep(i int) {
	if l.partial[i] == notKept {
		l.addOthers(l.Steps[i], 0, 0)
	} else {
		l.addOthers(l.Steps[i], isPending, isPending)
		l.Add(l.partial[i], 1)
	}
}

// keepSettled sums the terms of step i that are the same in both passes, if they are
// enough to pay for a temporary. With coefficients, it may cost a multiplication too.
func (l *lowering) keepSettled(i int) {
	settled, least := 0, 3
	if l.h != nil {
		least++
	}
	for _, column := range l.graph.Check(int(l.Steps[i].Check)) {
		settled += int(^l.marks[column] & isPending / isPending)
	}
	if settled >= least {
		l.addOthers(l.Steps[i], isPending, 0)
		l.partial[i] = l.Keep()
	}
}

// addOthers starts an op with those other columns of a step's row whose marks under mask
// are as given, divided by the coefficient of the step's own column. The columns that
// share that coefficient come last, where they need no multiplication.
func (l *lowering) addOthers(step peel.Step, mask, marks mark) {
	saved := l.value[step.Bit]
	l.value[step.Bit] = program.Zero // which leaves it out
	if l.h == nil {
		l.readMarked(l.graph.Check(int(step.Check)), mask, marks)
	} else {
		l.addMarked(step, mask, marks)
	}
	l.value[step.Bit] = saved
}

// addMarked does the work of addOthers. Which columns it takes cannot be predicted, so it
// writes every term and steps past only those, with no branch.
func (l *lowering) addMarked(step peel.Step, mask, marks mark) {
	columns, coefficients := l.h.Row(int(step.Check))
	t := slices.Index(columns, step.Bit)
	divisor := coefficients[t]
	for t+1 < len(columns) && coefficients[t+1] == divisor {
		t++
	}
	n, values, marked := len(l.Srcs), l.value, l.marks
	srcs, coefs := slices.Grow(l.Srcs, len(columns))[:n+len(columns)], slices.Grow(l.Coefs, len(columns))[:n+len(columns)]
	for range columns {
		t++
		t &= (t - len(columns)) >> 31 // round to the start of the row
		column := columns[t]
		value := values[column]
		srcs[n], coefs[n] = value, gf256.Div(coefficients[t], divisor)
		if uint32(marked[column]&mask^marks)|uint32(value)>>31 == 0 { // Zero is the only negative value
			n++
		}
	}
	l.Srcs, l.Coefs = srcs[:n], coefs[:n]
}

// readMarked is the like for a binary program.
func (l *lowering) readMarked(columns []int32, mask, marks mark) {
	n := len(l.Srcs)
	srcs, values, marked := slices.Grow(l.Srcs, len(columns))[:n+len(columns)], l.value, l.marks
	for _, column := range columns {
		value := values[column]
		if srcs[n] = value; uint32(marked[column]&mask^marks)|uint32(value)>>31 == 0 {
			n++
		}
	}
	l.Srcs = srcs[:n]
}
