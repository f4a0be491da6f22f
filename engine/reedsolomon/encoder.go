package reedsolomon

import (
	"io"
	"sync"

	peer "github.com/klauspost/reedsolomon"

	"github.com/ldpc/ldpc/engine/internal/product"
	"github.com/ldpc/ldpc/engine/internal/stripe"
	"github.com/ldpc/ldpc/internal/rscode"
)

// An encoder encodes, verifies and repairs on our engine. Its other methods gain nothing
// from that, and go to an encoder of the other library with the same matrix.
type encoder struct {
	code     stripe.Code
	matrix   *matrix
	options  *options
	repairer *stripe.Repairer // nil if the matrix may be singular, which only the other library can report

	peerMade sync.Once
	peer     fullEncoder
}

type fullEncoder interface {
	Encoder
	Extensions
}

// New returns an encoder for stripes of that many data and parity shards. It is safe for
// concurrent use, and has the methods of [Extensions] too.
//
// Beyond 256 shards in all, and up to 65,536, the code is Leopard's. Shard sizes must then be
// multiples of 64, and some methods return [ErrNotSupported].
func New(dataShards, parityShards int, opts ...Option) (Encoder, error) {
	o := configure(opts)
	if e := newEncoder(dataShards, parityShards, o); e != nil {
		return e, nil
	}
	return peer.New(dataShards, parityShards, o.forPeer...)
}

// newEncoder returns nil if the job is the other library's, as is that of every error.
func newEncoder(data, parity int, o *options) *encoder {
	k, isOurs := o.kernel()
	if !isOurs || o.leopard || data < 1 || parity < 1 || parity > rscode.MaxShards-data {
		return nil
	}
	m := sharedMatrix(data, parity, o, k)
	if m == nil {
		return nil
	}
	e := &encoder{matrix: m, options: o}
	e.code = stripe.Code{Data: data, Parity: parity, Kernel: k, Workers: o.workers(k, parity), MinShare: o.minSplitSize, Encoding: m.encoding, Solve: m.solve}
	if m.code != nil {
		repairs := &recentRepairs
		if o.noInversionCache {
			repairs = new(stripe.Cache[stripe.Routine])
		}
		e.repairer = stripe.NewSharingRepairer(&e.code, repairs, m.name)
	}
	return e
}

// solve repairs from the first shards that are present. The choice shows in the result if
// one of them is corrupt.
func (m *matrix) solve(l stripe.Loss) (stripe.Routine, error) {
	absent, wanted := l.Lists()
	known := m.code.FirstKnown(absent)
	if known == nil {
		return nil, ErrTooFewShards
	}
	return product.ReedSolomon(m.code, known, wanted), nil
}

// peerOptions hands the other library the matrix ready made. It would take milliseconds to
// make a wide one.
func (e *encoder) peerOptions() []peer.Option {
	options := e.options.forPeer
	return append(options[:len(options):len(options)], peer.WithCustomMatrix(e.matrix.encoding.Rows()))
}

// theirs returns the other library's encoder, which it makes on first use.
func (e *encoder) theirs() fullEncoder {
	e.peerMade.Do(func() {
		enc, _ := peer.New(e.code.Data, e.code.Parity, e.peerOptions()...) // newEncoder left no cause for an error
		e.peer = enc.(fullEncoder)
	})
	return e.peer
}

func (e *encoder) Encode(shards [][]byte) error {
	// For a few products of less than a vector, our setting up takes longer than their work.
	if e.code.Data*e.code.Parity < 32 && len(shards) > 0 && len(shards[0]) < 64 {
		return e.theirs().Encode(shards)
	}
	return e.code.Encode(shards)
}

func (e *encoder) Verify(shards [][]byte) (bool, error) { return e.code.Verify(shards) }

func (e *encoder) Reconstruct(shards [][]byte) error {
	if e.repairer == nil {
		return e.theirs().Reconstruct(shards)
	}
	return e.repairer.Reconstruct(shards)
}

func (e *encoder) ReconstructData(shards [][]byte) error {
	if e.repairer == nil {
		return e.theirs().ReconstructData(shards)
	}
	return e.repairer.ReconstructData(shards)
}

func (e *encoder) ReconstructSome(shards [][]byte, required []bool) error {
	if e.repairer == nil {
		return e.theirs().ReconstructSome(shards, required)
	}
	return e.repairer.ReconstructSome(shards, required)
}

func (e *encoder) EncodeIdx(dataShard []byte, idx int, parity [][]byte) error {
	return e.theirs().EncodeIdx(dataShard, idx, parity)
}

func (e *encoder) DecodeIdx(dst [][]byte, expectInput []bool, input [][]byte) error {
	return e.theirs().DecodeIdx(dst, expectInput, input)
}

func (e *encoder) Update(shards, newDatashards [][]byte) error {
	return e.theirs().Update(shards, newDatashards)
}

func (e *encoder) Split(data []byte) ([][]byte, error) { return e.theirs().Split(data) }

func (e *encoder) Join(dst io.Writer, shards [][]byte, outSize int) error {
	return e.theirs().Join(dst, shards, outSize)
}

func (e *encoder) AllocAligned(each int) [][]byte { return AllocAligned(e.TotalShards(), each) }
func (e *encoder) DataShards() int                { return e.code.Data }
func (e *encoder) ParityShards() int              { return e.code.Parity }
func (e *encoder) TotalShards() int               { return e.code.TotalShards() }
func (e *encoder) ShardSizeMultiple() int         { return 1 }
