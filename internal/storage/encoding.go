package storage

import (
	"cmp"
	"slices"

	"github.com/ldpc/ldpc/internal/program"
	"github.com/ldpc/ldpc/internal/storage/matrices"
	"github.com/ldpc/ldpc/schedule/tanner"
)

// An entry is a shard and its coefficient in a row.
type entry struct {
	shard       int32
	coefficient byte
}

// An addition is one op of the encoding: it adds some terms to a row's running sum.
type addition struct {
	after  int32 // the turn after which it runs
	row    int
	terms  []entry
	next   []entry // that the row has left after these
	result int32   // the parity shard that the row's last addition yields, or else program.Zero
}

// Encoding returns the program that computes the parity shards.
//
// It takes the data shards in the order that the code was built for, in which those
// of a row come in a few clusters. One op adds a whole cluster to the row's running
// sum, and the last one yields the row's parity shard. So a data shard is needed for
// the span of a cluster only, which bounds what must stay in the L1 cache.
func (c *Code) Encoding() *program.Program {
	b := program.New(c.Data+c.Parity, 0, 0)
	// A running sum is kept divided by a coefficient that its next addition has too.
	sums := slices.Repeat([]entry{{program.Zero, 0}}, c.Parity)
	for _, op := range c.additions() {
		first, last := sums[op.row].coefficient, byte(1)
		if op.result == program.Zero {
			last = op.handover(first)
		}
		// Each change of coefficient costs a multiplication.
		rank := func(t entry) int {
			switch t.coefficient {
			case last:
				return 256
			case first:
				return 0
			}
			return int(t.coefficient)
		}
		slices.SortStableFunc(op.terms, func(a, b entry) int { return cmp.Compare(rank(a), rank(b)) })
		b.Add(sums[op.row].shard, first)
		for _, t := range op.terms {
			b.Add(t.shard, t.coefficient)
		}
		if b.Divide(last); op.result == program.Zero {
			sums[op.row] = entry{b.Keep(), last}
		} else {
			b.Write(op.result)
		}
	}
	return b
}

// handover picks the coefficient that an addition ends with: if it can, one other than
// that which it starts with, and which the next few terms of the row have too.
func (op addition) handover(first byte) byte {
	for _, next := range op.next[:min(len(op.next), 32)] {
		if c := next.coefficient; c != first && slices.ContainsFunc(op.terms, func(t entry) bool { return t.coefficient == c }) {
			return c
		}
	}
	return op.terms[len(op.terms)-1].coefficient
}

// additions returns the ops of the encoding, in their order.
func (c *Code) additions() []addition {
	h := c.H()
	turnOf := make([]int32, c.Data)
	for turn, shard := range c.order {
		turnOf[shard] = int32(turn)
	}

	var (
		ops    []addition
		turns  []int32
		solved int32 // the turn after which the rows so far are solved
	)
	for row := range c.Parity {
		shards := h.Graph().Check(row)
		dataShards, _ := slices.BinarySearch(shards, int32(c.Data))
		turns = turns[:0]
		for _, shard := range shards[:dataShards] {
			turns = append(turns, turnOf[shard])
			solved = max(solved, turnOf[shard])
		}
		slices.Sort(turns)
		terms := make([]entry, 0, len(shards))
		for _, turn := range turns {
			terms = append(terms, entry{int32(c.order[turn]), h.At(row, c.order[turn])})
		}
		for rest := turns; len(rest) > 0 && int(rest[0])+c.span <= int(solved); {
			size := matrices.ClusterSize(rest, c.span)
			ops = append(ops, addition{rest[size-1], row, terms[:size], terms[size:], program.Zero})
			terms, rest = terms[size:], rest[size:]
		}
		result := solvedBy(h.Graph(), c.Data, row)
		for _, shard := range shards[dataShards:] {
			if shard != result {
				terms = append(terms, entry{shard, 1})
			}
		}
		ops = append(ops, addition{solved, row, terms, nil, result})
	}
	slices.SortStableFunc(ops, func(a, b addition) int { return cmp.Compare(a.after, b.after) })
	return ops
}

// solvedBy returns the parity shard that a row of a storage code yields: the one that
// is in no earlier row. Its other parity shards come from earlier rows.
func solvedBy(h *tanner.Graph, data, row int) int32 {
	shards := h.Check(row)
	return shards[slices.IndexFunc(shards, func(shard int32) bool {
		return int(shard) >= data && int(h.Bit(int(shard))[0]) == row
	})]
}
