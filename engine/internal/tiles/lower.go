package tiles

import (
	"slices"

	"github.com/ldpc/ldpc/internal/gf256"
	"github.com/ldpc/ldpc/internal/jit"
	"github.com/ldpc/ldpc/internal/program"
)

// A lowering writes the ops of a program as vector instructions.
type lowering struct {
	*jit.Builder
	design
	p     *program.Program
	regs  []jit.Reg // by value, and then by vector of a turn
	known []bool    // by value: it has its registers

	nibbles map[jit.Reg][2]jit.Reg // the halves of each byte, split in this loop
	terms   []term
}

// mostVectors is the most vectors of each shard that one turn takes.
const mostVectors = 4

// lower returns the instructions of p.
func lower(p *program.Program, target jit.Target, d design) *jit.Listing {
	if d.block > 0 && wantsBlocks(p, d.block) {
		// Each op of a block loads and stores a running sum. That must save reads of inputs.
		if blocked := inBlocks(p, d.block); 2*len(blocked.Dst) < len(p.Srcs) {
			p = blocked
		} else if d.tile >= 512 {
			d.vectors = max(d.vectors, 2)
		}
	}
	p = p.Narrow(longestCompiledOp)
	step := d.vectors * target.Width
	l := lowering{
		Builder: jit.OnShards(target, step, d.tile), design: d, p: p,
		regs: make([]jit.Reg, p.Values*d.vectors), known: make([]bool, p.Values),
		nibbles: map[jit.Reg][2]jit.Reg{},
	}
	written := make([]bool, p.Values)
	for _, dst := range p.Dst {
		written[dst] = true
	}
	streamed := func(shard int32) bool { return written[shard] && d.stream }

	loops := cutLoops(p, d.loopShards, d.perOutput)
	queues := queues(loops, d.tile, d.tile/step, streamed)
	for i, loop := range loops {
		if i > 0 {
			l.NextLoop()
			clear(l.nibbles)
		}
		for op := loop.from; op < loop.to; op++ {
			l.op(op)
		}
		if d.queue {
			l.Queue(queues[i])
		}
		for _, shard := range loop.shards {
			for line := 0; line < step && d.ahead > 0 && !streamed(shard); line += 64 {
				l.Prefetch(jit.Place{Buffer: int(shard), Offset: d.ahead + line})
			}
		}
	}
	return l.Listing()
}

func (l *lowering) place(shard int32, vector int) jit.Place {
	return jit.Place{Buffer: int(shard), Offset: vector * l.Target().Width}
}

// value returns the registers of a value. It loads an input at its first use.
func (l *lowering) value(v int32) []jit.Reg {
	regs := l.regs[int(v)*l.vectors:][:l.vectors]
	if !l.known[v] {
		l.known[v] = true
		for i := range regs {
			regs[i] = l.Load(l.place(v, i), l.Target().Width)
		}
	}
	return regs
}

// op adds up the terms of each coefficient, multiplies those sums, and adds the products.
func (l *lowering) op(op int) {
	p, dst := l.p, l.p.Dst[op]
	l.terms = l.terms[:0]
	for t := p.Start[op]; t < p.Start[op+1]; t++ {
		l.terms = append(l.terms, term{p.Srcs[t], p.Coef(t)})
	}
	slices.SortStableFunc(l.terms, func(a, b term) int { return int(b.coef) - int(a.coef) })

	var empty [mostVectors]sum // one for each vector of a turn
	for i := range empty {
		empty[i] = sum{Builder: l.Builder, or: p.IsOr(op)}
	}
	sums := empty
	for terms := l.terms; len(terms) > 0; {
		coef, groups := terms[0].coef, empty
		if coef == 1 { // these come last, and join the products as they are
			groups = sums
		}
		for ; len(terms) > 0 && terms[0].coef == coef; terms = terms[1:] {
			for i, r := range l.value(terms[0].value) {
				groups[i].add(r)
			}
		}
		if coef == 1 {
			sums = groups
			break
		}
		for i := range l.vectors {
			l.addProduct(&sums[i], groups[i].total(), coef)
		}
	}

	l.known[dst] = true
	for i := range l.vectors {
		r := sums[i].total()
		l.value(dst)[i] = r
		if p.IsTemp(dst) {
			continue
		} else if l.stream {
			l.Stream(l.place(dst, i), r)
		} else {
			l.Store(l.place(dst, i), l.Target().Width, r)
		}
	}
}

// addProduct adds coef·x to s.
func (l *lowering) addProduct(s *sum, x jit.Reg, coef byte) {
	if l.Target().Has(jit.GFNI) {
		s.add(l.Op(jit.Affine, x, l.Splat(gf256.BitMatrices[coef])))
		return
	}
	// Look up the products of the two halves of each byte.
	halves, ok := l.nibbles[x]
	if !ok {
		mask := l.Splat(0x0f0f0f0f0f0f0f0f)
		halves = [2]jit.Reg{l.Op(jit.And, x, mask), l.Op(jit.And, l.OpN(jit.ShiftRight, 4, x), mask)}
		l.nibbles[x] = halves
	}
	products := &gf256.NibbleProducts[coef]
	for i, half := range halves {
		s.add(l.Op(jit.Shuffle, l.Const(products[16*i:][:16]), half))
	}
}

// A sum adds registers as they come, two at a time if the target has a three-way XOR.
type sum struct {
	*jit.Builder
	or    bool // it takes the OR instead
	regs  [3]jit.Reg
	count int
}

func (s *sum) add(r jit.Reg) {
	s.regs[s.count] = r
	if s.count++; s.count == 3 || s.count == 2 && (s.or || !s.Target().Has(jit.AVX512)) {
		s.total()
	}
}

func (s *sum) total() jit.Reg {
	if s.or && s.count == 2 {
		s.regs[0] = s.Op(jit.Or, s.regs[:2]...)
	} else {
		s.regs[0] = s.Sum(s.regs[:s.count]...)
	}
	s.count = 1
	return s.regs[0]
}
