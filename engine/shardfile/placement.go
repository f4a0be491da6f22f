package shardfile

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/ldpc/ldpc/engine/erasure"
	"github.com/ldpc/ldpc/internal/placement"
)

// planSplit returns the code of a new set and the slot of each shard, having proven
// that the set survives the loss of as many folders as it is to.
func (j *job) planSplit(l layout) (erasure.Encoder, []slot, error) {
	for i, path := range j.paths {
		if i == len(j.folders) || j.folders[i].path != path { // findFolders left it out
			return nil, nil, namedTwice(j.folders[max(slices.IndexFunc(j.folders, newFolder(path).is), 0)].path, path)
		}
	}
	folders := len(j.folders)
	tolerated := min(folders-1, 1)
	if j.survive != nil {
		tolerated = *j.survive
	}
	if tolerated < 0 {
		return nil, nil, fmt.Errorf("the number of folders that may be lost is %d; it cannot be negative", tolerated)
	} else if tolerated >= folders {
		return nil, nil, fmt.Errorf("if %d may be lost, the shards need at least %d folders, and they would be in %d", tolerated, uint(tolerated)+1, folders)
	}
	if err := checkShape(int64(l.data), int64(l.parity)); err != nil {
		return nil, nil, err
	}
	code, err := l.newCode()
	if err != nil {
		return nil, nil, err
	}
	numbers, err := code.Place(folders, tolerated)
	if refusal := (*erasure.PlacementError)(nil); errors.As(err, &refusal) {
		if j.addParity && refusal.Parity > l.parity {
			l.parity = refusal.Parity
			return j.planSplit(l)
		}
		return nil, nil, &placementError{l, folders, tolerated, refusal}
	} else if err != nil {
		return nil, nil, err
	}
	slots := make([]slot, len(numbers))
	for index, number := range numbers {
		slots[index] = slot{index, j.folders[number]}
	}
	return code, slots, nil
}

// A placementError words an *erasure.PlacementError for folders.
type placementError struct {
	layout             layout
	folders, tolerated int
	cause              *erasure.PlacementError
}

func (e *placementError) Unwrap() error { return e.cause }

func (e *placementError) Error() string {
	l := e.layout
	if e.cause.Parity == 0 {
		return fmt.Sprintf("cannot spread the shards over %d folders, each a failure domain: %v", e.folders, e.cause)
	}
	return fmt.Sprintf("%d+%d shards cannot be placed to survive the loss of any %d of %d folders; %d+%d can", l.data, l.parity, e.tolerated, e.folders, l.data, e.cause.Parity)
}

// A repairPlan says where the shards are to be after a repair.
type repairPlan struct {
	spread   spread
	survives int // folders that can then be lost
}

// planRepair finds folders for the shards that none holds. It moves others only if
// the set then survives the loss of more folders, and otherwise would survive that
// of none or leave a folder empty.
//
// The shards do not record where Split put them. But Split's placement depends
// only on the shape and two counts, so it can be made again and recognized.
func (r *reader) planRepair(held spread) (best repairPlan, err error) {
	folders := len(r.folders)
	if folders == 1 {
		return repairPlan{spread: held.filledEvenly(1)}, nil
	}
	code, err := r.code()
	if err != nil {
		return best, err
	}
	judge := func(s spread) (plan repairPlan, err error) {
		plan.spread = s
		plan.survives, err = r.survives(r.ctx, s, folders, proofBudget)
		return plan, err
	}
	if best, err = judge(held.filledEvenly(folders)); err != nil {
		return best, err
	}
	if !r.mayMove(best) && len(held.lostWith(nil)) == 0 {
		return best, nil
	}
	var strongest repairPlan // with moves
	// Place is slow to refuse, so it is not asked for what a count rules out.
	for tolerated := 1; tolerated < folders && placement.WorstLoss(len(held), folders, tolerated) <= r.layout.parity && r.ctx.Err() == nil; tolerated++ {
		placed, err := code.Place(folders, tolerated)
		if err != nil {
			break
		}
		placed = held.matched(placed, folders)
		filled, err := judge(held.filledBy(placed))
		if err != nil {
			return best, err
		}
		if filled.spread.covers(placed) && filled.survives >= best.survives {
			filled.survives = max(filled.survives, tolerated)
			return filled, nil
		}
		if filled.survives > best.survives {
			best = filled
		}
		strongest = repairPlan{held.movedTo(placed), tolerated}
	}
	if r.mayMove(best) && strongest.survives > best.survives {
		best = strongest
	}
	return best, r.ctx.Err()
}

// mayMove reports whether a plan is poor enough to justify moving sound shards. A
// folder that does not exist is no reason, as its name may be mistyped.
func (r *reader) mayMove(plan repairPlan) bool {
	counts := plan.spread.counts(len(r.folders))
	return plan.survives == 0 || slices.ContainsFunc(r.folders, func(f *folder) bool { return counts[f.number] == 0 && !f.isAbsent() })
}

// filledEvenly returns s with each missing shard in the folder that then has fewest.
func (s spread) filledEvenly(folders int) spread {
	filled, counts := slices.Clone(s), s.counts(folders)
	for _, shard := range s.lostWith(nil) {
		emptiest := slices.Index(counts, slices.Min(counts))
		filled.add(shard, emptiest)
		counts[emptiest]++
	}
	return filled
}

// filledBy returns s with each missing shard where the placement has it.
func (s spread) filledBy(placed []int) spread {
	filled := slices.Clone(s)
	for _, shard := range s.lostWith(nil) {
		filled.add(shard, placed[shard])
	}
	return filled
}

// movedTo returns s with every shard where the placement has it. A shard that is
// in several folders stays in those too, as someone has made the copies.
func (s spread) movedTo(placed []int) spread {
	moved := slices.Clone(s)
	for shard, folder := range placed {
		if len(s[shard]) == 1 {
			moved[shard] = nil
		}
		moved.add(shard, folder)
	}
	return moved
}

// covers reports whether s has every shard where the placement has it.
func (s spread) covers(placed []int) bool {
	for shard, folder := range placed {
		if !slices.Contains(s[shard], folder) {
			return false
		}
	}
	return true
}

// matched renumbers the folders of a placement so that it agrees with s on as many
// shards as a greedy choice finds. Folders that s says nothing of pair up in order.
func (s spread) matched(placed []int, folders int) []int {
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
