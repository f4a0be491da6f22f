package dialect

import (
	"github.com/ldpc/ldpc/schedule/matrixio/internal/request"
	"github.com/ldpc/ldpc/schedule/matrixio/internal/table"
	"github.com/ldpc/ldpc/schedule/tanner"
)

// readDense reads one row of 0s and 1s per line.
func readDense(rq *request.Request, src *table.Source) (*tanner.Graph, error) {
	t, err := src.Survey(src.IsPacked())
	if err != nil {
		return nil, err
	}
	f := t.BitFrame()
	if line := t.All.SumLine; line != 0 {
		return nil, request.ErrorAt(line, "a cell holds several numbers, which only a base matrix may; write one 0 or 1 in each")
	}
	if err := table.CheckGrid(rq, t, f, 0); err != nil {
		return nil, err
	}
	rq.NoteIf(t.End.PaddedLine != 0, "line %d has digits with a leading zero, which were read as one entry; if each digit is a bit, write a row to a line, with blanks between all bits or none", t.End.PaddedLine)
	return table.ReadGrid(rq, t, f)
}
