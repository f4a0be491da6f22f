package spread

import (
	"cmp"
	"context"
	"slices"

	"github.com/ldpc/ldpc/internal/placement"
)

// A Plan says where the shards are to be after a repair.
type Plan struct {
	Spread   Spread
	Survives int // folders that can then be lost
}

// Plan finds folders for the shards that none holds. It moves others only if the set then
// survives the loss of more folders, and otherwise would survive that of none or leave a
// folder empty. One that does not exist is no reason, as its name may be mistyped.
//
// The shards do not record where the split put them. But its placement depends only on
// the shape and two counts, so it can be made again and recognized.
func (j *Judge) Plan(ctx context.Context, held Spread, exists func(folder int) bool) (best Plan, err error) {
	folders := j.Folders
	judge := func(s Spread) (Plan, error) {
		survives, err := j.Survives(ctx, s, 0, folders, 1)
		return Plan{s, survives}, err
	}
	mayMove := func(plan Plan) bool {
		for folder, count := range plan.Spread.Counts(folders) {
			if count == 0 && exists(folder) {
				return true
			}
		}
		return plan.Survives == 0
	}
	if best, err = judge(held.filledEvenly(folders)); err != nil || folders == 1 || !mayMove(best) && len(held.lostWith(nil)) == 0 {
		return best, err
	}
	code, err := j.Code()
	if err != nil {
		return best, err
	}
	var strongest Plan // with moves
	// Place is slow to refuse, so it is not asked for what a count rules out.
	for tolerated := 1; tolerated < folders && placement.WorstLoss(len(held), folders, tolerated) <= j.Layout.Parity && ctx.Err() == nil; tolerated++ {
		placed, err := code.Place(folders, tolerated)
		if err != nil {
			break
		}
		placed = held.matched(placed, folders)
		filled, err := judge(held.filledBy(placed))
		if err != nil {
			return best, err
		}
		if filled.Spread.covers(placed) && filled.Survives >= best.Survives {
			filled.Survives = max(filled.Survives, tolerated)
			return filled, nil
		}
		if filled.Survives > best.Survives {
			best = filled
		}
		strongest = Plan{held.movedTo(placed), tolerated}
	}
	if mayMove(best) && strongest.Survives > best.Survives {
		best, err = judge(strongest.Spread) // padding may let it survive more
		best.Survives = max(best.Survives, strongest.Survives)
	}
	return best, cmp.Or(err, ctx.Err())
}

// filledEvenly returns s with each missing shard in the folder that then has fewest.
func (s Spread) filledEvenly(folders int) Spread {
	filled, counts := slices.Clone(s), s.Counts(folders)
	for _, shard := range s.lostWith(nil) {
		emptiest := slices.Index(counts, slices.Min(counts))
		filled.Add(shard, emptiest)
		counts[emptiest]++
	}
	return filled
}

// filledBy returns s with each missing shard where the placement has it.
func (s Spread) filledBy(placed []int) Spread {
	filled := slices.Clone(s)
	for _, shard := range s.lostWith(nil) {
		filled.Add(shard, placed[shard])
	}
	return filled
}

// movedTo returns s with every shard where the placement has it. A shard that is
// in several folders stays in those too, as someone has made the copies.
func (s Spread) movedTo(placed []int) Spread {
	moved := slices.Clone(s)
	for shard, folder := range placed {
		if len(s[shard]) == 1 {
			moved[shard] = nil
		}
		moved.Add(shard, folder)
	}
	return moved
}

// covers reports whether s has every shard where the placement has it.
func (s Spread) covers(placed []int) bool {
	for shard, folder := range placed {
		if !slices.Contains(s[shard], folder) {
			return false
		}
	}
	return true
}

// matched renumbers the folders of a placement so that it agrees with s on as many
// shards as a greedy choice finds. Folders that s says nothing of pair up in order.
func (s Spread) matched(placed []int, folders int) []int {
	type pair struct{ from, to int }
	shared := make(map[pair]int)
	var pairs []pair
	for shard, holders := range s {
		for _, folder := range holders {
			p := pair{placed[shard], folder}
			if shared[p]++; shared[p] == 1 {
				pairs = append(pairs, p)
			}
		}
	}
	slices.SortStableFunc(pairs, func(a, b pair) int { return cmp.Compare(shared[b], shared[a]) })

	number, taken := slices.Repeat([]int{-1}, folders), make([]bool, folders)
	for _, p := range pairs {
		if number[p.from] < 0 && !taken[p.to] {
			number[p.from], taken[p.to] = p.to, true
		}
	}
	for from := range number {
		if number[from] < 0 {
			number[from] = slices.Index(taken, false)
			taken[number[from]] = true
		}
	}
	renumbered := make([]int, len(placed))
	for shard, from := range placed {
		renumbered[shard] = number[from]
	}
	return renumbered
}
