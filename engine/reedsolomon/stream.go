package reedsolomon

import (
	"cmp"
	"io"
	"slices"
	"sync"

	peer "github.com/klauspost/reedsolomon"

	"github.com/ldpc/ldpc/engine/internal/stripe"
)

// A stream encodes, verifies and repairs on our engine. The other library splits and joins.
type stream struct {
	StreamEncoder
	theirs func() (StreamEncoder, error)
}

// NewStream is [New] for shards that are read and written as streams. It takes at most 256
// shards, and not Leopard.
func NewStream(dataShards, parityShards int, o ...Option) (StreamEncoder, error) {
	opts := configure(o)
	block := cmp.Or(opts.streamBlockSize, opts.shardSize)
	if block <= 0 {
		block = 4 << 20
	}
	if opts.shardSize == 0 && opts.maxGoroutines == 0 {
		opts.shardSize = block
	}
	e := newEncoder(dataShards, parityShards, opts)
	if e == nil {
		return peer.NewStream(dataShards, parityShards, opts.forPeer...)
	}
	theirs := func() (StreamEncoder, error) { return peer.NewStream(dataShards, parityShards, e.peerOptions()...) }
	if e.repairer == nil || !e.code.Fits(block) {
		return theirs()
	}
	return &stream{stripe.NewStream(e.repairer, block, opts.concurrentReads, opts.concurrentWrites), sync.OnceValues(theirs)}, nil
}

// NewStreamC is [NewStream] with [WithConcurrentStreamReads] and [WithConcurrentStreamWrites].
func NewStreamC(dataShards, parityShards int, conReads, conWrites bool, o ...Option) (StreamEncoder, error) {
	return NewStream(dataShards, parityShards, append(slices.Clip(o), WithConcurrentStreamReads(conReads), WithConcurrentStreamWrites(conWrites))...)
}

func (s *stream) Split(data io.Reader, dst []io.Writer, size int64) error {
	theirs, err := s.theirs()
	if err != nil {
		return err
	}
	return theirs.Split(data, dst, size)
}

func (s *stream) Join(dst io.Writer, shards []io.Reader, outSize int64) error {
	theirs, err := s.theirs()
	if err != nil {
		return err
	}
	return theirs.Join(dst, shards, outSize)
}
