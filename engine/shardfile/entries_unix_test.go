//go:build unix && !aix

package shardfile

import (
	"bytes"
	"io/fs"
	"log"
	"maps"
	"os"
	"path/filepath"
	"sync"
	"testing"

	"golang.org/x/sys/unix"
)

func TestOddEntriesUnderTheNamesOfShards(t *testing.T) {
	s := newSample(t, 1, 6, 1000, 1)
	kept := files{s.Name(0): s.files[s.Name(6)]}
	dir := kept.folder(t)
	path := func(i int) string { return filepath.Join(dir, s.Name(i)) }
	must(t, unix.Mkfifo(path(1), 0o666))
	must(t, os.Mkdir(path(2), 0o777))
	must(t, os.Symlink(filepath.Join(t.TempDir(), "absent"), path(3)))
	must(t, os.Symlink(s.Name(4), path(4)))
	must(t, os.Symlink(os.DevNull, path(5)))
	must(t, os.Symlink(s.Name(0), path(6))) // right for now, but its target must move
	wantJoin(t, dir, s.original)
	if done := wantRepair(t, dir, s.files); len(done.SetAside) != 6 {
		t.Errorf("set aside %v", done.SetAside)
	}
	wantStatus(t, dir, Intact)
}

func TestLinkedShardsAreReadAndNeverWritten(t *testing.T) {
	s := newSample(t, 4, 4, 5000, 1)
	damaged := maps.Clone(s.files)
	damaged.flip(s.Name(1), s.BlockOffset(1))
	disk, dir := damaged.folder(t), t.TempDir()
	for name := range damaged {
		must(t, os.Symlink(filepath.Join(disk, name), filepath.Join(dir, name)))
	}
	wantJoin(t, dir, s.original)
	_, err := Join(t.Context(), dir, filepath.Join(disk, s.Name(2)), Overwrite())
	wantError(t, err, "names a shard")
	wantRepair(t, dir, files{s.Name(1): s.files[s.Name(1)]})
	wantStatus(t, dir, Intact)
	wantFiles(t, disk, damaged)
}

func TestJoinThroughLinksAndOntoDevices(t *testing.T) {
	s := newSample(t, 2, 1, 100, 1)
	dir, outDir := s.files.folder(t), files{"target": "old"}.folder(t)
	join := func(name string) error {
		_, err := Join(t.Context(), dir, filepath.Join(outDir, name), Overwrite(), quick(t))
		return err
	}
	must(t, os.Symlink("target", filepath.Join(outDir, "link")))
	must(t, os.Symlink("absent", filepath.Join(outDir, "dangling")))
	must(t, unix.Mkfifo(filepath.Join(outDir, "fifo"), 0o666))
	must(t, join("link"))
	wantError(t, join("dangling"), "leads nowhere")
	wantError(t, join("fifo"), "not a regular file")
	wantFiles(t, outDir, files{"target": string(s.original)})
}

func TestAPrivateFileStaysPrivate(t *testing.T) {
	f, dir := openWith(t, []byte("secret")), t.TempDir()
	must(t, f.Chmod(0o400))
	_, err := Split(t.Context(), f, dir, 1, 1, quick(t))
	must(t, err)
	must(t, os.Remove(filepath.Join(dir, "shard-000.ldpc")))
	_, err = Repair(t.Context(), dir, quick(t))
	must(t, err)
	_, err = Join(t.Context(), dir, filepath.Join(dir, "out"), quick(t))
	must(t, err)
	for _, name := range []string{"shard-000.ldpc", "shard-001.ldpc", "out"} {
		info, err := os.Stat(filepath.Join(dir, name))
		if must(t, err); info.Mode() != fs.FileMode(0o600) {
			t.Errorf("%s has mode %v", name, info.Mode())
		}
	}
}

