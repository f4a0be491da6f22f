package folder

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/ldpc/ldpc/engine/shardfile/internal/format"
	"github.com/ldpc/ldpc/internal/safefile"
)

// An Entry is a name in a folder, and what its file says of itself.
type Entry struct {
	Location
	Link   fs.FileInfo // of the entry itself
	Info   fs.FileInfo // of the regular file that it is or leads to, or nil
	Target string      // if it is a link to a file outside the group, the path of that
	Into   *Folder     // if it is a link into a folder of the group, that one

	Headers  []format.Header // as a rule one; two if header and footer disagree
	Start    []byte          // its first bytes, up to a header's worth
	Unusable error           // why a header that passes its check was refused
	Record   *format.Record
	ReadErr  error
}

func (e *Entry) Existing() safefile.Existing { return safefile.Existing{Path: e.Path(), Info: e.Info} }

// IsShard reports whether e is a shard of any set or version, and nothing more.
// A file that only starts with a shard may hold anything after it.
func (e *Entry) IsShard() bool {
	return e.Unusable != nil || slices.ContainsFunc(e.Headers, func(h format.Header) bool { return e.Info.Size() <= h.ShardSize() })
}

// IsAnonymous reports whether e is a regular file that says nothing of itself.
func (e *Entry) IsAnonymous() bool {
	return e.Info != nil && len(e.Headers) == 0 && e.Unusable == nil && e.Record == nil
}

// IsAbandoned reports whether e is a temporary or a record that its writer did not finish.
func (e *Entry) IsAbandoned() bool {
	return e.IsAnonymous() && e.ReadErr == nil && e.Link.Mode().IsRegular() && (format.IsTemporaryName(e.Name) || format.IsRecordName(e.Name))
}

// IsRemainsOf reports whether e, which has a shard's name and nothing usable in it, is
// what remains of that shard: a stump of its header, or a file of just its size.
// Anything else may be someone's file.
func (e *Entry) IsRemainsOf(h format.Header) bool {
	return e.IsAnonymous() && e.ReadErr == nil && (e.Info.Size() == h.ShardSize() || bytes.HasPrefix(h.Bytes(), e.Start))
}

// List returns the entries of the folders but those to skip, in the order of their names.
// A folder that cannot be read keeps its error, which is List's too if no folder can be.
func (g *Group) List(skip map[Location]bool) (entries []*Entry, err error) {
	for _, f := range g.Folders {
		listing, err := os.ReadDir(f.Path)
		if f.Err = cannotList(f.Path, err); IsTransient(err) {
			return nil, f.Err
		}
		for _, item := range listing {
			e := &Entry{Location: g.canonical(Location{f, item.Name()}, listing)}
			if skip[e.Location] {
				continue
			}
			if e.Link, err = g.Lstat(e.Location); err == nil {
				e.ReadErr = g.inspect(e)
				entries = append(entries, e)
			} else if !errors.Is(err, fs.ErrNotExist) {
				f.Err = cannotList(f.Path, err)
			}
			if IsTransient(e.ReadErr) {
				return nil, e.ReadErr
			}
		}
	}
	if !slices.ContainsFunc(g.Folders, func(f *Folder) bool { return f.Err == nil }) {
		return nil, g.Folders[0].Err
	}
	return entries, nil
}

// cannotList words a failure to read a folder. It keeps nil.
func cannotList(dir string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("cannot read the folder %s: %w", dir, safefile.Cause(err))
}

// canonical returns l with the name shard-001.ldpc for SHARD-001.LDPC, if the file
// system takes the two for one name. The listing of l's folder is sorted.
func (g *Group) canonical(l Location, listing []fs.DirEntry) Location {
	folded := Location{l.Folder, format.FoldCase(l.Name)}
	if folded == l || !format.IsReservedName(folded.Name) {
		return l
	}
	_, listed := slices.BinarySearchFunc(listing, folded.Name, func(item fs.DirEntry, name string) int { return strings.Compare(item.Name(), name) })
	if _, err := g.Lstat(folded); listed || err != nil {
		return l
	}
	return folded
}

// inspect fills in e. A link to another entry is not followed: that entry counts
// already, and may yet be renamed.
func (g *Group) inspect(e *Entry) (err error) {
	info := e.Link
	if info.Mode()&fs.ModeSymlink != 0 {
		var hops []string
		hops, info, err = safefile.Follow(e.Path())
		for _, hop := range hops[1:] {
			if e.Into = g.Find(safefile.Parent(hop)); e.Into != nil {
				return nil
			}
		}
		if err != nil || info.Mode().IsRegular() {
			e.Target = hops[len(hops)-1]
		}
	}
	if err != nil || !info.Mode().IsRegular() {
		return err
	}
	if err := g.ctx.Err(); err != nil {
		return err
	}
	e.Info = info
	file := g.Handle(e.Location, os.O_RDONLY)
	defer file.Close()
	if err := file.Use(e.readHeaders); err != nil || !format.IsRecordName(e.Name) {
		return err
	}
	return file.Use(e.readRecord)
}

// readHeaders reads both ends of e, even if one of them fails.
func (e *Entry) readHeaders(f safefile.File) (failure error) {
	for _, offset := range slices.Compact([]int64{0, max(e.Info.Size()-format.HeaderSize, 0)}) {
		b := make([]byte, format.HeaderSize)
		n, err := f.ReadAt(b, offset)
		if err != nil && err != io.EOF {
			failure = err
			continue
		}
		if offset == 0 {
			e.Start = b[:n]
		}
		switch h, err := format.ParseHeader(b[:n]); {
		case err == format.ErrRotten:
		case err != nil:
			e.Unusable = err
		case offset > 0 && e.Info.Size() != h.ShardSize(): // it only ends like a shard
		case !slices.Contains(e.Headers, h):
			e.Headers = append(e.Headers, h)
		}
	}
	return failure
}

func (e *Entry) readRecord(f safefile.File) error {
	if e.Info.Size() > format.MaxRecordSize {
		return errors.New("it is too long for a record")
	}
	b, err := io.ReadAll(io.NewSectionReader(f, 0, e.Info.Size()))
	if err != nil {
		return err
	}
	record, err := format.ParseRecord(b)
	if err == nil {
		e.Record = &record
	} else if err == format.ErrRotten {
		return nil
	}
	return err
}

// SameShards reports whether two listings show the same shards. It ignores temporaries
// that have no header yet, and files that have nothing to do with any set.
func SameShards(before, after []*Entry) bool {
	matters := func(e *Entry) bool { return e.Info != nil && (!e.IsAnonymous() || format.IsShardName(e.Name)) }
	return slices.EqualFunc(Filter(before, matters), Filter(after, matters), func(a, b *Entry) bool {
		return a.Location == b.Location && a.Info.Size() == b.Info.Size() && a.Info.ModTime().Equal(b.Info.ModTime()) &&
			(a.ReadErr != nil || b.ReadErr != nil || bytes.Equal(a.Start, b.Start))
	})
}

// DescribeLinks describes the entries that are links to files outside the group, as in
// "the links from a into b and c (3 in all)". It returns "" if there are none.
func DescribeLinks(entries []*Entry) string {
	var from, into []string
	for _, e := range entries {
		if e.Target != "" {
			from, into = append(from, e.Folder.Path), append(into, filepath.Dir(e.Target))
		}
	}
	if len(from) == 0 {
		return ""
	}
	distinct := func(paths []string) string { return Enumerate(slices.Compact(slices.Sorted(slices.Values(paths)))) }
	return fmt.Sprintf("the links from %s into %s (%d in all)", distinct(from), distinct(into), len(from))
}
