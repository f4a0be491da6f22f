package shardfile

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/ldpc/ldpc/engine/erasure"
)

// A Gap is a run of the original's bytes that could not be had.
type Gap struct{ Offset, Length int64 }

// A PartialError says that a Join or JoinTo with the [Partial] option has written
// the whole length of the original, but with zeros in the gaps. Each of the other
// bytes passed the checksum of its block, or was rebuilt from blocks that did. The
// checksum of the whole original cannot be checked.
type PartialError struct {
	Set  Set
	Gaps []Gap // in rising order; no two touch
}

func (e *PartialError) Error() string {
	return fmt.Sprintf("%d of %d bytes are lost, and were written as zeros", gapBytes(e.Gaps), e.Set.Length)
}

func gapBytes(gaps []Gap) (n int64) {
	for _, gap := range gaps {
		n += gap.Length
	}
	return n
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

// reach returns how many stripes the longest copy has. Later ones are lost, and are
// counted without a visit, since a header may claim any length.
func (r *reader) reach() int64 { return r.copies[0].blocks }

// salvage is restore for a set that may have lost data. It hands use each stripe
// within reach, with zeros for the blocks that cannot be had.
func (r *reader) salvage(stage string, use func(context.Context, *stripe) error) (restored, error) {
	var (
		sum    fileSum
		mu     sync.Mutex
		result restored
	)
	l := r.layout
	err := r.run(pass{stage, l, l.firstStripes(r.reach()), func(ctx context.Context, s *stripe) error {
		var gaps []Gap
		rebuilt, err := r.load(s)
		if err == errUnrecoverable {
			gaps, err = r.loadPart(s)
		}
		if err != nil {
			return err
		}
		sum.add(s)
		mu.Lock()
		result.rebuilt += int64(rebuilt)
		result.gaps = append(result.gaps, gaps...)
		mu.Unlock()
		return use(ctx, s)
	}})
	if err != nil {
		return restored{}, err
	}
	slices.SortFunc(result.gaps, func(a, b Gap) int { return cmp.Compare(a.Offset, b.Offset) })
	var gaps []Gap
	for _, gap := range append(result.gaps, r.beyondReach()) {
		gaps = appendGap(gaps, gap)
	}
	result.gaps = gaps
	// A wrong checksum with no gap does not say which bytes are wrong.
	if lost := gapBytes(gaps); lost == 0 && sum.sum != l.checksum || lost > 0 && lost == l.length {
		return restored{}, errUnrecoverable
	}
	return result, nil
}

// beyondReach returns the end of the original that no copy has, which may be empty.
func (r *reader) beyondReach() Gap {
	start := min(r.reach()*r.layout.stripeLength(), r.layout.length)
	return Gap{start, r.layout.length - start}
}

// loadPart follows a load that failed. It rebuilds the data blocks of s that the good
// blocks still determine, and clears the others.
func (r *reader) loadPart(s *stripe) (gaps []Gap, err error) {
	l := r.layout
	for i := l.data; i < l.shards(); i++ {
		if err := r.fetch(s, i); err != nil {
			return nil, err
		}
	}
	// Blocks of nothing but padding are known without a file.
	for i := int(ceilDiv(int64(s.length), int64(s.blockSize))); i < l.data; i++ {
		clear(s.block(i))
		s.accept(i)
	}
	code, err := r.code()
	if err != nil {
		return nil, err
	}
	wanted := make([]bool, l.shards())
	for i := range l.data {
		wanted[i] = !s.known[i]
	}
	err = s.decodeSome(code, wanted)
	if lost := (*erasure.LostError)(nil); errors.As(err, &lost) {
		for _, i := range lost.Shards {
			wanted[i] = false
		}
		err = s.decodeSome(code, wanted)
	}
	if err != nil {
		return nil, err
	}
	for i := range l.data {
		if start := i * s.blockSize; !s.known[i] {
			clear(s.block(i))
			gaps = appendGap(gaps, Gap{s.number*l.stripeLength() + int64(start), int64(min(s.blockSize, s.length-start))})
		}
	}
	return gaps, nil
}
