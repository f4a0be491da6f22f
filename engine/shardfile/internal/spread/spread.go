// Package spread reasons about which folders hold which shards: how many of them can be
// lost, and where a repair should put what is missing. Folders are just numbers here.
package spread

import (
	"cmp"
	"context"
	"slices"

	"github.com/ldpc/ldpc/engine/erasure"
	"github.com/ldpc/ldpc/engine/shardfile/internal/format"
	"github.com/ldpc/ldpc/internal/placement"
)

// A Spread lists, for each shard, the folders that hold it.
type Spread [][]int

// Add notes that a folder holds a shard.
func (s Spread) Add(shard, folder int) {
	if !slices.Contains(s[shard], folder) {
		s[shard] = append(slices.Clip(s[shard]), folder) // clones share their lists
	}
}

// Counts returns how many shards each of that many folders holds.
func (s Spread) Counts(folders int) []int {
	counts := make([]int, folders)
	for _, holders := range s {
		for _, folder := range holders {
			counts[folder]++
		}
	}
	return counts
}

// lostWith returns the shards that no folder holds but those that are gone.
func (s Spread) lostWith(gone []int) (lost []int) {
	for shard, holders := range s {
		if !slices.ContainsFunc(holders, func(folder int) bool { return !slices.Contains(gone, folder) }) {
			lost = append(lost, shard)
		}
	}
	return lost
}

// A Judge says what the spreads of one set survive.
type Judge struct {
	Layout    format.Layout
	Folders   int
	Wanted    int // losses of up to so many folders get as much proof as in a split
	Code      func() (erasure.Encoder, error)
	Guarantee func() int // a number of shards that can be lost, whichever they are
}

// proofBudget bounds the combinations of two or more folders that are tried, times
// the number of shards. It allows some 16,000 at 200+50, which take a second or two.
const proofBudget = 1 << 22

// Survives returns the largest n, up to most, for which it can prove that a stripe whose
// blocks are spread as s outlives the loss of any n folders. It may spend 1/share of the budget.
func (j *Judge) Survives(ctx context.Context, s Spread, stripe int64, most, share int) (int, error) {
	counts, filled := s.Counts(j.Folders), j.Layout.Filled(stripe)
	var used []int // the fullest first, as their loss is the likeliest to be fatal
	for folder, count := range counts {
		if count > 0 {
			used = append(used, folder)
		}
	}
	slices.SortStableFunc(used, func(a, b int) int { return counts[b] - counts[a] })

	// survives reports whether the stripe outlives the folders that are gone with any n of the others.
	var survives func(gone []int, n int, others []int) (bool, error)
	survives = func(gone []int, n int, others []int) (bool, error) {
		for i := 0; n > 0 && i < len(others); i++ {
			if ok, err := survives(append(gone, others[i]), n-1, others[i+1:]); !ok {
				return false, err
			}
		}
		code, err := j.Code()
		if err = cmp.Or(err, ctx.Err()); err != nil || n > 0 {
			return err == nil, err
		}
		isPadding := func(shard int) bool { return filled <= shard && shard < j.Layout.Data }
		return code.Repairable(slices.DeleteFunc(s.lostWith(gone), isPadding))
	}

	most = max(min(most, len(used)-1), 0)
	worst := len(s.lostWith(nil)) // bounds the shards lost with n folders
	for n := 1; n <= most; n++ {
		budget := proofBudget / share / len(s)
		if worst += counts[used[n-1]]; n <= j.Wanted {
			budget = erasure.MaxPlacementWork / share / len(s)
		}
		if n > 1 && placement.Combinations(len(used), n, budget) > budget {
			if worst > j.Guarantee() {
				return n - 1, nil
			}
		} else if ok, err := survives(nil, n, used); !ok {
			return n - 1, err
		}
	}
	return most, nil
}
