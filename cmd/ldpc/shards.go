package main

import (
	"errors"
	"fmt"
	"os"
	"path"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/ldpc/ldpc/cmd/internal/terminal"
	"github.com/ldpc/ldpc/engine/shardfile"
)

// shardCommands are the commands that work on folders of shards.
type shardCommands struct {
	Split  splitCommand  `cmd:"" group:"Shards" help:"Split a file into shards that survive loss and damage."`
	Join   joinCommand   `cmd:"" group:"Shards" help:"Get a file back from its shards."`
	Verify verifyCommand `cmd:"" group:"Shards" help:"Say whether shards are intact, repairable or lost."`
	Repair repairCommand `cmd:"" group:"Shards" help:"Restore missing and damaged shards."`
}

// shardFlags are the flags of all four commands.
type shardFlags struct {
	Workers int `placeholder:"N" help:"Stripes to work on at once (default: one for each core)."`
}

func (f *shardFlags) options(env *environment, progress *terminal.Progress, dirs []string) []shardfile.Option {
	return []shardfile.Option{
		shardfile.WithFolders(dirs[1:]...),
		shardfile.WithWorkers(f.Workers),
		shardfile.WithProgress(progress.Report),
		shardfile.WithWarnings(func(message string) {
			progress.Clear()
			env.notef("warning: %s", message)
		}),
	}
}

// AfterApply is called by kong before the command runs. The heap is mostly stripe
// buffers, which cost the collector nothing to scan. Left at its default, it would
// let a long run pile up as much again in garbage.
func (*shardFlags) AfterApply() error {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(15)
	}
	return nil
}

// checkFolderNames keeps the - that means a stream elsewhere from becoming a folder.
func checkFolderNames(dirs []string) error {
	if slices.Contains(dirs, "-") {
		return errors.New("DIR is a folder and cannot be a stream; write ./- for one of that name")
	}
	return nil
}

// setFlags are the flags of the commands that read a set.
type setFlags struct {
	Set string `placeholder:"ID" help:"Set to use if the folders hold several: its ID, or the start of it."`
	shardFlags
}

func (f *setFlags) options(env *environment, progress *terminal.Progress, dirs []string) []shardfile.Option {
	return append(f.shardFlags.options(env, progress, dirs), shardfile.WithSet(f.Set))
}

// shardFolders names the folders of a set that exists.
type shardFolders struct {
	Dirs []string `arg:"" name:"DIR" help:"Folders of shards, in any order. Some may be empty or missing."`
	setFlags
}

// Validate is called by kong before the command runs.
func (f *shardFolders) Validate() error { return checkFolderNames(f.Dirs) }

// shardsIn returns the files that have the names of shards, for an output to keep
// clear of. Package shardfile cannot see where a stream leads.
func shardsIn(dirs []string) (sources []source) {
	for _, dir := range dirs {
		listing, _ := os.ReadDir(dir) // whoever reads the shards reports a failure
		for _, item := range listing {
			if match, _ := path.Match("shard-*.ldpc", strings.ToLower(item.Name())); match {
				sources = append(sources, source{"a shard", dir + "/" + item.Name()})
			}
		}
	}
	return sources
}

// shardFailure adds the way out to an error of package shardfile, and turns
// lost data into a verdict.
func shardFailure(env *environment, err error) error {
	if lost := (*shardfile.LostError)(nil); errors.As(err, &lost) {
		env.notef("%v", lost)
		foreign := slices.DeleteFunc(lost.Report.Remarks, func(f shardfile.Finding) bool { return f.Kind != shardfile.Foreign })
		for _, line := range findingLines(append(lost.Report.Damage, foreign...)) {
			env.notef("%s", line)
		}
		return errVerdict
	}
	switch {
	case errors.Is(err, shardfile.ErrExists):
		return fmt.Errorf("%w; give --force to overwrite", err)
	case errors.Is(err, shardfile.ErrAmbiguous):
		return fmt.Errorf("%w; choose one with --set ID", err)
	}
	return err
}
