package stripe

import (
	"math"

	"github.com/ldpc/ldpc/asm"
	"github.com/ldpc/ldpc/internal/cpucache"
)

const (
	// Alignment is a cache line, and the widest vector.
	Alignment = 64

	// maxSlab keeps the product of a size and a count within an int on any system.
	maxSlab = 1 << 30

	// MaxBytes is more than any machine holds, and less than makes make panic.
	MaxBytes = min(math.MaxInt, 1<<46)
)

// A slab hands out count zeroed and aligned shards of one size, from as few
// allocations as it can. Long ones are staggered, which makes them faster to encode.
type slab struct {
	size, count int
	free        []byte
}

func (s *slab) next() []byte {
	stride := cpucache.Stride(s.size)
	if len(s.free) == 0 {
		s.free = asm.Aligned(stride * max(1, min(s.count, maxSlab/stride)))
	}
	shard := s.free[:s.size:max((s.size+Alignment-1)&^(Alignment-1), Alignment)]
	s.free = s.free[stride:]
	s.count--
	return shard
}

// Allocate returns count aligned shards of size bytes.
func Allocate(count, size int) [][]byte {
	shards := make([][]byte, count)
	memory := slab{size: size, count: count}
	for i := range shards {
		shards[i] = memory.next()
	}
	return shards
}

// Fits reports whether a stripe with shards of that size could exist.
func (c *Code) Fits(size int) bool {
	return size >= 0 && size <= MaxBytes/c.TotalShards()-2*Alignment-cpucache.CoarseStagger
}

func (c *Code) AllocAligned(each int) [][]byte {
	if !c.Fits(each) {
		return nil
	}
	return Allocate(c.TotalShards(), each)
}
