// Package commit decides which set in some folders is the current one, and changes
// that without ever losing one. It is the only code that renames or removes shards.
//
// The rule is that a set gives way only to a set whose record names it. No decision rests
// on a clock, and where the records leave doubt, nothing is removed and the user is asked.
package commit

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/ldpc/ldpc/engine/shardfile/internal/folder"
	"github.com/ldpc/ldpc/engine/shardfile/internal/format"
	"github.com/ldpc/ldpc/internal/safefile"
)

// ErrAmbiguous matches the error for folders in which it is unclear which set is meant.
var ErrAmbiguous = errors.New("more than one set of shards")

// A Set is a set as the headers and records in the folders show it.
type Set struct {
	format.Layout
	Record    format.Record // names no set if none was found
	present   map[int]bool  // by shard
	committed bool          // it has a record, or a file that is no temporary of its split
	successor *Set          // a set with shards here whose record names this one
}

// viable reports whether there are enough shards that a join might work.
func (s *Set) viable() bool {
	filled, useful := s.Filled(0), 0
	for index := range s.present {
		if index < filled || index >= s.Data {
			useful++
		}
	}
	return useful >= filled
}

// standing is 0 for a current set, 1 for a replaced one, and 2 for a draft: one whose
// split is not known to have committed.
func (s *Set) standing() int {
	if !s.committed {
		return 2
	} else if s.successor != nil {
		return 1
	}
	return 0
}

// findSets returns the sets that entries have headers of, by their standing and then with
// most shards first. Headers that differ in anything but the index are of different sets.
func findSets(entries []*folder.Entry) (sets []*Set) {
	byLayout, records := make(map[format.Layout]*Set), make(map[format.ID]format.Record)
	for _, e := range entries {
		// A repair that finds no record may write an empty one, which must not hide the split's.
		if e.Record != nil && len(e.Record.Replaces) >= len(records[e.Record.Set].Replaces) {
			records[e.Record.Set] = *e.Record
		}
	}
	for _, e := range entries {
		for _, h := range e.Headers {
			s := byLayout[h.Layout]
			if s == nil {
				s = &Set{Layout: h.Layout, present: make(map[int]bool)}
				s.Record, s.committed = records[h.ID]
				s.Record.Set, byLayout[h.Layout], sets = h.ID, s, append(sets, s)
			}
			s.present[h.Index] = true
			s.committed = s.committed || !format.IsDraftName(e.Name, h.ID)
		}
	}
	for _, newer := range folder.Filter(sets, func(s *Set) bool { return len(s.Record.Replaces) > 0 }) {
		for _, s := range sets {
			if newer.Record.Names(s.ID) {
				s.successor = newer
			}
		}
	}
	slices.SortStableFunc(sets, func(a, b *Set) int { return cmp.Or(a.standing()-b.standing(), len(b.present)-len(a.present)) })
	return sets
}

// Choose returns the set to read, among those whose IDs start with prefix. It does not
// guess: the wrong file, delivered without complaint, is worse than a question. So it passes
// over a set that might be joined only if that is a draft or the chosen one replaces it, and
// only for one that might be joined too.
func Choose(g *folder.Group, entries []*folder.Entry, prefix string) (*Set, error) {
	all := findSets(entries)
	if len(all) == 0 {
		return nil, noShards(g, entries)
	}
	sets := folder.Filter(all, func(s *Set) bool { return strings.HasPrefix(s.ID.String(), prefix) })
	if len(sets) == 0 {
		return nil, fmt.Errorf("%v holds no set %q; it has %s", g, prefix, describe(all))
	}
	best := sets[0]
	for _, s := range sets[1:] {
		if yields := best.Record.Names(s.ID) || best.committed && !s.committed; s.viable() && !(yields && best.viable()) {
			return nil, fmt.Errorf("%v holds %w: %s", g, ErrAmbiguous, describe(sets))
		}
	}
	// A stray shard must not stand in for a set that this release cannot read.
	if unusable := folder.Filter(entries, func(e *folder.Entry) bool { return e.Unusable != nil }); prefix == "" && len(unusable) > len(best.present) {
		return nil, noShards(g, unusable)
	}
	if i := slices.IndexFunc(entries, func(e *folder.Entry) bool { return e.Record != nil && e.Record.Names(best.ID) }); i >= 0 {
		g.Warn(fmt.Sprintf("set %.12s is not the newest: %s says that set %.12s has replaced it", best.ID, entries[i].Path(), entries[i].Record.Set))
	}
	return best, nil
}

