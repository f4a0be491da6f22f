// Package erasure is an erasure code for wide stripes, behind the interfaces of
// github.com/klauspost/reedsolomon. New programs should ask for [WithVersion](2).
//
// Version 2 is reedsolomon's own code, byte for byte, with at most 256 shards of which
// at most 32 are data or at most 16 are parity. Wider stripes get an LDPC code, which
// encodes about twice as fast, and with 20% parity rebuilds a lost shard from some 30
// others however wide the stripe is. But it is not MDS: from exactly as many shards as
// there is data it can fail, and then needs one or a few more. A [Receiver] says when it
// has enough, [Encoder.Survival] measures how often that happens, and
// [Encoder.Guaranteed] is the loss that is always repairable.
//
// Version 1, the default, is a binary LDPC code at every shape, and is further from MDS.
//
// A repair succeeds whenever the surviving shards determine what was asked for.
// Otherwise it returns a [*LostError] and changes nothing. Only a loss of tens of
// thousands of shards can be refused for its cost, with
// [github.com/ldpc/ldpc/schedule.ErrTooDense].
//
// The parity for a given version and shape is a stored format that does not change
// between releases. A stripe must be repaired by the version that encoded it.
package erasure

import (
	"fmt"

	"github.com/klauspost/reedsolomon"

	"github.com/ldpc/ldpc/engine/internal/stripe"
	"github.com/ldpc/ldpc/schedule/tanner"
)

// An Encoder encodes and repairs stripes of one shape. Shards count from 0,
// data first, and must not overlap in memory. An Encoder is safe for concurrent
// use on different stripes.
//
// It is an interface so that a type assertion written for reedsolomon's result,
// such as enc.(reedsolomon.Extensions), still compiles. Later releases may add
// methods to it.
type Encoder interface {
	reedsolomon.Encoder

	// Extensions has DecodeIdx, which needs care in version 1. There it counts on
	// every shard that expectInput marks, where reedsolomon uses only the first
	// DataShards of them. If a marked shard is never supplied, the result can be wrong
	// and no error says so. Version 2 uses only the first DataShards, or fails.
	reedsolomon.Extensions

	// Version returns the version of the code: see [WithVersion]. With [WithMatrix]
	// it is 1.
	Version() int

	// Guaranteed returns a number of shards such that every loss of that many,
	// or fewer, is repairable. It is proven for this very matrix, not estimated.
	// The first call can take a second or two.
	Guaranteed() int

	// Survival estimates how many random losses a stripe survives. Element x of
	// the result, for x from 0 to ParityShards, is the share of trials in which
	// a loss of x shards was repairable. The same seed gives the same result.
	// It returns nil unless trials is positive.
	//
	// The work of one trial is bounded. With more than about 30,000 parity
	// shards, a loss too dense to decide within that bound counts as not
	// survived, so the result errs on the low side.
	Survival(trials int, seed uint64) []float64

	// Repairable reports whether all of the lost shards can be rebuilt from the
	// others. They may be listed in any order, and more than once.
	Repairable(lost []int) (bool, error)

	// ShardsToRead returns, in rising order, shards that suffice to rebuild the
	// wanted ones when neither those nor the lost ones can be read. Given just
	// these, ReconstructSome rebuilds the wanted shards. If there is no such
	// set, the error is a [*LostError].
	//
	// The set is that of the cheapest repair. It is small for a few wanted shards.
	// After a heavy loss it can hold more than DataShards in version 1, but never in
	// version 2.
	ShardsToRead(wanted, lost []int) ([]int, error)

	// FindCorrupt returns the index of the one shard that keeps a complete
	// stripe from verifying, or -1 if the stripe verifies. It changes nothing.
	// If no shard alone explains the damage, or several could, the error matches
	// [ErrCannotLocate]. It never names a sound shard when just one is corrupt,
	// or fewer than Guaranteed.
	FindCorrupt(shards [][]byte) (int, error)

	// NewReceiver returns a receiver for one stripe at a time.
	NewReceiver() *Receiver

	// NewAccumulator returns an accumulator for shards of that many bytes.
	NewAccumulator(shardSize int) (*Accumulator, error)

	// Place spreads the shards over failure domains, such as racks, so that the loss
	// of any tolerated domains is repairable. It returns each shard's domain, from 0.
	// The domains' sizes differ by one at most, and every combination of domains has
	// been checked. Otherwise the error is a [*PlacementError].
	//
	// The result is the same on every machine, but may change in a later release, so
	// store it. Unless Guaranteed covers the loss, the combinations times the shards
	// must not exceed [MaxPlacementWork].
	Place(domains, tolerated int) ([]int, error)

	// Matrix returns the binary parity-check matrix, whose column i is shard i. It
	// returns nil in version 2, whose coefficients such a matrix cannot hold.
	Matrix() *tanner.Graph

	// Kernel returns the name of the XOR kernel in use.
	Kernel() string

	// sealed keeps other packages from implementing Encoder, so that it can grow.
	sealed()
}

// encoder is the only implementation of Encoder.
type encoder struct {
	*code
	*stripe.Repairer
	config config
}

// New returns an encoder for version 1 of the code, unless it is given [WithVersion]. Whoever
// repairs a stripe must use the version that encoded it: with the other, the bytes come out
// wrong and no error says so. New programs should use version 2, as
// [github.com/ldpc/ldpc.NewErasure] does.
//
// A stripe has that many data and parity shards. The codes of
// recent shapes are kept, within 64 MiB, so asking for one again takes a microsecond.
//
// As in reedsolomon, fewer than one data shard or a negative parity count gives
// [reedsolomon.ErrInvShardNum], and more than [tanner.MaxStorageShards] in all
// gives [reedsolomon.ErrMaxShardNum].
func New(data, parity int, opts ...Option) (Encoder, error) {
	e, err := newEncoder(data, parity, opts)
	if err != nil {
		return nil, err
	}
	return e, nil
}

func newEncoder(data, parity int, opts []Option) (*encoder, error) {
	if data < 1 || parity < 0 {
		return nil, reedsolomon.ErrInvShardNum
	}
	config, err := configure(opts, data, parity)
	if err != nil {
		return nil, err
	}
	var c *code
	if config.matrix != nil {
		c, err = customCode(config.matrix, data, parity, config.machine)
	} else {
		c, err = builtInCode(config.version, data, parity, config.machine)
	}
	if err != nil {
		return nil, err
	}
	if config.minGuaranteed > 0 && c.guaranteed() < config.minGuaranteed {
		return nil, fmt.Errorf("%w: %d+%d is proven to survive any %d lost shards, and %d were asked for; add parity or use Reed–Solomon",
			ErrWeakCode, data, parity, c.guaranteed(), config.minGuaranteed)
	}
	e := &encoder{code: c, config: config}
	e.Repairer = stripe.NewRepairer(&c.Code, config.cacheSize, e.repairError)
	return e, nil
}

func (c *code) Version() int    { return c.version }
func (c *code) Guaranteed() int { return c.guaranteed() }
func (c *code) Kernel() string  { return c.Code.Kernel.Name() }
func (c *code) sealed()         {}

func (c *code) Matrix() *tanner.Graph {
	if c.version != 1 {
		return nil
	}
	return c.h().Graph()
}
