package erasure

import (
	"errors"
	"fmt"
	"slices"

	"github.com/klauspost/reedsolomon"

	"github.com/ldpc/ldpc/engine/internal/stripe"
	"github.com/ldpc/ldpc/internal/indexes"
)

// DecodeIdx adds up shares that may come from calls with other shards in dst,
// or from other machines on other releases. They give the right sum only if all
// agree on the formula for each shard, and redundant inputs allow many formulas.
// So it ignores the inputs that earlier ones determine, which leaves just one.
//
// Callers of reedsolomon may supply only the first DataShards marked inputs, so version 2
// ignores the others too. Version 1 cannot, as its sums are a stored format.
func (e *encoder) DecodeIdx(dst [][]byte, expectInput []bool, input [][]byte) error {
	if expectInput == nil {
		return stripe.Merge(dst, input)
	}
	if n := e.TotalShards(); len(dst) != n || len(expectInput) != n || len(input) != n {
		return fmt.Errorf("%w: dst, expectInput and input have %d, %d and %d elements; each needs %d",
			reedsolomon.ErrInvalidInput, len(dst), len(expectInput), len(input), n)
	}
	var (
		l      stripe.Loss
		terms  []stripe.Input
		marked int
	)
	for i, expected := range expectInput {
		if expected {
			marked++
		}
		switch {
		case expected && dst[i] != nil:
			return fmt.Errorf("%w: shard %d is in dst and also expected as input", reedsolomon.ErrInvalidInput, i)
		case !expected && input[i] != nil:
			return fmt.Errorf("%w: shard %d is in input but not in expectInput", reedsolomon.ErrInvalidInput, i)
		case !expected || e.version > 1 && marked > e.Data:
			l = l.Add(i, dst[i] != nil)
		case input[i] != nil:
			terms = append(terms, stripe.Input{Shard: i, Value: input[i]})
		}
	}
	r, err := e.repair(l.AsCanonical())
	if e.version > 1 && marked > e.Data && errors.Is(err, reedsolomon.ErrTooFewShards) {
		err = e.explainUnused(err, dst, expectInput)
	}
	if err != nil {
		return e.repairError(err)
	}

	size := 0
	if first := slices.IndexFunc(input, func(shard []byte) bool { return shard != nil }); first >= 0 {
		size = len(input[first])
	}
	for i := range input {
		if input[i] != nil && len(input[i]) != size || dst[i] != nil && len(dst[i]) != size {
			return fmt.Errorf("%w: shard %d has %d bytes, and the first input has %d",
				reedsolomon.ErrInvalidShardSize, i, len(input[i])+len(dst[i]), size)
		}
	}
	return e.Accumulate(r, dst, 0, terms)
}

// explainUnused adds advice to the error of a repair from the first marked shards, if
// all of the marked ones would have been enough.
func (e *encoder) explainUnused(err error, dst [][]byte, expectInput []bool) error {
	var wanted []int
	for i, shard := range dst {
		if shard != nil {
			wanted = append(wanted, i)
		}
	}
	reads, allErr := e.ShardsToRead(wanted, indexes.Where[int](expectInput, false))
	if allErr != nil {
		return allErr
	}
	return fmt.Errorf("%w; DecodeIdx uses only the first %d marked shards, so mark and supply just those that ShardsToRead names: %s",
		err, e.Data, nameShards(reads))
}
