package run

import (
	"bytes"
	"errors"
	"fmt"

	"github.com/ldpc/ldpc/asm"
	"github.com/ldpc/ldpc/internal/program"
	"github.com/ldpc/ldpc/schedule/tanner"
)

// Verify reports whether the shards that r would write already hold its results. It
// changes none. There must be a shard for each column, and all of one length.
func (r *Routine) Verify(k asm.Kernel, workers int, shards [][]byte) (ok bool, err error) {
	check := r.checker()
	return check.isZero(nil, shards, func(shards [][]byte) error { return check.Shards(k, workers, shards) })
}

// VerifyCompiled is to [Routine.Verify] what [Routine.ShardsCompiled] is to [Routine.Shards].
func (r *Routine) VerifyCompiled(k asm.Kernel, workers int, shards [][]byte) (ok, ran bool, err error) {
	check := r.checker()
	ok, err = check.isZero(nil, shards, func(shards [][]byte) error {
		if ran, err := check.ShardsCompiled(k, workers, shards); ran {
			return err
		}
		return errNotCompiled
	})
	if err == errNotCompiled {
		return false, false, nil
	}
	return ok, true, err
}

var errNotCompiled = errors.New("there is no machine code yet")

func (r *Routine) checker() *Routine {
	return r.check.get(func() *Routine {
		check := New(r.program.Check())
		check.checked = r
		return check
	})
}

// A Check tests words or shards against the rows of a binary matrix. It makes its
// program on first use, and is safe for concurrent use.
type Check struct {
	h       *tanner.Graph
	routine lazy[*Routine]
}

// NewCheck returns the Check for h.
func NewCheck(h *tanner.Graph) *Check { return &Check{h: h} }

func (c *Check) get() *Routine {
	return c.routine.get(func() *Routine {
		rows := program.NewChecker(c.h.Bits(), c.h.Checks(), c.h.Ones())
		for i := range c.h.Checks() {
			rows.Srcs = append(rows.Srcs, c.h.Check(i)...)
			rows.RequireZero()
		}
		// Without an encoder there are no codewords at hand to try machine code on.
		r := New(rows.Done())
		r.interpretOnly = true
		return r
	})
}

// Sources returns the number of values that one run reads, repeats included.
func (c *Check) Sources() int { return c.get().Sources() }

// Words takes a flat buffer with a word for each column and one more. It sets that last
// word to the OR of the sums of all rows.
func (c *Check) Words(k asm.Kernel, buffer []byte, width int) error {
	return c.get().Words(k, buffer, width)
}

// Shards takes one shard for each column, and reports whether every row sums to zero. If
// failed is not nil it must be as long as a shard, and gets the OR of the sums.
func (c *Check) Shards(k asm.Kernel, workers int, failed []byte, shards [][]byte) (ok bool, err error) {
	r := c.get()
	return r.isZero(failed, shards, func(shards [][]byte) error { return r.Shards(k, workers, shards) })
}

// isZero has run execute the check r, with scratch memory as its last column.
func (r *Routine) isZero(failed []byte, shards [][]byte, run func(shards [][]byte) error) (bool, error) {
	if columns := r.program.Columns - 1; len(shards) != columns {
		return false, wrongCount(shards, columns)
	}
	size := len(shards[0])
	for j, shard := range shards {
		if len(shard) != size {
			return false, unequalShards(j, 0, shards)
		}
	}
	if failed != nil && len(failed) != size {
		return false, fmt.Errorf("failed has %d bytes, but each shard has %d", len(failed), size)
	}
	buf := GetScratch(size)
	defer buf.Release()
	buf.shards = append(append(buf.shards, shards...), buf.Bytes)
	if err := run(buf.shards); err != nil {
		return false, err
	}
	copy(failed, buf.Bytes)
	return bytes.Count(buf.Bytes, []byte{0}) == size, nil
}
