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

// A regime is a class of calls that one design serves.
type regime uint8

const (
	short   regime = 1 << iota // the shards are too short to fight for the same sets of a cache
	long                       // they have many pages
	cold                       // the stripe must come from main memory
	far                        // it is cold, or too large to stay near the core
	aligned                    // it is far, and its outputs can be streamed

	regimes // one more than the last combination
)

// isShort leaves out 1 KiB: shards of that size, back to back, fall on only four of the sets.
func isShort(size int) bool { return size < aliasFrom && size != aliasFrom/2 }

// regimeOf classifies a call on that many shards, but for their alignment. It asks
// seemsCold only where the size of the stripe leaves that open.
func regimeOf(shards, size int, cache cpucache.Sizes, seemsCold func() bool) (r regime) {
	total, near := int64(shards)*int64(size), int64(cache.L2)*3/4
	if isShort(size) {
		r, near = short, int64(cache.L3)/4
	} else if size >= 16<<10 {
		r = long
	}
	if total > int64(cache.L3)/4 || total >= worthProbing && seemsCold() {
		r |= cold
	}
	if total > near || r&(cold|short) == cold {
		r |= far
	}
	return r
}

// A profile is what the choice of a design needs to know of a program.
type profile struct {
	inputs, outputs int
	work            int  // its terms, ops and multiplications
	isRepair        bool // of a sparse code: it reads most inputs once or twice, and then solves a dense system
}

// compiles reports whether machine code is faster than the tape, on shards of that size.
func (p profile) compiles(size int, target jit.Target) bool {
	switch {
	case p.work > 1<<17: // fetching its code, of megabytes, would take longer than the sums
		return false
	case p.work < 2*p.inputs+5*p.outputs: // the tape is at the speed of memory
		return false
	}
	// With 16 registers, the tape's long vectors suit a repair better.
	return !p.isRepair || target.Has(jit.AVX512) || isShort(size)
}

// narrowShards is the most shards that the CPU's own prefetchers follow side by side.
const narrowShards = 24

// design returns the fastest design. BenchmarkDesigns shows the alternatives; near each
// threshold they differ by little.
func (p profile) design(r regime, target jit.Target) design {
	d := design{vectors: 1, tile: 512, block: 28, loopShards: 32, perOutput: 3, stream: r&aligned != 0, queue: true}
	switch {
	case !target.Has(jit.AVX512):
		// A turn takes a whole cache line, which leaves too few registers for blocks.
		d.vectors, d.block, d.loopShards = 2, 0, 48
	case r&short != 0 && !p.isRepair:
		d.loopShards = 8 * d.block
	case r&(short|cold) == 0 && p.isRepair:
		d.vectors, d.block = 2, d.block/2
	}
	if d.stream || r&short != 0 { // outputs then do not crowd the sets of the L1 cache
		d.perOutput = 1
	}
	switch {
	case p.inputs+p.outputs <= narrowShards:
		// One loop needs no queue, and several vectors share each address and coefficient.
		d.vectors, d.loopShards, d.queue = 2, 40, false
		if p.outputs <= 3 && p.inputs <= 12 && r&short == 0 && target.Has(jit.AVX512|jit.GFNI) {
			d.vectors = 4 // the registers have room
		}
		if r&cold != 0 {
			d.ahead = 512
		}
	case r&short != 0:
		d.tile, d.queue = 256, r&(cold|far) != 0
	case r&(long|cold) == long|cold && d.stream && p.outputs <= 256: // the L2 cache holds a page of each running sum
		d.tile = 4096
	}
	return d
}
