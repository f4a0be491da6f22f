package tiles

import (
	"github.com/ldpc/ldpc/internal/cpucache"
	"github.com/ldpc/ldpc/internal/jit"
)

// A design is one way to compile a program.
type design struct {
	vectors int // of each shard, in one turn of a loop
	tile    int // in bytes
	block   int // the inputs that the registers take at a time, or 0 to keep the program's order

	loopShards, perOutput int // see cutLoops

	stream bool // outputs go past the caches, which saves reading their old contents
	queue  bool // prefetch through a queue
	ahead  int  // if not 0, prefetch each shard so many bytes further on
}

// A regime is a class of calls that one design serves. It goes by what a call shows: the
// length and the addresses of its shards. Whether they are in a cache, it cannot tell.
type regime uint8

const (
	short   regime = 1 << iota // the shards are too short to fight for the same sets of a cache
	long                       // they have many pages
	far                        // the stripe is too large to stay near the core
	aligned                    // it is far, and its outputs can be streamed

	regimes // one more than the last combination
)

// regimeOf classifies a call on that many shards, but for their alignment.
func regimeOf(shards, size int, cache cpucache.Sizes) regime {
	total := int64(shards) * int64(size)
	switch {
	case size < aliasFrom && total > int64(cache.L3)/4:
		return short | far
	case size < aliasFrom:
		return short
	case total <= int64(cache.L2)*3/4:
		return 0
	case size < 16<<10:
		return far
	}
	return long | far
}

// narrowShards is the most shards that the CPU's own prefetchers follow side by side.
const narrowShards = 24

// designFor returns the design for a program on that many shards. BenchmarkDesigns shows
// the alternatives; near each threshold they differ by little.
func designFor(r regime, shards int, target jit.Target) design {
	d := design{vectors: 1, tile: 512, block: 28, loopShards: 32, perOutput: 3, stream: r&aligned != 0, queue: true}
	if !target.Has(jit.AVX512) {
		// A turn takes a whole cache line, which leaves too few registers for blocks.
		d.vectors, d.block, d.loopShards = 2, 0, 48
	}
	if d.stream || r&short != 0 { // outputs then do not crowd the sets of the L1 cache
		d.perOutput = 1
	}
	switch {
	case shards <= narrowShards:
		// One loop needs no queue, and two vectors share each address and coefficient.
		d.vectors, d.loopShards, d.queue = 2, 40, false
		if r&far != 0 {
			d.ahead = 512
		}
	case r&short != 0 && target.Has(jit.AVX512):
		d.loopShards = 8 * d.block
	case r&long != 0 && d.stream && shards <= 2000: // beyond that, a page of each running sum leaves the L2 cache
		d.tile = 4096
	}
	return d
}
