// Package reader gets the stripes of one set out of whatever files hold its blocks, and
// finds what is wrong with those files. It changes nothing.
package reader

import (
	"cmp"
	"context"
	"io"
	"os"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/ldpc/ldpc/engine/erasure"
	"github.com/ldpc/ldpc/engine/shardfile/internal/folder"
	"github.com/ldpc/ldpc/engine/shardfile/internal/format"
	"github.com/ldpc/ldpc/engine/shardfile/internal/pass"
	"github.com/ldpc/ldpc/internal/safefile"
)

// A Reader reads one set from one listing of its folders.
type Reader struct {
	format.Layout
	Code    func() (erasure.Encoder, error)
	Group   *folder.Group
	Entries []*folder.Entry
	Copies  [][]*Copy                         // by shard; those under its own name first
	Unused  map[folder.Location]*folder.Entry // the entries that are no copy

	// The sources of blocks are the copies, and after them the shards of other splits of the
	// same file in the same shape, which differ only in their seals.
	sources [][]*Copy // by shard
	longest []*Copy   // all sources, longest first
	workers pass.Workers
}

// A Copy is a file that holds all or part of a shard.
type Copy struct {
	*folder.Entry
	Header  format.Header // that it should have
	InPlace bool          // it has the shard's name
	file    *folder.Handle
	blocks  int64 // that the file is long enough for

	// What reading it has shown.
	badBlocks            atomic.Int64
	readErr              atomic.Pointer[error]
	badHeader, badFooter bool
}

// New returns a reader of a set that the entries have a header of. The caller must close it.
func New(ctx context.Context, g *folder.Group, entries []*folder.Entry, l format.Layout, workers pass.Workers) (*Reader, error) {
	r := &Reader{Layout: l, Group: g, Entries: entries, workers: workers, Unused: make(map[folder.Location]*folder.Entry),
		Copies: make([][]*Copy, l.Shards()), sources: make([][]*Copy, l.Shards())}
	r.Code = sync.OnceValues(func() (erasure.Encoder, error) { return pass.NewCode(l) })
	for _, e := range entries {
		headers, err := r.shardsIn(ctx, e)
		if err != nil {
			return nil, err
		}
		r.Unused[e.Location] = e
		for _, h := range headers {
			c := &Copy{Entry: e, Header: h, InPlace: e.Name == l.Name(h.Index), file: g.Handle(e.Location, os.O_RDONLY), blocks: l.BlocksWithin(e.Info.Size())}
			r.longest, r.sources[h.Index] = append(r.longest, c), append(r.sources[h.Index], c)
			if h.ID == l.ID {
				delete(r.Unused, e.Location)
			}
		}
	}
	for index, sources := range r.sources {
		own := folder.Filter(sources, func(c *Copy) bool { return c.Header.ID == l.ID })
		r.Copies[index] = slices.Concat(folder.Filter(own, func(c *Copy) bool { return c.InPlace }), folder.Filter(own, func(c *Copy) bool { return !c.InPlace }))
		r.sources[index] = slices.Concat(r.Copies[index], folder.Filter(sources, func(c *Copy) bool { return c.Header.ID != l.ID }))
	}
	slices.SortStableFunc(r.longest, func(a, b *Copy) int { return cmp.Compare(b.blocks, a.blocks) })
	return r, nil
}

func (r *Reader) Close() {
	for _, c := range r.longest {
		_ = c.file.Close() // it was only read
	}
}

// Access returns the access for files made from the set: what all of its sources allow.
// The owner is that of a shard under its own name, as a spare copy may be anyone's.
func (r *Reader) Access() safefile.Access {
	owner := max(slices.IndexFunc(r.longest, func(c *Copy) bool { return c.InPlace && c.Header.ID == r.ID }), 0)
	common := safefile.AccessOf(r.longest[owner].Existing())
	for _, c := range r.longest {
		common = common.Common(safefile.AccessOf(c.Existing()))
	}
	return common
}

// shardsIn returns the shards that e is a source of. A file without headers is searched
// for a good block.
func (r *Reader) shardsIn(ctx context.Context, e *folder.Entry) ([]format.Header, error) {
	// A larger file is most likely the original, or some other large one.
	if !e.IsAnonymous() || format.IsTemporaryName(e.Name) || e.Info.Size() > r.ShardSize() && !format.IsShardName(e.Name) {
		return folder.Filter(e.Headers, func(h format.Header) bool { return r.SameBlocks(h.Layout) }), nil
	}
	file := r.Group.Handle(e.Location, os.O_RDONLY)
	defer file.Close()
	for stripe := range r.BlocksWithin(e.Info.Size()) {
		var seal format.Seal
		size := r.BlockSizeFor(r.LengthOf(stripe))
		n, err := file.ReadAt(seal[:], r.BlockOffset(stripe)+int64(size))
		if err = cmp.Or(ctx.Err(), err); folder.IsTransient(err) {
			return nil, err
		} else if n < len(seal) {
			e.ReadErr = err
		} else if index, ok := r.ClaimedIndex(seal); ok {
			h := format.Header{Layout: r.Layout, Index: index}
			if _, err := h.ReadSealed(file, make([]byte, size+len(seal)), stripe); err == nil {
				return []format.Header{h}, nil
			}
		}
	}
	return nil, nil
}

// read reads c's block of s, and notes if it cannot be had. The error is no fault of the file.
func (c *Copy) read(s *pass.Stripe) (digest format.Checksum, good bool, err error) {
	if s.Number >= c.blocks {
		return digest, false, nil
	}
	if digest, err = s.Read(c.file, c.Header); err == nil || folder.IsTransient(err) {
		return digest, err == nil, err
	}
	if c.badBlocks.Add(1); err != format.ErrRotten {
		c.noteError(err)
	}
	return digest, false, nil
}

func (c *Copy) noteError(err error) {
	if err != nil && err != io.EOF {
		c.readErr.CompareAndSwap(nil, &err)
	}
}

// reach returns how many stripes the longest source has. Later ones are lost, and are
// counted without a visit, since a header may claim any length.
func (r *Reader) reach() int64 { return r.longest[0].blocks }
