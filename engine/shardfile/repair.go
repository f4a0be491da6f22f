package shardfile

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"slices"

	"github.com/ldpc/ldpc/engine/shardfile/internal/commit"
	"github.com/ldpc/ldpc/engine/shardfile/internal/folder"
	"github.com/ldpc/ldpc/engine/shardfile/internal/format"
	"github.com/ldpc/ldpc/engine/shardfile/internal/pass"
	"github.com/ldpc/ldpc/engine/shardfile/internal/reader"
	"github.com/ldpc/ldpc/engine/shardfile/internal/spread"
)

// Repaired says what a successful Repair did. With several folders, files are
// named by their paths.
type Repaired struct {
	Rebuilt  []int    // shards that were written again
	Renamed  []Move   // flawless shards that got their own names back
	SetAside []Move   // files that had a shard's name, and were not that set's to overwrite
	Removed  []string // temporary files of killed runs

	Replaced []string // shards of sets that this one's Split replaced, and that were still there
	Moved    []Move   // shards that went to another folder
	Unlinked []string // links to other folders, in whose place there is now a file

	// SurvivesFolders is as in a [Report] on the repaired set.
	SurvivesFolders int
}

// A Move is a change of a file's name or folder.
type Move struct{ From, To string }

// Repair makes every shard of the set in dir what Split wrote, under the name
// that Split gave it. If the shards are not enough, it changes nothing and the
// error is a [*LostError].
//
// It needs room for a new copy of each damaged shard, since it changes no file in
// place: a link to a damaged shard is replaced, with a warning, and its target left
// alone. Of the other files, it moves those that have a shard's name and keeps them
// all, except for shards of the sets that this one's Split has recorded as replaced. It
// removes those to finish a Split that was stopped, and otherwise only with [WithSet].
//
// With [WithFolders], a damaged shard is rewritten where it is, and missing ones go
// where they let the set survive the loss of a folder again. A folder that does not
// exist is made if it is to get shards. Sound shards are moved only if the set then
// survives the loss of more folders, and otherwise would survive that of none or
// leave a folder empty. It refuses to put shards in a folder of links into the others.
func Repair(ctx context.Context, dir string, options ...Option) (*Repaired, error) {
	j, err := newJob(ctx, dir, options)
	if err != nil {
		return nil, err
	}
	done, err := j.lockAndRepair()
	j.group.Release(err)
	return done, err
}

func (j *job) lockAndRepair() (*Repaired, error) {
	for _, f := range folder.Filter(j.group.Folders, (*folder.Folder).Exists) {
		if err := j.group.Lock(f); err != nil {
			return nil, err
		}
	}
	entries, err := j.group.List(nil)
	if err != nil {
		return nil, err
	}
	for _, f := range j.group.Folders {
		if f.Err != nil && !errors.Is(f.Err, fs.ErrNotExist) {
			return nil, fmt.Errorf("%w; replace that folder, or leave it out", f.Err)
		}
	}
	r, record, err := j.open(entries)
	if err != nil {
		return nil, err
	}
	defer r.Close()
	if report, err := j.survey(r); err != nil {
		return nil, err
	} else if report.Status == Lost {
		return nil, &LostError{report}
	}
	return j.repair(r, record)
}

// repair undoes the damage that a survey has found.
func (j *job) repair(r *reader.Reader, record format.Record) (*Repaired, error) {
	g := j.group
	t := &commit.Transaction{Group: g, Writer: format.ByRepair, Run: j.id, Access: r.Access()}
	defer t.Discard()
	replaced := commit.Replaced(record, r.Entries)
	plan := commit.Plan{Layout: r.Layout, Record: record, Entries: r.Entries, Old: replaced, Superseded: superseded(r)}
	if j.setPrefix == "" {
		plan.Old = commit.Interrupted(r.ID, r.Entries, replaced)
	}
	done, err := j.arrange(r, t, &plan)
	if err != nil {
		return nil, err
	}
	if err := j.prepareFolders(r, t.Slots, done); err != nil {
		return nil, err
	}
	abandoned, err := t.Create(j.ctx, r.Layout, r.Entries)
	if err == nil && len(t.Slots) > 0 {
		err = j.rebuild(r, t)
	}
	if err != nil {
		return nil, t.ExplainRoom(j.explain(r, err), r.ShardSize(), true)
	}
	r.Close() // Windows renames no open file
	committed, err := t.Commit(j.ctx, plan)
	if err != nil {
		return nil, err
	}
	for _, at := range append(abandoned, committed.Removed...) {
		if format.IsTemporaryName(at.Name) {
			done.Removed = append(done.Removed, g.Show(at))
		}
	}
	if kept := len(replaced) - len(plan.Old); kept > 0 {
		j.warn(fmt.Sprintf("shards of sets that set %.12s has replaced (%d in all) were kept; to remove them, repair again and name set %.12[1]s", r.ID, kept))
	}
	if kept := countForeign(r, r.Entries) - countForeign(r, replaced); kept > 0 {
		j.warn(fmt.Sprintf("shards of other sets (%d in all) were kept, since no record says that set %.12s replaces them", kept, r.ID))
	}
	for _, e := range plan.Old {
		done.Replaced = append(done.Replaced, g.Show(e.Location))
	}
	for _, move := range committed.SetAside {
		done.SetAside = append(done.SetAside, Move{g.Show(move.From), g.Show(move.To)})
	}
	return done, nil
}

