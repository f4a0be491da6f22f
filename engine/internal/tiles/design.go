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
	short    regime = iota // shards too short to fight for the same sets of a cache
	near                   // a stripe that the L2 cache can hold
	far                    // a larger one
	streamed               // a larger one whose outputs are aligned
	paged                  // the same, with shards of many pages

	regimes
)

// regimeOf classifies a call on that many shards. aligned tells whether it could stream.
func regimeOf(shards, size int, aligned bool, cache cpucache.Sizes) regime {
	switch {
	case size < aliasFrom:
		return short
	case int64(shards)*int64(size) <= int64(cache.L2)*3/4:
		return near
	case !aligned:
		return far
	case size < 16<<10:
		return streamed
	}
	return paged
}

// narrowShards is the most shards that the CPU's own prefetchers follow side by side.
const narrowShards = 24

// designFor returns the design for a program on that many shards. BenchmarkDesigns shows
// the alternatives; near each threshold they differ by little.
func designFor(r regime, shards int, target jit.Target) design {
	d := design{vectors: 1, tile: 512, block: 28, loopShards: 32, perOutput: 3, stream: r >= streamed, queue: true}
	if !target.Has(jit.AVX512) {
		// A turn takes a whole cache line, which leaves too few registers for blocks.
		d.vectors, d.block, d.loopShards = 2, 0, 48
	}
	switch {
	case shards <= narrowShards:
		// One loop needs no queue, and two vectors share each address and coefficient.
		d.vectors, d.loopShards, d.queue = 2, 40, false
		if d.stream {
			d.perOutput = 1
		}
		if r >= far {
			d.ahead = 512
		}
	case r == short && target.Has(jit.AVX512):
		d.loopShards, d.perOutput = 8*d.block, 1
	case r == short:
		d.perOutput = 1
	case r == streamed:
		d.perOutput = 1
	case r == paged && shards <= 2000: // beyond that, the running sums of a page leave the L2 cache
		d.tile, d.perOutput = 4096, 1
	case r == paged:
		d.perOutput = 1
	}
	return d
}
