package shardfile

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/ldpc/ldpc/internal/safefile"
)

// Joined describes a successful Join. It is no verdict on the set, as a join
// reads only the parity that it needs.
type Joined struct {
	Set           Set
	RebuiltBlocks int64 // data blocks that were missing or bad
	ForeignFiles  int   // shards of other sets, which were ignored
}

// Join writes the original of the set in dir to the file at path, which appears
// only when it is complete, has the original's checksum and is synced. If the
// shards are not enough, the error is a [*LostError]; but see [Partial].
//
// An existing file needs [Overwrite]. A link is followed. A path that leads to a
// shard in dir, or to anything but a regular file, is always refused. Nobody can
// read the file who cannot read the shards.
func Join(ctx context.Context, dir, path string, options ...Option) (Joined, error) {
	return join(ctx, dir, options, func(r *reader) (restored, error) {
		result, err := r.joinToFile(path)
		if errors.As(err, new(*writeError)) && safefile.IsFull(err) {
			err = fmt.Errorf("%w; the file needs %s", err, describeSize(r.layout.length))
		}
		return result, err
	})
}

func (r *reader) joinToFile(path string) (restored, error) {
	out, err := r.createOutput(path)
	if err != nil {
		return restored{}, err
	}
	defer out.Discard()
	result, err := r.deliver("joining", func(_ context.Context, s *stripe) error {
		_, err := out.WriteAt(s.original(), s.number*r.layout.stripeLength())
		return cannotWrite(path, err)
	})
	if err != nil {
		return restored{}, err
	}
	if r.beyondReach().Length > 0 { // the bytes before the last become a hole
		if _, err := out.WriteAt([]byte{0}, r.layout.length-1); err != nil {
			return restored{}, cannotWrite(path, err)
		}
	}
	if err := r.confirm(result.gaps); err != nil {
		return restored{}, err
	}
	return result, r.commitOutput(out, path)
}

// JoinTo writes the original of the set in dir to w. What is written cannot be
// taken back, so it reads the set twice, and writes nothing unless the first
// reading had the original's checksum. The second is checked as well: should
// the shards fail in between, w has had some bytes and JoinTo returns an error.
func JoinTo(ctx context.Context, dir string, w io.Writer, options ...Option) (Joined, error) {
	if w == nil {
		return Joined{}, errors.New("the writer is nil")
	}
	return join(ctx, dir, options, func(r *reader) (restored, error) { return r.joinToStream(w) })
}

func (r *reader) joinToStream(w io.Writer) (restored, error) {
	checked, err := r.deliver("checking", func(context.Context, *stripe) error { return nil })
	if err != nil {
		return restored{}, err
	}
	if err := r.confirm(checked.gaps); err != nil {
		return restored{}, err
	}
	order := turns{waiting: make(map[int64]chan struct{})}
	result, err := r.deliver("joining", func(ctx context.Context, s *stripe) error {
		return order.take(ctx, s.number, func() error {
			r.delivered = true
			_, err := w.Write(s.original())
			return err
		})
	})
	if err != nil {
		return restored{}, err
	}
	zeros := make([]byte, min(r.beyondReach().Length, 64<<10))
	for left := r.beyondReach().Length; left > 0; left -= int64(len(zeros)) {
		if err := r.ctx.Err(); err != nil {
			return restored{}, err
		}
		if _, err := w.Write(zeros[:min(left, int64(len(zeros)))]); err != nil {
			return restored{}, err
		}
	}
	return result, nil
}

// deliver is restore, or salvage if the caller takes a partial result.
func (r *reader) deliver(stage string, use func(context.Context, *stripe) error) (restored, error) {
	if r.partial {
		return r.salvage(stage, use)
	}
	return r.restore(stage, use)
}

// confirm refuses gaps that may only be the work of a writer beside this reader.
func (r *reader) confirm(gaps []Gap) error {
	if len(gaps) == 0 {
		return nil
	}
	now, err := r.list()
	if err == nil && !sameShards(r.entries, now) {
		return errChanged
	}
	return err
}

func join(ctx context.Context, dir string, options []Option, write func(*reader) (restored, error)) (Joined, error) {
	j, err := newJob(ctx, dir, options)
	if err != nil {
		return Joined{}, err
	}
	var (
		joined Joined
		gaps   []Gap
	)
	err = j.read(func(r *reader) (damaged bool, err error) {
		result, err := write(r)
		if err != nil {
			return false, r.explain(err)
		}
		joined, gaps = Joined{Set: r.layout.describe(), RebuiltBlocks: result.rebuilt}, result.gaps
		for _, e := range r.unused() {
			if kind, _ := e.classify(); kind == Foreign {
				joined.ForeignFiles++
			}
		}
		return false, nil
	})
	for _, f := range j.folders {
		if f.err != nil && !errors.Is(err, f.err) {
			j.warn(f.err.Error())
		}
	}
	switch {
	case err != nil:
		return Joined{}, err
	case len(gaps) > 0:
		return joined, &PartialError{joined.Set, gaps}
	}
	return joined, nil
}