// arrange decides where each shard is to be. It fills in the slots of t and the rest of the plan.
func (j *job) arrange(r *reader.Reader, t *commit.Transaction, plan *commit.Plan) (*Repaired, error) {
	g := j.group
	held, damaged := homes(r)
	target, err := r.Judge(0).Plan(j.ctx, held, func(number int) bool { return g.Folders[number].Exists() })
	if err != nil {
		return nil, err
	}
	done := &Repaired{SurvivesFolders: target.Survives}
	for index, numbers := range target.Spread {
		in := func(number int) folder.Location {
			return folder.Location{Folder: g.Folders[number], Name: r.Name(index)}
		}
		keeper := r.Keeper(index)
		if keeper == nil || len(damaged[index]) > 0 {
			done.Rebuilt = append(done.Rebuilt, index)
		}
		for _, number := range numbers {
			if !slices.Contains(held[index], number) || slices.Contains(damaged[index], number) {
				t.Slots = append(t.Slots, commit.Slot{Index: index, Folder: g.Folders[number]})
			}
		}
		if len(held[index]) == 1 && !slices.Contains(numbers, held[index][0]) {
			from := in(held[index][0])
			if keeper != nil {
				from = keeper.Location
			}
			plan.Surplus = append(plan.Surplus, from)
			done.Moved = append(done.Moved, Move{g.Show(from), g.Show(in(numbers[0]))})
		} else if keeper != nil && !keeper.InPlace {
			plan.Misnamed = append(plan.Misnamed, commit.Move{From: keeper.Location, To: in(keeper.Folder.Number)})
			done.Renamed = append(done.Renamed, Move{g.Show(keeper.Location), g.Show(in(keeper.Folder.Number))})
		}
	}
	for _, e := range r.Entries {
		if format.IsTemporaryName(e.Name) {
			plan.Surplus = append(plan.Surplus, e.Location)
		}
	}
	counts := target.Spread.Counts(len(g.Folders))
	plan.Homes = folder.Filter(g.Folders, func(f *folder.Folder) bool {
		return counts[f.Number] > 0 || slices.ContainsFunc(plan.Old, func(e *folder.Entry) bool { return e.Folder == f })
	})
	return done, nil
}

// homes returns the folders in which each shard belongs, going by the files that
// are there, and those among them in which it must be written again.
func homes(r *reader.Reader) (held, damaged spread.Spread) {
	held, damaged = make(spread.Spread, r.Shards()), make(spread.Spread, r.Shards())
	for index, copies := range r.Copies {
		for _, c := range copies {
			if c.InPlace || c == r.Keeper(index) {
				held.Add(index, c.Folder.Number)
			}
			if c.InPlace && !c.Flawless() {
				damaged.Add(index, c.Folder.Number)
			}
		}
		if e := r.Remains(index); e != nil && len(held[index]) == 0 {
			held.Add(index, e.Folder.Number)
			damaged.Add(index, e.Folder.Number)
		}
	}
	return held, damaged
}

// superseded returns the files that hold nothing but parts of the set.
func superseded(r *reader.Reader) map[folder.Location]fs.FileInfo {
	files := make(map[folder.Location]fs.FileInfo)
	for index, copies := range r.Copies {
		for _, c := range copies {
			if c.Unusable == nil && !slices.ContainsFunc(c.Headers, func(h format.Header) bool { return h.Layout != r.Layout }) {
				files[c.Location] = c.Link
			}
		}
		if e := r.Remains(index); e != nil && e.ReadErr == nil {
			files[e.Location] = e.Link
		}
	}
	return files
}

// prepareFolders makes those that are to get shards and do not exist, and notes the links
// whose places the shards take. It refuses a folder whose shards are links into another of
// the group: taken for a disk of its own, it would get what belongs on those.
func (j *job) prepareFolders(r *reader.Reader, slots []commit.Slot, done *Repaired) error {
	written, taken := make(map[*folder.Folder]bool), make(map[folder.Location]bool)
	for _, s := range slots {
		written[s.Folder], taken[folder.Location{Folder: s.Folder, Name: r.Name(s.Index)}] = true, true
	}
	var links []*folder.Entry
	for _, e := range r.Entries {
		if e.Into != nil && e.Into != e.Folder && written[e.Folder] && format.IsShardName(e.Name) {
			return fmt.Errorf("nothing was changed, because shards would go into %s, which holds links into %s; leave that folder out, or remove its links if it is to hold shards", e.Folder.Path, e.Into.Path)
		} else if e.Target != "" && taken[e.Location] {
			links, done.Unlinked = append(links, e), append(done.Unlinked, j.group.Show(e.Location))
		}
	}
	for _, f := range folder.Filter(j.group.Folders, func(f *folder.Folder) bool { return written[f] && !f.Exists() }) {
		if err := j.group.Lock(f); err != nil {
			return err
		}
		j.warn(f.Path + " did not exist, and was made; check that its disk is mounted")
	}
	if len(slots) > 0 {
		j.group.WarnOfSharedDevices()
	}
	j.warnOfLinks(links, "those shards are no longer spread over other disks; to restore the spread, repair the folders that the links lead to, all in one call")
	return nil
}

// rebuild writes and finishes the temporaries. They get no headers unless the data that they
// were made from has the original's checksum.
func (j *job) rebuild(r *reader.Reader, t *commit.Transaction) error {
	code, err := r.Code()
	if err != nil {
		return err
	}
	needsParity := slices.ContainsFunc(t.Slots, func(s commit.Slot) bool { return s.Index >= r.Data })
	_, err = r.Restore(j.ctx, "repairing", false, func(_ context.Context, s *pass.Stripe) error {
		if needsParity {
			if err := s.Encode(code); err != nil {
				return err
			}
		}
		return writeBlocks(s, t.Files)
	})
	if err != nil {
		return err
	}
	return t.Finish(j.ctx, r.Layout)
}
