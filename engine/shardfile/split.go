package shardfile

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/ldpc/ldpc/engine/erasure"
	"github.com/ldpc/ldpc/engine/shardfile/internal/commit"
	"github.com/ldpc/ldpc/engine/shardfile/internal/folder"
	"github.com/ldpc/ldpc/engine/shardfile/internal/format"
	"github.com/ldpc/ldpc/engine/shardfile/internal/pass"
	"github.com/ldpc/ldpc/internal/placement"
)

// Split reads r to its end and writes data+parity shards into dir, which it makes
// if need be. When it returns nil they are all complete and synced.
//
// If dir holds shards, or files under their names, Split needs [Overwrite], and
// then removes all of those. It records which sets it has replaced, so that the other calls
// pass over their shards should more of them come back. Other files stay as they are.
//
// With [WithFolders] it spreads the shards over several folders; see [Survive].
//
// Links among the old shards give way to files, which undoes a spread that was made
// with them. Split says so to [WithWarnings], or else to the standard logger.
//
// If r is a regular *os.File, the workers read it side by side, nobody can read the
// shards who cannot read it, and a change to it during the call is an error.
// Cancelling ctx does not interrupt a Read that blocks.
func Split(ctx context.Context, r io.Reader, dir string, data, parity int, options ...Option) (_ Set, err error) {
	j, err := newJob(ctx, dir, options)
	if err != nil {
		return Set{}, err
	}
	if r == nil {
		return Set{}, errors.New("the reader is nil")
	}
	l := format.Layout{ID: j.id, CodeVersion: j.codeVersion, Data: data, Parity: parity}
	code, slots, err := j.place(&l)
	if err != nil {
		return Set{}, err
	}
	defer func() { j.group.Release(err) }()
	for _, f := range j.group.Folders {
		if err := j.group.Lock(f); err != nil {
			return Set{}, err
		}
	}
	src := pass.NewSource(ctx, r)
	t := &commit.Transaction{Group: j.group, Writer: format.BySplit, Run: l.ID, Access: src.Access(), Slots: slots}
	defer t.Discard()
	if err := j.split(t, src, &l, code); err != nil {
		length, whole := src.LeastLength()
		l.Length, l.BlockSize = length, cmp.Or(l.BlockSize, l.ChooseBlockSize(length))
		return Set{}, t.ExplainRoom(err, l.ShardSize(), whole)
	}
	return describe(l), nil
}

// place returns the code of a new set and the slot of each shard, having proven that the set
// survives the loss of as many folders as it is to. It may add to the parity.
func (j *job) place(l *format.Layout) (erasure.Encoder, []commit.Slot, error) {
	folders := len(j.group.Folders)
	tolerated := min(folders-1, 1)
	if j.survive != nil {
		tolerated = *j.survive
	}
	if err := cmp.Or(j.group.Repeated, format.CheckShape(int64(l.Data), int64(l.Parity))); err != nil {
		return nil, nil, err
	} else if tolerated < 0 {
		return nil, nil, fmt.Errorf("the number of folders that may be lost is %d; it cannot be negative", tolerated)
	} else if tolerated >= folders {
		return nil, nil, fmt.Errorf("if %d may be lost, the shards need at least %d folders, and they would be in %d", tolerated, uint(tolerated)+1, folders)
	}
	if most := min(format.MaxShards-l.Data, format.MaxParityPerData*l.Data); placement.WorstLoss(l.Data+most, folders, tolerated) > most {
		return nil, nil, placementError{fmt.Sprintf("%d data shards cannot survive the loss of any %d of %d folders: that takes more than the limit of %d parity shards", l.Data, tolerated, folders, most), new(erasure.PlacementError)}
	}
	code, err := pass.NewCode(*l)
	if err != nil {
		return nil, nil, err
	}
	numbers, err := code.Place(folders, tolerated)
	var refusal *erasure.PlacementError
	switch {
	case errors.As(err, &refusal) && j.addParity && refusal.Parity > l.Parity:
		l.Parity = refusal.Parity
		return j.place(l)
	case refusal != nil && refusal.Parity > 0:
		err = placementError{fmt.Sprintf("%d+%d shards cannot be placed to survive the loss of any %d of %d folders; %d+%d can", l.Data, l.Parity, tolerated, folders, l.Data, refusal.Parity), refusal}
	case refusal != nil:
		err = placementError{fmt.Sprintf("cannot spread the shards over %d folders, each a failure domain: %v", folders, refusal), refusal}
	case err == nil && tolerated > 0 && placement.WorstLoss(l.Shards(), folders, tolerated) == l.Parity:
		j.warn(fmt.Sprintf("%d+%d shards leave no margin: with %d of %d folders lost, one bad block loses data; %d+%d would leave one",
			l.Data, l.Parity, tolerated, folders, l.Data, placement.ParityWithMargin(l.CodeVersion, l.Data, l.Parity, folders, tolerated)))
	}
	slots := make([]commit.Slot, len(numbers))
	for index, number := range numbers {
		slots[index] = commit.Slot{Index: index, Folder: j.group.Folders[number]}
	}
	return code, slots, err
}

