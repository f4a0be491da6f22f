// Package format defines the bytes and the names of the files of a set, as
// docs/shard-format.md specifies them. It knows nothing of folders or of coding.
package format

import (
	"encoding/hex"
	"fmt"
	"math/bits"
)

// The limits of the format. They bound the memory and the time that a header can ask for.
const (
	MaxShards        = 1 << 17
	MaxParityPerData = 100
	MinBlockSize     = 512
	MaxStripeBytes   = 64 << 20 // data and parity
	MaxLength        = 1 << 60
)

// What the writer chooses within those limits. A reader depends on none of it.
const (
	cachedStripeBytes = 16 << 20 // a stripe this large can stay in the last cache until it is written
	largestBlock      = 64 << 10 // larger ones are no faster
	PageBlock         = 4 << 10  // below this, system calls cost more than cache misses
	smallestBlock     = 1 << 10
	WantedStripes     = 16 // so that rot in every file is spread over many stripes
)

// An ID tells a set from all others. It is drawn at random.
type ID [16]byte

func (id ID) String() string { return hex.EncodeToString(id[:]) }

// A Layout is what all headers of a set agree on. It says where each byte lies.
type Layout struct {
	ID           ID
	CodeVersion  int
	Data, Parity int
	BlockSize    int
	Length       int64
	Checksum     Checksum
}

func (l Layout) Shards() int { return l.Data + l.Parity }

// StripeLength returns the number of the original's bytes in a full stripe.
func (l Layout) StripeLength() int64 { return int64(l.Data) * int64(l.BlockSize) }

func (l Layout) Stripes() int64 { return ceilDiv(l.Length, l.StripeLength()) }

// LengthOf returns the number of the original's bytes in a stripe.
func (l Layout) LengthOf(stripe int64) int {
	return int(min(l.Length-stripe*l.StripeLength(), l.StripeLength()))
}

// BlockSizeFor returns the size of the blocks of a stripe that holds length bytes.
func (l Layout) BlockSizeFor(length int) int { return int(ceilDiv(int64(length), int64(l.Data))) }

// Filled returns how many data blocks of a stripe hold bytes of the original. The others
// are padding, which is known without a file. No stripe has less of it than the first.
func (l Layout) Filled(stripe int64) int {
	length := l.LengthOf(stripe)
	return int(ceilDiv(int64(length), int64(max(l.BlockSizeFor(length), 1))))
}

// BlockOffset returns where in its file each shard has its block of a stripe.
func (l Layout) BlockOffset(stripe int64) int64 {
	return HeaderSize + stripe*int64(l.BlockSize+SealSize)
}

func (l Layout) ShardSize() int64 {
	return 2*HeaderSize + l.Stripes()*SealSize + ceilDiv(l.Length, int64(l.Data))
}

// BlocksWithin returns how many whole blocks, with their seals, a shard still
// has when it is cut to size bytes.
func (l Layout) BlocksWithin(size int64) int64 {
	if size >= l.ShardSize()-HeaderSize {
		return l.Stripes()
	}
	return max(size-HeaderSize, 0) / int64(l.BlockSize+SealSize)
}

// SameOriginal reports whether two sets hold one file. The checksum depends on the size
// of the blocks and on their number, so sets that differ in those never seem to.
func (l Layout) SameOriginal(other Layout) bool {
	return l.Length == other.Length && l.Checksum == other.Checksum
}

// SameBlocks reports whether two sets differ in nothing but their IDs, and so their seals.
func (l Layout) SameBlocks(other Layout) bool {
	other.ID = l.ID
	return l == other
}

// CheckShape refuses counts of shards that are past the limits.
func CheckShape(data, parity int64) error {
	switch {
	case data < 1:
		return fmt.Errorf("%d data shards: there must be at least one", data)
	case parity < 0:
		return fmt.Errorf("%d parity shards: the count cannot be negative", parity)
	case data > MaxShards || parity > MaxShards-data:
		return fmt.Errorf("%d+%d shards: the limit is %d in all", data, parity, MaxShards)
	case parity > MaxParityPerData*data:
		return fmt.Errorf("%d+%d shards: the limit is %d parity shards for each data shard", data, parity, MaxParityPerData)
	}
	return nil
}

// ChooseBlockSize returns a power of two that suits l's shape and an original of that length.
func (l Layout) ChooseBlockSize(length int64) int {
	shards := int64(l.Shards())
	fast := min(max(cachedStripeBytes/shards, PageBlock), largestBlock)
	fine := max(length/int64(l.Data*WantedStripes), smallestBlock)
	return 1 << (bits.Len64(uint64(min(fast, fine, MaxStripeBytes/shards))) - 1)
}

func ceilDiv(a, b int64) int64 { return (a + b - 1) / b }
