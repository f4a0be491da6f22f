package shardfile

import (
	"errors"
	"io"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/ldpc/ldpc/engine/shardfile/internal/format"
)

func TestChoosingASet(t *testing.T) {
	wide, narrow := newSample(t, 8, 4, 5000, 1), newSample(t, 2, 1, 100, 2)
	few := files{}
	for i := range 5 {
		few[wide.Name(i)] = wide.files[wide.Name(i)]
	}
	// A lost set must not be passed over in silence for a smaller one that is whole.
	for _, main := range []files{wide.files, few} {
		dir := main.with(narrow.files.prefixed("b-")).folder(t)
		if _, err := JoinTo(t.Context(), dir, io.Discard); !errors.Is(err, ErrAmbiguous) {
			t.Fatalf("error %v", err)
		}
		wantJoin(t, dir, narrow.original, WithSet(strings.ToUpper(describe(narrow.layout).ID[:4])))
		_, err := Verify(t.Context(), dir, WithSet("none"))
		wantError(t, err, describe(wide.layout).ID[:12])
	}

	dir := wide.files.with(files{"b": narrow.files[narrow.Name(0)]}).folder(t)
	result, err := JoinTo(t.Context(), dir, io.Discard)
	if must(t, err); result != (Joined{describe(wide.layout), 0, 1}) {
		t.Errorf("got %+v", result)
	}

	// The set that is repaired gets the names, and the other stays whole.
	dir = wide.files.with(narrow.files.prefixed("b-")).folder(t)
	_, err = Repair(t.Context(), dir, WithSet(describe(narrow.layout).ID), quick(t))
	must(t, err)
	wantStatus(t, dir, Intact, WithSet(describe(wide.layout).ID))
	wantStatus(t, dir, Intact, WithSet(describe(narrow.layout).ID))
}

func TestJoinReadsOnlyTheParityThatItNeeds(t *testing.T) {
	s := newSample(t, 40, 20, 40*format.MinBlockSize, 1)
	for gone, most := range []int{0, 6} {
		damaged := maps.Clone(s.files)
		for i := range gone {
			delete(damaged, s.Name(i))
		}
		read := 0
		count := spy(t, func(op, path string, offset int64) error {
			if op == "read" && offset == s.BlockOffset(0) && filepath.Base(path) >= s.Name(s.Data) {
				read++
			}
			return nil
		})
		result, err := Join(t.Context(), damaged.folder(t), filepath.Join(t.TempDir(), "out"), count.option())
		if must(t, err); read < gone || read > most || result.RebuiltBlocks != int64(gone) {
			t.Errorf("with %d shards gone: read %d parity blocks and rebuilt %d", gone, read, result.RebuiltBlocks)
		}
	}
}

func TestJoinOverwritesOnlyWhenTold(t *testing.T) {
	s := newSample(t, 4, 4, 5000, 1)
	damaged := maps.Clone(s.files)
	damaged.rename(s.Name(2), "renamed")
	dir, outDir := damaged.folder(t), files{"out": "old"}.folder(t)
	out := filepath.Join(outDir, "out")
	join := func(path string, options ...Option) error {
		_, err := Join(t.Context(), dir, path, append([]Option{quick(t)}, options...)...)
		return err
	}
	if err := join(out); !errors.Is(err, ErrExists) {
		t.Fatalf("error %v", err)
	}
	wantFiles(t, outDir, files{"out": "old"})
	must(t, join(out, Overwrite()))
	wantFiles(t, outDir, files{"out": string(s.original)})

	for _, name := range []string{s.Name(1), s.Name(2), "renamed"} {
		wantError(t, join(filepath.Join(dir, name), Overwrite()), "names a shard")
	}
	wantError(t, join(outDir, Overwrite()), "is a folder")
	wantError(t, join(""), "no file name")
	wantError(t, join(filepath.Join(outDir, "absent", "out")), "cannot write to")
	wantFiles(t, dir, damaged)

	noLinks := spy(t, func(op, _ string, _ int64) error {
		if op == "link" {
			return syscall.EPERM
		}
		return nil
	}).option()
	for _, system := range []Option{nil, noLinks} {
		must(t, os.Remove(out))
		late := WithProgress(func(string, int64, int64) { files{"out": "late"}.write(t, outDir) })
		if err := join(out, late, system); !errors.Is(err, ErrExists) {
			t.Fatalf("error %v", err)
		}
		wantFiles(t, outDir, files{"out": "late"})
		must(t, os.Remove(out))
		must(t, join(out, system))
		wantFiles(t, outDir, files{"out": string(s.original)})
	}
}

func TestJoinToStopsWithItsWriter(t *testing.T) {
	r, w := io.Pipe()
	go func() {
		io.CopyN(io.Discard, r, 3000)
		r.CloseWithError(syscall.EPIPE)
	}()
	if _, err := JoinTo(t.Context(), newSample(t, 2, 1, 20_000, 1).files.folder(t), w, WithWorkers(4)); !errors.Is(err, syscall.EPIPE) {
		t.Errorf("error %v", err)
	}
}