// split writes the set, and completes its layout as far as it gets.
func (j *job) split(t *commit.Transaction, src *pass.Source, l *format.Layout, code erasure.Encoder) error {
	before, err := j.planReplacement(t, src, nil)
	if err != nil {
		return err
	}
	j.warnOfLinks(before.Old, "the new shards are not spread over those disks, where the old ones stay; to spread them, split into the folders that the links lead to")
	j.group.WarnOfSharedDevices()
	if _, err := t.Create(j.ctx, *l, before.Entries); err != nil {
		return err
	}
	if err := j.encode(src, l, code, t.Files); err != nil {
		return err
	}
	if err := t.Finish(j.ctx, *l); err != nil {
		return err
	}
	// Files may have come or gone while the input was read.
	plan, err := j.planReplacement(t, src, before.Old)
	if err != nil {
		return err
	}
	plan.Layout = *l
	_, err = t.Commit(j.ctx, plan)
	return err
}

// batchBytes of data blocks are read, hashed and written while they are in the
// core's own cache, which a whole stripe would overflow.
const batchBytes = 256 << 10

// encode writes the input's blocks to the temporaries.
func (j *job) encode(src *pass.Source, l *format.Layout, code erasure.Encoder, files []commit.Temporary) (err error) {
	if *l, err = src.Measure(*l); err != nil {
		return err
	}
	l.BlockSize = cmp.Or(j.blockSize, l.BlockSize)
	var sum format.Sum
	err = j.workers.Run(j.ctx, "splitting", *l, src.Next, func(_ context.Context, s *pass.Stripe) error {
		for batch := range slices.Chunk(files[:l.Data], max(batchBytes/s.BlockSize(), 1)) {
			if err := src.Load(s, batch[0].Index, batch[0].Index+len(batch)); err != nil {
				return err
			}
			for _, file := range batch {
				s.Accept(file.Index)
			}
			if err := writeBlocks(s, batch); err != nil {
				return err
			}
		}
		s.AddTo(&sum)
		if err := s.Encode(code); err != nil {
			return err
		}
		return writeBlocks(s, files[l.Data:])
	})
	if l.Checksum = sum.Checksum; err == nil {
		l.Length, err = src.Finish()
	}
	return err
}

// planReplacement returns what the new set does away with, or why it may not. The cleared
// entries have passed that check already.
func (j *job) planReplacement(t *commit.Transaction, src *pass.Source, cleared []*folder.Entry) (plan commit.Plan, err error) {
	own, mayGo := make(map[folder.Location]bool), make(map[folder.Location]bool)
	for _, file := range t.Files {
		own[file.At] = true
	}
	for _, e := range cleared {
		mayGo[e.Location] = true
	}
	if plan.Entries, err = j.group.List(own); err != nil {
		return plan, err
	}
	for _, f := range j.group.Folders {
		if f.Err != nil {
			return plan, f.Err
		}
	}
	var precious []*folder.Entry
	plan.Homes = j.group.Folders
	if plan.Record, plan.Old, precious, err = commit.Succeed(j.id, plan.Entries); err != nil {
		return plan, err
	}
	input := src.Existing()
	for _, e := range slices.Concat(plan.Old, folder.Filter(plan.Entries, (*folder.Entry).IsAbandoned)) {
		if input.Is(e.Existing()) {
			return plan, fmt.Errorf("the input is %s, which the new shards would replace; choose another folder", e.Path())
		} else if e.Link.IsDir() {
			return plan, fmt.Errorf("%s is a folder, and has a shard's name; move it away", e.Path())
		}
	}
	for _, e := range precious {
		switch length, known := src.LeastLength(); {
		case j.overwrite || mayGo[e.Location]:
		case len(e.Headers) == 0:
			return plan, existsError(e.Path() + " exists")
		case known && length != e.Headers[0].Length:
			return plan, existsError(fmt.Sprintf("%s already holds shards of another file (set %.12s, %d bytes)", e.Folder.Path, e.Headers[0].ID, e.Headers[0].Length))
		default:
			return plan, existsError(fmt.Sprintf("%s already holds shards of this or another file (set %.12s, %d bytes)", e.Folder.Path, e.Headers[0].ID, e.Headers[0].Length))
		}
	}
	return plan, nil
}
