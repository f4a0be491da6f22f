package reader

import (
	"cmp"
	"context"
	"errors"
	"iter"
	"slices"
	"sync"

	"github.com/ldpc/ldpc/engine/erasure"
	"github.com/ldpc/ldpc/engine/shardfile/internal/format"
	"github.com/ldpc/ldpc/engine/shardfile/internal/pass"
)

// ErrUnrecoverable ends a pass at the first sign that the original cannot be had. A
// survey then says how bad it is.
var ErrUnrecoverable = errors.New("the original cannot be had")

// A Gap is a run of the original's bytes that could not be had.
type Gap struct{ Offset, Length int64 }

// Restored is the outcome of a pass over the original.
type Restored struct {
	Rebuilt int64 // data blocks
	Gaps    []Gap // in rising order; no two touch
	Tail    int64 // bytes at the end that no file reaches, and that use was not given
}

// Restore hands use each stripe with its data blocks, in no set order. It succeeds only if the
// stripes together had the original's checksum, or with partial if some but not all of the
// original is lost. The stripes then have zeros in the gaps.
func (r *Reader) Restore(ctx context.Context, stage string, partial bool, use pass.Work) (result Restored, err error) {
	if result.Tail = max(r.Length-r.reach()*r.StripeLength(), 0); result.Tail > 0 && !partial {
		return result, ErrUnrecoverable
	}
	var sum format.Sum
	var mu sync.Mutex
	gaps := []Gap{{r.Length - result.Tail, result.Tail}}
	err = r.workers.Run(ctx, stage, r.Layout, pass.First(r.reach()), func(ctx context.Context, s *pass.Stripe) error {
		rebuilt, err := r.load(s, partial)
		if err != nil {
			return err
		}
		s.AddTo(&sum)
		mu.Lock()
		result.Rebuilt += int64(rebuilt)
		for i, known := range s.Known[:r.Data] {
			if start := i * s.BlockSize(); !known {
				clear(s.Block(i))
				gaps = appendGap(gaps, Gap{s.Number*r.StripeLength() + int64(start), int64(min(s.BlockSize(), s.Length-start))})
				result.Rebuilt--
			}
		}
		mu.Unlock()
		return use(ctx, s)
	})
	var lost int64
	slices.SortFunc(gaps, func(a, b Gap) int { return cmp.Compare(a.Offset, b.Offset) })
	for _, gap := range gaps {
		result.Gaps, lost = appendGap(result.Gaps, gap), lost+gap.Length
	}
	// A wrong checksum with no gap does not say which bytes are wrong.
	if err == nil && (lost == 0 && sum.Checksum != r.Checksum || lost > 0 && lost == r.Length) {
		err = ErrUnrecoverable
	}
	return result, err
}

// appendGap adds a gap after the others, and joins it to the last if they touch.
func appendGap(gaps []Gap, gap Gap) []Gap {
	if n := len(gaps); n > 0 && gaps[n-1].Offset+gaps[n-1].Length == gap.Offset {
		gaps[n-1].Length += gap.Length
	} else if gap.Length > 0 {
		gaps = append(gaps, gap)
	}
	return gaps
}

// fetch reads each of the blocks that is not yet known from the first source in which it is
// good. It returns those that no source has.
func (r *Reader) fetch(s *pass.Stripe, blocks iter.Seq[int]) (lacking []int, err error) {
	for i := range blocks {
		for n := 0; n < len(r.sources[i]) && !s.Known[i]; n++ {
			if _, _, err := r.sources[i][n].read(s); err != nil {
				return nil, err
			}
		}
		if !s.Known[i] {
			lacking = append(lacking, i)
		}
	}
	return lacking, nil
}

func between(first, end int) iter.Seq[int] {
	return func(yield func(int) bool) {
		for i := first; i < end && yield(i); i++ {
		}
	}
}

// load gets the data blocks of s, reading no more parity than that takes, and returns how
// many of them no file had. With partial, it gets those that it can.
func (r *Reader) load(s *pass.Stripe, partial bool) (int, error) {
	wanted, err := r.fetch(s, between(0, r.Data))
	lacking := len(wanted)
	s.Pad()
	if wanted = slices.DeleteFunc(wanted, func(i int) bool { return s.Known[i] }); err != nil || len(wanted) == 0 {
		return lacking, err
	}
	absent := slices.DeleteFunc(slices.Collect(between(r.Data, r.Shards())), func(i int) bool {
		return slices.ContainsFunc(r.sources[i], func(c *Copy) bool { return s.Number < c.blocks })
	})
	if len(wanted)+len(absent) > r.Parity && !partial {
		return 0, ErrUnrecoverable
	}
	code, err := r.Code()
	if err != nil {
		return 0, err
	}
	var lost *erasure.LostError
	var bad []int
	needed, err := code.ShardsToRead(wanted, absent)
	if err == nil {
		bad, err = r.fetch(s, slices.Values(needed))
	}
	// Reading all parity is cheaper than planning again after each disappointment.
	if len(bad) > 0 || partial && errors.As(err, &lost) {
		_, err = r.fetch(s, between(r.Data, r.Shards()))
	}
	if err == nil {
		err = s.Decode(code, nil)
	}
	if !errors.As(err, &lost) {
		return lacking, err
	} else if !partial {
		return 0, ErrUnrecoverable
	}
	return lacking, s.Decode(code, lost.Shards)
}
