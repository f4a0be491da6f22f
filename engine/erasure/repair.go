package erasure

import (
	"errors"
	"slices"

	"github.com/klauspost/reedsolomon"

	"github.com/ldpc/ldpc/engine/internal/stripe"
	"github.com/ldpc/ldpc/internal/indexes"
	"github.com/ldpc/ldpc/internal/solve"
)

func (e *encoder) Repairable(lost []int) (bool, error) {
	l, err := e.describe(lost, nil)
	if err != nil {
		return false, err
	}
	if l.Count() > e.Parity || e.isMDS {
		return l.Count() <= e.Parity, nil
	}
	// Solving costs little more than deciding, and the repair that is likely to
	// follow finds its program in the cache.
	_, err = e.repair(l)
	if errors.Is(err, reedsolomon.ErrTooFewShards) {
		return false, nil
	}
	return err == nil, err
}

func (e *encoder) ShardsToRead(wanted, lost []int) ([]int, error) {
	l, err := e.describe(wanted, lost)
	if err != nil || len(wanted) == 0 {
		return nil, err
	}
	r, err := e.repair(l)
	if err != nil {
		return nil, err
	}
	reads := indexes.Convert[int](r.Inputs())
	if e.version > 1 && len(reads) > e.Data {
		return e.independentReads(l, reads)
	}
	if len(reads) == 0 {
		// The code fixes the wanted shards at zero, but a repair learns their
		// length from a shard that is present.
		absent, _ := l.Lists()
		reads = complement(absent, e.TotalShards())
		return slices.Clone(reads[:min(len(reads), 1)]), nil
	}
	return reads, nil
}

// independentReads picks, from reads that determine the wanted shards of l, some that do
// so too and of which none follows from the others. Those are never more than the data.
func (e *encoder) independentReads(l stripe.Loss, reads []int) ([]int, error) {
	_, wanted := l.Lists()
	// Finding the redundant ones is cheap only if they are few.
	for count := e.Data; ; count += 4 + count - e.Data {
		narrowed, _ := e.describe(wanted, complement(reads[:min(count, len(reads))], e.TotalShards()))
		r, err := e.repair(narrowed.AsCanonical())
		if err == nil {
			return indexes.Convert[int](r.Inputs()), nil
		}
		if count >= len(reads) || !errors.Is(err, reedsolomon.ErrTooFewShards) {
			return nil, err
		}
	}
}

// describe turns a caller's lists of shards into a loss.
func (e *encoder) describe(wanted, lost []int) (stripe.Loss, error) {
	absent := slices.Concat(wanted, lost)
	slices.Sort(absent)
	wanted = slices.Sorted(slices.Values(wanted))
	var l stripe.Loss
	for _, shard := range slices.Compact(absent) {
		if shard < 0 || shard >= e.TotalShards() {
			return nil, e.noSuchShard(shard)
		}
		_, isWanted := slices.BinarySearch(wanted, shard)
		l = l.Add(shard, isWanted)
	}
	return l, nil
}

// repair returns the routine that computes the wanted shards of l, or a *LostError.
func (e *encoder) repair(l stripe.Loss) (stripe.Routine, error) {
	r, err := e.Routine(l)
	return r, asLostError(err)
}

// asLostError words a solver's error for the caller, who may change the result.
func asLostError(err error) error {
	if err == nil {
		return nil
	}
	if u := (*solve.Undetermined)(nil); errors.As(err, &u) {
		return &LostError{Shards: slices.Clone(u.Columns), Missing: u.Missing}
	}
	return err
}

// repairError is what a method of reedsolomon's returns when repair fails.
func (e *encoder) repairError(err error) error {
	if err = asLostError(err); e.config.bareErrors && errors.Is(err, reedsolomon.ErrTooFewShards) {
		return reedsolomon.ErrTooFewShards
	}
	return err
}
