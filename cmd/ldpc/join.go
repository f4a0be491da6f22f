package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"

	"github.com/alecthomas/kong"

	"github.com/ldpc/ldpc/cmd/internal/command"
	"github.com/ldpc/ldpc/cmd/internal/terminal"
	"github.com/ldpc/ldpc/engine/shardfile"
)

type joinCommand struct {
	Paths   joinPaths `arg:"" name:"DIR... FILE" help:"Folders of shards, in any order, and then the file to write, or - for standard output."`
	Force   bool      `help:"Replace FILE, once the new one is complete."`
	Partial bool      `help:"If some data is lost, write the rest with zeros in the gaps, list the gaps and exit 1."`
	setFlags
}

// joinPaths are one argument to kong, which allows nothing after a list.
type joinPaths struct {
	dirs []string
	file string
}

// Decode is called by kong with the arguments.
func (p *joinPaths) Decode(ctx *kong.DecodeContext) error {
	var paths []string
	for _, token := range ctx.Scan.PopWhile(kong.Token.IsValue) {
		paths = append(paths, token.String())
	}
	if slices.Contains(paths, "") {
		return errors.New("a value is empty")
	}
	last := len(paths) - 1
	if last < 1 {
		return errors.New("expected at least one DIR, and then FILE")
	}
	p.dirs, p.file = paths[:last], paths[last]
	return checkFolderNames(p.dirs)
}

func (*joinCommand) Help() string {
	return `Works around missing, damaged, renamed and duplicated shards, and empty or missing folders. FILE appears only when it is complete, checked and synced. For standard output the shards are read twice, so that nothing is written unless all of it can be. The exit code is 1 if the data is lost.

Example:

	ldpc join shards backup.tar
	ldpc join /mnt/disk?/shards - | tar x`
}

func (c *joinCommand) Run(env *environment) error {
	progress := terminal.NewProgress(env.stderr)
	joined, err := c.join(env, progress)
	progress.Close()
	if partial := (*shardfile.PartialError)(nil); errors.As(err, &partial) {
		for _, gap := range partial.Gaps {
			env.notef("lost bytes %d-%d", gap.Offset, gap.Offset+gap.Length-1)
		}
		env.notef("%v", partial)
		return errVerdict
	} else if err != nil {
		failure := shardFailure(env, err)
		if lost := (*shardfile.LostError)(nil); errors.As(err, &lost) && !c.Partial && lost.Report.LostStripes > 0 {
			env.notef("--partial writes what is left, with zeros in the gaps")
		}
		return failure
	}
	if joined.ForeignFiles > 0 {
		env.notef("ignored %s of another set", terminal.Count(joined.ForeignFiles, "shard"))
	}
	if joined.RebuiltBlocks > 0 {
		env.notef("worked around %s; ldpc repair restores the shards", terminal.Count(joined.RebuiltBlocks, "missing or bad block"))
	}
	return nil
}

func (c *joinCommand) join(env *environment, progress *terminal.Progress) (shardfile.Joined, error) {
	out, err := newOutput(env, c.Paths.file, shardsIn(c.Paths.dirs)...)
	if err != nil {
		return shardfile.Joined{}, err
	}
	options := c.options(env, progress, c.Paths.dirs)
	if c.Partial {
		options = append(options, shardfile.Partial())
	}
	if !out.Direct() {
		if c.Force {
			options = append(options, shardfile.Overwrite())
		}
		return shardfile.Join(env.ctx, c.Paths.dirs[0], c.Paths.file, options...)
	}
	if c.Paths.file != "-" && isDisk(c.Paths.file) {
		return shardfile.Joined{}, fmt.Errorf("%s is a disk; to write over it, give - as FILE and redirect the output", c.Paths.file)
	}
	if err := out.Open(env.ctx); err != nil {
		return shardfile.Joined{}, err
	}
	defer out.Discard()
	if out.IsTerminal() {
		progress.Close() // it would be drawn through the data
	}
	// A pipe may block for good, and a stream leaves nothing to clean up.
	joined, err := command.Await(env.ctx, func() (shardfile.Joined, error) { return shardfile.JoinTo(env.ctx, c.Paths.dirs[0], out, options...) })
	if err != nil {
		return shardfile.Joined{}, err
	}
	return joined, out.Commit()
}

func isDisk(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().Type() == fs.ModeDevice
}
