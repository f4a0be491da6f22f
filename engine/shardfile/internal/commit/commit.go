package commit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"

	"github.com/ldpc/ldpc/engine/shardfile/internal/folder"
	"github.com/ldpc/ldpc/engine/shardfile/internal/format"
	"github.com/ldpc/ldpc/internal/safefile"
)

// A Move is a change of a file's name.
type Move struct{ From, To folder.Location }

// A Plan says what becomes of the files that were in the folders.
type Plan struct {
	Layout  format.Layout
	Record  format.Record
	Entries []*folder.Entry  // all that were there
	Homes   []*folder.Folder // that get the record
	Old     []*folder.Entry  // that the set replaces

	Misnamed   []Move                          // sound shards that get their own names
	Superseded map[folder.Location]fs.FileInfo // files that hold nothing but parts of the set, and may be overwritten
	Surplus    []folder.Location               // to be removed if they are superseded
}

// Done says what Commit did beyond its plan, or might have left undone.
type Done struct {
	SetAside []Move
	Removed  []folder.Location // of the surplus
}

// Commit puts the finished temporaries in place:
//
//  1. Each folder gets the set's record. From the first on, Choose prefers the set to those
//     that it names, and after the last it does whichever folders are lost.
//  2. The old shards are removed.
//  3. The shards get their names.
//  4. The surplus is removed, and the records of the old sets.
//
// It can stop anywhere, and a repair will go on from there. The set is whole under any names,
// so nothing depends on a rename or a removal outlasting a power cut, nor on their order: only
// on files that were created and synced. That makes it safe where folders cannot be synced.
func (t *Transaction) Commit(ctx context.Context, p Plan) (done Done, err error) {
	moves := p.Misnamed
	for _, file := range t.Files {
		moves = append(moves, Move{file.At, folder.Location{Folder: file.At.Folder, Name: p.Layout.Name(file.Index)}})
	}
	durable, err := t.sync(p.Homes, len(moves) > 0)
	if err = cmp.Or(err, ctx.Err()); err != nil {
		return done, err
	}
	// A set that replaces none is committed by its first rename, if that will last.
	if len(p.Record.Replaces) > 0 || !durable {
		if err := t.record(p); err != nil {
			return done, err
		}
	}
	t.Files = nil
	if err := t.replace(p, moves, &done); err != nil {
		return done, unfinished(t.Group, err)
	}
	return done, nil
}

func unfinished(g *folder.Group, err error) error {
	return fmt.Errorf("the shards are all in %v, but putting them in place failed: %w; a repair will finish that", g, err)
}

// record writes the record in each folder that lacks it. If that fails, it takes back those
// that it wrote, so that a full disk leaves the old set in charge.
func (t *Transaction) record(p Plan) (err error) {
	var written []folder.Location
	for i := 0; i < len(p.Homes) && err == nil; i++ {
		at := folder.Location{Folder: p.Homes[i], Name: format.RecordName(p.Record.Set)}
		if _, err := t.Group.Lstat(at); err == nil {
			continue
		}
		var f safefile.File
		if f, _, err = t.create(at); err == nil {
			if _, err = f.WriteAt(p.Record.Bytes(), 0); err == nil {
				written, err = append(written, at), f.Sync()
			} else {
				defer t.Group.Remove(at) // a torn record says nothing, should it stay
			}
			err = cmp.Or(err, f.Close())
		}
		// A repair that removes no set can do without, and a read-only folder must not stop it.
		if err = folder.CannotWrite(at.Folder.Path, err); err != nil && t.Writer == format.ByRepair && len(p.Old) == 0 {
			t.Group.Warn(fmt.Sprintf("%v; that folder may lack the record of replaced sets", err))
			err = nil
		}
	}
	if err == nil {
		_, err = t.sync(p.Homes, len(written) > 0)
	}
	for _, at := range written {
		if err != nil && t.Group.Remove(at) != nil {
			t.Files = nil
			return unfinished(t.Group, err)
		}
	}
	return err
}

// replace takes steps 2 to 4.
func (t *Transaction) replace(p Plan, moves []Move, done *Done) error {
	g := t.Group
	for _, e := range p.Old {
		if err := g.Remove(e.Location); err != nil {
			return err
		}
	}
	if err := t.rename(moves, p.Superseded, done); err != nil {
		return err
	}
	if _, err := t.sync(p.Homes, len(moves)+len(p.Old) > 0); err != nil {
		return err
	}
	for _, at := range p.Surplus {
		if p.Superseded[at] == nil {
			continue // it may be someone's file, or by now another shard
		}
		if err := g.Remove(at); err != nil {
			return err
		}
		done.Removed = append(done.Removed, at)
	}
	for _, e := range p.obsoleteRecords() {
		_ = g.Remove(e.Location) // one that stays is still true
	}
	return nil
}

// obsoleteRecords returns the records of the replaced sets that speak of no shard that stays.
func (p Plan) obsoleteRecords() []*folder.Entry {
	goes, stays := make(map[*folder.Entry]bool), make(map[format.ID]bool)
	for _, e := range p.Old {
		goes[e] = true
	}
	for _, e := range p.Entries {
		for _, h := range e.Headers {
			stays[h.ID] = stays[h.ID] || !goes[e]
		}
	}
	return folder.Filter(p.Entries, func(e *folder.Entry) bool {
		return e.Record != nil && p.Record.Names(e.Record.Set) && !stays[e.Record.Set] &&
			!slices.ContainsFunc(e.Record.Replaces, func(id format.ID) bool { return stays[id] })
	})
}

// rename carries out the moves. It overwrites only superseded files. Others that are in the
// way are moved aside, for good unless they have a move of their own to come.
func (t *Transaction) rename(moves []Move, superseded map[folder.Location]fs.FileInfo, done *Done) error {
	g, pending := t.Group, make(map[folder.Location]*Move)
	for i := range moves {
		pending[moves[i].From] = &moves[i]
	}
	move := func(from, to folder.Location) error {
		delete(superseded, from)
		delete(superseded, to)
		delete(pending, from)
		return g.FS.Rename(from.Path(), to.Path())
	}
	for i := range moves {
		to := moves[i].To
		occupant, err := g.Lstat(to)
		if later := pending[to]; err == nil && (later != nil || superseded[to] == nil || !os.SameFile(superseded[to], occupant)) {
			aside := to
			for n := 1; err == nil; n++ {
				aside.Name = fmt.Sprintf("%s.aside-%d", to.Name, n)
				_, err = g.Lstat(aside)
			}
			if errors.Is(err, fs.ErrNotExist) {
				err = move(to, aside)
			}
			if later != nil {
				later.From, pending[aside] = aside, later
			} else {
				done.SetAside = append(done.SetAside, Move{to, aside})
			}
		} else if errors.Is(err, fs.ErrNotExist) {
			err = nil
		}
		if err != nil {
			return err
		}
		if err := move(moves[i].From, to); err != nil {
			return err
		}
	}
	return nil
}

// sync makes the names in the folders durable if any have changed, and reports whether they are.
func (t *Transaction) sync(folders []*folder.Folder, changed bool) (durable bool, err error) {
	durable = true
	for i := 0; changed && i < len(folders); i++ {
		synced, err := safefile.SyncFolder(t.Group.FS, folders[i].Path)
		if err != nil {
			return false, folder.CannotWrite(folders[i].Path, err)
		}
		durable = durable && synced
	}
	return durable, nil
}
