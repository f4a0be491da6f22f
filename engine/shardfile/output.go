package shardfile

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/zeebo/xxh3"

	"github.com/ldpc/ldpc/internal/safefile"
)

// createOutput starts the file that Join writes, under a temporary name.
func (r *reader) createOutput(path string) (*safefile.Replacement, error) {
	target, err := resolveOutput(path)
	if err != nil {
		return nil, err
	}
	if r.isShardPath(target) {
		return nil, fmt.Errorf("%s names a shard of %s; choose another name for the output", path, r.where())
	}
	if target.Info != nil && !r.overwrite {
		return nil, existsError(path + " exists")
	}
	// The name is short whatever the target's is, and tells the next Join to the
	// same target what a killed one left.
	dir, name := filepath.Split(target.Path)
	prefix := fmt.Sprintf(".ldpc-join-%016x-", xxh3.HashString(name))
	listing, _ := os.ReadDir(safefile.Parent(target.Path)) // it may be writable and not readable
	for _, item := range listing {
		if strings.HasPrefix(item.Name(), prefix) && strings.HasSuffix(item.Name(), ".tmp") {
			_ = r.fs.Remove(dir + item.Name())
		}
	}
	access := r.access()
	out, err := safefile.Replace(r.fs, target.Path, fmt.Sprintf("%s%x.tmp", prefix, r.id[:4]), access)
	if err == nil && out.Access.ReadableBeyond(access) {
		r.warnOfWiderAccess(path)
	}
	return out, cannotWrite(path, err)
}

// resolveOutput follows path through any links. Info is nil if no file is there.
func resolveOutput(path string) (target safefile.Existing, err error) {
	if _, name := filepath.Split(path); name == "" {
		return target, fmt.Errorf("the output %q has no file name", path)
	}
	if _, err := os.Lstat(path); errors.Is(err, fs.ErrNotExist) {
		return safefile.Existing{Path: path}, nil
	}
	switch target.Info, err = os.Stat(path); {
	case errors.Is(err, fs.ErrNotExist):
		return target, fmt.Errorf("%s is a link that leads nowhere", path)
	case err != nil:
		return target, cannotWrite(path, err)
	case target.Info.IsDir():
		return target, fmt.Errorf("%s is a folder; give the name of a file", path)
	case !target.Info.Mode().IsRegular():
		return target, fmt.Errorf("%s is not a regular file", path)
	}
	target.Path, err = filepath.EvalSymlinks(path)
	return target, cannotWrite(path, err)
}

// isShardPath reports whether writing to target would destroy a shard in the
// folders, or take the name of one.
func (r *reader) isShardPath(target safefile.Existing) bool {
	parent, name := safefile.Parent(target.Path), foldCase(filepath.Base(target.Path))
	if isReservedName(name) && r.folderAt(parent) != nil && safefile.SameName(target.Path, safefile.PathIn(parent, name)) {
		return true
	}
	unused := r.unused()
	return target.Info != nil && slices.ContainsFunc(r.entries, func(e *entry) bool {
		return (unused[e.location] == nil || e.isShard()) && target.Is(safefile.Existing{Path: e.path(), Info: e.info})
	})
}

// commitOutput puts out, which the caller knows as path, in place.
func (j *job) commitOutput(out *safefile.Replacement, path string) error {
	err := out.Commit(j.ctx, j.overwrite)
	if errors.As(err, new(*safefile.NotDurableError)) || err == j.ctx.Err() {
		return err
	}
	if err == fs.ErrExist {
		return existsError(path + " exists")
	}
	return cannotWrite(path, err)
}
