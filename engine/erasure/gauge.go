package erasure

import (
	"errors"
	"math"

	"github.com/ldpc/ldpc/internal/solve"
)

// A gauge tells a [Receiver] when the shards so far are worth solving for the data.
//
// At first it only counts. When enough may have come, it looks at the loss: it peels, and finds
// the dimension of what is left by dense elimination. That many more shards are needed. If they are
// few, it follows which of the next ones help; otherwise it counts them and looks again.
type gauge struct {
	code *code

	needed int // more shards that the data needs at least
	wait   int // shards until the next look; more than needed if work is being put off

	follows bool // whether space is current, so that only a shard that narrows it counts
	space   solve.NullSpace
	unknown []int

	looks  int
	budget float64 // what is left of the cubes of the sizes of dense systems
}

// The comment of Receiver states the bound that these give.
const (
	mostInactive = 8192 // columns in one dense system
	denseBudget  = 2 * mostInactive * mostInactive * mostInactive

	// After so many looks, or while a look is too dear, the parity is let pass in as many parts.
	mostLooks = 64

	// Following more dimensions costs more than looking again when that many shards have come.
	mostFollowed = 256
)

func (g *gauge) reset(c *code) {
	const mostKept = 1024 // inactive columns, whose tables the next stripe may use again
	if g.space.Inactivated() > mostKept {
		g.space = solve.NullSpace{}
	}
	g.code, g.needed, g.wait, g.follows, g.looks, g.budget = c, c.Data, c.Data, false, 0, denseBudget
}

// add counts the shard of that index, which is new in shards. If it returns true, the caller
// must solve for the data, and call refused if that fails.
func (g *gauge) add(index int, shards [][]byte) (enough bool) {
	if g.follows {
		g.space.Learn(index)
		g.need(g.space.Dimension())
	} else if g.needed, g.wait = max(g.needed-1, 0), g.wait-1; g.wait == 0 && !g.code.isMDS {
		g.look(shards)
	}
	return g.wait == 0
}

// mayBeEnough reports whether the shards may determine the data, for all that the gauge knows.
func (g *gauge) mayBeEnough() bool { return g.needed == 0 }

func (g *gauge) need(shards int) { g.needed, g.wait = shards, shards }

// putOff waits for at least so many shards, and for enough to bound the number of looks.
func (g *gauge) putOff(shards int) {
	g.follows, g.wait = false, max(g.wait, shards, g.code.Parity/mostLooks+1)
}

func (g *gauge) look(shards [][]byte) {
	g.looks++
	g.unknown = appendAbsent(g.unknown[:0], shards)
	limit := min(int(math.Cbrt(g.budget)), mostInactive)
	err := g.space.Reset(g.code.h(), g.unknown, limit)
	inactive := g.space.Inactivated()
	if inactive <= limit {
		g.budget = max(g.budget-math.Pow(float64(inactive), 3), 0)
	}
	if err != nil {
		g.putOff(inactive - limit) // each shard spares about one inactive column at best
		return
	}
	g.need(g.space.Dimension())
	g.follows = g.needed <= mostFollowed && g.space.CanFollow()
	if !g.follows && g.needed > 0 && g.looks > mostLooks {
		g.putOff(0)
	}
}

// refused takes in the error of solving for the data.
func (g *gauge) refused(err error) {
	if u := (*solve.Undetermined)(nil); errors.As(err, &u) {
		g.needed = u.Missing
	}
	if g.wait == 0 { // the solver finds it harder than the gauge did, so aim lower
		g.budget /= 8
		g.putOff(0)
	}
	g.wait = max(g.wait, g.needed)
}

func appendAbsent(absent []int, shards [][]byte) []int {
	for i, shard := range shards {
		if shard == nil {
			absent = append(absent, i)
		}
	}
	return absent
}
