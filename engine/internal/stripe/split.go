package stripe

import (
	"fmt"
	"io"

	"github.com/klauspost/reedsolomon"
)

func (c *Code) Split(data []byte) ([][]byte, error) {
	if len(data) == 0 {
		return nil, reedsolomon.ErrShortData
	}
	size := (len(data)-1)/c.Data + 1
	if !c.Fits(size) {
		return nil, fmt.Errorf("%w: %d shards of %d bytes do not fit in memory", reedsolomon.ErrInvalidInput, c.TotalShards(), size)
	}

	// The stripe lies in the caller's array as far as whole shards fit there.
	room := data[:min(cap(data), size*c.TotalShards())]
	clear(room[len(data):])
	shards := make([][]byte, c.TotalShards())
	memory := slab{size: size, count: len(shards) - len(room)/size}
	for i := range shards {
		if len(room) >= size {
			shards[i], room = room[:size:size], room[size:]
		} else {
			shards[i] = memory.next()
			room = room[copy(shards[i], room):]
		}
	}
	return shards, nil
}

func (c *Code) Join(dst io.Writer, shards [][]byte, outSize int) error {
	if len(shards) < c.Data {
		return reedsolomon.ErrTooFewShards
	}
	if outSize < 0 {
		return fmt.Errorf("%w: Join was asked for %d bytes", reedsolomon.ErrInvalidInput, outSize)
	}

	// Look before writing, so that dst gets all of the data or none.
	used, left, gap := 0, outSize, false
	for used == 0 || left > 0 {
		if used == c.Data {
			return reedsolomon.ErrShortData
		}
		shard := shards[used]
		if shard == nil {
			return reedsolomon.ErrReconstructRequired
		}
		gap = gap || len(shard) == 0 && left > 0
		left -= len(shard)
		used++
	}
	if gap {
		// An empty shard is a missing one. To skip it would shift all that follows.
		return reedsolomon.ErrReconstructRequired
	}
	if dst == nil {
		return errNoWriter
	}

	for _, shard := range shards[:used] {
		shard = shard[:min(len(shard), outSize)]
		if err := writeAll(dst, shard); err != nil {
			return err
		}
		outSize -= len(shard)
	}
	return nil
}

var errNoWriter = fmt.Errorf("%w: Join was given no writer", reedsolomon.ErrInvalidInput)

// writeAll does not trust w to report a short write.
func writeAll(w io.Writer, p []byte) error {
	n, err := w.Write(p)
	if err == nil && n != len(p) {
		return io.ErrShortWrite
	}
	return err
}
