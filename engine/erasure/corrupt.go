package erasure

import (
	"fmt"
	"slices"

	"github.com/ldpc/ldpc/internal/gf256"
)

// FindCorrupt rests on this: if only shard j is wrong, then at each offset where it is
// wrong, the sums of the rows are a multiple of column j.
func (c *code) FindCorrupt(shards [][]byte) (int, error) {
	if ok, err := c.Verify(shards); ok || err != nil {
		return -1, err
	}
	offset, err := c.firstFailure(shards)
	if err != nil {
		return -1, err
	}
	suspects := c.suspects(shards, offset)

	// That was one offset. Rebuilding the suspect must mend them all. The suspects'
	// columns are multiples of each other, so the first stands for the rest.
	explained := false
	if len(suspects) > 0 {
		mended := slices.Clone(shards)
		mended[suspects[0]] = c.fromFirstRow(shards, suspects[0])
		if explained, err = c.Verify(mended); err != nil {
			return -1, err
		}
	}
	switch {
	case !explained:
		return -1, fmt.Errorf("%w: more than one is wrong", ErrCannotLocate)
	case len(suspects) > 1:
		return -1, fmt.Errorf("%w: this code cannot tell %s apart", ErrCannotLocate, nameShards(suspects))
	}
	return suspects[0], nil
}

// firstFailure finds, by halving, the first offset at which a corrupt stripe fails.
func (c *code) firstFailure(shards [][]byte) (int, error) {
	part := make([][]byte, len(shards))
	from, to := 0, len(shards[0])
	for to-from > 1 {
		middle := from + (to-from)/2
		for i, shard := range shards {
			part[i] = shard[from:middle]
		}
		ok, err := c.Verify(part)
		if err != nil {
			return 0, err
		}
		if ok {
			from = middle
		} else {
			to = middle
		}
	}
	return from, nil
}

// suspects returns the shards of whose columns the sums at one offset are a multiple.
func (c *code) suspects(shards [][]byte, offset int) []int {
	h := c.h()
	var (
		failing []int32
		sums    []byte
	)
	for row := range h.Rows() {
		var sum byte
		members, coefficients := h.Row(row)
		for i, shard := range members {
			sum ^= gf256.Mul(coefficients[i], shards[shard][offset])
		}
		if sum != 0 {
			failing, sums = append(failing, int32(row)), append(sums, sum)
		}
	}
	var suspects []int
	for shard := range shards {
		rows, coefficients := h.Column(shard)
		isMultiple := func(sum, coefficient byte) bool {
			return gf256.Mul(sum, coefficients[0]) == gf256.Mul(coefficient, sums[0])
		}
		if len(rows) > 0 && slices.Equal(rows, failing) && slices.EqualFunc(sums, coefficients, isMultiple) {
			suspects = append(suspects, shard)
		}
	}
	return suspects
}

// fromFirstRow returns what the other shards of its first row make of a shard.
func (c *code) fromFirstRow(shards [][]byte, shard int) []byte {
	rows, own := c.h().Column(shard)
	members, coefficients := c.h().Row(int(rows[0]))
	sum := make([]byte, len(shards[shard]))
	for i, member := range members {
		if int(member) != shard {
			c.AddScaled(sum, shards[member], gf256.Div(coefficients[i], own[0]))
		}
	}
	return sum
}
