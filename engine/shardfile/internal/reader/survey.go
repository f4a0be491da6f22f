package reader

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/ldpc/ldpc/engine/erasure"
	"github.com/ldpc/ldpc/engine/shardfile/internal/folder"
	"github.com/ldpc/ldpc/engine/shardfile/internal/format"
	"github.com/ldpc/ldpc/engine/shardfile/internal/pass"
	"github.com/ldpc/ldpc/engine/shardfile/internal/spread"
	"github.com/ldpc/ldpc/internal/indexes"
	"github.com/ldpc/ldpc/internal/safefile"
	"github.com/ldpc/ldpc/internal/storage"
)

// A Verdict is what a survey has found of the set as a whole.
type Verdict struct {
	Lost        bool
	LostStripes int64
	Needed      int // further good shards, at the least, by the worst stripe
	Survives    int // folders that can be lost
}

// Judge returns a judge of the set's spreads; see its field Wanted.
func (r *Reader) Judge(wanted int) *spread.Judge {
	guarantee := sync.OnceValue(func() int { return storage.New(r.CodeVersion, r.Data, r.Parity).QuickGuarantee() })
	return &spread.Judge{Layout: r.Layout, Folders: len(r.Group.Folders), Wanted: wanted, Code: r.Code, Guarantee: guarantee}
}

// Survey reads all of every source, and leaves in each copy what is wrong with it.
func (r *Reader) Survey(ctx context.Context, judge *spread.Judge) (v Verdict, err error) {
	withHeader := make(map[*folder.Folder]bool)
	for _, c := range r.longest {
		if err := cmp.Or(ctx.Err(), c.checkHeaders()); err != nil {
			return v, err
		}
		if len(c.Headers) > 0 {
			withHeader[c.Folder] = true
		}
	}
	v.Survives = len(withHeader) - 1 // whatever the blocks allow, one header must remain
	if v.LostStripes = r.Stripes() - r.reach(); v.LostStripes > 0 {
		v.Needed = r.Filled(r.reach())
	}
	var (
		sum    format.Sum
		mu     sync.Mutex
		judged int
		proven []*Copy // whose blocks alone survive the loss of v.Survives folders, in any stripe
	)
	err = r.workers.Run(ctx, "verifying", r.Layout, pass.First(r.reach()), func(ctx context.Context, s *pass.Stripe) error {
		good, needed, err := r.examine(s)
		if err != nil {
			return err
		}
		s.AddTo(&sum)
		mu.Lock()
		defer mu.Unlock()
		if needed > 0 {
			v.LostStripes, v.Needed, v.Survives = v.LostStripes+1, max(v.Needed, needed), 0
		}
		// Each stripe counts on its own, as a damaged file still protects those of its good blocks.
		if v.Survives == 0 || proven != nil && includes(good, proven) {
			return nil
		}
		held := make(spread.Spread, r.Shards())
		for _, c := range good {
			held.Add(c.Header.Index, c.Folder.Number)
		}
		if r.Filled(s.Number) == r.Filled(0) {
			proven = good
		}
		judged++ // a shrinking budget bounds the work on a set with rot in every stripe
		v.Survives, err = judge.Survives(ctx, held, s.Number, v.Survives, judged)
		return err
	})
	if v.Lost = v.LostStripes > 0 || sum.Checksum != r.Checksum; v.Lost {
		v.Survives = 0
	}
	return v, err
}

// includes reports whether some is a subsequence of all.
func includes(all, some []*Copy) bool {
	for _, c := range all {
		if len(some) > 0 && c == some[0] {
			some = some[1:]
		}
	}
	return len(some) == 0
}

// checkHeaders starts the list of c's faults afresh, with those of its two ends.
func (c *Copy) checkHeaders() error {
	c.badBlocks.Store(0)
	c.readErr.Store(nil)
	want, got := c.Header.Bytes(), make([]byte, format.HeaderSize)
	n, err := c.file.ReadAt(got, c.Header.ShardSize()-format.HeaderSize)
	if folder.IsTransient(err) {
		return err
	}
	c.badHeader, c.badFooter = !bytes.Equal(c.Start, want), !bytes.Equal(got[:n], want)
	c.noteError(err)
	return nil
}

