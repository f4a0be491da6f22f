// Package stripe is what the erasure codes share: it checks shards, encodes, verifies and
// repairs them, caches the repairs, and splits, joins and streams.
//
// It holds only routines. It does not know where their programs come from, nor how they
// run. Methods that have a namesake in github.com/klauspost/reedsolomon do what that does,
// and return its errors.
package stripe

import (
	"github.com/klauspost/reedsolomon"

	"github.com/ldpc/ldpc/asm"
)

// A Routine is a program that is ready to run, as a [run.Routine] is. The methods are
// documented there.
type Routine interface {
	Shards(k asm.Kernel, workers int, shards [][]byte) error
	Verify(k asm.Kernel, workers int, shards [][]byte) (bool, error)
	Weights(k asm.Kernel, weights []byte, first, count int, inputs []int) error
	Inputs() []int32
	Sources() int
	Footprint() int64
}

// A Code is a systematic code, and what it runs on. It is safe for concurrent use.
type Code struct {
	Data, Parity int
	Kernel       asm.Kernel
	Workers      int
	MinShare     int // if positive, the fewest bytes of a shard that a worker gets

	// Encoding computes the parity shards from the data shards.
	Encoding Routine

	// Solve returns the routine that computes the wanted shards of a loss. It must not
	// keep the loss.
	Solve func(Loss) (Routine, error)

	Shortcut Shortcut // or nil
}

// A Shortcut solves some losses with routines that are slower to run than those of
// [Code.Solve], but much quicker to make.
type Shortcut interface {
	// Suits reports whether it is the quicker way through one stripe with shards of that size.
	Suits(absent, wanted, size int) bool
	Solve(Loss) (Routine, error)
}

func (c *Code) DataShards() int        { return c.Data }
func (c *Code) ParityShards() int      { return c.Parity }
func (c *Code) TotalShards() int       { return c.Data + c.Parity }
func (c *Code) ShardSizeMultiple() int { return 1 }

// Run runs a routine of this code on its kernel and workers.
func (c *Code) Run(r Routine, shards [][]byte) error {
	return r.Shards(c.Kernel, c.workersFor(shards), shards)
}

func (c *Code) workersFor(shards [][]byte) int {
	if c.MinShare <= 0 || c.Workers == 1 {
		return c.Workers
	}
	size := 0
	for _, shard := range shards {
		size = max(size, len(shard))
	}
	return min(c.Workers, max(size/c.MinShare, 1))
}

func (c *Code) Encode(shards [][]byte) error {
	if _, err := CompleteSize(shards, c.TotalShards()); err != nil {
		return err
	}
	return c.Run(c.Encoding, shards)
}

func (c *Code) Verify(shards [][]byte) (bool, error) {
	if _, err := CompleteSize(shards, c.TotalShards()); err != nil {
		return false, err
	}
	return c.Encoding.Verify(c.Kernel, c.workersFor(shards), shards)
}

// CommonSize returns the length of the shards that are not empty, and how many
// are empty. There must be count shards. Its errors are reedsolomon's own
// values, unwrapped, because callers compare them with ==.
func CommonSize(shards [][]byte, count int) (size, empty int, err error) {
	if len(shards) != count {
		return 0, 0, reedsolomon.ErrTooFewShards
	}
	for _, shard := range shards {
		switch {
		case len(shard) == 0:
			empty++
		case len(shard) == size:
		case size == 0:
			size = len(shard)
		default:
			return 0, 0, reedsolomon.ErrShardSize
		}
	}
	if size == 0 {
		return 0, 0, reedsolomon.ErrShardNoData
	}
	return size, empty, nil
}

// CompleteSize is CommonSize for shards of which none may be empty.
func CompleteSize(shards [][]byte, count int) (int, error) {
	size, empty, err := CommonSize(shards, count)
	if empty > 0 {
		return 0, reedsolomon.ErrShardSize
	}
	return size, err
}
