package safefile

import (
	"context"
	"errors"
	"io/fs"
	"os"
)

// A Replacement is a file under a temporary name, which takes the place of its
// target at Commit. Until then the target, if it exists, stays as it is.
type Replacement struct {
	File
	Access Access // that it has

	system    System
	target    string
	temporary string // "" once nothing has that name
	closed    bool
}

// Replace starts the replacement of target, which must not be a link, by a file
// that has the given name in the same folder. The data to be written has the access
// original.
//
// A new target is made as by CreateCopy. One that exists keeps its owner, group,
// mode and ACL, but loses the readers that the original does not have.
func Replace(system System, target, temporaryName string, original Access) (r *Replacement, err error) {
	r = &Replacement{system: system, target: target, temporary: PathIn(Parent(target), temporaryName)}
	if old := Find(target); old.Info != nil {
		r.File, r.Access, err = createWith(system, r.temporary, AccessOf(old).within(original, read), true)
	} else {
		r.File, r.Access, err = CreateCopy(system, r.temporary, original, false)
	}
	if err != nil {
		return nil, err
	}
	return r, nil
}

// A NotDurableError says that a file is in place, and that its folder could not be synced.
type NotDurableError struct {
	Path string
	Err  error
}

func (e *NotDurableError) Error() string {
	return e.Path + " is complete, but may not outlast a power cut: " + Cause(e.Err).Error()
}

func (e *NotDurableError) Unwrap() error { return e.Err }

// Commit syncs the file, gives it the target's name unless ctx has ended by then,
// and syncs the folder. Without overwrite, a target that exists is an error that
// matches fs.ErrExist. After any error but a *NotDurableError the target is as it was.
func (r *Replacement) Commit(ctx context.Context, overwrite bool) error {
	err := r.Sync()
	if closeErr := r.close(); err == nil {
		err = closeErr
	}
	if err == nil {
		err = ctx.Err()
	}
	if err != nil {
		return err
	}
	if overwrite {
		err = r.system.Rename(r.temporary, r.target)
	} else {
		err = r.renameToNew()
	}
	if err != nil {
		return err
	}
	r.temporary = ""
	if _, err := SyncFolder(r.system, Parent(r.target)); err != nil {
		return &NotDurableError{r.target, err}
	}
	return nil
}

func (r *Replacement) renameToNew() error {
	if r.system.Link(r.temporary, r.target) == nil {
		_ = r.system.Remove(r.temporary) // a second name for a finished file harms nothing
		return nil
	}
	// Either the target exists or the file system has no hard links.
	if _, err := os.Lstat(r.target); err == nil {
		return fs.ErrExist
	} else if !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return r.system.Rename(r.temporary, r.target)
}

// Discard removes what was written. After a successful Commit it does nothing.
func (r *Replacement) Discard() {
	_ = r.close()
	if r.temporary != "" {
		_ = r.system.Remove(r.temporary)
		r.temporary = ""
	}
}

func (r *Replacement) close() error {
	if r.closed {
		return nil
	}
	r.closed = true
	return r.Close()
}
