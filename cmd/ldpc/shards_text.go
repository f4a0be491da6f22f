package main

import (
	"fmt"

	"github.com/ldpc/ldpc/cmd/internal/terminal"
	"github.com/ldpc/ldpc/engine/shardfile"
)

func countKind(findings []shardfile.Finding, kind shardfile.Kind) (n int) {
	for _, f := range findings {
		if f.Kind == kind {
			n++
		}
	}
	return n
}

func describeSet(set shardfile.Set) string {
	return fmt.Sprintf("set %.12s: %s in %d+%d shards of %d bytes", set.ID, terminal.Count(set.Length, "byte"), set.Data, set.Parity, set.ShardSize)
}

func findingLine(f shardfile.Finding) string {
	line := fmt.Sprintf("%-8s  %s", f.Kind, f.File)
	if f.Kind == shardfile.Spare {
		line += fmt.Sprintf(" (a copy of shard %d)", f.Shard)
	}
	if f.Detail != "" {
		line += ": " + f.Detail
	}
	return line
}

// findingLines gives a line to each finding. Of a kind that has too many to read, such as the
// missing shards of a lost folder, it gives the first and a count.
func findingLines(findings []shardfile.Finding) (lines []string) {
	const most = 8
	all, seen := make(map[shardfile.Kind]int), make(map[shardfile.Kind]bool)
	for _, f := range findings {
		all[f.Kind]++
	}
	for _, f := range findings {
		if all[f.Kind] <= most {
			lines = append(lines, findingLine(f))
		} else if !seen[f.Kind] {
			seen[f.Kind] = true
			lines = append(lines, fmt.Sprintf("%s (and %d more, which verify --json lists)", findingLine(f), all[f.Kind]-1))
		}
	}
	return lines
}

// folderLines says what each folder holds, and how many of them can be lost.
func folderLines(report *shardfile.Report) (lines []string) {
	for _, f := range report.Folders {
		content := terminal.Count(f.Shards, "sound shard")
		if f.Error != "" {
			content = f.Error
		}
		lines = append(lines, fmt.Sprintf("%-8s  %s: %s", "folder", f.Path, content))
	}
	if report.Status != shardfile.Lost {
		lines = append(lines, describeSurvival(report.SurvivesFolders))
	}
	return lines
}

// describeSurvival words the number of folders that a set can lose.
func describeSurvival(folders int) string {
	switch folders {
	case 0:
		return "the set does not survive the loss of any one folder: at least one is indispensable"
	case 1:
		return "the set survives the loss of any one folder"
	}
	return fmt.Sprintf("the set survives the loss of any %d folders", folders)
}
