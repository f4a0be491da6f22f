package cyclic

import (
	"github.com/ldpc/ldpc/engine/internal/route"
	"github.com/ldpc/ldpc/engine/internal/run"
)

// rowSizes has the bytes of a packed message and of its codeword.
type rowSizes struct{ messageBytes, codewordBytes int }

// A grouping lets code that takes only whole groups of rows encode any number.
type grouping struct {
	rowSizes
	rows int // in a group
}

// cycles returns the estimate for a call, given that for a group.
func (g grouping) cycles(groupCycles, count int) int64 {
	if count < g.rows {
		return int64(groupCycles + g.codewordBytes/4 + 100) // with the copies to and from scratch
	}
	return int64((count+g.rows-1)/g.rows) * int64(groupCycles)
}

// encode extends groups to any count. A last group that is not full takes in some
// rows of the one before, or if there is none, goes through scratch.
func (g grouping) encode(groups route.Encode) route.Encode {
	n, k := g.rows*g.codewordBytes, g.rows*g.messageBytes
	return func(codewords, messages []byte, count int) error {
		whole := count &^ (g.rows - 1)
		if whole == 0 {
			scratch := run.GetScratch(n + k)
			defer scratch.Release()
			copy(scratch.Bytes[n:], messages)
			err := groups(scratch.Bytes[:n], scratch.Bytes[n:], g.rows)
			copy(codewords, scratch.Bytes)
			return err
		}
		if err := groups(codewords[:whole*g.codewordBytes], messages[:whole*g.messageBytes], whole); err != nil || whole == count {
			return err
		}
		return groups(codewords[len(codewords)-n:], messages[len(messages)-k:], g.rows)
	}
}
