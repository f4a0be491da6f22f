package shardfile

import (
	"cmp"
	"context"
	"errors"
	"io"
	"os"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/ldpc/ldpc/engine/erasure"
	"github.com/ldpc/ldpc/internal/safefile"
	"github.com/ldpc/ldpc/internal/storage"
)

// A reader gets the stripes of one set out of whatever files hold its blocks.
type reader struct {
	*job
	set       *candidate
	layout    layout
	entries   []*entry
	copies    []*shardCopy   // longest first
	byShard   [][]*shardCopy // those under the shard's own name first
	code      func() (erasure.Encoder, error)
	guarantee func() int // a number of shards that can be lost, whichever they are
}

// A shardCopy is a file that holds all or part of a shard.
type shardCopy struct {
	handle
	entry  *entry
	index  int
	blocks int64 // that the file is long enough for

	// What reading it has shown.
	badBlocks atomic.Int64
	readErr   atomic.Pointer[error]
	badHeader bool
	badFooter bool
}

// open chooses the set among the entries. The caller must close the reader.
func (j *job) open(entries []*entry) (*reader, error) {
	set, err := j.chooseSet(entries)
	if err != nil {
		return nil, err
	}
	l := set.layout
	j.buffers = nil // an earlier attempt may have read another shape
	r := &reader{job: j, set: set, layout: l, entries: entries, byShard: make([][]*shardCopy, l.shards())}
	r.code = sync.OnceValues(l.newCode)
	r.guarantee = sync.OnceValue(func() int { return storage.New(l.codeVersion, l.data, l.parity).QuickGuarantee() })
	for _, e := range entries {
		indexes, err := r.shardsIn(e)
		if err != nil {
			return nil, err
		}
		for _, index := range indexes {
			c := &shardCopy{
				handle: handle{budget: j.budget, path: e.path(), flag: os.O_RDONLY},
				entry:  e,
				index:  index,
				blocks: l.blocksWithin(e.info.Size()),
			}
			r.copies = append(r.copies, c)
			if r.inPlace(c) {
				r.byShard[index] = slices.Insert(r.byShard[index], 0, c)
			} else {
				r.byShard[index] = append(r.byShard[index], c)
			}
		}
	}
	slices.SortStableFunc(r.copies, func(a, b *shardCopy) int { return cmp.Compare(b.blocks, a.blocks) })
	return r, nil
}

func (r *reader) close() {
	for _, c := range r.copies {
		_ = c.close() // it was only read
	}
}

func (r *reader) inPlace(c *shardCopy) bool { return c.entry.name == r.layout.name(c.index) }

// access returns the access for files made from the set: what all of its files allow.
// The owner is that of a shard under its own name, as a spare copy may be anyone's.
func (r *reader) access() safefile.Access {
	of := func(c *shardCopy) safefile.Access {
		return safefile.AccessOf(safefile.Existing{Path: c.path, Info: c.entry.info})
	}
	common := of(r.copies[max(slices.IndexFunc(r.copies, r.inPlace), 0)])
	for _, c := range r.copies {
		common = common.Common(of(c))
	}
	return common
}

// shardsIn returns the shards of the set that e has headers or blocks of.
func (r *reader) shardsIn(e *entry) (indexes []int, err error) {
	for _, h := range e.headers {
		if h.layout == r.layout {
			indexes = append(indexes, h.index)
		}
	}
	if e.info == nil || len(e.headers) > 0 || e.unusable != nil || temporaryKind(e.name) != "" {
		return indexes, nil
	}
	if e.info.Size() > r.layout.shardSize() && !isShardName(e.name) {
		return nil, nil // most likely the original, or some other large file
	}
	return r.probe(e)
}

// probe looks for a good block in a file without headers, and returns its shard.
func (r *reader) probe(e *entry) ([]int, error) {
	f, err := r.fs.OpenFile(e.path(), os.O_RDONLY, 0)
	if isTransient(err) {
		return nil, err
	} else if err != nil {
		e.readErr = err
		return nil, nil
	}
	defer f.Close()
	l := r.layout
	for stripe := range l.blocksWithin(e.info.Size()) {
		if err := r.ctx.Err(); err != nil {
			return nil, err
		}
		var s seal
		size := l.blockSizeFor(l.lengthOf(stripe))
		if n, err := f.ReadAt(s[:], l.blockOffset(stripe)+int64(size)); n < sealSize {
			e.readErr = err
		} else if index, ok := l.claimedIndex(s); ok {
			if _, err := l.readRecord(f, make([]byte, size+sealSize), index, stripe); err == nil {
				return []int{index}, nil
			}
		}
	}
	return nil, nil
}

