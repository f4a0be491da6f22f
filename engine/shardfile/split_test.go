package shardfile

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/ldpc/ldpc/engine/shardfile/internal/pass"

	"github.com/ldpc/ldpc/engine/shardfile/internal/format"
)

func openWith(t *testing.T, content []byte) *os.File {
	t.Helper()
	f, err := os.OpenFile(filepath.Join(files{"input": string(content)}.folder(t), "input"), os.O_RDWR, 0)
	must(t, err)
	t.Cleanup(func() { f.Close() })
	return f
}

func TestRoundTrip(t *testing.T) {
	for _, shape := range [][2]int{{1, 0}, {1, 2}, {7, 3}} {
		data, parity := shape[0], shape[1]
		full := data * format.MinBlockSize
		for _, length := range []int{0, 1, data + 1, full - 1, full, full + 1, 5*full + 77} {
			t.Run(fmt.Sprintf("%d+%d/%d", data, parity, length), func(t *testing.T) {
				s := newSample(t, data, parity, length, 1)
				if len(s.files) != data+parity {
					t.Fatalf("%d files", len(s.files))
				}
				for name, content := range s.files {
					if int64(len(content)) != s.ShardSize() {
						t.Fatalf("%s has %d bytes, want %d", name, len(content), s.ShardSize())
					}
				}
				dir, out := s.files.folder(t), t.TempDir()
				wantStatus(t, dir, Intact)
				wantJoin(t, dir, s.original, WithWorkers(3))
				_, err := Join(t.Context(), dir, filepath.Join(out, "out"), WithWorkers(3), quick(t))
				must(t, err)
				wantFiles(t, out, files{"out": string(s.original)})
				if parity > 0 {
					must(t, os.Remove(filepath.Join(dir, s.Name(0))))
					wantJoin(t, dir, s.original)
					wantRepair(t, dir, s.files)
				}
			})
		}
	}
}

// A file is read side by side once it is longer than the lookahead: 1 MiB here.
func TestEveryKindOfInputGivesTheSameShards(t *testing.T) {
	sameID := func(j *job) { j.id = [16]byte{1} }
	for _, length := range []int{70_001, 1 << 20, 1<<20 + 70_001} {
		original := noise(length, 2)
		afterPrefix := openWith(t, append([]byte("skipped"), original...))
		_, err := afterPrefix.Seek(7, io.SeekStart)
		must(t, err)
		var want files
		for _, r := range []io.Reader{
			bytes.NewReader(original),
			iotest.DataErrReader(iotest.HalfReader(bytes.NewReader(original))),
			openWith(t, original),
			afterPrefix,
		} {
			dir := t.TempDir()
			_, err := Split(t.Context(), r, dir, 1, 1, sameID, WithWorkers(3), quick(t))
			must(t, err)
			if n, err := r.Read(make([]byte, 1)); n != 0 || err != io.EOF {
				t.Errorf("%T was not left at its end", r)
			}
			if want == nil {
				want = readFiles(t, dir)
				wantJoin(t, dir, original)
			}
			wantFiles(t, dir, want)
		}
	}
}

// The last stripe is shorter than the count of data shards, and its buffer is dirty.
func TestSplitAFileOfManyBatches(t *testing.T) {
	if testing.Short() {
		t.Skip("the file must be longer than the lookahead")
	}
	original, dir := noise(9*format.WantedStripes<<16+5, 3), t.TempDir()
	_, err := Split(t.Context(), openWith(t, original), dir, 9, 4, WithWorkers(2), quick(t))
	must(t, err)
	must(t, os.Remove(filepath.Join(dir, "shard-004.ldpc")))
	wantJoin(t, dir, original)
}

func TestStreamsGetSmallerBlocks(t *testing.T) {
	if testing.Short() {
		t.Skip("the stream must be longer than the lookahead")
	}
	for shape, want := range map[layout]int{{Data: 200, Parity: 50}: 16 << 10, {Data: 10000, Parity: 2000}: 4 << 10} {
		got, err := pass.NewSource(t.Context(), rand.NewChaCha8([32]byte{})).Measure(shape)
		if must(t, err); got.BlockSize != want || got.Length != 0 {
			t.Errorf("got %+v, want blocks of %d bytes", got, want)
		}
	}
}

func TestSmallFilesStaySmall(t *testing.T) {
	set, err := Split(t.Context(), strings.NewReader("hello"), t.TempDir(), 200, 50, quick(t))
	must(t, err)
	if set.ShardSize != 80+1+16+80 {
		t.Errorf("each shard has %d bytes", set.ShardSize)
	}
}

func TestBadArguments(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "new")
	split := func(ctx context.Context, r io.Reader, dir string, data, parity int, options ...Option) error {
		_, err := Split(ctx, r, dir, data, parity, options...)
		return err
	}
	ctx, r := t.Context(), strings.NewReader("x")
	wantError(t, split(ctx, r, dir, 0, 1), "at least one")
	wantError(t, split(ctx, r, dir, 1, -1), "negative")
	wantError(t, split(ctx, r, dir, math.MaxInt, math.MaxInt), "the limit is 131072")
	wantError(t, split(ctx, r, dir, 1, 101), "for each data shard")
	wantError(t, split(ctx, nil, dir, 1, 1), "nil")
	wantError(t, split(nil, r, dir, 1, 1), "nil")
	wantError(t, split(ctx, r, "", 1, 1), "empty")
	wantError(t, split(ctx, r, dir, 1, 1, nil, WithWorkers(-1)), "negative")
	wantError(t, split(ctx, r, openWith(t, nil).Name(), 1, 1), "is not a folder")
	_, err := JoinTo(ctx, dir, nil)
	wantError(t, err, "nil")
	_, err = Verify(ctx, dir)
	wantError(t, err, "cannot read the folder")
	_, err = Repair(ctx, dir)
	wantError(t, err, "cannot read the folder")
	_, err = Verify(ctx, files{"notes": "x"}.folder(t))
	wantError(t, err, "holds no shards")
}

