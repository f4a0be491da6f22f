// Package pass takes the stripes of a set through workers. Each does all the work of its
// own stripe, from the read to the write.
package pass

import (
	"context"
	"io"
	"sync"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/ldpc/ldpc/engine/erasure"
	"github.com/ldpc/ldpc/engine/shardfile/internal/format"
)

// NewCode returns the code of a set.
func NewCode(l format.Layout) (erasure.Encoder, error) {
	// Room for a few repairs will do: a loss either recurs in the next stripe or never does.
	return erasure.New(l.Data, l.Parity, erasure.WithVersion(l.CodeVersion), erasure.WithCacheSize(max(4<<20, l.Shards()<<11)))
}

// workerBytes bounds the stripe buffers of all workers together. The garbage
// collector lets the heap grow to twice what is live, which is to stay under 256 MB.
const workerBytes = 96 << 20

// Workers keep their buffers from pass to pass, so they serve one set.
type Workers struct {
	Count    int
	Progress func(stage string, done, total int64) // may be nil
	buffers  []*Stripe
}

// Work is what a pass does with each stripe.
type Work func(ctx context.Context, s *Stripe) error

// Run makes a pass over a set, whose length is 0 where that is not yet known. Next resets
// s to a stripe that no worker has had, or returns io.EOF.
func (w *Workers) Run(ctx context.Context, stage string, l format.Layout, next func(s *Stripe) error, work Work) error {
	count := min(w.Count, workerBytes/(l.Shards()*l.BlockSize))
	if l.Length > 0 {
		count = int(min(int64(count), l.Stripes()))
	}
	for len(w.buffers) < count {
		w.buffers = append(w.buffers, newStripe(l))
	}
	var mu sync.Mutex
	var done int64
	group, ctx := errgroup.WithContext(ctx)
	for _, s := range w.buffers[:count] {
		group.Go(func() error {
			for ctx.Err() == nil {
				if err := next(s); err == io.EOF {
					return nil
				} else if err != nil {
					return err
				}
				if err := work(ctx, s); err != nil {
					return err
				}
				if w.Progress != nil {
					mu.Lock()
					done += int64(s.Length)
					w.Progress(stage, done, l.Length)
					mu.Unlock()
				}
			}
			return ctx.Err()
		})
	}
	return group.Wait()
}

// First returns a pass's next function that hands out count stripes in order.
func First(count int64) func(*Stripe) error {
	var taken atomic.Int64
	return func(s *Stripe) error {
		number := taken.Add(1) - 1
		if number >= count {
			return io.EOF
		}
		s.reset(number, s.layout.LengthOf(number))
		return nil
	}
}

// InOrder returns work that calls act for one stripe after the other, from the first on.
// After an error no later stripe gets its turn.
func InOrder(act func(*Stripe) error) Work {
	var turn int64
	changed := sync.NewCond(new(sync.Mutex))
	return func(ctx context.Context, s *Stripe) error {
		defer context.AfterFunc(ctx, func() {
			changed.L.Lock()
			defer changed.L.Unlock()
			changed.Broadcast()
		})()
		changed.L.Lock()
		defer changed.L.Unlock()
		for ; turn != s.Number; changed.Wait() {
			if err := ctx.Err(); err != nil {
				return err
			}
		}
		if err := act(s); err != nil {
			return err
		}
		turn++
		changed.Broadcast()
		return nil
	}
}