// failed notes that a block of c could not be had. It returns err if that is no
// fault of the file.
func (c *shardCopy) failed(err error) error {
	if isTransient(err) {
		return err
	}
	c.badBlocks.Add(1)
	if err != errBadSeal && err != io.EOF {
		c.readErr.CompareAndSwap(nil, &err)
	}
	return nil
}

// fetch reads block i of s from the first copy in which it is good, if any.
func (r *reader) fetch(s *stripe, i int) error {
	for _, c := range r.byShard[i] {
		if s.known[i] {
			break
		}
		if s.number >= c.blocks {
			continue
		}
		if err := s.read(c, i); err != nil {
			if err := c.failed(err); err != nil {
				return err
			}
		}
	}
	return nil
}

// errUnrecoverable ends a pass at the first sign that the original cannot be
// had. A survey then says how bad it is.
var errUnrecoverable = errors.New("the original cannot be had")

// errChanged means that two readings of the shards disagree.
var errChanged = errors.New("the shards changed, or failed to read, while they were in use")

// load gets the data blocks of s, reading no more parity than that takes. It
// returns how many of them it had to rebuild.
func (r *reader) load(s *stripe) (rebuilt int, err error) {
	l := r.layout
	var wanted, absent []int
	for i := range l.data {
		if err := r.fetch(s, i); err != nil {
			return 0, err
		}
		if !s.known[i] {
			wanted = append(wanted, i)
		}
	}
	if len(wanted) == 0 {
		return 0, nil
	}
	for i := l.data; i < l.shards(); i++ {
		if !slices.ContainsFunc(r.byShard[i], func(c *shardCopy) bool { return s.number < c.blocks }) {
			absent = append(absent, i)
		}
	}
	if len(wanted)+len(absent) > l.parity {
		return 0, errUnrecoverable
	}
	code, err := r.code()
	if err != nil {
		return 0, err
	}
	needed, err := code.ShardsToRead(wanted, absent)
	if err == nil {
		err = r.fetchParity(s, needed)
	}
	if err == nil {
		err = s.decode(code)
	}
	if errors.As(err, new(*erasure.LostError)) {
		return 0, errUnrecoverable
	}
	return len(wanted), err
}

// fetchParity reads the needed blocks. If one is bad it reads all other parity
// too, which is cheaper than planning again after each disappointment.
func (r *reader) fetchParity(s *stripe, needed []int) error {
	complete := true
	for _, i := range needed {
		if err := r.fetch(s, i); err != nil {
			return err
		}
		complete = complete && s.known[i]
	}
	for i := r.layout.data; i < r.layout.shards() && !complete; i++ {
		if _, tried := slices.BinarySearch(needed, i); tried {
			continue
		}
		if err := r.fetch(s, i); err != nil {
			return err
		}
	}
	return nil
}

// restored is the outcome of a pass over the original.
type restored struct {
	rebuilt int64 // data blocks
	gaps    []Gap // only from salvage
}

// restore hands use each stripe with its data blocks, in no set order. It returns
// nil only if the stripes together had the original's checksum.
func (r *reader) restore(stage string, use func(context.Context, *stripe) error) (restored, error) {
	var (
		sum     fileSum
		rebuilt atomic.Int64
	)
	l := r.layout
	err := r.run(pass{stage, l, l.firstStripes(l.stripes()), func(ctx context.Context, s *stripe) error {
		n, err := r.load(s)
		if err != nil {
			return err
		}
		rebuilt.Add(int64(n))
		sum.add(s)
		return use(ctx, s)
	}})
	if err == nil && sum.sum != l.checksum {
		err = errUnrecoverable
	}
	return restored{rebuilt: rebuilt.Load()}, err
}

// explain replaces errUnrecoverable with a *LostError that says what is lacking.
func (r *reader) explain(err error) error {
	if err != errUnrecoverable {
		return err
	}
	report, surveyErr := r.survey()
	if surveyErr != nil {
		return surveyErr
	}
	if report.Status == Lost {
		return &LostError{report}
	}
	return errChanged
}
