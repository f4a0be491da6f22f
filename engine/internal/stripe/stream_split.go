package stripe

import (
	"fmt"
	"io"
	"slices"

	"github.com/klauspost/reedsolomon"
)

func (s *stream) Split(data io.Reader, dst []io.Writer, size int64) error {
	if size <= 0 {
		return reedsolomon.ErrShortData
	}
	if len(dst) != s.code.Data {
		return reedsolomon.ErrInvShardNum
	}
	if i := slices.Index(dst, nil); i >= 0 {
		return reedsolomon.StreamWriteError{Err: reedsolomon.ErrShardNoData, Stream: i}
	}
	if data == nil {
		return fmt.Errorf("%w: Split was given no reader", reedsolomon.ErrInvalidInput)
	}
	shardSize := (size-1)/int64(len(dst)) + 1
	buffer := make([]byte, min(shardSize, copyBuffer))
	for _, w := range dst {
		filled := min(size, shardSize)
		if err := copyExactly(w, data, filled, buffer); err != nil {
			return err
		}
		if err := copyExactly(w, zeros{}, shardSize-filled, buffer); err != nil {
			return err
		}
		size -= filled
	}
	return nil
}

func (s *stream) Join(dst io.Writer, shards []io.Reader, outSize int64) error {
	if len(shards) < s.code.Data {
		return reedsolomon.ErrTooFewShards
	}
	shards = shards[:s.code.Data]
	if i := slices.Index(shards, nil); i >= 0 {
		return reedsolomon.StreamReadError{Err: reedsolomon.ErrShardNoData, Stream: i}
	}
	if dst == nil {
		return errNoWriter
	}
	return copyExactly(dst, io.MultiReader(shards...), outSize, nil)
}

const copyBuffer = 32 << 10

// copyExactly is io.CopyN with a buffer that thousands of shards can share, and
// reedsolomon's error for input that ends early.
func copyExactly(dst io.Writer, src io.Reader, n int64, buffer []byte) error {
	if n == 0 {
		return nil
	}
	copied, err := io.CopyBuffer(dst, io.LimitReader(src, n), buffer)
	if err == nil && copied != n {
		return reedsolomon.ErrShortData
	}
	return err
}

// zeros is an endless stream of zero bytes.
type zeros struct{}

func (zeros) Read(p []byte) (int, error) {
	clear(p)
	return len(p), nil
}
