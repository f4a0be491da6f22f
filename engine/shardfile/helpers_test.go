package shardfile

import (
	"bytes"
	"io/fs"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"

	"github.com/ldpc/ldpc/internal/safefile"

	"github.com/ldpc/ldpc/engine/shardfile/internal/format"
)

func noise(n int, seed byte) []byte {
	b := make([]byte, n)
	rand.NewChaCha8([32]byte{seed}).Read(b)
	return b
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantError(t testing.TB, err error, text string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), text) {
		t.Fatalf("error %v, want one with %q", err, text)
	}
}

// A spyFS shows each call to a hook, which may fail it. It skips real syncs, for
// speed, but fails the test if a file gets a new name with unsynced writes.
type spyFS struct {
	t       testing.TB
	hook    func(op, path string, offset int64) error
	renamed func(from, to string) // may be nil

	mu             sync.Mutex
	dirty          map[string]bool
	open, mostOpen int
}

func spy(t testing.TB, hook func(op, path string, offset int64) error) *spyFS {
	s := &spyFS{t: t, hook: hook, dirty: map[string]bool{}}
	t.Cleanup(func() {
		if s.open != 0 {
			t.Errorf("%d files were left open", s.open)
		}
	})
	return s
}

func (s *spyFS) option() Option { return func(j *job) { j.system.Files = s } }

// quick is the option for a test that has no faults to inject.
func quick(t testing.TB) Option { return spy(t, nil).option() }

func (s *spyFS) call(op, path string, offset int64) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if op == "close" {
		s.open--
	}
	if s.hook != nil {
		if err := s.hook(op, path, offset); err != nil {
			return &fs.PathError{Op: op, Path: path, Err: err}
		}
	}
	switch op {
	case "write", "sync":
		s.dirty[path] = op == "write"
	case "rename", "link":
		if s.dirty[path] {
			s.t.Errorf("%s of %s before its sync", op, path)
		}
	}
	return nil
}

func (s *spyFS) OpenFile(path string, flag int, perm fs.FileMode) (safefile.File, error) {
	if err := s.call("open", path, 0); err != nil {
		return nil, err
	}
	f, err := safefile.OS{}.OpenFile(path, flag, perm)
	if err != nil {
		return nil, err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.open++
	s.mostOpen = max(s.mostOpen, s.open)
	return spyFile{s, f, path}, nil
}

func (s *spyFS) Rename(from, to string) error {
	if err := s.call("rename", from, 0); err != nil {
		return err
	}
	if s.renamed != nil {
		s.renamed(from, to)
	}
	return os.Rename(from, to)
}

func (s *spyFS) Link(from, to string) error {
	if err := s.call("link", from, 0); err != nil {
		return err
	}
	return os.Link(from, to)
}

func (s *spyFS) Remove(path string) error {
	if err := s.call("remove", path, 0); err != nil {
		return err
	}
	return os.Remove(path)
}

type spyFile struct {
	fs *spyFS
	safefile.File
	path string
}

func (f spyFile) ReadAt(b []byte, offset int64) (int, error) {
	if err := f.fs.call("read", f.path, offset); err != nil {
		return 0, err
	}
	return f.File.ReadAt(b, offset)
}

func (f spyFile) WriteAt(b []byte, offset int64) (int, error) {
	if err := f.fs.call("write", f.path, offset); err != nil {
		n, _ := f.File.WriteAt(b[:len(b)/2], offset) // a torn write
		return n, err
	}
	return f.File.WriteAt(b, offset)
}

func (f spyFile) Sync() error { return f.fs.call("sync", f.path, 0) }

func (f spyFile) Close() error {
	f.File.Close()
	return f.fs.call("close", f.path, 0)
}

// failing returns an option under which every such call on the named file fails.
func failing(t testing.TB, op, name string, errno syscall.Errno) Option {
	return spy(t, func(o, path string, _ int64) error {
		if o == op && filepath.Base(path) == name {
			return errno
		}
		return nil
	}).option()
}

// files maps the names of a folder's regular files to their contents.
type files map[string]string

func readFiles(t testing.TB, dir string) files {
	t.Helper()
	listing, err := os.ReadDir(dir)
	must(t, err)
	found := files{}
	for _, item := range listing {
		if item.Type().IsRegular() {
			content, err := os.ReadFile(filepath.Join(dir, item.Name()))
			must(t, err)
			found[item.Name()] = string(content)
		}
	}
	return found
}

// shards returns the files without the records.
func (f files) shards() files {
	f = maps.Clone(f)
	maps.DeleteFunc(f, func(name, _ string) bool { return format.IsRecordName(name) })
	return f
}

// replacing returns the record that a split of s leaves in place of the old sets.
func (s sample) replacing(old ...sample) files {
	record := format.Record{Set: s.ID}
	for _, o := range old {
		if o.Data > 0 {
			record.Replaces = append(record.Replaces, o.ID)
		}
	}
	if len(record.Replaces) == 0 {
		return files{}
	}
	return files{format.RecordName(s.ID): string(record.Bytes())}
}

// folder writes the files into a new folder.
func (f files) folder(t testing.TB) string {
	t.Helper()
	dir := t.TempDir()
	f.write(t, dir)
	return dir
}

func (f files) write(t testing.TB, dir string) {
	for name, content := range f {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o666); err != nil {
			t.Error(err)
		}
	}
}

