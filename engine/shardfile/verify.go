package shardfile

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"

	"github.com/ldpc/ldpc/engine/shardfile/internal/folder"
	"github.com/ldpc/ldpc/engine/shardfile/internal/reader"
	"github.com/ldpc/ldpc/engine/shardfile/internal/spread"
	"github.com/ldpc/ldpc/internal/safefile"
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
	err = j.read(func(r *reader.Reader) (damaged bool, err error) {
		report, err = j.survey(r)
		return err == nil && report.Status != Intact, err
	})
	if err != nil {
		return nil, err
	}
	return report, nil
}

func (j *job) survey(r *reader.Reader) (*Report, error) {
	wanted := 0
	if j.survive != nil {
		wanted = *j.survive
	}
	v, err := r.Survey(j.ctx, r.Judge(wanted))
	if err != nil {
		return nil, err
	}
	report := &Report{Status: Intact, Set: describe(r.Layout), CodeVersion: r.CodeVersion, LostStripes: v.LostStripes, Needed: v.Needed,
		SurvivesFolders: v.Survives, Damage: []Finding{}, Remarks: []Finding{}}
	if addFindings(report, r); v.Lost {
		report.Status = Lost
	} else if len(report.Damage) > 0 {
		report.Status = Repairable
	}
	return report, nil
}

// explain replaces reader.ErrUnrecoverable with a *LostError that says what is lacking.
func (j *job) explain(r *reader.Reader, err error) error {
	if err != reader.ErrUnrecoverable {
		return err
	}
	report, err := j.survey(r)
	if err == nil && report.Status == Lost {
		return &LostError{report}
	}
	return cmp.Or(err, errChanged)
}

// addFindings turns what a survey left in the copies into the report's lists.
func addFindings(report *Report, r *reader.Reader) {
	g := r.Group
	damage := func(f Finding, unreadable bool) {
		if report.Damage = append(report.Damage, f); unreadable {
			report.Unreadable++
		}
	}
	sound, remains := make(spread.Spread, r.Shards()), make(map[*folder.Entry]bool)
	for index, copies := range r.Copies {
		if e := r.Remains(index); len(copies) == 0 && e == nil {
			damage(Finding{Missing, index, r.Name(index), r.Stripes(), ""}, false)
		} else if len(copies) == 0 {
			cause := e.ReadErr
			if remains[e] = true; cause == nil {
				cause = fmt.Errorf("nothing usable in its %d bytes", e.Info.Size())
			}
			damage(Finding{Damaged, index, g.Show(e.Location), r.Stripes(), safefile.Cause(cause).Error()}, e.ReadErr != nil)
		}
		keeper := r.Keeper(index)
		for _, c := range copies {
			if c.Flawless() {
				sound.Add(index, c.Folder.Number)
			}
			switch f := (Finding{Spare, index, g.Show(c.Location), c.BadBlocks(), c.Faults()}); {
			case (keeper == nil || c.InPlace) && !c.Flawless():
				f.Kind = Damaged
				damage(f, c.Unreadable())
			case c != keeper:
				report.Remarks = append(report.Remarks, f)
			case !c.InPlace:
				f.Kind, f.Detail = Misnamed, "should be "+r.Name(index)
				report.Remarks = append(report.Remarks, f)
			}
		}
	}
	for _, e := range r.Entries {
		if r.Unused[e.Location] != nil && !remains[e] && (e.Record == nil || e.Record.Set != r.ID) {
			report.Remarks = append(report.Remarks, remarkOn(r, e))
		}
	}
	for i, count := range sound.Counts(len(g.Folders)) {
		report.Folders = append(report.Folders, Folder{Path: g.Folders[i].Path, Shards: count})
		if err := g.Folders[i].Err; err != nil {
			report.Folders[i].Error = errors.Unwrap(err).Error()
		}
	}
}

// countForeign counts the entries that are shards of other sets, and of no use to this one.
func countForeign(r *reader.Reader, entries []*folder.Entry) int {
	return len(folder.Filter(entries, func(e *folder.Entry) bool {
		return r.Unused[e.Location] != nil && (e.Unusable != nil || len(e.Headers) > 0 && !r.SameBlocks(e.Headers[0].Layout))
	}))
}

// remarkOn describes an entry that is no copy of a shard of the set.
func remarkOn(r *reader.Reader, e *folder.Entry) Finding {
	f := Finding{Kind: Stray, Shard: -1, File: r.Group.Show(e.Location)}
	switch {
	case len(e.Headers) > 0:
		h := e.Headers[0]
		if f.Kind, f.Detail = Foreign, fmt.Sprintf("shard %d of set %.12s", h.Index, h.ID); r.SameBlocks(h.Layout) {
			f.Detail += ", which holds the same file and is used too"
		} else if r.SameOriginal(h.Layout) {
			f.Detail += ", which holds the same file"
		}
	case e.Unusable != nil:
		f.Kind, f.Detail = Foreign, e.Unusable.Error()
	case e.IsAbandoned():
		f.Kind = Leftover
	case e.Record != nil:
		f.Detail = fmt.Sprintf("the record of set %.12s", e.Record.Set)
	case e.ReadErr != nil:
		f.Detail = safefile.Cause(e.ReadErr).Error()
	case e.Link.IsDir():
		f.Detail = "a folder"
	case e.Link.Mode()&fs.ModeSymlink != 0:
		f.Detail = "a link"
	}
	return f
}
