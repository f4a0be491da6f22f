package erasure

import (
	"fmt"
	"slices"
	"sync"

	"github.com/klauspost/reedsolomon"

	"github.com/ldpc/ldpc/asm"
	"github.com/ldpc/ldpc/engine/internal/run"
	"github.com/ldpc/ldpc/internal/indexes"
	"github.com/ldpc/ldpc/internal/program"
	"github.com/ldpc/ldpc/internal/storage"
	"github.com/ldpc/ldpc/internal/weighted"
	"github.com/ldpc/ldpc/schedule"
	"github.com/ldpc/ldpc/schedule/tanner"
)

// customCode compiles a caller's matrix, with its columns in shard order.
func customCode(h *tanner.Graph, data, parity int, m machine) (*code, error) {
	if h.Bits()-data != parity {
		return nil, fmt.Errorf("%w: the matrix has %d columns, but needs one for each of %d+%d shards",
			reedsolomon.ErrInvalidInput, h.Bits(), data, parity)
	}
	message, err := schedule.MessageBits(h)
	if err != nil {
		return nil, fmt.Errorf("the matrix cannot be used: %w", err)
	}
	if k := len(message); k != data {
		return nil, fmt.Errorf("%w: the matrix has rank %d, so its shape is %d+%d and not %d+%d",
			reedsolomon.ErrInvalidInput, h.Bits()-k, k, h.Bits()-k, data, parity)
	}
	if message[data-1] != data-1 {
		if h, _, err = moveToFront(h, message); err != nil {
			return nil, err
		}
	}
	encoding, err := schedule.Compile(h)
	if err != nil {
		return nil, fmt.Errorf("the matrix cannot be used: %w", err)
	}
	c := newCode(1, data, parity, m, sync.OnceValue(func() *weighted.Matrix { return weighted.New(h, nil) }))
	c.guaranteed = sync.OnceValue(func() int { return storage.Guaranteed(h) })
	c.isCustom = true
	c.Encoding = checkedByRows{run.New(program.Unseal(encoding)), run.NewCheck(h)}
	return c, nil
}

// checkedByRows is an encoding that is verified against H. For a matrix that was not built
// to be encoded, that takes far fewer XORs than encoding again.
type checkedByRows struct {
	*run.Routine
	rows *run.Check
}

func (r checkedByRows) Verify(k asm.Kernel, workers int, shards [][]byte) (bool, error) {
	return r.rows.Shards(k, workers, nil, shards)
}

// moveToFront returns h with the given columns first and the others after them.
// Column i of the result is column order[i] of h.
func moveToFront(h *tanner.Graph, front []int) (moved *tanner.Graph, order []int, err error) {
	order = slices.Concat(front, complement(front, h.Bits()))
	checks := make([][]int, h.Checks())
	for i, column := range order {
		for _, check := range h.Bit(column) {
			checks[check] = append(checks[check], i)
		}
	}
	moved, err = tanner.New(h.Bits(), checks)
	return moved, order, err
}

// complement returns the numbers below n that are not in set, in rising order.
func complement(set []int, n int) []int { return indexes.Where[int](indexes.Set(n, set), false) }
