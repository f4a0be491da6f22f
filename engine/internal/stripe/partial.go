package stripe

import (
	"fmt"
	"slices"

	"github.com/klauspost/reedsolomon"

	"github.com/ldpc/ldpc/asm"
)

// The methods in this file see only some of a program's inputs at a time. A
// program is linear, so its outputs are the sum of what each input adds.

func (c *Code) EncodeIdx(dataShard []byte, idx int, parity [][]byte) error {
	switch {
	case len(parity) != c.Parity:
		return reedsolomon.ErrTooFewShards
	case c.Parity == 0:
		return nil
	case idx < 0 || idx >= c.Data:
		return reedsolomon.ErrInvShardNum
	}
	size, err := CompleteSize(parity, c.Parity)
	if err != nil {
		return err
	}
	if len(dataShard) != size {
		return reedsolomon.ErrShardSize
	}
	return c.Accumulate(c.Encoding, parity, c.Data, []Input{{Shard: idx, Value: dataShard}})
}

func (c *Code) Update(shards, newDatashards [][]byte) error {
	if len(newDatashards) != c.Data {
		return reedsolomon.ErrTooFewShards
	}
	size, _, err := CommonSize(shards, c.TotalShards())
	if err != nil {
		return err
	}
	newSize, _, err := CommonSize(newDatashards, c.Data)
	if err != nil {
		return err
	}
	if newSize != size {
		return reedsolomon.ErrShardSize
	}
	var changes []Input
	for i, shard := range newDatashards {
		if len(shard) == 0 {
			continue
		}
		if len(shards[i]) == 0 {
			return reedsolomon.ErrInvalidInput
		}
		changes = append(changes, Input{Shard: i, Value: shard, old: shards[i]})
	}
	parity := shards[c.Data:]
	if slices.ContainsFunc(parity, func(shard []byte) bool { return len(shard) == 0 }) {
		return reedsolomon.ErrInvalidInput
	}
	return c.Accumulate(c.Encoding, parity, c.Data, changes)
}

// Merge adds each shard of input to the same shard of dst.
func Merge(dst, input [][]byte) error {
	if len(dst) != len(input) {
		return fmt.Errorf("%w: cannot merge %d shards into %d", reedsolomon.ErrInvalidInput, len(input), len(dst))
	}
	for i, shard := range input {
		switch {
		case shard == nil:
		case dst[i] == nil:
			return fmt.Errorf("%w: shard %d is in input but not in dst", reedsolomon.ErrInvalidInput, i)
		case len(dst[i]) != len(shard):
			return fmt.Errorf("%w: shard %d has %d bytes in input and %d in dst", reedsolomon.ErrInvalidShardSize, i, len(shard), len(dst[i]))
		case asm.Overlap(dst[i], shard):
			return overlapError(i, i)
		}
	}
	for i, shard := range input {
		addBytes(dst[i], shard)
	}
	return nil
}
