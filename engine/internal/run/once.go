package run

import (
	"slices"
	"sync"

	"github.com/ldpc/ldpc/asm"
	"github.com/ldpc/ldpc/internal/cpucache"
	"github.com/ldpc/ldpc/internal/gf256"
	"github.com/ldpc/ldpc/internal/program"
	"github.com/ldpc/ldpc/internal/tape"
)

// Once has the effect of NewWeighted(p).Shards(k, workers, shards), for a program
// that will not run again. It lays p out in one pass and in borrowed memory, and
// keeps no reference to it. On long shards, a Routine is faster even for one run.
func Once(p *program.Program, k asm.Kernel, workers int, shards [][]byte) error {
	if len(shards) != p.Columns {
		return wrongCount(shards, p.Columns)
	}
	q := quickLayouts.Get().(*quickLayout)
	defer quickLayouts.Put(q)
	steps, slots := q.layOut(p)
	if err := q.tape.Set(p.Columns, slots, steps); err != nil || len(q.tape.Written()) == 0 {
		return err
	}
	written := q.tape.Written()
	u := usage{used: len(q.tape.Read()) + len(written), written: len(written)}
	u.rereads = len(p.Srcs) - u.used // too many, as it counts reads of temporaries
	size := len(shards[written[0]])
	how, tile := chooseTiling(u, size, 0, cpucache.Here)
	if how&prefetching != 0 && size > tape.Page { // on shorter shards, planning costs more than it saves
		if err := q.tape.Set(p.Columns, slots, q.prefetcher.insert(steps, p.Columns, slots, how)); err != nil {
			return err
		}
	}
	return runTape(k, workers, &q.tape, tile, len(p.Srcs), shards)
}

// A quickLayout is a tape that neither copies nor streams, and the memory that makes it.
type quickLayout struct {
	tape  tape.Tape
	steps []tape.Step
	slot  []int32 // by value, or −1 for a temporary that no later op reads
	free  []int32

	prefetcher prefetcher
}

var quickLayouts = sync.Pool{New: func() any { return new(quickLayout) }}

// layOut goes through p backwards. It so meets a temporary first at its last read,
// where it takes a slot, and last where it is written, which frees the slot. No
// reads need counting, and an op whose result nothing reads is left out.
func (q *quickLayout) layOut(p *program.Program) (steps []tape.Step, slotCount int) {
	at := 2*len(p.Srcs) + 2*len(p.Dst)
	q.steps, q.slot = slices.Grow(q.steps[:0], at)[:at], slices.Grow(q.slot[:0], p.Values)[:p.Values]
	steps, slot, free, slots := q.steps, q.slot, q.free[:0], int32(p.Columns)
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
	q.free = free
	return steps[at:], int(slots)
}
