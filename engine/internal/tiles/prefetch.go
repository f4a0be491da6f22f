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
//
// With [queueing] they are spaced evenly, however early that makes some. Only narrow tiles
// can afford that: of wide ones, what came early would be gone again before its use.
func (p *prefetcher) insert(steps []tape.Step, columns, slots int, how tiling) []tape.Step {
	evicted := int32(cpucache.Here.L2 / asm.MaxTile) // steps after which a slot is taken to be gone
	if how&queueing != 0 {
		evicted = int32(len(steps))
	}
	p.planMisses(steps, columns, slots, evicted)
	plan, length := p.plan, int32(len(steps))
	if len(plan) == 0 {
		return steps
	}
	// The least numbers of steps between two prefetches, and from one to its use.
	mean := float64(length) / float64(len(plan))
	gap, lead := 0.8*mean, 10.0
	if how&queueing != 0 {
		gap, lead = mean, 8*mean
	}
	next := 2 * float64(length)
	for round := range 2 { // in the second, the last make way for those of the next tile
		for i := len(plan) - 1; i >= 0; i-- {
			next = min(next-gap, float64(plan[i].before)+0.99-lead*float64(1-round))
			plan[i].before = int32(math.Floor(next))
		}
		next += float64(length)
	}
	for i := 1; i < len(plan) && how&queueing != 0; i += 2 {
		plan[i].before = plan[i-1].before // both halves together make for fewer branches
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

// planMisses plans each prefetch at its use. A slot is missed if it has not been used for
// more than evicted steps.
func (p *prefetcher) planMisses(steps []tape.Step, columns, slots int, evicted int32) {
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
				half := prefetch{int32(i), s.Operand()}
				p.plan = append(p.plan, half, half)
			}
			p.latest[s.Operand()] = int32(i)
		}
	}
}
