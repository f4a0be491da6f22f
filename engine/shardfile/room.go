package shardfile

import (
	"errors"
	"fmt"

	"github.com/ldpc/ldpc/internal/safefile"
)

// explainRoom adds to a failure for lack of room how much the new shards need in
// the folder that is full. With atLeast, the input's length is not known, and
// shardSize is that of what has been read.
func explainRoom(err error, wanted []slot, shardSize int64, atLeast bool) error {
	var failed *writeError
	ok := errors.As(err, &failed)
	if !ok || !safefile.IsFull(err) {
		return err
	}
	var there int64
	for _, s := range wanted {
		if s.folder.path == failed.place {
			there++
		}
	}
	qualifier := ""
	if atLeast {
		qualifier = "at least "
	}
	need := qualifier + describeSize(there*shardSize) + " there"
	if all := int64(len(wanted)); all > there {
		need += ", and " + qualifier + describeSize(all*shardSize) + " in all folders"
	}
	return fmt.Errorf("%w; the new shards need %s", err, need)
}

// describeSize returns "999 bytes" or "1250000 bytes (1.2 MB)".
func describeSize(bytes int64) string {
	size, unit := float64(bytes), -1
	for ; size >= 999.95; size /= 1000 {
		unit++
	}
	if unit < 0 {
		return fmt.Sprint(bytes, " bytes")
	}
	return fmt.Sprintf("%d bytes (%.1f %cB)", bytes, size, "kMGTPE"[unit])
}
