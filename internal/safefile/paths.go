package safefile

import (
	"crypto/rand"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// PathIn is filepath.Join without the cleaning, which would send link/.. to
// another place than the system does.
func PathIn(dir, name string) string {
	if dir == "" || os.IsPathSeparator(dir[len(dir)-1]) || dir == filepath.VolumeName(dir) {
		return dir + name
	}
	return dir + string(filepath.Separator) + name
}

// Parent is filepath.Dir without the cleaning. It ignores trailing separators.
func Parent(path string) string {
	for len(path) > 1 && os.IsPathSeparator(path[len(path)-1]) {
		path = path[:len(path)-1]
	}
	if dir, _ := filepath.Split(path); dir != "" {
		return dir
	}
	return "."
}

// An Existing is a file or folder and a path that leads to it. The zero value
// stands for none.
type Existing struct {
	Path string // may be empty if only an open file is at hand
	Info fs.FileInfo
}

// Find returns what path leads to, or the zero value.
func Find(path string) Existing {
	info, err := os.Stat(path)
	if err != nil {
		return Existing{}
	}
	return Existing{path, info}
}

// Is reports whether e and other are one file or folder.
//
// os.SameFile is not enough. A file system that ignores case may give each spelling
// of a name its own inode number, as exFAT does under FUSE.
func (e Existing) Is(other Existing) bool {
	if e.Info == nil || other.Info == nil {
		return false
	}
	if os.SameFile(e.Info, other.Info) {
		return true
	}
	a, b := Absolute(e.Path), Absolute(other.Path)
	dirA, nameA, dirB, nameB := filepath.Dir(a), filepath.Base(a), filepath.Dir(b), filepath.Base(b)
	if a == "" || b == "" || dirA == a || dirB == b || !strings.EqualFold(nameA, nameB) || !Find(dirA).Is(Find(dirB)) {
		return false
	}
	// Both names lead somewhere. Two files would both be listed.
	listing, err := os.ReadDir(dirA)
	if err != nil {
		return nameA == nameB
	}
	listed := 0
	for _, item := range listing {
		if item.Name() == nameA || item.Name() == nameB {
			listed++
		}
	}
	return listed < 2
}

// Absolute returns path as an absolute one, free of links if it leads somewhere. It keeps "".
func Absolute(path string) string {
	if path == "" {
		return ""
	}
	if dir, err := os.Getwd(); err == nil && !filepath.IsAbs(path) && filepath.VolumeName(path) == "" {
		path = PathIn(dir, path)
	}
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		return resolved
	}
	return filepath.Clean(path)
}

// Follow goes from path through any symbolic links. It returns the paths that it passed,
// the first being path, and what is at the last. The paths are there even with an error.
func Follow(path string) (hops []string, info fs.FileInfo, err error) {
	const maxLinks = 40 // as on Linux
	for range maxLinks + 1 {
		hops = append(hops, path)
		if info, err = os.Lstat(path); err != nil || info.Mode()&fs.ModeSymlink == 0 {
			return hops, info, err
		}
		target, err := os.Readlink(path)
		if err != nil {
			return hops, nil, err
		}
		if !filepath.IsAbs(target) {
			target = PathIn(Parent(path), target)
		}
		path = target
	}
	return hops, nil, errors.New("too many levels of symbolic links")
}

// SameName reports whether a file made at path a would be found at b. Neither need
// exist. Only the file system knows which differences of case or Unicode form it
// ignores, so the names are tried in a folder that is made for the moment.
func SameName(a, b string) bool {
	_, nameA := filepath.Split(a)
	_, nameB := filepath.Split(b)
	if !Find(Parent(a)).Is(Find(Parent(b))) {
		return false
	}
	if nameA == nameB {
		return true
	}
	trial := PathIn(Parent(a), TemporaryName())
	if os.Mkdir(trial, 0o700) != nil {
		return strings.EqualFold(nameA, nameB)
	}
	defer os.RemoveAll(trial)
	if os.WriteFile(PathIn(trial, nameA), nil, 0o600) != nil {
		return strings.EqualFold(nameA, nameB)
	}
	_, err := os.Lstat(PathIn(trial, nameB))
	return err == nil
}

// TemporaryName returns a short hidden name that no file has.
func TemporaryName() string { return ".ldpc-" + rand.Text()[:12] + ".tmp" }
