package stripe

import (
	"encoding/binary"
	"iter"
	"sync"
)

// A Loss lists the shards that are absent, in rising order, and marks those of
// them that are wanted. It is held as bytes so that it is its own cache key:
// four for each shard, which hold its index and then the mark in the lowest bit.
type Loss []byte

// AsCanonical marks a loss whose program must have the same sums in every call and
// release, in place of the cheapest: see DecodeIdx. The mark is one last byte.
func (l Loss) AsCanonical() Loss { return append(l, 0) }

// IsCanonical reports whether l came from AsCanonical.
func (l Loss) IsCanonical() bool { return len(l)%4 != 0 }

// losses recycles losses, so that a cached repair allocates nothing.
var losses = sync.Pool{New: func() any { return new(Loss) }}

// Add appends an absent shard, which must be above those before.
func (l Loss) Add(shard int, wanted bool) Loss {
	entry := uint32(shard) << 1
	if wanted {
		entry |= 1
	}
	return binary.LittleEndian.AppendUint32(l, entry)
}

// all yields each absent shard, and whether it is wanted.
func (l Loss) all() iter.Seq2[int, bool] {
	return func(yield func(int, bool) bool) {
		for ; len(l) >= 4; l = l[4:] {
			entry := binary.LittleEndian.Uint32(l)
			if !yield(int(entry>>1), entry&1 != 0) {
				return
			}
		}
	}
}

// Lists returns the absent shards, and those of them that are wanted.
func (l Loss) Lists() (absent, wanted []int) {
	absent, wanted = make([]int, 0, l.Count()), make([]int, 0, l.Count())
	for shard, isWanted := range l.all() {
		absent = append(absent, shard)
		if isWanted {
			wanted = append(wanted, shard)
		}
	}
	return absent, wanted
}

// Count returns the number of absent shards.
func (l Loss) Count() int { return len(l) / 4 }

func (l Loss) countWanted() (count int) {
	for ; len(l) >= 4; l = l[4:] {
		count += int(l[0] & 1)
	}
	return count
}
