package tiles

import (
	"math"
	"slices"

	"github.com/ldpc/ldpc/asm"
	"github.com/ldpc/ldpc/internal/cpucache"
	"github.com/ldpc/ldpc/internal/tape"
)

// A prefetcher puts prefetches into tapes. It reuses its memory from one to the next.
type prefetcher struct {
	latest []int32 // by slot: the step that used it last
	plan   []prefetch
	out    []tape.Step
}

// A prefetch asks for half of a slot, before a certain step.
type prefetch struct{ before, slot int32 }

// insert returns steps with two prefetches, one for each half, ahead of each use of
// a slot that is likely not in the cache.
//
// A core can wait for only a few dozen cache lines at once: a burst of prefetches
// stalls it, and a gap leaves the memory idle. So where they would crowd together,
// they are moved earlier. Those for the first steps fall at the end of the tape, and
// ask for the next tile.
func (p *prefetcher) insert(steps []tape.Step, columns, slots int, how tiling) []tape.Step {
	lead := int32(10) // the least number of steps from a prefetch to the use
	if how&copying != 0 {
		lead = 30 // steps on copies take less time
	}
	p.planMisses(steps, columns, slots, lead)
	plan, length := p.plan, int32(len(steps))
	if len(plan) == 0 {
		return steps
	}
	gap := 0.8 * float64(length) / float64(len(plan)) // the least between two, as a share of the mean
	next := 2 * float64(length)
	for range 2 { // in the second round, the last make way for those of the next tile
		for i := len(plan) - 1; i >= 0; i-- {
			next = min(next-gap, float64(plan[i].before)+0.99)
			plan[i].before = int32(math.Floor(next))
		}
		next += float64(length)
	}

	i, ahead := 0, int32(0) // the next prefetch, and how many tiles on its use is
	advance := func() {
		if i++; i == len(plan) {
			i, ahead = 0, ahead+1
		}
	}
	for plan[i].before+ahead*length < 0 {
		advance()
	}
	out, done := slices.Grow(p.out[:0], len(steps)+len(plan)), int32(0)
	for range plan {
		at := min(max(plan[i].before+ahead*length, done), length-1)
		if at > done && steps[at-1].Op() == tape.Keep {
			at-- // nothing may come between a Keep and its Add
		}
		tiles := min(int(ahead), tape.MaxAhead)
		if int(plan[i].slot) >= columns {
			tiles = 0 // every tile has the same temporaries
		}
		out, done = append(append(out, steps[done:at]...), tape.Prefetch(plan[i].slot, tiles, i%2)), at
		advance()
	}
	p.out = append(out, steps[done:]...)
	return p.out
}

// planMisses plans each prefetch as late as lead allows.
func (p *prefetcher) planMisses(steps []tape.Step, columns, slots int, lead int32) {
	evicted := int32(cpucache.Here.L2 / asm.MaxTile) // steps after which a slot is taken to be gone
	p.latest, p.plan = slices.Grow(p.latest[:0], slots)[:slots], p.plan[:0]
	// A temporary is still where the tile before left it, but a column has moved on.
	for i, s := range steps {
		if s.Caches() {
			p.latest[s.Operand()] = int32(i - len(steps))
		}
	}
	for j := range columns {
		p.latest[j] = -evicted - 1
	}
	for i, s := range steps {
		if s.Caches() {
			if int32(i)-p.latest[s.Operand()] > evicted {
				half := prefetch{int32(i) - lead, s.Operand()}
				p.plan = append(p.plan, half, half)
			}
			p.latest[s.Operand()] = int32(i)
		}
	}
}