func TestSplitFailsWithItsInput(t *testing.T) {
	// A truncated archive ends with ErrUnexpectedEOF, which is not the end of a file.
	for _, length := range []int{10, 1<<20 + 10} {
		parent := t.TempDir()
		r := io.MultiReader(bytes.NewReader(noise(length, 1)), iotest.ErrReader(io.ErrUnexpectedEOF))
		_, err := Split(t.Context(), r, filepath.Join(parent, "a", "b"), 1, 1, WithWorkers(2), quick(t))
		if !errors.Is(err, io.ErrUnexpectedEOF) {
			t.Errorf("error %v", err)
		}
		if left, _ := os.ReadDir(parent); len(left) > 0 {
			t.Errorf("left %v", left)
		}
	}
}

func TestSplitRefusesAFileThatChanges(t *testing.T) {
	for _, size := range []int64{100_000, 3 << 20} {
		f, dir := openWith(t, noise(1<<20, 1)), t.TempDir()
		resize := WithProgress(func(string, int64, int64) { f.Truncate(size) })
		_, err := Split(t.Context(), f, dir, 1, 1, resize, quick(t))
		wantError(t, err, "changed while it was being read")
		wantFiles(t, dir, files{})
	}
}

func TestSplitOverwritesOnlyWhenTold(t *testing.T) {
	old, fresh := newSample(t, 8, 4, 5000, 1), newSample(t, 3, 2, 4000, 2)
	strays := files{"notes": "mine", "all.cat": old.files[old.Name(0)] + "and more"}
	for name, before := range map[string]files{"a set": old.files, "a renamed set": old.files.prefixed("old "), "a name": {"shard-001.ldpc": "x"}} {
		t.Run(name, func(t *testing.T) {
			dir := before.with(strays).folder(t)
			_, err := Split(t.Context(), bytes.NewReader(fresh.original), dir, 3, 2, fixed(2), quick(t))
			if !errors.Is(err, ErrExists) {
				t.Fatalf("error %v", err)
			}
			wantFiles(t, dir, before.with(strays))
			_, err = Split(t.Context(), bytes.NewReader(fresh.original), dir, 3, 2, fixed(2), quick(t), Overwrite())
			must(t, err)
			if name == "a name" {
				wantFiles(t, dir, fresh.files.with(strays))
			} else {
				wantFiles(t, dir, fresh.files.with(strays).with(fresh.replacing(old)))
			}
		})
	}
	t.Run("its own input", func(t *testing.T) {
		dir := old.files.folder(t)
		f, err := os.Open(filepath.Join(dir, old.Name(9)))
		must(t, err)
		defer f.Close()
		_, err = Split(t.Context(), f, dir, 3, 2, Overwrite())
		wantError(t, err, "the input is")
		wantFiles(t, dir, old.files)
	})
	t.Run("a file that comes late", func(t *testing.T) {
		dir := t.TempDir()
		arrive := WithProgress(func(string, int64, int64) { os.WriteFile(filepath.Join(dir, "shard-001.ldpc"), []byte("x"), 0o666) })
		if _, err := Split(t.Context(), strings.NewReader("x"), dir, 3, 2, arrive, quick(t)); !errors.Is(err, ErrExists) {
			t.Fatalf("error %v", err)
		}
		wantFiles(t, dir, files{"shard-001.ldpc": "x"})
	})
}

func TestMoreShardsThanOpenFiles(t *testing.T) {
	const limit = 32
	s, dir, watch := newSample(t, 40, 10, 100_000, 1), t.TempDir(), spy(t, nil)
	options := []Option{watch.option(), WithWorkers(8), func(j *job) { j.system.FileLimit = limit }}
	_, err := Split(t.Context(), bytes.NewReader(s.original), dir, 40, 10, append(options, fixed(1))...)
	must(t, err)
	wantFiles(t, dir, s.files)

	damaged := maps.Clone(s.files)
	for i := range s.Shards() {
		damaged.flip(s.Name(i), 0)
	}
	delete(damaged, s.Name(5))
	dir = damaged.folder(t)
	wantJoin(t, dir, s.original, options...)
	_, err = Repair(t.Context(), dir, options...)
	must(t, err)
	wantFiles(t, dir, s.files)
	if watch.mostOpen > limit/2 {
		t.Errorf("%d files were open at once, under a limit of %d", watch.mostOpen, limit)
	}
}

func TestProgressReachesTheLength(t *testing.T) {
	var last int64
	report := WithProgress(func(_ string, done, total int64) {
		if done <= last || total != 9000 {
			t.Errorf("%d of %d after %d", done, total, last)
		}
		last = done
	})
	_, err := Split(t.Context(), bytes.NewReader(noise(9000, 1)), t.TempDir(), 2, 1, report, WithWorkers(3), quick(t))
	if must(t, err); last != 9000 {
		t.Errorf("ended at %d", last)
	}
}
