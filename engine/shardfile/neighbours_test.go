package shardfile

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
	"testing"

	"github.com/ldpc/ldpc/internal/safefile"

	"github.com/ldpc/ldpc/engine/shardfile/internal/format"
)

// These tests are about other programs that use the same folder, and about file
// systems that ignore case.

// duringEachReading returns an option that calls act as a reader gets the first block
// of shard 0, before it has opened shard 1.
func duringEachReading(t *testing.T, act func()) Option {
	return spy(t, func(op, path string, offset int64) error {
		if op == "read" && offset == format.HeaderSize && filepath.Base(path) == "shard-000.ldpc" {
			act()
		}
		return nil
	}).option()
}

func TestReadersStartOverAfterAWriter(t *testing.T) {
	old, fresh := newSample(t, 3, 2, 5000, 1), newSample(t, 4, 3, 9000, 2)
	setUp := func(times int) (string, Option) {
		dir := old.files.folder(t)
		return dir, duringEachReading(t, func() {
			if times--; times >= 0 {
				_, err := Split(t.Context(), bytes.NewReader(fresh.original), dir, 4, 3, Overwrite(), quick(t))
				must(t, err)
			}
		})
	}
	dir, writer := setUp(1)
	wantJoin(t, dir, fresh.original, writer)
	dir, writer = setUp(1)
	// With no room to keep files open, Verify meets the new ones too.
	if got := wantStatus(t, dir, Intact, writer, func(j *job) { j.system.FileLimit = 1 }); got.Set.Length != fresh.Length {
		t.Errorf("verified %+v", got.Set)
	}
	dir, writer = setUp(1000)
	if _, err := JoinTo(t.Context(), dir, io.Discard, writer); !errors.Is(err, ErrBusy) {
		t.Errorf("error %v", err)
	}
}

func TestSalvageDoesNotTakeAWriterForLoss(t *testing.T) {
	old, fresh := newSample(t, 2, 0, 5000, 1), newSample(t, 2, 0, 9000, 2)
	dir, out := old.files.folder(t), t.TempDir()
	replaced := false
	writer := WithProgress(func(string, int64, int64) { // after the first stripe
		if !replaced {
			replaced = true
			fresh.files.write(t, dir)
		}
	})
	_, err := Join(t.Context(), dir, filepath.Join(out, "out"), Partial(), writer, quick(t))
	must(t, err)
	wantFiles(t, out, files{"out": string(fresh.original)})
}

func TestAHeldFileIsNoDamage(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("it has other error codes")
	}
	s := newSample(t, 2, 1, 100, 1)
	dir, opens := s.files.folder(t), 0
	reluctant := spy(t, func(op, _ string, _ int64) error {
		if op == "open" {
			if opens++; opens%3 != 0 {
				return syscall.EAGAIN
			}
		}
		return nil
	})
	wantStatus(t, dir, Intact, reluctant.option())
	_, err := Repair(t.Context(), dir, failing(t, "open", s.Name(1), syscall.EAGAIN), func(j *job) { j.system.Patience = 0 })
	wantError(t, err, "another program holds")
	wantFiles(t, dir, s.files)
}

// Windows neither renames nor removes a file that a reader has open.
func TestRenamesAndRemovalsWaitForReaders(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("it has other error codes")
	}
	old, fresh, refusals := newSample(t, 2, 1, 100, 1), newSample(t, 2, 1, 200, 2), map[string]int{}
	reluctant := spy(t, func(op, path string, _ int64) error {
		if refusals[op+path]++; (op == "rename" || op == "remove") && refusals[op+path] <= 2 {
			return syscall.EAGAIN
		}
		return nil
	})
	dir := old.files.folder(t)
	must(t, disks{dir}.split(t, fresh.original, 2, 1, fixed(2), Overwrite(), reluctant.option()))
	wantFiles(t, dir, fresh.files.with(fresh.replacing(old)))
}

// caseless is a file system that ignores the case of file names.
type caseless struct{ safefile.OS }

func (caseless) find(path string) string {
	dir, name := filepath.Split(path)
	listing, _ := os.ReadDir(dir)
	for _, item := range listing {
		if strings.EqualFold(item.Name(), name) {
			return dir + item.Name()
		}
	}
	return path
}

func (c caseless) OpenFile(path string, flag int, perm fs.FileMode) (safefile.File, error) {
	return c.OS.OpenFile(c.find(path), flag, perm)
}
func (c caseless) Rename(from, to string) error { return os.Rename(c.find(from), c.find(to)) }
func (c caseless) Remove(path string) error     { return os.Remove(c.find(path)) }

func ignoringCase(j *job) {
	j.system.Files, j.system.Lstat = caseless{}, func(path string) (fs.FileInfo, error) { return os.Lstat(caseless{}.find(path)) }
}

func TestNamesInCapitals(t *testing.T) {
	old, fresh := newSample(t, 2, 0, 600, 1), newSample(t, 2, 0, 900, 2)
	split := func(dir string, options ...Option) error {
		_, err := Split(t.Context(), bytes.NewReader(fresh.original), dir, 2, 0, append(options, fixed(2))...)
		return err
	}
	old.files.rename("shard-000.ldpc", "SHARD-000.LDPC")
	dir := old.files.folder(t)
	wantStatus(t, dir, Intact, ignoringCase)
	must(t, split(dir, ignoringCase, Overwrite()))
	wantFiles(t, dir, fresh.files.with(fresh.replacing(old)))

	unrelated := files{"Shard-001.ldpc": "precious"}
	dir = unrelated.folder(t)
	if err := split(dir, ignoringCase); !errors.Is(err, ErrExists) {
		t.Errorf("error %v", err)
	}
	wantFiles(t, dir, unrelated)

	if _, err := os.Stat(filepath.Join(dir, "shard-001.ldpc")); err != nil { // this file system heeds case
		must(t, split(dir, Overwrite()))
		wantFiles(t, dir, fresh.files.with(unrelated))
	}
}
