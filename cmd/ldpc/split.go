package main

import (
	"errors"
	"fmt"
	"sync"

	"github.com/ldpc/ldpc/cmd/internal/command"
	"github.com/ldpc/ldpc/cmd/internal/terminal"
	"github.com/ldpc/ldpc/engine/erasure"
	"github.com/ldpc/ldpc/engine/shardfile"
	"github.com/ldpc/ldpc/internal/placement"
)

type splitCommand struct {
	File        string   `arg:"" name:"FILE" help:"File to split, or - for standard input."`
	Dirs        []string `arg:"" name:"DIR" help:"Folders for the shards, one on each disk. They are made if need be."`
	Data        int      `default:"200" placeholder:"K" help:"Number of data shards (default: ${default})."`
	Parity      *int     `placeholder:"M" help:"Number of parity shards (default: 50 for one folder; for several, at least K/4, and enough for a margin of several shards beyond the lost folders)."`
	Survive     *int     `placeholder:"N" help:"Number of folders that may be lost (default: 1 if there are several)."`
	CodeVersion int      `default:"2" placeholder:"1|2" help:"Version of the storage code (default: ${default}). Releases that know only version 1 cannot read version 2."`
	Force       bool     `help:"Replace the shards in the folders, once the new ones are complete."`
	shardFlags
}

func (*splitCommand) Help() string {
	return `Writes K+M files, and says how many of them may be lost. Wide shapes use an LDPC code, which is not MDS: unlike Reed-Solomon it does not survive every loss of M shards.

Given several folders, it places the shards so that any one folder can be lost, and proves that before it writes.

Example:

	ldpc split backup.tar shards
	ldpc split backup.tar /mnt/disk1/shards /mnt/disk2/shards /mnt/disk3/shards
	tar c photos | ldpc split - shards --data 1000 --parity 200`
}

// Validate is called by kong before the command runs.
func (c *splitCommand) Validate() error {
	if c.CodeVersion != 1 && c.CodeVersion != 2 {
		return fmt.Errorf("--code-version is %d; it must be 1 or 2", c.CodeVersion)
	}
	return checkFolderNames(c.Dirs)
}

func (c *splitCommand) Run(env *environment) error {
	parity := c.parity()
	input := env.stdin
	if c.File != "-" {
		// Opening a FIFO waits for its writer.
		f, err := command.Await(env.ctx, source{"FILE", c.File}.open)
		if err != nil {
			return err
		}
		defer f.Close()
		input = f
	}
	input, emptyStream, err := c.prepare(env, input)
	if err != nil {
		return err
	}
	// The trials take a while, and can use the time that Split spends waiting.
	protection := sync.OnceValues(func() ([]string, error) { return c.describeProtection(parity) })
	go protection()

	progress := terminal.NewProgress(env.stderr)
	options := append(c.options(env, progress, c.Dirs), shardfile.Survive(c.tolerated()), shardfile.WithCodeVersion(c.CodeVersion))
	if c.Parity == nil {
		options = append(options, shardfile.AddParity())
	}
	if c.Force && !emptyStream {
		options = append(options, shardfile.Overwrite())
	}
	set, err := shardfile.Split(env.ctx, input, c.Dirs[0], c.Data, parity, options...)
	progress.Close()
	if emptyStream && errors.Is(err, shardfile.ErrExists) {
		return fmt.Errorf("the input is an empty stream, so %s keeps its shards; to replace them with nothing, split an empty file", c.Dirs[0])
	} else if errors.Is(err, shardfile.ErrExists) {
		return fmt.Errorf("%w; choose other folders, or give --force, which destroys what is there", err)
	} else if refusal := (*erasure.PlacementError)(nil); errors.As(err, &refusal) && refusal.Parity > 0 {
		return fmt.Errorf("%w, so give --parity %d or leave it out", err, refusal.Parity)
	} else if err != nil {
		return shardFailure(env, err)
	}
	env.notef("wrote %s", describeSet(set))
	if len(c.Dirs) > 1 && c.tolerated() > 0 {
		env.notef("spread over %d folders; %s", min(len(c.Dirs), set.Data+set.Parity), describeSurvival(c.tolerated()))
	}
	if set.Parity != parity {
		protection = func() ([]string, error) { return c.describeProtection(set.Parity) }
	}
	notes, err := command.Await(env.ctx, protection)
	for _, note := range notes {
		env.notef("%s", note)
	}
	if env.ctx.Err() != nil {
		return nil // too late to interrupt: the shards are in place
	}
	return err
}

// tolerated returns the number of folders that may be lost.
func (c *splitCommand) tolerated() int {
	if c.Survive != nil {
		return *c.Survive
	}
	return min(len(c.Dirs)-1, 1)
}

// parity returns the number of parity shards to start from.
func (c *splitCommand) parity() int {
	const mostShards, mostPerData = 1 << 17, 100 // the limits of the shard format
	least := (c.Data + 3) / 4
	switch {
	case c.Parity != nil:
		return *c.Parity
	case len(c.Dirs) == 1:
		return 50
	case c.Data < 1 || c.Data >= mostShards || c.tolerated() < 1 || c.tolerated() >= len(c.Dirs):
		return least // which needs no margin, or is refused
	}
	return min(placement.ParityWithMargin(c.CodeVersion, c.Data, least, len(c.Dirs), c.tolerated()), mostShards-c.Data, mostPerData*c.Data)
}
