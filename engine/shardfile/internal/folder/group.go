// Package folder is all that the commands know of the file system: the folders of a
// call and their locks, what is in them, and the limit on open files.
package folder

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strings"

	"github.com/ldpc/ldpc/internal/safefile"
)

// ErrBusy matches the error for a folder in which another writer is at work.
var ErrBusy = errors.New("another split or repair is at work")

// A Folder is one of those that a call was given.
type Folder struct {
	Path   string
	Number int   // its place in the group
	Err    error // why the last listing failed, or missed entries

	unlock   func()            // nil unless it is locked
	found    safefile.Existing // zero if it does not exist
	absolute string            // its path, free of links if it exists
}

// identify finds what f's path now leads to.
func (f *Folder) identify() *Folder {
	f.found, f.absolute = safefile.Find(f.Path), safefile.Absolute(f.Path)
	return f
}

func (f *Folder) Exists() bool { return f.found.Info != nil }

// is reports whether f and other are one folder.
func (f *Folder) is(other *Folder) bool {
	if !f.Exists() || !other.Exists() {
		return f.absolute != "" && f.absolute == other.absolute
	}
	// Existing.Is is slow, and differs from os.SameFile only where the case does.
	return os.SameFile(f.found.Info, other.found.Info) || strings.EqualFold(f.absolute, other.absolute) && f.found.Is(other.found)
}

// A Location is a name in a folder.
type Location struct {
	Folder *Folder
	Name   string
}

func (l Location) Path() string { return safefile.PathIn(l.Folder.Path, l.Name) }

// A Group is the folders of one call.
type Group struct {
	Folders  []*Folder
	Repeated error // says that a folder was named twice, and counts once
	FS       safefile.System
	Warn     func(message string)

	ctx    context.Context
	system System
	made   []string // folders that Lock has made, outermost first
}

// NewGroup returns the folders at those paths, which need not exist.
func NewGroup(ctx context.Context, system System, paths []string, warn func(string)) (*Group, error) {
	g := &Group{FS: patient{system.Files, ctx, system.Patience}, Warn: warn, ctx: ctx, system: system}
	for _, path := range paths {
		f := (&Folder{Path: path, Number: len(g.Folders)}).identify()
		switch same := slices.IndexFunc(g.Folders, f.is); {
		case path == "":
			return nil, errors.New("the folder's name is empty")
		case f.Exists() && !f.found.Info.IsDir():
			return nil, fmt.Errorf("%s is not a folder", path)
		case same >= 0:
			g.Repeated = namedTwice(g.Folders[same], f)
		default:
			g.Folders = append(g.Folders, f)
		}
	}
	return g, nil
}

func namedTwice(first, second *Folder) error {
	return fmt.Errorf("%s and %s are the same folder; name each folder once", first.Path, second.Path)
}

// Find returns the folder of the group that dir is, or nil.
func (g *Group) Find(dir string) *Folder {
	if i := slices.IndexFunc(g.Folders, (&Folder{Path: dir}).identify().is); i >= 0 {
		return g.Folders[i]
	}
	return nil
}

// Show names a file: by its name if there is one folder, and otherwise by its path.
func (g *Group) Show(l Location) string {
	if len(g.Folders) == 1 {
		return l.Name
	}
	return l.Path()
}

// String names all the folders as the subject of a sentence.
func (g *Group) String() string {
	if len(g.Folders) == 1 {
		return g.Folders[0].Path
	}
	return fmt.Sprintf("the group of %d folders from %s on", len(g.Folders), g.Folders[0].Path)
}

// Lock makes f if need be, and locks it. The caller must call Release, even after an error.
func (g *Group) Lock(f *Folder) (err error) {
	if err := g.make(f.Path); err != nil {
		return err
	}
	f.identify() // only now can two spellings of a new folder be told to be one
	for _, other := range g.Folders {
		if other.unlock != nil && other.is(f) {
			return namedTwice(other, f)
		}
	}
	if f.unlock, err = lock(f.Path); err != nil {
		g.made = slices.DeleteFunc(g.made, func(dir string) bool { return dir == f.Path }) // it is the other writer's now
	}
	return err
}

// Release unlocks the folders. After a failure it removes those that Lock has made.
func (g *Group) Release(failure error) {
	for _, dir := range slices.Backward(g.made) {
		if failure != nil {
			_ = g.system.Files.Remove(dir) // which fails, rightly, unless it is empty
		}
	}
	for _, f := range g.Folders {
		if f.unlock != nil {
			f.unlock()
		}
	}
}

// make is os.MkdirAll, but durable. It adds the folders that it makes to g.made.
func (g *Group) make(dir string) error {
	if info, err := os.Stat(dir); err == nil && info.IsDir() {
		return nil
	} else if err == nil {
		return fmt.Errorf("%s is not a folder", dir)
	} else if hops, _, _ := safefile.Follow(dir); len(hops) > 1 {
		return fmt.Errorf("%s is a link to %s, which does not exist", dir, hops[1])
	}
	parent := safefile.Parent(dir)
	if parent != dir {
		if err := g.make(parent); err != nil {
			return err
		}
	}
	if err := os.Mkdir(dir, 0o777); err != nil {
		if info, statErr := os.Stat(dir); statErr == nil && info.IsDir() {
			return nil // as for new/.
		}
		return fmt.Errorf("cannot make the folder %s: %w", dir, safefile.Cause(err))
	}
	g.made = append(g.made, dir)
	_, err := safefile.SyncFolder(g.FS, parent)
	return CannotWrite(parent, err)
}

// Lstat describes what is at l, without following a link.
func (g *Group) Lstat(l Location) (fs.FileInfo, error) { return g.system.Lstat(l.Path()) }

// Remove removes a name from its folder, if it is still there.
func (g *Group) Remove(l Location) error {
	if err := g.FS.Remove(l.Path()); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}

// WarnOfSharedDevices warns of folders that one failing disk would take together.
func (g *Group) WarnOfSharedDevices() {
	paths := make(map[string][]string)
	present := Filter(g.Folders, func(f *Folder) bool { return f.Exists() && f.device() != "" })
	for _, f := range present {
		paths[f.device()] = append(paths[f.device()], f.Path)
	}
	for _, f := range present {
		if shared := paths[f.device()]; len(shared) > 1 && shared[0] == f.Path {
			g.Warn(Enumerate(shared) + " are on the same device, and would be lost together")
		}
	}
}

// WarnOfWiderAccess warns of a new file that has more readers than its original.
func (g *Group) WarnOfWiderAccess(place string) {
	g.Warn("the file system of " + place + " does not keep permissions, so more people can read the data there than could before")
}

// Enumerate returns "a, b and c", or the start of a long list.
func Enumerate(items []string) string {
	const most = 8
	if len(items) > most {
		items = append(items[:most-1:most-1], fmt.Sprint(len(items)-most+1, " more"))
	}
	last := len(items) - 1
	if last == 0 {
		return items[0]
	}
	return strings.Join(items[:last], ", ") + " and " + items[last]
}

// Filter returns a new list of the items to keep.
func Filter[T comparable](items []T, keep func(T) bool) []T {
	return slices.DeleteFunc(slices.Clone(items), func(item T) bool { return !keep(item) })
}
