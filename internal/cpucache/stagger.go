package cpucache

import (
	"reflect"
	"slices"
)

// An L1 cache puts a line in a set by its address within a page, and a set holds about
// eight lines. So the same bytes of many shards can be in the cache together only if
// the shards start at different places in their pages: if they are staggered.
const (
	line = 64
	page = 4096

	// The two steps by which shards are staggered. They are the widths of the engine's
	// tiles for a stripe in the cache and for one in main memory.
	FineStagger   = 512
	CoarseStagger = 1024
)

// Stride returns how far apart to put shards of that size: a whole number of lines,
// and for long shards one that staggers them.
func Stride(size int) int {
	stride, step := max((size+line-1)&^(line-1), line), FineStagger
	switch {
	case stride < 32<<10: // these lose more by lying on one more page than they gain
		return stride
	case stride >= 512<<10:
		step = CoarseStagger
	}
	if stride%(2*step) == 0 {
		stride += step
	}
	return stride
}

// StaggerSample is the number of shards that [Stagger] looks at.
const StaggerSample = 16

// Stagger returns the finer of the two steps at which the shards with those numbers
// start evenly over a page. It returns 0 if there is none, or if a shard does not start
// on a line. It goes by the first [StaggerSample].
func Stagger(shards [][]byte, numbers []int32) int {
	var fine [page / FineStagger]int
	var coarse [page / CoarseStagger]int
	for _, j := range numbers[:min(len(numbers), StaggerSample)] {
		if len(shards[j]) == 0 {
			return 0
		}
		at := reflect.ValueOf(&shards[j][0]).Pointer() % page
		if at%line != 0 {
			return 0
		}
		fine[at/FineStagger]++
		coarse[at/CoarseStagger]++
	}
	switch { // half as many again as an even share
	case slices.Max(fine[:]) <= 3:
		return FineStagger
	case slices.Max(coarse[:]) <= 6:
		return CoarseStagger
	}
	return 0
}
