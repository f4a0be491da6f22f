package main

import (
	"fmt"

	"github.com/ldpc/ldpc/cmd/internal/rateflags"
	"github.com/ldpc/ldpc/schedule/matrixio"
	"github.com/ldpc/ldpc/schedule/tanner"
)

// A job says how much memory a command takes with a matrix, the matrix included.
// The figures are bytes, rounded up from the peaks that were measured on wide,
// square, quasi-cyclic and repeat-accumulate matrices with GOGC=15. They leave
// out the dense system, which --dense-limit bounds.
type job struct {
	verb                      string
	perColumn, perRow, perOne int64
	buffers                   int64
	unsent                    int64 // for the columns that are shortened, punctured or reordered
}

var (
	labelling  = job{"labelling", 16, 24, 12, 0, 0} // with the first labels, which need no decomposition
	compiling  = job{"compiling", 32, 64, 40, 0, 0}
	reordering = job{"reordering", 64, 112, 56, 0, 0}
	encoding   = job{"encoding with", 48, 80, 48, 128 << 20, 0}
	checking   = job{"checking with", 72, 176, 48, 128 << 20, 0}
)

// admit refuses a matrix that is too large to read, or to do the command's job with.
func (c *codeArgument) admit(size matrixio.Size) error {
	j := c.job
	need := j.perColumn*int64(size.Columns) + j.perRow*int64(size.Rows) + j.perOne*int64(size.Ones) + j.unsent
	if need <= size.Bytes {
		return c.Admit("reading this matrix", size.Bytes)
	}
	// A small matrix fills no buffers: they hold at most 512 words of each kind.
	need += min(j.buffers, 4*512*int64(size.Columns)/8)
	return c.Admit(fmt.Sprintf("%s a matrix of %d rows and %d columns", j.verb, size.Rows, size.Columns), need)
}

// admitUnsent estimates the job again, now that the columns which the flags name are known.
func (c *codeArgument) admitUnsent(h *tanner.Graph, columns rateflags.Columns) error {
	const perUnsent, perReordered = 96, 32
	unsent := len(columns.Shortened) + len(columns.Punctured)
	if columns.Sent != nil {
		unsent = max(unsent, h.Bits()-len(columns.Sent))
	}
	c.job.unsent = perUnsent*int64(unsent) + perReordered*int64(len(columns.Sent))
	return c.admit(matrixio.Size{Rows: h.Checks(), Columns: h.Bits(), Ones: h.Ones()})
}