// prefixed returns the same files under other names.
func (f files) prefixed(prefix string) files {
	renamed := files{}
	for name, content := range f {
		renamed[prefix+name] = content
	}
	return renamed
}

func (f files) with(more files) files {
	all := maps.Clone(f)
	maps.Copy(all, more)
	return all
}

func (f files) flip(name string, offsets ...int64) {
	b := []byte(f[name])
	for _, offset := range offsets {
		b[offset] ^= 0x10
	}
	f[name] = string(b)
}

func (f files) rename(from, to string) {
	f[to] = f[from]
	delete(f, from)
}

func wantFiles(t testing.TB, dir string, want files) {
	t.Helper()
	got := readFiles(t, dir)
	for _, name := range slices.Sorted(maps.Keys(got.with(want))) {
		content, exists := got[name]
		if wanted, ok := want[name]; ok != exists || content != wanted {
			t.Fatalf("%s: exists %v with %d bytes, want %v with %d other bytes", name, exists, len(content), ok, len(wanted))
		}
	}
}

type layout = format.Layout

// A sample is a set, with small blocks, to be damaged in memory.
type sample struct {
	layout
	original []byte
	files    files
}

func fixed(id byte) Option {
	return func(j *job) { j.id, j.blockSize = [16]byte(noise(16, id)), format.MinBlockSize }
}

func newSample(t testing.TB, data, parity, length int, seed byte, options ...Option) sample {
	t.Helper()
	original, dir := noise(length, seed), t.TempDir()
	_, err := Split(t.Context(), bytes.NewReader(original), dir, data, parity, append(options, fixed(seed), quick(t))...)
	must(t, err)
	written := readFiles(t, dir)
	l, err := format.ParseHeader([]byte(written["shard-000.ldpc"][:format.HeaderSize]))
	must(t, err)
	return sample{l.Layout, original, written}
}

// rehead gives a shard's file other headers, which pass their check.
func (f files) rehead(name string, l format.Header) {
	content := f[name]
	f[name] = string(l.Bytes()) + content[format.HeaderSize:len(content)-format.HeaderSize] + string(l.Bytes())
}

func joined(t testing.TB, dir string, options ...Option) []byte {
	t.Helper()
	var out bytes.Buffer
	_, err := JoinTo(t.Context(), dir, &out, options...)
	must(t, err)
	return out.Bytes()
}

func wantJoin(t testing.TB, dir string, want []byte, options ...Option) {
	t.Helper()
	if got := joined(t, dir, options...); !bytes.Equal(got, want) {
		t.Fatalf("joined %d bytes that are not the original's %d", len(got), len(want))
	}
}

func wantStatus(t testing.TB, dir string, want Status, options ...Option) *Report {
	t.Helper()
	report, err := Verify(t.Context(), dir, options...)
	must(t, err)
	if report.Status != want {
		t.Fatalf("status %s, want %s: %+v", report.Status, want, report)
	}
	return report
}

func wantRepair(t testing.TB, dir string, want files, options ...Option) *Repaired {
	t.Helper()
	done, err := Repair(t.Context(), dir, append(options, quick(t))...)
	must(t, err)
	wantFiles(t, dir, want)
	return done
}