func TestReplacementsKeepTheOwner(t *testing.T) {
	s := newSample(t, 1, 1, 100, 1)
	dir := files{"a spare": s.files[s.Name(1)], s.Name(1): s.files[s.Name(1)], "out": "old"}.folder(t)
	out := filepath.Join(dir, "out")
	must(t, os.Chmod(out, 0o751))
	if os.Chown(filepath.Join(dir, s.Name(1)), 1234, 5678) != nil || os.Chown(out, 1234, 5678) != nil {
		t.Skip("only root can give files away")
	}
	_, err := Repair(t.Context(), dir, quick(t))
	must(t, err)
	_, err = Join(t.Context(), dir, out, Overwrite(), quick(t))
	must(t, err)
	var stat unix.Stat_t
	for _, path := range []string{filepath.Join(dir, s.Name(0)), out} {
		if must(t, unix.Stat(path, &stat)); stat.Uid != 1234 || stat.Gid != 5678 {
			t.Errorf("%s belongs to %d:%d", path, stat.Uid, stat.Gid)
		}
	}
	if stat.Mode&0o777 != 0o751 {
		t.Errorf("the output's mode 0751 became %o", stat.Mode&0o777)
	}
}

func TestOneWriterAtATime(t *testing.T) {
	dir := t.TempDir()
	var second error
	_, err := Split(t.Context(), bytes.NewReader(noise(10, 1)), dir, 2, 1, quick(t), WithProgress(func(string, int64, int64) {
		_, second = Repair(t.Context(), dir)
	}))
	must(t, err)
	wantError(t, second, "another split or repair is at work")
}

// linkAll returns a new folder with a link to each file of the disks.
func (d disks) linkAll(t *testing.T) string {
	dir := t.TempDir()
	for i, content := range d.contents(t) {
		for name := range content {
			must(t, os.Symlink(filepath.Join(d[i], name), filepath.Join(dir, name)))
		}
	}
	return dir
}

func TestASpreadByLinksIsNotUndoneInSilence(t *testing.T) {
	original, d := noise(3000, 1), newDisks(t, 3)
	must(t, d.split(t, original, 2, 4))
	written, links := d.contents(t), d.linkAll(t)

	logged := captureLog(t)
	var ofSplit, ofRepair warnings
	must(t, disks{d.linkAll(t)}.split(t, original, 2, 4, Overwrite(), ofSplit.option()))
	ofSplit.want(t, d[0]+", "+d[1]+" and "+d[2]+" (6 in all)")
	d.want(t, written)

	must(t, os.RemoveAll(d[1]))
	if done := (disks{links}).repair(t, ofRepair.option()); len(done.Unlinked) != 2 {
		t.Errorf("got %+v", done)
	}
	ofRepair.want(t, "into "+d[1]+" (2 in all)")
	d.repair(t) // as the warning advises
	d.want(t, written)
	if logged.Len() > 0 {
		t.Errorf("a caller that takes the warnings also got %q in its log", logged)
	}
}

func TestAFolderOfLinksIsNotTakenForADisk(t *testing.T) {
	d := newDisks(t, 3)
	must(t, d.split(t, noise(3000, 1), 6, 6))
	written, links := d.contents(t), d.linkAll(t)
	must(t, os.RemoveAll(d[1]))

	_, err := Repair(t.Context(), links, WithFolders(d...), quick(t))
	wantError(t, err, "shards would go into "+links)
	if _, err := os.Stat(d[1]); err == nil {
		t.Error("the refused repair made a folder")
	}
	d.repair(t) // as the error advises
	d.want(t, written)
	if report := wantStatus(t, links, Intact); len(report.Remarks) > 0 {
		t.Errorf("the links have changed: %+v", report.Remarks)
	}
}

// captureLog collects what goes to the standard logger until the test ends.
func captureLog(t *testing.T) *warnings {
	logged, before := new(warnings), log.Writer()
	log.SetOutput(logged)
	t.Cleanup(func() { log.SetOutput(before) })
	return logged
}

