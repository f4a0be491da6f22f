// Package storage holds the storage code in each of its versions: its matrix, the
// order in which it is encoded, and the proof of how many losses it always survives.
// It knows nothing of shards in memory or in files.
package storage

import (
	"slices"
	"sync"

	"github.com/ldpc/ldpc/internal/storage/matrices"
	"github.com/ldpc/ldpc/internal/weighted"
	"github.com/ldpc/ldpc/schedule/tanner"
)

// LatestVersion is the greatest version. They count from 1.
const LatestVersion = 2

// A Code is the storage code of one version and shape. Each of its parts is made when
// it is first asked for. It is safe for concurrent use.
type Code struct {
	Data, Parity int
	Family       matrices.Family

	// H returns the parity-check matrix, whose column i is shard i.
	H func() *weighted.Matrix

	// Guaranteed returns a number t for which it has proved that any t columns of H
	// are independent.
	Guaranteed func() int

	// Generator has a row of coefficients for each parity shard, in the families that
	// are defined so: see [Code.IsDense].
	Generator [][]byte

	// order and span are as in [matrices.Matrix], once H has been called.
	order []int
	span  int
}

// New returns the code of a version from 1 to [LatestVersion], for at least one data
// shard and at most [matrices.MaxShards] in all.
func New(version, data, parity int) *Code {
	c := &Code{Data: data, Parity: parity, Family: matrices.Binary}
	construct := matrices.Version1
	if version == 2 {
		c.Family, construct = matrices.Family2(data, parity), matrices.Version2
	}
	if c.IsDense() {
		c.Generator = matrices.Generator(data, parity)
	}
	c.H = sync.OnceValue(func() *weighted.Matrix {
		m := construct(data, parity)
		c.order, c.span = m.Order, m.Span
		return weighted.New(graph(m.Rows, parity), m.Coefficients)
	})
	c.Guaranteed = sync.OnceValue(func() int { return c.prove(searchStepsGF256) })
	return c
}

// IsDense reports whether every parity shard is a combination of all data shards.
func (c *Code) IsDense() bool {
	return c.Family == matrices.ReedSolomon || c.Family == matrices.Repeated
}

// IsMDS reports whether the code is known to survive any loss of as many shards as it
// has parity, without a search.
func (c *Code) IsMDS() bool { return c.Family == matrices.ReedSolomon }

// graph returns the matrix with the given rows in each column.
func graph(columns [][]int32, rows int) *tanner.Graph {
	if rows == 0 { // a graph cannot be the transpose of one without columns
		return must(tanner.New(len(columns), nil))
	}
	start := make([]int32, 1, len(columns)+1)
	for j, column := range columns {
		start = append(start, start[j]+int32(len(column)))
	}
	return must(tanner.NewCompressed(rows, start, slices.Concat(columns...))).Transpose()
}

func must(g *tanner.Graph, err error) *tanner.Graph {
	if err != nil {
		panic("storage: a construction broke the limits of a matrix: " + err.Error())
	}
	return g
}

// QuickGuarantee is Guaranteed with a twentieth of the search where the matrix has
// coefficients, for a command that cannot wait a second. It is as true, and may be lower.
func (c *Code) QuickGuarantee() int { return c.prove(searchStepsGF256 / 20) }

func (c *Code) prove(steps int) int {
	switch {
	case c.IsDense():
		// Any codeword but zero is a polynomial of degree below Data in each block of
		// rows, and so is zero in fewer than Data shards of it. The first block takes
		// in the data shards.
		block := matrices.BlockRows(c.Data)
		t := min(c.Parity, block)
		for left := c.Parity - block; left > 0; left -= block {
			t += max(min(left, block)-c.Data+1, 0)
		}
		return t
	case c.Family != matrices.Binary:
		return guaranteedGF256(c.H(), steps)
	case c.Data <= mostEnumerated:
		return guaranteedByEnumeration(c.H().Graph(), c.Data)
	}
	return Guaranteed(c.H().Graph())
}
