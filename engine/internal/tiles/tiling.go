package tiles

import (
	"github.com/ldpc/ldpc/asm"
	"github.com/ldpc/ldpc/internal/cpucache"
	"github.com/ldpc/ldpc/internal/program"
	"github.com/ldpc/ldpc/internal/tape"
)

// A tiling is the set of ways in which a tape spares the caches and the memory.
type tiling uint8

const (
	// A shard that is needed again is copied to a temporary at its first use. Shards
	// tend to lie a power of two apart, so that they fight for a few sets of the L1
	// cache. Temporaries lie side by side.
	copying tiling = 1 << iota

	// Results are written past the caches, which saves reading their old contents.
	streaming

	// What is likely not in the cache is asked for ahead of its use.
	prefetching

	// The prefetches form a queue that moves at an even pace, and keeps the memory busy.
	queueing

	// An op that reads the result of the one before carries on from that sum. On wide
	// tiles this is slower, as more shards are then read side by side.
	chaining

	tilings // one more than the last combination
)

// A usage tells how a program uses its columns.
type usage struct {
	used, written int // columns
	rereads       int // reads of a column after its first use
	nearRereads   int // those so soon after the use before that a copy would be in the L1 cache

	first  []int32 // the first few columns that it uses
	probes []int32 // a few that it reads, far apart
}

// Shorter shards cannot all fall on the same few cache sets.
const aliasFrom = 2048

// A call tells what is known of one run and its shards.
type call struct {
	size    int  // of a shard
	stagger int  // see [cpucache.Stagger]
	cold    bool // they are in main memory, even if they would fit a cache

	canQueue bool // the kernel can prefetch, as all but the portable one can, and the layout can copy
}

// chooseTiling returns the tiling and the bytes of a tile. Near each threshold the two
// sides differ by little; BenchmarkTilings shows them.
func chooseTiling(u usage, s call, cache cpucache.Sizes) (how tiling, tile int) {
	const sum = asm.MaxTile // the most bytes that a kernel holds in registers
	used, l2, l3 := int64(u.used), int64(cache.L2), int64(cache.L3)
	total := used * int64(s.size)
	fitsL2 := func(tile int64) bool { return used*tile <= l2/2 }
	far := total > l3/4 // other cores use the L3 cache too
	local := u.nearRereads >= 2*u.used
	if far && int64(u.written)*int64(s.size) > l2 || s.cold && s.size%64 == 0 {
		how = streaming
	}

	switch {
	case s.size < aliasFrom && s.size > sum && s.cold:
		how, tile = how|prefetching|queueing, sum
	// Tiles that stay in the L1 cache are the fastest to compute on. They take only a few
	// lines from each page, which main memory is slow to give unless they are prefetched.
	case s.size >= aliasFrom && local && (!far || s.canQueue && fitsL2(sum/4)):
		if tile = sum; total > l3/2 && s.stagger != sum && fitsL2(2*sum) {
			tile = 2 * sum
		}
		if s.stagger != tile {
			how |= copying
		}
		if s.cold || total > l3/8 {
			how |= prefetching | queueing
		}
	case s.cold: // the CPU's own prefetching does as well on what is left
		s.cold = false
		return chooseTiling(u, s, cache)
	case total > l3/2 || far && s.size < aliasFrom:
		how, tile = how|prefetching, tape.Page
		if u.rereads <= 2*u.used || u.used <= 32 {
			tile = 2 * sum // so that what is prefetched is still in the L1 cache at its use
		}
	case s.size >= aliasFrom || s.size >= 2*sum && !fitsL2(sum):
		tile = tape.Page
	// A narrower tile is of no use if this one fits, if none comes near to fitting, or
	// if shards are read again before they leave the cache anyway.
	case fitsL2(sum) || used*sum/4 > 2*l2 || local:
		tile = sum
	case fitsL2(sum / 2):
		tile = sum / 2
	default:
		tile = sum / 4
	}
	if min(tile, s.size) <= sum {
		how |= chaining
	}
	return how, tile
}

// measureUsage goes by the number of terms between two uses of a column.
func measureUsage(p *program.Program, cache cpucache.Sizes) (u usage) {
	near := int32(4 * cache.L1 / asm.MaxTile) // about one operand in four is new to the cache
	latest := make([]int32, p.Columns)        // 1 + the term at which it was last used, or 0
	for op, dst := range p.Dst {
		for t := p.Start[op]; t < p.Start[op+1]; t++ {
			src := p.Srcs[t]
			if p.IsTemp(src) {
				continue
			}
			if latest[src] > 0 {
				u.rereads++
				if t-latest[src] < near {
					u.nearRereads++
				}
			}
			latest[src] = t + 1
		}
		if !p.IsTemp(dst) {
			latest[dst] = p.Start[op+1] + 1
			u.written++
		}
	}
	u.probes = probesOf(p.Inputs())
	for column, term := range latest {
		if term > 0 {
			if u.used++; len(u.first) < cpucache.StaggerSample {
				u.first = append(u.first, int32(column))
			}
		}
	}
	return u
}

// probesOf returns a few inputs, far apart, that [cpucache.SeemCold] can go by.
func probesOf(inputs []int32) []int32 {
	if len(inputs) == 0 {
		return nil
	}
	return []int32{inputs[len(inputs)/6], inputs[len(inputs)/2], inputs[len(inputs)*5/6]}
}