// noShards returns the most telling reason why no entry has a usable header.
func noShards(g *folder.Group, entries []*folder.Entry) error {
	for _, e := range entries {
		if e.Unusable != nil {
			return fmt.Errorf("%s: %w", e.Path(), e.Unusable)
		}
	}
	for _, e := range entries {
		if e.ReadErr != nil {
			return fmt.Errorf("%v holds no shards that can be read; %s: %w", g, g.Show(e.Location), safefile.Cause(e.ReadErr))
		} else if e.IsAbandoned() {
			return fmt.Errorf("%v holds no shards, only the temporary files of a split that has not finished", g)
		}
	}
	if slices.ContainsFunc(entries, func(e *folder.Entry) bool { return format.IsShardName(e.Name) }) {
		return fmt.Errorf("%v holds files with the names of shards, but none has an undamaged header or footer", g)
	}
	return fmt.Errorf("%v holds no shards", g)
}

func describe(sets []*Set) string {
	var items []string
	for _, s := range sets {
		item := fmt.Sprintf("%.12s (%d of %d+%d shards, %d bytes", s.ID, len(s.present), s.Data, s.Parity, s.Length)
		if s != sets[0] && s.SameOriginal(sets[0].Layout) {
			item += fmt.Sprintf(", the same file as %.12s", sets[0].ID)
		}
		if s.successor != nil {
			item += fmt.Sprintf(", replaced by %.12s", s.successor.ID)
		} else if !s.committed {
			item += ", from a split that did not finish"
		}
		items = append(items, item+")")
	}
	return folder.Enumerate(items)
}

// Succeed returns the record of a new set that replaces all sets among the entries, and the
// entries that must go for it. Of those, precious has the ones that may be someone's data:
// all but what a split left that certainly never committed.
func Succeed(id format.ID, entries []*folder.Entry) (record format.Record, old, precious []*folder.Entry, err error) {
	var inherited []format.ID
	named, void := map[format.ID]bool{id: true}, make(map[format.Layout]bool)
	name := func(other format.ID) {
		if !named[other] {
			named[other], record.Replaces = true, append(record.Replaces, other)
		}
	}
	abandoned := folder.Filter(entries, (*folder.Entry).IsAbandoned)
	old = folder.Filter(entries, func(e *folder.Entry) bool { return e.IsShard() || format.IsShardName(e.Name) })
	records := folder.Filter(entries, func(e *folder.Entry) bool { return e.Record != nil })
	for _, s := range findSets(slices.Concat(old, records)) {
		name(s.ID)
		inherited = append(inherited, s.Record.Replaces...)
		// A draft may have committed in a folder that is not here, unless all of it is here or a part was never finished.
		void[s.Layout] = !s.committed && (len(s.present) == s.Shards() ||
			slices.ContainsFunc(abandoned, func(e *folder.Entry) bool { return format.IsDraftName(e.Name, s.ID) }))
	}
	if len(record.Replaces) > format.MaxReplaced {
		return record, nil, nil, fmt.Errorf("the folders hold %d sets, and a split can replace at most %d", len(record.Replaces), format.MaxReplaced)
	}
	// What those sets replaced may yet come back on a disk. To forget the oldest only makes for a question.
	for _, other := range inherited {
		name(other)
	}
	record.Set, record.Replaces = id, record.Replaces[:min(len(record.Replaces), format.MaxReplaced)]
	return record, old, folder.Filter(old, func(e *folder.Entry) bool { return len(e.Headers) != 1 || !void[e.Headers[0].Layout] }), nil
}

// Replaced returns the entries that are nothing but shards of sets that the record names.
func Replaced(record format.Record, entries []*folder.Entry) []*folder.Entry {
	return folder.Filter(entries, func(e *folder.Entry) bool {
		return e.IsShard() && e.Unusable == nil && !slices.ContainsFunc(e.Headers, func(h format.Header) bool { return !record.Names(h.ID) })
	})
}

// Interrupted returns those of the replaced entries that the set's split was about to remove when
// it stopped. The others are in folders that it was not given, or were put back since. They may
// be all that is left of a set that was replaced by mistake.
func Interrupted(set format.ID, entries, replaced []*folder.Entry) []*folder.Entry {
	given, unfinished := make(map[*folder.Folder]bool), false
	for _, e := range entries {
		isDraft := len(e.Headers) > 0 && format.IsDraftName(e.Name, set)
		unfinished = unfinished || isDraft
		given[e.Folder] = given[e.Folder] || isDraft || e.Record != nil && e.Record.Set == set
	}
	return folder.Filter(replaced, func(e *folder.Entry) bool { return unfinished && given[e.Folder] })
}
