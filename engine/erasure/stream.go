package erasure

import (
	"fmt"

	"github.com/klauspost/reedsolomon"

	"github.com/ldpc/ldpc/engine/internal/stripe"
)

// NewStream is [New] for shards that are read and written as streams. The parity
// is the same. The result is safe for concurrent use, and each call holds one
// block of every Shard: see [WithStreamBlockSize].
func NewStream(data, parity int, opts ...Option) (reedsolomon.StreamEncoder, error) {
	return NewStreamC(data, parity, false, false, opts...)
}

// NewStreamC is [NewStream] with the choice to read all streams at the same
// time, and to write all streams at the same time.
func NewStreamC(data, parity int, concurrentReads, concurrentWrites bool, opts ...Option) (reedsolomon.StreamEncoder, error) {
	c, err := newEncoder(data, parity, opts)
	if err != nil {
		return nil, err
	}
	size := c.config.streamBlock
	if size == 0 {
		size = min(max((32<<20)/c.TotalShards()&^255, 256), 1<<20)
	}
	if !c.Fits(size) {
		return nil, fmt.Errorf("%w: %d blocks of %d bytes do not fit in memory", reedsolomon.ErrInvalidInput, c.TotalShards(), size)
	}
	return stripe.NewStream(c.Repairer, size, concurrentReads, concurrentWrites), nil
}
