package erasure

import (
	"errors"
	"slices"

	"github.com/klauspost/reedsolomon"

	"github.com/ldpc/ldpc/schedule"
)

func (e *encoder) Reconstruct(shards [][]byte) error {
	return e.reconstruct(shards, func(int) bool { return true })
}

func (e *encoder) ReconstructData(shards [][]byte) error {
	return e.reconstruct(shards, func(shard int) bool { return shard < e.data })
}

func (e *encoder) ReconstructSome(shards [][]byte, required []bool) error {
	if len(required) != e.data && len(required) != e.TotalShards() {
		return reedsolomon.ErrInvalidInput
	}
	return e.reconstruct(shards, func(shard int) bool { return shard < len(required) && required[shard] })
}

// reconstruct rebuilds the empty shards that are wanted. It touches none of
// them until it holds a program that computes them all.
func (e *encoder) reconstruct(shards [][]byte, wanted func(shard int) bool) error {
	size, empty, err := commonSize(shards, e.TotalShards())
	if err != nil || empty == 0 {
		return err
	}
	l := losses.Get().(*loss)
	defer losses.Put(l)
	*l = (*l)[:0]
	outputs, unhoused := 0, 0
	for i, shard := range shards {
		if len(shard) != 0 {
			continue
		}
		want := wanted(i)
		*l = l.add(i, want)
		if want {
			outputs++
			if cap(shard) < size {
				unhoused++
			}
		}
	}
	if outputs == 0 {
		return nil
	}
	r, err := e.repair(*l)
	if err != nil {
		return e.repairError(err)
	}

	memory := slab{size: size, count: unhoused}
	for i, want := range l.all() {
		switch {
		case !want:
		case cap(shards[i]) >= size:
			shards[i] = shards[i][:size]
		default:
			shards[i] = memory.next()
		}
	}
	return r.EncodeShards(shards)
}

func (e *encoder) Repairable(lost []int) (bool, error) {
	l, err := e.describe(lost, nil)
	if err != nil {
		return false, err
	}
	if l.count() > e.parity || e.isMDS {
		return l.count() <= e.parity, nil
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
	reads := r.inputs()
	if e.version > 1 && len(reads) > e.data {
		return e.independentReads(l, reads)
	}
	if len(reads) == 0 {
		// The code fixes the wanted shards at zero, but a repair learns their
		// length from a shard that is present.
		absent, _ := l.lists()
		reads = complement(absent, e.TotalShards())
		return slices.Clone(reads[:min(len(reads), 1)]), nil
	}
	return reads, nil
}

// independentReads picks, from reads that determine the wanted shards of l, some that do
// so too and of which none follows from the others. Those are never more than the data.
func (e *encoder) independentReads(l loss, reads []int) ([]int, error) {
	_, wanted := l.lists()
	// Finding the redundant ones is cheap only if they are few.
	for count := e.data; ; count += 4 + count - e.data {
		narrowed, _ := e.describe(wanted, complement(reads[:min(count, len(reads))], e.TotalShards()))
		r, err := e.repair(narrowed.asCanonical())
		if err == nil {
			return r.inputs(), nil
		}
		if count >= len(reads) || !errors.Is(err, reedsolomon.ErrTooFewShards) {
			return nil, err
		}
	}
}

// describe turns a caller's lists of shards into a loss.
func (e *encoder) describe(wanted, lost []int) (loss, error) {
	absent := slices.Concat(wanted, lost)
	slices.Sort(absent)
	wanted = slices.Sorted(slices.Values(wanted))
	var l loss
	for _, shard := range slices.Compact(absent) {
		if shard < 0 || shard >= e.TotalShards() {
			return nil, e.noSuchShard(shard)
		}
		_, isWanted := slices.BinarySearch(wanted, shard)
		l = l.add(shard, isWanted)
	}
	return l, nil
}

// repair returns the routine that computes the wanted shards of l, or a *LostError.
func (e *encoder) repair(l loss) (*routine, error) {
	r, err := e.repairs.get(l, func() (*routine, error) { return e.solve(l) })
	if err == nil {
		return r, nil
	}
	if undetermined := (*schedule.UndeterminedError)(nil); errors.As(err, &undetermined) {
		// The cache keeps the original, and the caller may change this one.
		return nil, &LostError{Shards: slices.Clone(undetermined.Bits), Missing: undetermined.Missing}
	}
	return nil, err
}

func (c *code) solve(l loss) (*routine, error) {
	unknown, wanted := l.lists()
	if l.isCanonical() {
		redundant, err := c.scheme.redundant(unknown)
		if err != nil {
			return nil, err
		}
		unknown = append(unknown, redundant...)
	}
	return c.scheme.solve(unknown, wanted)
}

// repairError is what a method of reedsolomon's returns when repair fails.
func (e *encoder) repairError(err error) error {
	if e.config.bareErrors && errors.Is(err, reedsolomon.ErrTooFewShards) {
		return reedsolomon.ErrTooFewShards
	}
	return err
}