func TestWithoutWarningsAnUndoneSpreadIsLogged(t *testing.T) {
	d, logged := newDisks(t, 3), captureLog(t)
	must(t, d.split(t, noise(3000, 1), 2, 4))
	if logged.Len() > 0 {
		t.Errorf("a split with no links logged %q", logged)
	}
	written, toSplit, toRepair := d.contents(t), d.linkAll(t), d.linkAll(t)

	newer := noise(4000, 2)
	must(t, disks{toSplit}.split(t, newer, 2, 4, Overwrite()))
	logged.want(t, d[0]+", "+d[1]+" and "+d[2]+" (6 in all)")
	d.want(t, written)
	var joined bytes.Buffer
	if _, err := JoinTo(t.Context(), toSplit, &joined); err != nil || !bytes.Equal(joined.Bytes(), newer) {
		t.Errorf("the new set does not give its original: %v", err)
	}

	must(t, os.RemoveAll(d[1]))
	disks{toRepair}.repair(t)
	logged.want(t, "into "+d[1]+" (2 in all)")
}

func TestOneFolderUnderTwoNames(t *testing.T) {
	d := newDisks(t, 3)
	must(t, os.Symlink(d[0], d[2])) // it leads nowhere until Split makes the first
	wantError(t, d[2:].split(t, nil, 1, 0), "which does not exist")
	wantError(t, d.split(t, nil, 1, 2), "are the same folder")
	var warned warnings
	must(t, d[:2].split(t, nil, 1, 1, warned.option()))
	warned.want(t, d[0]+" and "+d[1]+" are on the same device")
	wantError(t, d.split(t, nil, 1, 2, Overwrite()), "are the same folder")
	if report := wantStatus(t, d[0], Repairable, WithFolders(d[2])); report.SurvivesFolders != 0 {
		t.Errorf("got %+v", report)
	}
}

func TestCopiesGetTheGroupOfTheirOriginal(t *testing.T) {
	f, dir := openWith(t, []byte("secret")), t.TempDir()
	must(t, f.Chmod(0o640))
	if f.Chown(-1, 5000) != nil {
		t.Skip("only root can give a file to any group")
	}
	_, err := Split(t.Context(), f, dir, 1, 1, quick(t))
	must(t, err)
	must(t, os.Remove(filepath.Join(dir, "shard-000.ldpc")))
	disks{dir}.repair(t)
	_, err = Join(t.Context(), dir, filepath.Join(dir, "out"), quick(t))
	must(t, err)
	for _, name := range []string{"shard-000.ldpc", "shard-001.ldpc", "out"} {
		var stat unix.Stat_t
		if must(t, unix.Stat(filepath.Join(dir, name), &stat)); stat.Gid != 5000 || stat.Mode&0o137 != 0 {
			t.Errorf("%s has group %d and mode %o", name, stat.Gid, stat.Mode)
		}
	}
}

func TestCallsShareTheLimitOnOpenFiles(t *testing.T) {
	var before unix.Rlimit
	must(t, unix.Getrlimit(unix.RLIMIT_NOFILE, &before))
	lowered := before
	lowered.Cur = 256
	must(t, unix.Setrlimit(unix.RLIMIT_NOFILE, &lowered))
	defer unix.Setrlimit(unix.RLIMIT_NOFILE, &before)

	for _, c := range []struct{ calls, folders int }{{6, 1}, {1, 150}} { // the second is mostly locks
		var allOpen sync.WaitGroup
		allOpen.Add(c.calls)
		failures := make(chan error)
		for range c.calls {
			d, arrive := newDisks(t, c.folders), sync.OnceFunc(allOpen.Done)
			go func() {
				err := d.split(t, noise(10, 1), 140, 10, Survive(0), WithProgress(func(string, int64, int64) { arrive(); allOpen.Wait() }))
				arrive()
				failures <- err
			}()
		}
		for range c.calls {
			if err := <-failures; err != nil {
				t.Errorf("%+v: %v", c, err)
			}
		}
	}
}
