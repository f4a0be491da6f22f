package jit

import (
	"math"
	"math/bits"
	"slices"
)

// Allocate returns a listing that does the same on the target's registers.
//
// The code is a straight line, so it can follow Belady's rule: when it needs a register,
// it takes the one whose value is needed last. A value that leaves its register is
// stored, unless memory has it already. No register outlasts a loop. Instructions whose
// results are not needed are dropped.
func (l *Listing) Allocate() *Listing {
	must(!l.allocated, "second allocation")
	a := allocator{Target: l.Target, values: make([]value, l.registers)}
	next := a.scan(l)
	out := &Listing{geometry: l.geometry, loops: slices.Clone(l.loops), registers: l.Target.registers(), allocated: true}
	for i, loop := range l.loops {
		a.end, a.free = a.now+int32(len(loop.body)), math.MaxUint32>>(32-out.registers)
		a.out = make([]inst, 0, len(loop.body)*5/4)
		for _, in := range loop.body {
			a.instruction(in, next[a.now])
			a.now++
		}
		out.loops[i].body = a.out
	}
	// An odd number of cache lines from turn to turn spreads a slot over the cache's sets.
	out.spills = (a.spills.size + 63) &^ 63
	if a.carried.size > 0 {
		out.pitch = (a.carried.size+63)&^63 | 64
	}
	return out
}

// Instructions are numbered through all loops. This is the number of none.
const never = math.MaxInt32

// A value is the state of a virtual register.
type value struct {
	next, last int32  // the instructions that read it next and last
	reg        Reg    // or nowhere
	home       memory // that has a copy
}

const nowhere Reg = -1

// A slotPool hands out offsets in scratch memory.
type slotPool struct {
	size int
	free []int32
}

func (p *slotPool) take(width int) (offset int32) {
	if n := len(p.free); n > 0 {
		offset, p.free = p.free[n-1], p.free[:n-1]
		return offset
	}
	p.size += width
	return int32(p.size - width)
}

type allocator struct {
	Target
	values          []value
	holds           [32]Reg // the value in each register that is not free
	free            uint32  // a bit for each register
	now, end        int32   // this instruction, and the first of the next loop
	spills, carried slotPool
	out             []inst
}

// scan sets each value's first and last use. For each instruction it returns the next
// use of each source after it.
func (a *allocator) scan(l *Listing) [][3]int32 {
	for v := range a.values {
		a.values[v] = value{next: never, last: -1, reg: nowhere}
	}
	next := make([][3]int32, l.Instructions())
	now := int32(len(next))
	for _, loop := range slices.Backward(l.loops) {
		for i := len(loop.body) - 1; i >= 0; i-- {
			in := &loop.body[i]
			if now--; a.needless(in) {
				continue
			}
			for j, src := range in.sources() {
				next[now][j] = a.values[src].next
			}
			for _, src := range in.sources() {
				v := &a.values[src]
				v.next, v.last = now, max(v.last, now)
			}
		}
	}
	return next
}

func (a *allocator) needless(in *inst) bool { return !in.op.stores() && a.values[in.dst].last < 0 }

func (a *allocator) instruction(in inst, next [3]int32) {
	if a.needless(&in) {
		return
	}
	if in.op == opView {
		a.values[in.dst].home = in.mem
		return
	}
	virtual := in
	srcs := virtual.sources()
	for j, src := range srcs {
		a.values[src].next = next[j]
	}
	if in.op.is(commutative) {
		a.order(srcs, in.op.is(destructive))
	}

	var busy uint32 // registers that this instruction reads
	for _, src := range srcs {
		if r := a.values[src].reg; r != nowhere {
			busy |= 1 << r
		}
	}
	for j, src := range srcs {
		v := &a.values[src]
		if v.reg == nowhere && j == len(srcs)-1 && a.canRead(in.op, v.home) && !a.deservesRegister(v, busy) {
			in.mem = v.home
			break
		}
		if v.reg == nowhere {
			a.load(src, busy)
		}
		in.src[j], busy = v.reg, busy|1<<v.reg
	}

	if in.op == opKeep {
		if in.op = opStore; a.values[srcs[0]].home.size == 0 {
			a.values[srcs[0]].home = in.mem
		}
	}
	if !in.op.stores() {
		in.dst = a.destination(&in, srcs, busy)
		a.occupy(in.dst, virtual.dst)
	}
	a.out = append(a.out, in)
	for _, src := range srcs {
		a.retire(src)
	}
	if !in.op.stores() {
		a.retire(virtual.dst)
	}
}

