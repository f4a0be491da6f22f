package reedsolomon

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	peer "github.com/klauspost/reedsolomon"

	"github.com/ldpc/ldpc/internal/program/programtest"
)

// A choice is a shape and some options, for both libraries.
type choice struct {
	data, parity int
	ours         []Option
	theirs       []peer.Option
	name         string
	multiple     int // of shard sizes that are sure to be valid
}

func (c *choice) with(name string, ours Option, theirs peer.Option) {
	c.name, c.ours, c.theirs = c.name+" "+name, append(c.ours, ours), append(c.theirs, theirs)
}

func withValue[T bool | int](c *choice, name string, value T, ours func(T) Option, theirs func(T) peer.Option) {
	c.with(fmt.Sprint(name, "=", value), ours(value), theirs(value))
}

func randomChoice(rng *rand.Rand) *choice {
	total := 1 + rng.IntN(8<<rng.IntN(4))
	if rng.IntN(16) == 0 && !testing.Short() {
		total = []int{128, 255, 256, 257, 65 + rng.IntN(192)}[rng.IntN(5)]
	}
	c := &choice{data: 1 + rng.IntN(total), multiple: 1}
	c.parity = total - c.data
	if rng.IntN(40) == 0 {
		c.data, c.parity = rng.IntN(3)-1, rng.IntN(3)-1
	}
	c.name = fmt.Sprintf("%d+%d", c.data, c.parity)
	if total > 256 {
		c.multiple = 64
	}
	for range rng.IntN(4) {
		on := rng.IntN(3) == 0
		switch rng.IntN(24) {
		case 0, 1, 2:
			c.with("Cauchy", WithCauchyMatrix(), peer.WithCauchyMatrix())
		case 3:
			c.with("Jerasure", WithJerasureMatrix(), peer.WithJerasureMatrix())
		case 4:
			c.with("PAR1", WithPAR1Matrix(), peer.WithPAR1Matrix())
		case 5:
			c.with("FastOneParity", WithFastOneParityMatrix(), peer.WithFastOneParityMatrix())
		case 6:
			rows := programtest.NoiseShards(rng, max(c.parity+rng.IntN(6)-1, 0), max(c.data+rng.IntN(6)-1, 0))
			for _, row := range rows {
				for j := range row {
					row[j] &= 3 // so that some repairs are singular
				}
			}
			c.with("Custom", WithCustomMatrix(rows), peer.WithCustomMatrix(rows))
		case 7:
			withValue(c, "LeopardGF", on, WithLeopardGF, peer.WithLeopardGF)
			c.multiple = 64
		case 8:
			withValue(c, "LeopardGF16", on, WithLeopardGF16, peer.WithLeopardGF16)
			c.multiple = 64
		case 9:
			withValue(c, "MaxGoroutines", rng.IntN(5)-1, WithMaxGoroutines, peer.WithMaxGoroutines)
		case 10:
			withValue(c, "AutoGoroutines", rng.IntN(100_000)-10_000, WithAutoGoroutines, peer.WithAutoGoroutines)
		case 11:
			withValue(c, "MinSplitSize", rng.IntN(5000)-500, WithMinSplitSize, peer.WithMinSplitSize)
		case 12:
			withValue(c, "InversionCache", on, WithInversionCache, peer.WithInversionCache)
		case 13:
			withValue(c, "ConcurrentStreams", !on, WithConcurrentStreams, peer.WithConcurrentStreams)
		case 14:
			withValue(c, "SSE2", on, WithSSE2, peer.WithSSE2)
		case 15:
			withValue(c, "SSSE3", on, WithSSSE3, peer.WithSSSE3)
		case 16:
			withValue(c, "AVX2", on, WithAVX2, peer.WithAVX2)
		case 17:
			withValue(c, "GFNI", on, WithGFNI, peer.WithGFNI)
		case 18:
			withValue(c, "NEON", on, WithNEON, peer.WithNEON)
		case 19, 20:
			withValue(c, "AVXGFNI", on, WithAVXGFNI, peer.WithAVXGFNI)
			fallthrough
		case 21:
			withValue(c, "AVX512", on, WithAVX512, peer.WithAVX512)
		}
	}
	return c
}

// clone copies shards with their spare capacity, and keeps nil apart from empty.
func clone(shards [][]byte) [][]byte {
	shards = slices.Clone(shards)
	for i, shard := range shards {
		if shard != nil {
			shards[i] = append(make([]byte, 0, cap(shard)), shard[:cap(shard)]...)[:len(shard)]
		}
	}
	return shards
}

// sameError reports whether two errors are equal, or else are alike ones that were made for the call.
func sameError(ours, theirs error) bool {
	sentinels := []error{
		nil, peer.ErrInvShardCombo, peer.ErrInvShardNum, peer.ErrInvalidInput, peer.ErrInvalidShardSize, peer.ErrMaxShardNum,
		peer.ErrNotSupported, peer.ErrReconstructMismatch, peer.ErrReconstructRequired, peer.ErrShardNoData, peer.ErrShardSize,
		peer.ErrShortData, peer.ErrTooFewShards,
	}
	return ours == theirs || !slices.Contains(sentinels, theirs) && fmt.Sprintf("%T %[1]v", ours) == fmt.Sprintf("%T %[1]v", theirs)
}

// A pair is an encoder from each library.
type pair struct {
	t            *testing.T
	name         string
	ours, theirs fullEncoder
}

// compare makes one call of each encoder, on its own copy of the shards. It requires the same
// error and the same effect on the list and on the memory, and returns the list after the call.
func (p pair) compare(what string, shards [][]byte, call func(fullEncoder, [][]byte) error) [][]byte {
	p.t.Helper()
	ours, theirs := clone(shards), clone(shards)
	ourMemory, theirMemory := slices.Clone(ours), slices.Clone(theirs)
	if got, want := call(p.ours, ours), call(p.theirs, theirs); !sameError(got, want) {
		p.t.Fatalf("%s: %s gives %v, want %v", p.name, what, got, want)
	}
	for i, got := range ours {
		want := theirs[i]
		if !bytes.Equal(got, want) || (got == nil) != (want == nil) || cap(got) != cap(want) {
			p.t.Fatalf("%s: after %s, shard %d differs: length %d and capacity %d, want %d and %d", p.name, what, i, len(got), cap(got), len(want), cap(want))
		}
		if got, want := ourMemory[i], theirMemory[i]; !bytes.Equal(got[:cap(got)], want[:cap(want)]) {
			p.t.Fatalf("%s: after %s, the memory that shard %d had differs", p.name, what, i)
		}
	}
	return theirs
}
