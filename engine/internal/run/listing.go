package run

import (
	"github.com/ldpc/ldpc/asm"
	"github.com/ldpc/ldpc/internal/gf256"
	"github.com/ldpc/ldpc/internal/program"
	"github.com/ldpc/ldpc/schedule"
	"github.com/ldpc/ldpc/schedule/tanner"
)

// A listing is a program in the form that the layout passes work on. As in a
// schedule.Program, each value is written once, before it is read.
type listing struct {
	columns  int
	ops      []op
	srcs     []int32
	scales   []byte  // one for each of srcs, as in a program.Program; nil in a program of XORs
	producer []int32 // by value: the op that writes it, or −1 for an input
	uses     []int32 // by value: how often it is read
	used     []int32 // the columns that are read or written
	idle     []int32 // the message columns that are not read, being in no check
}

type op struct {
	dst, from, to int32 // it reads srcs[from:to]
	or            bool
}

func newListing(columns, values int) *listing {
	l := &listing{columns: columns, producer: make([]int32, values), uses: make([]int32, values)}
	for v := range l.producer {
		l.producer[v] = -1
	}
	return l
}

func (l *listing) sources(i int32) []int32 { return l.srcs[l.ops[i].from:l.ops[i].to] }

func (l *listing) isTemp(value int32) bool { return int(value) >= l.columns }

func (l *listing) newTemp() int32 {
	l.producer, l.uses = append(l.producer, -1), append(l.uses, 0)
	return int32(len(l.uses) - 1)
}

// add appends an op without scales.
func (l *listing) add(dst int32, srcs []int32, or bool) { l.addScaled(dst, srcs, nil, or) }

// addScaled appends an op, or several if it has more sources than a kernel takes.
func (l *listing) addScaled(dst int32, srcs []int32, scales []byte, or bool) {
	from := len(l.srcs)
	for {
		take := min(len(srcs), asm.MaxSources-(len(l.srcs)-from))
		if scales != nil {
			l.padScales()
			l.scales, scales = append(l.scales, scales[:take]...), scales[take:]
		}
		if l.srcs, srcs = append(l.srcs, srcs[:take]...), srcs[take:]; len(srcs) == 0 {
			l.close(dst, from, or)
			return
		}
		partial := l.newTemp()
		l.close(partial, from, or)
		from = len(l.srcs)
		l.srcs = append(l.srcs, partial)
	}
}

// padScales gives the scale 1 to the sources that have none yet.
func (l *listing) padScales() {
	for len(l.scales) < len(l.srcs) {
		l.scales = append(l.scales, 1)
	}
}

// scale returns the scale that goes with srcs[i].
func (l *listing) scale(i int32) byte {
	if l.scales == nil {
		return 1
	}
	return l.scales[i]
}

// close makes an op of the sources from the given index on.
func (l *listing) close(dst int32, from int, or bool) {
	for _, src := range l.srcs[from:] {
		l.uses[src]++
	}
	l.producer[dst] = int32(len(l.ops))
	l.ops = append(l.ops, op{dst, int32(from), int32(len(l.srcs)), or})
}

func (l *listing) finish() *listing {
	if l.scales != nil {
		l.padScales()
	}
	l.used = make([]int32, 0, min(l.columns, len(l.srcs)+len(l.ops)))
	for j := range l.columns {
		if l.uses[j] > 0 || l.producer[j] >= 0 {
			l.used = append(l.used, int32(j))
		}
	}
	return l
}

func programListing(p *schedule.Program) *listing {
	l := newListing(p.Graph().Bits(), p.Values())
	ops, srcs := 0, 0
	for op := range p.Ops() {
		ops, srcs = ops+1, srcs+len(op.Srcs)
	}
	l.ops, l.srcs = make([]op, 0, ops), make([]int32, 0, srcs)
	for op := range p.Ops() {
		l.add(op.Dst, op.Srcs, false)
	}
	for _, j := range p.MessageBits() {
		if l.uses[j] == 0 {
			l.idle = append(l.idle, int32(j))
		}
	}
	return l.finish()
}

func weightedListing(p *program.Program) *listing {
	l := newListing(p.Columns, p.Values)
	l.ops, l.srcs, l.scales = make([]op, 0, len(p.Dst)), make([]int32, 0, len(p.Srcs)), make([]byte, 0, len(p.Srcs))
	for i, dst := range p.Dst {
		from, to := p.Start[i], p.Start[i+1]
		l.addScaled(dst, p.Srcs[from:to], hornerScales(p, from, to), false)
	}
	return l.finish()
}

// checkListing computes each row of h and ORs them all into one more column.
func checkListing(h *tanner.Graph) *listing {
	l := newListing(h.Bits()+1, h.Bits()+1)
	var sums []int32
	for i := range h.Checks() {
		sum := l.newTemp()
		l.add(sum, h.Check(i), false)
		sums = l.collect(sums, sum)
	}
	l.add(int32(h.Bits()), sums, true)
	return l.finish()
}

// weightedCheckListing runs p, and ORs the temporaries that it never reads into one
// more column. To make room for that column, every temporary is numbered one higher.
func weightedCheckListing(p *program.Program) *listing {
	l := newListing(p.Columns+1, p.Values+1)
	renumber := func(value int32) int32 {
		if int(value) >= p.Columns {
			return value + 1
		}
		return value
	}
	srcs, read := make([]int32, len(p.Srcs)), make([]bool, p.Values)
	for i, src := range p.Srcs {
		srcs[i], read[src] = renumber(src), true
	}
	var sums []int32
	for i, dst := range p.Dst {
		from, to := p.Start[i], p.Start[i+1]
		l.addScaled(renumber(dst), srcs[from:to], hornerScales(p, from, to), false)
		if int(dst) >= p.Columns && !read[dst] {
			sums = l.collect(sums, renumber(dst))
		}
	}
	l.add(int32(p.Columns), sums, true)
	return l.finish()
}

// collect adds a sum to those that wait for an OR. Once there are many, it ORs them
// into one, so that they are read while they are still in the cache.
func (l *listing) collect(sums []int32, sum int32) []int32 {
	const batch = 16
	if sums = append(sums, sum); len(sums) <= batch {
		return sums
	}
	union := l.newTemp()
	l.add(union, sums, true)
	return append(sums[:0], union)
}

// hornerScales returns the factors by which Horner's rule multiplies its running sum
// after each of the terms of one op.
func hornerScales(p *program.Program, from, to int32) []byte {
	scales, next := make([]byte, to-from), byte(1)
	for t := to - 1; t >= from; t-- {
		scales[t-from], next = gf256.Div(p.Coef(t), next), p.Coef(t)
	}
	return scales
}
