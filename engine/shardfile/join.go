package shardfile

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/zeebo/xxh3"

	"github.com/ldpc/ldpc/engine/shardfile/internal/folder"
	"github.com/ldpc/ldpc/engine/shardfile/internal/format"
	"github.com/ldpc/ldpc/engine/shardfile/internal/pass"
	"github.com/ldpc/ldpc/engine/shardfile/internal/reader"
	"github.com/ldpc/ldpc/internal/safefile"
)

// Joined describes a successful Join. It is no verdict on the set, as a join
// reads only the parity that it needs.
type Joined struct {
	Set           Set
	RebuiltBlocks int64 // data blocks that were missing or bad
	ForeignFiles  int   // shards of other sets, which were ignored
}

// Join writes the original of the set in dir to the file at path, which appears
// only when it is complete, has the original's checksum and is synced. If the
// shards are not enough, the error is a [*LostError]; but see [Partial].
//
// An existing file needs [Overwrite]. A link is followed. A path that leads to a
// shard in dir, or to anything but a regular file, is always refused. Nobody can
// read the file who cannot read the shards.
func Join(ctx context.Context, dir, path string, options ...Option) (Joined, error) {
	return join(ctx, dir, options, func(j *job, r *reader.Reader) (reader.Restored, error) {
		result, err := j.joinToFile(r, path)
		if errors.As(err, new(*folder.WriteError)) && safefile.IsFull(err) {
			err = fmt.Errorf("%w; the file needs %s", err, folder.DescribeSize(r.Length))
		}
		return result, err
	})
}

// JoinTo writes the original of the set in dir to w. What is written cannot be
// taken back, so it reads the set twice, and writes nothing unless the first
// reading had the original's checksum. The second is checked as well: should
// the shards fail in between, w has had some bytes and JoinTo returns an error.
func JoinTo(ctx context.Context, dir string, w io.Writer, options ...Option) (Joined, error) {
	if w == nil {
		return Joined{}, errors.New("the writer is nil")
	}
	return join(ctx, dir, options, func(j *job, r *reader.Reader) (result reader.Restored, err error) {
		if result, err = j.restore(r, "checking", func(context.Context, *pass.Stripe) error { return nil }); err != nil {
			return result, err
		}
		write := func(b []byte) error {
			j.delivered = true
			_, err := w.Write(b)
			return err
		}
		result, err = j.restore(r, "joining", pass.InOrder(func(s *pass.Stripe) error { return write(s.Original()) }))
		zeros := make([]byte, min(result.Tail, 64<<10))
		for left := result.Tail; left > 0 && err == nil; left -= int64(len(zeros)) {
			if err = ctx.Err(); err == nil {
				err = write(zeros[:min(left, int64(len(zeros)))])
			}
		}
		return result, err
	})
}

func join(ctx context.Context, dir string, options []Option, write func(*job, *reader.Reader) (reader.Restored, error)) (joined Joined, _ error) {
	j, err := newJob(ctx, dir, options)
	if err != nil {
		return Joined{}, err
	}
	var result reader.Restored
	err = j.read(func(r *reader.Reader) (damaged bool, err error) {
		result, err = write(j, r)
		joined = Joined{describe(r.Layout), result.Rebuilt, countForeign(r, r.Entries)}
		return false, j.explain(r, err)
	})
	for _, f := range j.group.Folders {
		if f.Err != nil && !errors.Is(err, f.Err) {
			j.warn(f.Err.Error())
		}
	}
	if err != nil {
		return Joined{}, err
	} else if len(result.Gaps) == 0 {
		return joined, nil
	}
	partial := &PartialError{Set: joined.Set}
	for _, gap := range result.Gaps {
		partial.Gaps = append(partial.Gaps, Gap(gap))
	}
	return joined, partial
}

