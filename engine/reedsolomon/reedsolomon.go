// Package reedsolomon is a faster github.com/klauspost/reedsolomon, for programs that must
// keep the parity that they have stored. Change the import path, and nothing else.
//
// It has every exported name of that library's v1.14.2, whose documentation applies. The
// interfaces and errors are that library's own, so type assertions and == hold. At every
// shape and with every option, the shards are the same, byte for byte. It is never LDPC:
// see package [github.com/ldpc/ldpc/engine/erasure] for that.
//
// Up to 256 shards it needs far fewer multiplications, repairs without inverting a matrix,
// and compiles what is used often to machine code. Leopard, longer codes, and CPUs with
// neither AVX2 nor NEON are left to that library.
//
// The code for recent shapes and losses is shared by all encoders, within 64 MiB. So [New]
// is cheap enough to call for each stripe.
//
// One behaviour differs. A stream that is shorter than the others, or whose reader fails
// with [io.ErrUnexpectedEOF], is always an error here. That library can take it for the end
// of all streams, and report success.
package reedsolomon

import (
	peer "github.com/klauspost/reedsolomon"
)

type (
	// An Encoder encodes and repairs stripes of one shape.
	Encoder = peer.Encoder

	// Extensions has the further methods of every [Encoder].
	Extensions = peer.Extensions

	// A StreamEncoder is an [Encoder] for shards that are read and written as streams.
	StreamEncoder = peer.StreamEncoder

	// A StreamReadError tells which reader failed.
	StreamReadError = peer.StreamReadError

	// A StreamWriteError tells which writer failed.
	StreamWriteError = peer.StreamWriteError

	// A WorkAllocator lends buffers to Leopard: see [WithWorkAllocator].
	WorkAllocator = peer.WorkAllocator
)

// These are the very values of github.com/klauspost/reedsolomon.
var (
	ErrInvShardCombo       = peer.ErrInvShardCombo
	ErrInvShardNum         = peer.ErrInvShardNum
	ErrInvalidInput        = peer.ErrInvalidInput
	ErrInvalidShardSize    = peer.ErrInvalidShardSize
	ErrMaxShardNum         = peer.ErrMaxShardNum
	ErrNotSupported        = peer.ErrNotSupported
	ErrReconstructMismatch = peer.ErrReconstructMismatch
	ErrReconstructRequired = peer.ErrReconstructRequired
	ErrShardNoData         = peer.ErrShardNoData
	ErrShardSize           = peer.ErrShardSize
	ErrShortData           = peer.ErrShortData
	ErrTooFewShards        = peer.ErrTooFewShards
)

// AllocAligned returns that many slices of each bytes, which start on 64-byte boundaries.
func AllocAligned(shards, each int) [][]byte { return peer.AllocAligned(shards, each) }

// Inv returns 1/e in GF(256), or 0 for 0.
func Inv(e byte) byte { return peer.Inv(e) }

// LowLevel has arithmetic on slices. Its zero value uses the default options.
type LowLevel struct{ peer peer.LowLevel }

// WithOptions replaces the options. It must not run at the same time as other calls.
func (l *LowLevel) WithOptions(opts ...Option) { l.peer.WithOptions(configure(opts).forPeer...) }

// GalMulSlice sets out[i] = c·in[i] in GF(256). It panics if out is shorter than in.
func (l LowLevel) GalMulSlice(c byte, in, out []byte) { l.peer.GalMulSlice(c, in, out) }

// GalMulSliceXor adds c·in[i] to out[i] in GF(256). It panics if out is shorter than in.
func (l LowLevel) GalMulSliceXor(c byte, in, out []byte) { l.peer.GalMulSliceXor(c, in, out) }

// GF16Mul returns a·b in Leopard's GF(2¹⁶).
func (l LowLevel) GF16Mul(a, b uint16) uint16 { return l.peer.GF16Mul(a, b) }

// GF16MulSliceXor adds scalar·in to out in GF(2¹⁶), with Leopard's layout. It panics unless
// both have one length, which is a multiple of 64.
func (l LowLevel) GF16MulSliceXor(scalar uint16, in []byte, out []byte) {
	l.peer.GF16MulSliceXor(scalar, in, out)
}

// GF16MulSliceXor8 is [LowLevel.GF16MulSliceXor] for eight scalars and eight outputs.
func (l LowLevel) GF16MulSliceXor8(scalars *[8]uint16, in []byte, outs *[8][]byte) {
	l.peer.GF16MulSliceXor8(scalars, in, outs)
}