// order puts first a source whose register can take the result, and last one that
// can stay in memory.
func (a *allocator) order(srcs []Reg, destructive bool) {
	rank := func(src Reg) int64 {
		v := &a.values[src]
		if v.reg != nowhere {
			return -int64(v.next)
		}
		return int64(v.next)
	}
	for i := 1; i < len(srcs); i++ {
		for j := i; j > 0 && rank(srcs[j]) < rank(srcs[j-1]); j-- {
			srcs[j], srcs[j-1] = srcs[j-1], srcs[j]
		}
	}
	// If every register is needed again, a load makes a new one at less cost than a move.
	if last := len(srcs) - 1; destructive && a.values[srcs[0]].next < a.end && a.values[srcs[last]].reg == nowhere {
		srcs[0], srcs[last] = srcs[last], srcs[0]
	}
}

// canRead reports whether op can take its last source from m.
func (a *allocator) canRead(op Op, m memory) bool {
	if op >= opMove {
		return false
	}
	if a.Has(AVX512) {
		return int(m.size) == a.Width || m.size == 8 && op.is(wordwise)
	}
	return int(m.size) == a.Width && forms[op].opcode.extension == 0
}

// deservesRegister reports whether a value that memory has is likely to stay in a
// register until its next use. If not, loading it would be an instruction wasted.
func (a *allocator) deservesRegister(v *value, busy uint32) bool {
	const soon = 32 // instructions
	if v.next >= a.end || v.next > a.now+soon {
		return false
	}
	return a.free != 0 || a.values[a.holds[a.victim(busy)]].next > v.next
}

// destination returns the register for the result of in, whose sources are in place.
func (a *allocator) destination(in *inst, srcs []Reg, busy uint32) Reg {
	if in.op.is(destructive) {
		first := &a.values[srcs[0]]
		if first.next >= a.end || first.home.size > 0 && !a.deservesRegister(first, busy) {
			return a.evict(first.reg)
		}
		r := a.take(busy)
		a.out = append(a.out, inst{op: opMove, dst: r, src: [3]Reg{first.reg}})
		in.src[0] = r
		return r
	}
	for _, src := range srcs {
		if v := &a.values[src]; v.reg != nowhere && v.next >= a.end {
			return a.evict(v.reg)
		}
	}
	return a.take(0)
}

// victim returns the register, other than the busy ones, whose value is needed last. None is free.
func (a *allocator) victim(busy uint32) (victim Reg) {
	furthest := int32(-1)
	for r, held := range a.holds[:a.registers()] {
		if next := a.values[held].next; next > furthest && busy>>r&1 == 0 {
			victim, furthest = Reg(r), next
		}
	}
	return victim
}

// take returns a free register, and frees one that is not busy if it must.
func (a *allocator) take(busy uint32) Reg {
	if a.free != 0 {
		return Reg(bits.TrailingZeros32(a.free))
	}
	return a.evict(a.victim(busy))
}

// evict frees r, and stores its value if that is still needed.
func (a *allocator) evict(r Reg) Reg {
	v := &a.values[a.holds[r]]
	if v.next != never && v.home.size == 0 {
		if v.last >= a.end {
			v.home = memory{carried, a.carried.take(a.Width), uint8(a.Width)}
		} else {
			v.home = memory{spills, a.spills.take(a.Width), uint8(a.Width)}
		}
		a.out = append(a.out, inst{op: opStore, src: [3]Reg{r}, mem: v.home})
	}
	v.reg, a.free = nowhere, a.free|1<<r
	return r
}

func (a *allocator) occupy(r, virtual Reg) {
	a.values[virtual].reg, a.holds[r], a.free = r, virtual, a.free&^(1<<r)
}

func (a *allocator) load(virtual Reg, busy uint32) {
	in := inst{op: opLoad, dst: a.take(busy), mem: a.values[virtual].home}
	if int(in.mem.size) < a.Width {
		in.op = opBroadcast
	}
	a.occupy(in.dst, virtual)
	a.out = append(a.out, in)
}

// retire frees a value's register if this loop has done with it, and its slot if all have.
func (a *allocator) retire(virtual Reg) {
	v := &a.values[virtual]
	if v.next >= a.end && v.reg != nowhere {
		a.evict(v.reg)
	}
	if v.next == never {
		switch v.home.buffer {
		case spills:
			a.spills.free = append(a.spills.free, v.home.offset)
		case carried:
			a.carried.free = append(a.carried.free, v.home.offset)
		}
		v.home = memory{}
	}
}
