package erasure

import (
	"fmt"
	"slices"

	"github.com/klauspost/reedsolomon"

	"github.com/ldpc/ldpc/asm"
	"github.com/ldpc/ldpc/engine/internal/stripe"
	"github.com/ldpc/ldpc/internal/indexes"
	"github.com/ldpc/ldpc/schedule/tanner"
)

// An Accumulator encodes a stripe that is never in memory at once. It takes the data
// shards in any order and holds one sum for each row of the code's matrix, which is as
// much memory as the parity. It is not safe for concurrent use.
type Accumulator struct {
	code   *code
	size   int
	memory []byte // the sums, stride apart
	stride int
	sums   [][]byte // of the data shards in each row, and then room for the caller's parity
	added  []bool
	count  int
}

func (c *code) NewAccumulator(shardSize int) (*Accumulator, error) {
	rows := c.h().Rows()
	if shardSize < 1 || shardSize > stripe.MaxBytes/max(rows, 1)-2*stripe.Alignment {
		return nil, fmt.Errorf("%w: an accumulator cannot have shards of %d bytes", reedsolomon.ErrInvalidShardSize, shardSize)
	}
	a := &Accumulator{code: c, size: shardSize, stride: (shardSize + stripe.Alignment - 1) &^ (stripe.Alignment - 1), added: make([]bool, c.Data)}
	a.memory, a.sums = asm.Aligned(rows*a.stride), make([][]byte, rows+c.Parity)
	for i := range rows {
		a.sums[i] = a.memory[i*a.stride:][:shardSize]
	}
	return a, nil
}

// Add takes the data shard of that index, and keeps no reference to it. A wrong index or
// length, or a shard that was added before, is an error that changes nothing.
func (a *Accumulator) Add(index int, dataShard []byte) error {
	switch {
	case a == nil || a.code == nil:
		return errNotMade
	case index < 0 || index >= len(a.added):
		return fmt.Errorf("%w: there is no data shard %d; they run from 0 to %d", reedsolomon.ErrInvalidInput, index, len(a.added)-1)
	case len(dataShard) != a.size:
		return fmt.Errorf("%w: shard %d has %d bytes, and the accumulator takes %d", reedsolomon.ErrShardSize, index, len(dataShard), a.size)
	case a.added[index]:
		return fmt.Errorf("%w: shard %d was added already", reedsolomon.ErrInvalidInput, index)
	}
	a.added[index] = true
	a.count++
	rows, coefficients := a.code.h().Column(index)
	a.code.Code.Kernel.AddToRows(a.memory, a.stride, rows, dataShard, coefficients)
	return nil
}

// Finish writes the parity into the caller's shards, which must have the accumulator's
// size. If some data shards were not added, its error names them and matches
// [reedsolomon.ErrTooFewShards]. Finish changes nothing in the accumulator, so they can
// still be added.
func (a *Accumulator) Finish(parity [][]byte) error {
	switch {
	case a == nil || a.code == nil:
		return errNotMade
	case len(parity) != a.code.Parity:
		return fmt.Errorf("%w: Finish was given %d parity shards, and the code has %d", reedsolomon.ErrInvalidInput, len(parity), a.code.Parity)
	case a.count < len(a.added):
		return fmt.Errorf("%w: the accumulator lacks %s", reedsolomon.ErrTooFewShards, nameShards(indexes.Where[int](a.added, false)))
	case len(parity) == 0:
		return nil
	}
	if i := slices.IndexFunc(parity, func(shard []byte) bool { return len(shard) != a.size }); i >= 0 {
		return fmt.Errorf("%w: parity shard %d has %d bytes, and the accumulator gives %d", reedsolomon.ErrShardSize, i, len(parity[i]), a.size)
	}
	r, err := a.code.fromSums()
	if err != nil {
		return err
	}
	outputs := a.sums[len(a.sums)-len(parity):]
	copy(outputs, parity)
	defer clear(outputs)
	return a.code.Run(r, a.sums)
}

// Reset starts a new stripe, in the same memory.
func (a *Accumulator) Reset() {
	if a != nil {
		clear(a.memory)
		clear(a.added)
		a.count = 0
	}
}

// solveFromSums returns the routine that takes a sum for each row and gives the parity.
// Parity columns have no coefficients in any code, so the problem is a binary one.
func (c *code) solveFromSums() (stripe.Routine, error) {
	h := c.h().Graph()
	rows := make([][]int, h.Checks())
	parity := make([]int, c.Parity)
	for i := range rows {
		rows[i] = []int{i}
	}
	for j := range parity {
		parity[j] = len(rows) + j
		for _, row := range h.Bit(c.Data + j) {
			rows[row] = append(rows[row], parity[j])
		}
	}
	g, err := tanner.New(len(rows)+c.Parity, rows)
	if err != nil {
		return nil, err
	}
	return solveBinary(g, parity, parity)
}
