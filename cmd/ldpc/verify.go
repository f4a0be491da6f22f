package main

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/ldpc/ldpc/cmd/internal/command"
	"github.com/ldpc/ldpc/cmd/internal/terminal"
	"github.com/ldpc/ldpc/engine/shardfile"
)

type verifyCommand struct {
	shardFolders
	JSON    bool `name:"json" help:"Print the report as JSON."`
	Survive int  `placeholder:"N" help:"Exit 1 unless the set survives the loss of any N folders."`
}

func (*verifyCommand) Help() string {
	return `Reads every shard, lists the damage and changes nothing. Given several folders, it says how many of them can still be lost. The exit code is 0 for intact, and 1 for repairable or lost.

Example:

	ldpc verify shards
	ldpc verify /mnt/disk?/shards --survive 1 --json`
}

func (c *verifyCommand) Run(env *environment) error {
	if c.Survive < 0 {
		return fmt.Errorf("--survive is %d; it cannot be negative", c.Survive)
	}
	out, err := newOutput(env, "-", shardsIn(c.Dirs)...)
	if err != nil {
		return err
	}
	progress := terminal.NewProgress(env.stderr)
	report, err := shardfile.Verify(env.ctx, c.Dirs[0], append(c.options(env, progress, c.Dirs), shardfile.Survive(c.Survive))...)
	progress.Close()
	if err != nil {
		return shardFailure(env, err)
	}
	if c.JSON {
		err = terminal.WriteJSON(out, report)
	} else {
		err = printShardReport(out, report)
	}
	fallsShort := report.SurvivesFolders < c.Survive
	if fallsShort && report.Status != shardfile.Lost {
		env.notef("the set is to survive the loss of any %s, and is proven to survive only that of %d", terminal.Count(c.Survive, "folder"), report.SurvivesFolders)
	}
	if (report.Status != shardfile.Intact || fallsShort) && (err == nil || command.IsClosedPipe(err)) {
		return errVerdict // it stands, even if nobody reads the report
	}
	return err
}

func printShardReport(w io.Writer, report *shardfile.Report) error {
	lines := append([]string{fmt.Sprintf("%s, storage code %d", describeSet(report.Set), report.CodeVersion)}, findingLines(slices.Concat(report.Damage, report.Remarks))...)
	if len(report.Folders) > 1 {
		lines = append(lines, folderLines(report)...)
	}
	var text strings.Builder
	for _, line := range append(lines, shardVerdict(report)) {
		text.WriteString(terminal.Printable(line) + "\n")
	}
	_, err := io.WriteString(w, text.String())
	return err
}

func shardVerdict(report *shardfile.Report) string {
	switch {
	case report.Status == shardfile.Lost:
		return (&shardfile.LostError{Report: report}).Error()
	case report.Status == shardfile.Repairable:
		return fmt.Sprintf("repairable: %d missing, %d damaged; run ldpc repair",
			countKind(report.Damage, shardfile.Missing), countKind(report.Damage, shardfile.Damaged))
	case countKind(report.Remarks, shardfile.Misnamed) > 0:
		return "intact; ldpc repair gives the shards their names back"
	}
	return "intact"
}
