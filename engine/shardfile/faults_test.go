package shardfile

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
)

type mishap int

const (
	oneError  mishap = iota // one call fails
	kill                    // from one call on, nothing reaches the disk
	interrupt               // the context is cancelled
)

// An attempt is a run in which a mishap strikes at one call to the file system.
type attempt struct {
	*testing.T
	mishap mishap
	ctx    context.Context
	option Option
}

// atEveryCall runs try with each mishap at each call in turn. Reads and closes
// are left out for kills and interrupts, which they would only repeat.
func atEveryCall(t *testing.T, try func(attempt)) {
	step := 1
	if testing.Short() {
		step = 23
	}
	for m, name := range []string{oneError: "error", kill: "kill", interrupt: "interrupt"} {
		for at, struck := 0, true; struck; at += step {
			struck = false
			t.Run(fmt.Sprint(name, at), func(t *testing.T) {
				atOneCall(t, mishap(m), at, &struck, try)
			})
		}
	}
}

func atOneCall(t *testing.T, m mishap, at int, struck *bool, try func(attempt)) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	calls := 0
	system := spy(t, func(op, _ string, _ int64) error {
		if m != oneError && (op == "read" || op == "close") {
			return nil
		}
		calls++
		if calls <= at || m != kill && *struck {
			return nil
		}
		if *struck = true; m == interrupt {
			cancel()
			return nil
		}
		return syscall.ENOSPC
	})
	try(attempt{t, m, ctx, system.option()})
}

// checkCause fails the test if err hides what went wrong.
func (a attempt) checkCause(err error) {
	a.Helper()
	if err != nil && a.mishap != kill && !errors.Is(err, syscall.ENOSPC) && !errors.Is(err, context.Canceled) {
		a.Fatalf("error %v does not give the cause", err)
	}
}

func TestSplitLosesNothing(t *testing.T) {
	fresh := newSample(t, 2, 1, 1500, 2)
	for name, old := range map[string]sample{"empty": {files: files{}}, "same": newSample(t, 2, 1, 900, 1), "wider": newSample(t, 1, 4, 600, 1)} {
		t.Run(name, func(t *testing.T) {
			atEveryCall(t, func(a attempt) {
				dir := old.files.folder(a)
				split := func(ctx context.Context, options ...Option) error {
					_, err := Split(ctx, bytes.NewReader(fresh.original), dir, 2, 1, options...)
					return err
				}
				err := split(a.ctx, a.option, fixed(2), Overwrite())
				a.checkCause(err)
				after := readFiles(a, dir)
				switch {
				case err == nil:
					wantFiles(a, dir, fresh.files.with(fresh.replacing(old)))
				case strings.Contains(err.Error(), "a repair will finish that"): // it had taken over
					wantJoin(a, dir, fresh.original)
					wantRepair(a.T, dir, fresh.files.with(fresh.replacing(old)))
				case a.mishap != kill:
					wantFiles(a, dir, old.files)
				case len(old.files) > 0:
					wantFiles(a, dir, after.with(old.files))
					wantJoin(a, dir, old.original)
				default: // the temporaries are not in a second try's way
					must(a, split(a.Context(), fixed(3), quick(a)))
				}
				must(a, split(a.Context(), fixed(4), quick(a), Overwrite()))
				if names := slices.Collect(maps.Keys(readFiles(a, dir).shards())); len(names) != fresh.Shards() {
					a.Errorf("a second split left %q", names)
				}
			})
		})
	}
}

func TestJoinLeavesTheOldFileOrTheNew(t *testing.T) {
	s := newSample(t, 2, 4, 1500, 1)
	damaged := maps.Clone(s.files)
	delete(damaged, s.Name(0))
	dir, complete := damaged.folder(t), files{"out": string(s.original)}
	for name, before := range map[string]files{"new": {}, "replacing": {"out": "old"}} {
		t.Run(name, func(t *testing.T) {
			atEveryCall(t, func(a attempt) {
				outDir := before.folder(a)
				out, options := filepath.Join(outDir, "out"), []Option{a.option}
				if len(before) > 0 {
					options = append(options, Overwrite())
				}
				_, err := Join(a.ctx, dir, out, options...)
				a.checkCause(err)
				after, want := readFiles(a, outDir), before
				if err == nil || strings.Contains(err.Error(), "is complete") {
					want = complete
				}
				if a.mishap == kill || err == nil { // then the temporary name may be left
					maps.DeleteFunc(after, func(name, _ string) bool { return strings.HasSuffix(name, ".tmp") })
				}
				if !maps.Equal(after, want) {
					a.Fatalf("after %v the folder has %q", err, slices.Collect(maps.Keys(after)))
				}
				_, err = Join(a.Context(), dir, out, Overwrite(), quick(a))
				must(a, err)
				wantFiles(a, outDir, complete)
			})
		})
	}
	wantFiles(t, dir, damaged)
}

// With no parity, every good block in this folder is the only one of its kind.
func TestRepairMakesNothingWorse(t *testing.T) {
	s, other := newSample(t, 5, 0, 4000, 1), newSample(t, 5, 0, 100, 2)
	shard := func(i int) string { return s.files[s.Name(i)] }
	damaged := files{
		s.Name(0): shard(1), s.Name(1): shard(0),
		s.Name(2): shard(3), s.Name(3): shard(2), "copy of 3": shard(3),
		s.Name(4): other.files[s.Name(4)], "moved": shard(4),
	}
	damaged.flip(s.Name(2), s.BlockOffset(0))
	damaged.flip("copy of 3", s.BlockOffset(1))
	want := s.files.with(files{"copy of 3": damaged["copy of 3"], s.Name(4) + ".aside-1": damaged[s.Name(4)]})
	atEveryCall(t, func(a attempt) {
		dir := damaged.folder(a)
		_, err := Repair(a.ctx, dir, a.option)
		if errors.Is(err, context.Canceled) {
			wantFiles(a, dir, damaged)
		}
		wantJoin(a, dir, s.original)
		_, err = Repair(a.Context(), dir, quick(a))
		must(a, err)
		if _, stayed := readFiles(a, dir)["moved"]; stayed && a.mishap == oneError {
			wantFiles(a, dir, want.with(files{"moved": shard(4)})) // it was misread, and so rebuilt
		} else {
			wantFiles(a, dir, want)
		}
	})
}
