package engine

import "github.com/ldpc/ldpc/internal/indexes"

// EncodeShards encodes eight codewords for each byte of a shard. It takes one
// shard per column, of any one length and any alignment, reads the message
// shards and fills the others. No two shards may overlap. On an error, none has
// been written.
//
// A program from [schedule.Solve] uses only some columns. The shards of the
// others are ignored, and may be nil.
func (e *Encoder) EncodeShards(shards [][]byte) error {
	if err := e.wantColumns(len(shards), "shards"); err != nil {
		return err
	}
	// No kernel looks at an unread shard, but it is part of the codewords.
	if unread, _ := e.unread.Get(e.findUnread); unread != nil {
		if err := e.encode.SameSize(shards, unread); err != nil {
			return err
		}
	}
	return e.encode.Shards(e.kernel, e.workers, shards)
}

func (e *Encoder) findUnread() ([]int32, error) {
	unread := indexes.Set(e.n, e.message)
	indexes.Mark(unread, e.encode.Inputs(), false)
	return indexes.Where[int32](unread, true), nil
}

// CheckShards reports whether every lane of the shards is a codeword. If failed
// is not nil it must be as long as a shard, and gets a 1 in each lane that is not.
func (e *Encoder) CheckShards(failed []byte, shards [][]byte) (ok bool, err error) {
	if err := e.wantColumns(len(shards), "shards"); err != nil {
		return false, err
	}
	return e.check.Shards(e.kernel, e.workers, failed, shards)
}
