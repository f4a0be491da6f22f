package commit

import (
	"context"
	"errors"
	"fmt"
	"os"

	"golang.org/x/sync/errgroup"

	"github.com/ldpc/ldpc/engine/shardfile/internal/folder"
	"github.com/ldpc/ldpc/engine/shardfile/internal/format"
	"github.com/ldpc/ldpc/internal/safefile"
)

// A Slot is a shard that is to be written, and the folder that gets it.
type Slot struct {
	Index  int
	Folder *folder.Folder
}

// A Transaction is one split's or repair's change to its folders, which are locked. Its
// caller calls Create, writes the blocks, and calls Finish and Commit. It defers Discard.
type Transaction struct {
	Group  *folder.Group
	Writer format.Writer
	Run    format.ID       // sets its temporaries apart; for a split, the ID of the set
	Access safefile.Access // of what the shards are made from
	Slots  []Slot

	Files []Temporary // one for each slot, once they are created
}

// A Temporary is a shard that is being written. It gets its headers last, so a
// reader never counts one whose blocks have not all been written.
type Temporary struct {
	*folder.Handle
	At    folder.Location
	Index int
}

// Create makes the empty temporaries. First it frees the space of killed runs, and returns
// what it has removed. A file that cannot be removed is in nobody's way.
func (t *Transaction) Create(ctx context.Context, l format.Layout, entries []*folder.Entry) (removed []folder.Location, err error) {
	g, warned := t.Group, make(map[*folder.Folder]bool)
	for _, e := range entries {
		if e.IsAbandoned() && g.Remove(e.Location) == nil {
			removed = append(removed, e.Location)
		}
	}
	for _, s := range t.Slots {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		at := folder.Location{Folder: s.Folder, Name: l.TemporaryName(s.Index, t.Writer, t.Run)}
		file := g.Handle(at, os.O_WRONLY)
		var got safefile.Access
		err := file.UseNew(func() (f safefile.File, err error) {
			f, got, err = t.create(at)
			return f, err
		}, func(safefile.File) error {
			t.Files = append(t.Files, Temporary{file, at, s.Index})
			return nil
		})
		if err != nil {
			return nil, folder.CannotWrite(s.Folder.Path, err)
		}
		if !warned[s.Folder] && got.ReadableBeyond(t.Access) {
			warned[s.Folder] = true
			g.WarnOfWiderAccess(s.Folder.Path)
		}
	}
	return removed, nil
}

func (t *Transaction) create(at folder.Location) (safefile.File, safefile.Access, error) {
	// A repair by root must not leave a private set with shards that its owner cannot read.
	return safefile.CreateCopy(t.Group.FS, at.Path(), t.Access, t.Writer == format.ByRepair)
}

// concurrentSyncs is how many files are synced at once. A journalling file
// system commits them together, and a disk is idle between syncs that take turns.
const concurrentSyncs = 16

// Finish gives the temporaries their headers, syncs them and closes them.
func (t *Transaction) Finish(ctx context.Context, l format.Layout) error {
	group, failed := errgroup.WithContext(ctx)
	group.SetLimit(concurrentSyncs)
	for _, file := range t.Files {
		group.Go(func() error {
			if err := failed.Err(); err != nil {
				return err
			}
			header := format.Header{Layout: l, Index: file.Index}.Bytes()
			err := file.Use(func(f safefile.File) error {
				for _, offset := range []int64{l.ShardSize() - format.HeaderSize, 0} {
					if _, err := f.WriteAt(header, offset); err != nil {
						return err
					}
				}
				return f.Sync()
			})
			if err == nil {
				err = file.Close()
			}
			return folder.CannotWrite(file.At.Folder.Path, err)
		})
	}
	return group.Wait()
}

// Discard removes the temporaries, unless Commit has come too far for that. One that
// stays is removed by a later run.
func (t *Transaction) Discard() {
	for _, file := range t.Files {
		_ = file.Close()
		_ = t.Group.Remove(file.At)
	}
}

// ExplainRoom adds to a failure for lack of room how much the new shards need in the folder
// that is full. Unless it is exact, shardSize is a lower bound.
func (t *Transaction) ExplainRoom(err error, shardSize int64, exact bool) error {
	var failed *folder.WriteError
	if !errors.As(err, &failed) || !safefile.IsFull(err) {
		return err
	}
	qualifier := "at least "
	if exact {
		qualifier = ""
	}
	there := len(folder.Filter(t.Slots, func(s Slot) bool { return s.Folder.Path == failed.Place }))
	need := qualifier + folder.DescribeSize(int64(there)*shardSize) + " there"
	if len(t.Slots) > there {
		need += ", and " + qualifier + folder.DescribeSize(int64(len(t.Slots))*shardSize) + " in all folders"
	}
	return fmt.Errorf("%w; the new shards need %s", err, need)
}
