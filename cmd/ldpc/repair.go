package main

import (
	"github.com/ldpc/ldpc/cmd/internal/terminal"
	"github.com/ldpc/ldpc/engine/shardfile"
)

type repairCommand struct {
	shardFolders
}

func (*repairCommand) Help() string {
	return `Restores every shard byte for byte, under its own name. Given several folders, it fills one that was emptied or replaced, so that the set survives the loss of a folder again. A file of another origin that has a shard's name is moved aside and kept. The shards of a set that split --force has replaced are removed if that split was stopped, or if --set names the new set. It is safe to stop a repair at any moment and run it again. If the data is lost, nothing is changed and the exit code is 1.

Example:

	ldpc repair shards
	ldpc repair /mnt/disk1/shards /mnt/disk2/shards /mnt/new/shards`
}

func (c *repairCommand) Run(env *environment) error {
	progress := terminal.NewProgress(env.stderr)
	done, err := shardfile.Repair(env.ctx, c.Dirs[0], c.options(env, progress, c.Dirs)...)
	progress.Close()
	if err != nil {
		return shardFailure(env, err)
	}
	const mostListed = 5
	for i, move := range done.SetAside {
		if rest := len(done.SetAside) - i; i == mostListed && rest > 1 {
			env.notef("%d more files were in the way, and are kept likewise", rest)
			break
		}
		env.notef("%s was in the way, and is kept as %s", move.From, move.To)
	}
	if n := len(done.Removed); n > 0 {
		env.notef("removed %s of an earlier run", terminal.Count(n, "temporary file"))
	}
	if n := len(done.Replaced); n > 0 {
		env.notef("removed %s of an older set, which the split of this one had replaced", terminal.Count(n, "shard"))
	}
	if n := len(done.Moved); n > 0 {
		env.notef("moved %s to other folders", terminal.Count(n, "shard"))
	}
	verdict := "the set is intact"
	if len(done.Unlinked) > 0 {
		verdict = "every shard is whole, but the set is no longer spread as it was"
	}
	if len(done.Rebuilt)+len(done.Renamed)+len(done.Moved) == 0 {
		env.notef("intact: nothing to repair")
	} else {
		env.notef("rebuilt %s and renamed %d; %s", terminal.Count(len(done.Rebuilt), "shard"), len(done.Renamed), verdict)
	}
	if len(c.Dirs) > 1 && done.SurvivesFolders == 0 {
		env.notef("warning: %s; repair it with more folders, or split it again with more parity", describeSurvival(0))
	} else if len(c.Dirs) > 1 {
		env.notef("%s", describeSurvival(done.SurvivesFolders))
	}
	return nil
}
