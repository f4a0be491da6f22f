package tiles

import (
	"slices"
	"sync"

	"github.com/ldpc/ldpc/internal/cpucache"
	"github.com/ldpc/ldpc/internal/gf256"
	"github.com/ldpc/ldpc/internal/program"
	"github.com/ldpc/ldpc/internal/tape"
)

// A Once lays out programs that will not run again: in one sweep, in memory that it
// reuses, and with neither copying nor streaming.
type Once struct {
	tape  tape.Tape
	steps []tape.Step
	slot  []int32 // by value, or −1 for a temporary that no later op reads
	free  []int32

	prefetcher prefetcher
}

var onces = sync.Pool{New: func() any { return new(Once) }}

// BorrowOnce returns a Once to use until Release.
func BorrowOnce() *Once { return onces.Get().(*Once) }

// Release gives o back.
func (o *Once) Release() { onces.Put(o) }

// Pass returns a pass of p, which has no ORs, over shards of that size. It is valid until
// the next call of o.
func (o *Once) Pass(p *program.Program, size int) (Pass, error) {
	p = p.Narrow(longestOp)
	steps, slots := o.layOut(p)
	if err := o.tape.Set(p.Columns, slots, steps); err != nil {
		return Pass{}, err
	}
	u := usage{used: len(o.tape.Read()) + len(o.tape.Written()), written: len(o.tape.Written())}
	u.rereads = len(p.Srcs) - u.used // too many, as it counts reads of temporaries
	how, tile := chooseTiling(u, size, 0, cpucache.Here)
	var err error
	if how&prefetching != 0 && size > tape.Page { // on shorter shards, planning costs more than it saves
		err = o.tape.Set(p.Columns, slots, o.prefetcher.insert(steps, p.Columns, slots, how))
	}
	return newPass(&o.tape, tile), err
}

// layOut goes through p backwards. It so meets a temporary first at its last read,
// where it takes a slot, and last where it is written, which frees the slot. No
// reads need counting, and an op whose result nothing reads is left out.
func (o *Once) layOut(p *program.Program) (steps []tape.Step, slotCount int) {
	at := 2*len(p.Srcs) + 2*len(p.Dst)
	o.steps, o.slot = slices.Grow(o.steps[:0], at)[:at], slices.Grow(o.slot[:0], p.Values)[:p.Values]
	steps, slot, free, slots := o.steps, o.slot, o.free[:0], int32(p.Columns)
	for v := range slot {
		if slot[v] = -1; v < p.Columns {
			slot[v] = int32(v)
		}
	}
	for op, dst := range slices.Backward(p.Dst) {
		if slot[dst] < 0 {
			continue
		}
		if int(dst) >= p.Columns {
			free = append(free, slot[dst])
		}
		at -= 2
		steps[at], steps[at+1] = tape.Store+tape.Step(slot[dst]), tape.End
		srcs := p.Srcs[p.Start[op]:p.Start[op+1]]
		next := byte(1)
		for i := len(srcs) - 1; i >= 0; i-- {
			s := slot[srcs[i]]
			if s < 0 {
				if last := len(free) - 1; last >= 0 {
					s, free = free[last], free[:last]
				} else {
					s, slots = slots, slots+1
				}
				slot[srcs[i]] = s
			}
			coef := p.Coef(p.Start[op] + int32(i))
			scale := gf256.Div(coef, next)
			next = coef
			// A scale of 1 is written too, and then written over: that spares a branch.
			steps[at-1] = tape.Scale + tape.Step(scale)
			at -= 1 + (int(scale^1)+255)>>8
			steps[at] = tape.Add + tape.Step(s)
		}
	}
	o.free = free
	return steps[at:], int(slots)
}