// restore makes a pass over the original. It refuses gaps that may only be the work of a
// writer beside this reader.
func (j *job) restore(r *reader.Reader, stage string, use pass.Work) (reader.Restored, error) {
	result, err := r.Restore(j.ctx, stage, j.partial, use)
	if entries := r.Entries; err == nil && len(result.Gaps) > 0 && j.changed(&entries) {
		err = errChanged
	}
	return result, err
}

func (j *job) joinToFile(r *reader.Reader, path string) (result reader.Restored, err error) {
	out, err := j.createOutput(r, path)
	if err != nil {
		return result, err
	}
	defer out.Discard()
	write := func(b []byte, offset int64) error {
		_, err := out.WriteAt(b, offset)
		return folder.CannotWrite(path, err)
	}
	result, err = j.restore(r, "joining", func(_ context.Context, s *pass.Stripe) error { return write(s.Original(), s.Number*r.StripeLength()) })
	if err == nil && result.Tail > 0 {
		err = write([]byte{0}, r.Length-1) // the bytes before it become a hole
	}
	if err != nil {
		return result, err
	}
	switch err := out.Commit(j.ctx, j.overwrite); {
	case err == fs.ErrExist:
		return result, existsError(path + " exists")
	case err == j.ctx.Err() || errors.As(err, new(*safefile.NotDurableError)):
		return result, err
	default:
		return result, folder.CannotWrite(path, err)
	}
}

// createOutput starts the file that Join writes, under a temporary name.
func (j *job) createOutput(r *reader.Reader, path string) (*safefile.Replacement, error) {
	hops, info, err := safefile.Follow(path)
	target, absent := safefile.Existing{Path: hops[len(hops)-1], Info: info}, errors.Is(err, fs.ErrNotExist)
	dir, name := filepath.Split(target.Path)
	switch {
	case err == nil && info.IsDir():
		return nil, fmt.Errorf("%s is a folder; give the name of a file", path)
	case name == "":
		return nil, fmt.Errorf("the output %q has no file name", path)
	case absent && len(hops) > 1:
		return nil, fmt.Errorf("%s is a link that leads nowhere", path)
	case err != nil && !absent:
		return nil, folder.CannotWrite(path, err)
	case !absent && !info.Mode().IsRegular():
		return nil, fmt.Errorf("%s is not a regular file", path)
	case isShardPath(r, target):
		return nil, fmt.Errorf("%s names a shard of %v; choose another name for the output", path, j.group)
	case !absent && !j.overwrite:
		return nil, existsError(path + " exists")
	}
	// The name is short whatever the target's is, and tells the next Join to the
	// same target what a killed one left.
	prefix := fmt.Sprintf(".ldpc-join-%016x-", xxh3.HashString(name))
	listing, _ := os.ReadDir(safefile.Parent(target.Path)) // it may be writable and not readable
	for _, item := range listing {
		if strings.HasPrefix(item.Name(), prefix) && strings.HasSuffix(item.Name(), ".tmp") {
			_ = j.system.Files.Remove(dir + item.Name())
		}
	}
	access := r.Access()
	out, err := safefile.Replace(j.group.FS, target.Path, fmt.Sprintf("%s%x.tmp", prefix, j.id[:4]), access)
	if err == nil && out.Access.ReadableBeyond(access) {
		j.group.WarnOfWiderAccess(path)
	}
	return out, folder.CannotWrite(path, err)
}

// isShardPath reports whether writing to target would destroy a shard in the folders, or
// take a name that a split or repair might need.
func isShardPath(r *reader.Reader, target safefile.Existing) bool {
	parent, name := safefile.Parent(target.Path), format.FoldCase(filepath.Base(target.Path))
	if format.IsReservedName(name) && r.Group.Find(parent) != nil && safefile.SameName(target.Path, safefile.PathIn(parent, name)) {
		return true
	}
	return slices.ContainsFunc(r.Entries, func(e *folder.Entry) bool {
		return (r.Unused[e.Location] == nil || e.IsShard()) && target.Is(e.Existing())
	})
}
