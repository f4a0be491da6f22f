package format

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

// Name returns the name of shard index. Within a set, names sort as indexes do.
func (l Layout) Name(index int) string {
	return fmt.Sprintf("shard-%0*d.ldpc", max(len(strconv.Itoa(l.Shards()-1)), 3), index)
}

// RecordName returns the name of a set's record.
func RecordName(set ID) string { return ".ldpc-replaces-" + set.String() }

// A Writer is the command that a temporary's name says it is from.
type Writer string

const (
	BySplit  Writer = "split"
	ByRepair Writer = "repair"
)

// TemporaryName returns the name under which one run of a command writes shard index.
func (l Layout) TemporaryName(index int, by Writer, run ID) string {
	return fmt.Sprintf("%s.%s-%x.tmp", l.Name(index), by, run[:4])
}

var (
	shardPattern  = regexp.MustCompile(`^shard-[0-9]{3,6}\.ldpc$`)
	recordPattern = regexp.MustCompile(`^\.ldpc-replaces-[0-9a-f]{32}$`)
	// Releases that had no records renamed some of a split's temporaries to "ready".
	temporaryPattern = regexp.MustCompile(`^shard-[0-9]{3,6}\.ldpc\.(split|repair|ready)-([0-9a-f]{8})\.tmp$`)
)

// IsShardName reports whether a shard of some set would have that name.
func IsShardName(name string) bool { return shardPattern.MatchString(name) }

func IsRecordName(name string) bool { return recordPattern.MatchString(name) }

func IsTemporaryName(name string) bool { return temporaryPattern.MatchString(name) }

// IsDraftName reports whether name is one that the split of a set gives its temporaries.
func IsDraftName(name string, set ID) bool {
	match := temporaryPattern.FindStringSubmatch(name)
	return match != nil && Writer(match[1]) == BySplit && strings.HasPrefix(set.String(), match[2])
}

// IsReservedName reports whether a split or repair might write a file of that name.
func IsReservedName(name string) bool {
	return IsShardName(name) || IsTemporaryName(name) || IsRecordName(name)
}

// FoldCase returns the lower-case name that a file system that ignores case takes name for.
func FoldCase(name string) string { return strings.ToLower(strings.ToUpper(name)) }