// examine reads s from every source, rebuilds its data blocks, and returns the sources whose
// blocks are right. If it cannot, it returns how many more good blocks that takes at the least.
func (r *Reader) examine(s *pass.Stripe) (good []*Copy, needed int, err error) {
	good, digests := make([]*Copy, 0, len(r.longest)), make([]format.Checksum, 0, len(r.longest))
	for _, c := range r.longest {
		if digest, ok, err := c.read(s); err != nil {
			return nil, 0, err
		} else if ok {
			good, digests = append(good, c), append(digests, digest)
		}
	}
	s.Pad()
	needed = r.Data - len(indexes.Where[int](s.Known, true))
	// Far from enough, a count is as telling as solving, and costs nothing.
	const nearlyEnough = 16
	if len(good) == 0 || needed > nearlyEnough {
		return nil, needed, nil
	}
	code, err := r.Code()
	if err == nil {
		err = s.Decode(code, nil)
	}
	if lost := (*erasure.LostError)(nil); errors.As(err, &lost) {
		return nil, max(lost.Missing, needed, 1), nil
	}
	// A block can be sealed and wrong, if memory failed while it was made.
	if err == nil && slices.Contains(s.Known[r.Data:], true) {
		err = s.Encode(code)
	}
	right := good[:0]
	for i, c := range good {
		if digests[i] == s.Digests[c.Header.Index] {
			right = append(right, c)
		} else {
			c.badBlocks.Add(1)
		}
	}
	return right, 0, err
}

// Flawless reports whether the last survey found c to be its shard, byte for byte.
func (c *Copy) Flawless() bool {
	return c.Info.Size() == c.Header.ShardSize() && !c.badHeader && !c.badFooter && c.badBlocks.Load() == 0
}

// BadBlocks counts those that are wrong, unreadable or absent.
func (c *Copy) BadBlocks() int64 { return c.badBlocks.Load() + c.Header.Stripes() - c.blocks }

// Unreadable reports whether reading c gave an error.
func (c *Copy) Unreadable() bool { return c.readErr.Load() != nil }

// Faults describes what the last survey found wrong with c.
func (c *Copy) Faults() string {
	var faults []string
	size, want := c.Info.Size(), c.Header.ShardSize()
	if c.badHeader {
		faults = append(faults, "bad header")
	}
	if bad := c.badBlocks.Load(); bad > 0 {
		faults = append(faults, fmt.Sprintf("%d of %d blocks bad", bad, c.Header.Stripes()))
	}
	if size < want {
		faults = append(faults, fmt.Sprintf("cut short at %d of %d bytes", size, want))
	} else if c.badFooter {
		faults = append(faults, "bad footer")
	}
	if size > want {
		faults = append(faults, fmt.Sprintf("%d bytes long in place of %d", size, want))
	}
	if c.Unreadable() {
		faults = append(faults, safefile.Cause(*c.readErr.Load()).Error())
	}
	return strings.Join(faults, ", ")
}

// Keeper returns the flawless copy that stands for a shard, or nil if the shard
// must be written again. A damaged file under the shard's own name is what
// people will copy and count on, so a good spare under another does not make up for it.
func (r *Reader) Keeper(index int) *Copy {
	for _, c := range r.Copies[index] {
		if c.Flawless() && c.InPlace == r.Copies[index][0].InPlace {
			return c
		}
	}
	return nil
}

// Remains returns an unused entry that has a shard's name, and either is what is left of
// it or cannot be read. It returns nil if there is none.
func (r *Reader) Remains(index int) *folder.Entry {
	name := r.Name(index)
	for _, f := range r.Group.Folders {
		if e := r.Unused[folder.Location{Folder: f, Name: name}]; e != nil && (e.ReadErr != nil || e.IsRemainsOf(format.Header{Layout: r.Layout, Index: index})) {
			return e
		}
	}
	return nil
}
