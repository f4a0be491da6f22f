package shardfile

import (
	"bytes"
	"context"
	"errors"
	"io"
	"slices"
	"sync"

	"github.com/ldpc/ldpc/engine/erasure"
)

// Verify reads every file of the set in dir and reports on it, changing nothing.
// Damage is no error: see the report's Status.
//
// The verdict is not inferred from counts. Verify rebuilds in memory what is
// missing, checks the original's checksum, and checks the parity against the data.
func Verify(ctx context.Context, dir string, options ...Option) (*Report, error) {
	j, err := newJob(ctx, dir, options)
	if err != nil {
		return nil, err
	}
	var report *Report
	err = j.read(func(r *reader) (damaged bool, err error) {
		report, err = r.survey()
		return err == nil && report.Status != Intact, err
	})
	if err != nil {
		return nil, err
	}
	return report, nil
}

// survey reads all of every copy, and leaves in each what is wrong with it.
func (r *reader) survey() (*Report, error) {
	l := r.layout
	for _, c := range r.copies {
		if err := r.checkHeaders(c); err != nil {
			return nil, err
		}
	}
	report := &Report{Set: l.describe(), CodeVersion: l.codeVersion}
	reach, survival := r.reach(), r.newSurvivalCheck()
	if report.LostStripes = l.stripes() - reach; report.LostStripes > 0 {
		report.Needed = l.data
	}
	var (
		sum     fileSum
		mu      sync.Mutex
		scratch = sync.Pool{New: func() any { return new(goodBlocks) }}
	)
	err := r.run(pass{"verifying", l, l.firstStripes(reach), func(ctx context.Context, s *stripe) error {
		seen := scratch.Get().(*goodBlocks)
		defer scratch.Put(seen)
		needed, err := r.examine(s, seen)
		if err != nil {
			return err
		}
		if needed == 0 {
			sum.add(s)
			return survival.add(ctx, seen.blocks)
		}
		mu.Lock()
		defer mu.Unlock()
		report.LostStripes++
		report.Needed = max(report.Needed, needed)
		return nil
	}})
	if err != nil {
		return nil, err
	}
	r.listFindings(report)
	report.Folders, report.SurvivesFolders = r.listFolders(), survival.survives
	switch {
	case report.LostStripes > 0 || sum.sum != l.checksum:
		report.Status, report.SurvivesFolders = Lost, 0
	case len(report.Damage) > 0:
		report.Status = Repairable
	default:
		report.Status = Intact
	}
	return report, nil
}

// checkHeaders starts the record of c's faults afresh, with those of its two ends.
func (r *reader) checkHeaders(c *shardCopy) error {
	if err := r.ctx.Err(); err != nil {
		return err
	}
	c.badBlocks.Store(0)
	c.readErr.Store(nil)
	want, got := header{r.layout, c.index}.bytes(), make([]byte, headerSize)
	c.badHeader = !bytes.Equal(c.entry.start, want)
	n, err := c.ReadAt(got, r.layout.shardSize()-headerSize)
	c.badFooter = !bytes.Equal(got[:n], want)
	if isTransient(err) {
		return err
	} else if err != nil && err != io.EOF {
		c.readErr.Store(&err)
	}
	return nil
}

// goodBlocks are the blocks of a stripe that passed their own checksums.
type goodBlocks struct {
	blocks []goodBlock
	spare  []byte // for a block that another copy has supplied already
}

type goodBlock struct {
	copy   *shardCopy
	digest checksum
}

// examine reads s from every copy, and rebuilds its data blocks. If it cannot,
// it returns how many more good blocks that would take at the least.
func (r *reader) examine(s *stripe, seen *goodBlocks) (needed int, err error) {
	good, goodData, err := r.readAll(s, seen)
	if err != nil {
		return 0, err
	}
	// Far from enough, a count is as telling as solving, and costs nothing.
	const nearlyEnough = 16
	l := r.layout
	if good == 0 || l.data-good > nearlyEnough {
		return l.data - good, nil
	}
	code, err := r.code()
	if err != nil {
		return 0, err
	}
	if goodData < l.data {
		err := s.decode(code)
		if lost := (*erasure.LostError)(nil); errors.As(err, &lost) {
			return max(lost.Missing, l.data-good, 1), nil
		} else if err != nil {
			return 0, err
		}
	}
	// A block can be sealed and wrong, if memory failed while it was made.
	if good > goodData {
		if err := s.encode(code); err != nil {
			return 0, err
		}
	}
	seen.blocks = slices.DeleteFunc(seen.blocks, func(block goodBlock) bool {
		wrong := block.digest != s.digests[block.copy.index]
		if wrong {
			block.copy.badBlocks.Add(1)
		}
		return wrong
	})
	return 0, nil
}

// readAll reads s from every copy. It counts the shards, and the data shards,
// that have a good block.
func (r *reader) readAll(s *stripe, seen *goodBlocks) (good, goodData int, err error) {
	seen.blocks = seen.blocks[:0]
	for _, c := range r.copies {
		if s.number >= c.blocks {
			break
		}
		var digest checksum
		if s.known[c.index] {
			if seen.spare == nil {
				seen.spare = make([]byte, r.layout.blockSize+sealSize)
			}
			digest, err = r.layout.readRecord(c, seen.spare[:s.blockSize+sealSize], c.index, s.number)
		} else if err = s.read(c, c.index); err == nil {
			digest = s.digests[c.index]
			if good++; c.index < r.layout.data {
				goodData++
			}
		}
		if err == nil {
			seen.blocks = append(seen.blocks, goodBlock{c, digest})
		} else if err := c.failed(err); err != nil {
			return 0, 0, err
		}
	}
	return good, goodData, nil
}
