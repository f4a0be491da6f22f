package dialect

import (
	"cmp"
	"slices"

	"github.com/ldpc/ldpc/schedule/matrixio/internal/build"
	"github.com/ldpc/ldpc/schedule/matrixio/internal/request"
	"github.com/ldpc/ldpc/schedule/matrixio/internal/table"
	"github.com/ldpc/ldpc/schedule/tanner"
)

// readQC reads AFF3CT's format: "columns rows Z", a base matrix, and perhaps a
// line with a 0 for each block of columns that is not transmitted.
func readQC(rq *request.Request, src *table.Source) (*tanner.Graph, error) {
	s := table.ScanLiteral(src.Literal)
	if err := s.First(); err != nil {
		return nil, err
	}
	if len(s.Row) != 3 || s.Row[2] < 1 {
		return nil, request.ErrorAt(s.Line, "a .qc file starts with its columns, rows and lifting size; correct the line, or name another format")
	}
	columns, rows, z := s.Row[0], s.Row[1], s.Row[2]
	orBase := ""
	if columns == len(s.Row) {
		orBase = ", or use " + rq.OptionWith(request.OptionAs, "base") + " if the line is a row of shifts"
	}
	if rq.ScaleFrom != 0 {
		s.Err, z = checkStatedLift(rq, z, s.Line), rq.Lift
	} else if rq.Lift != 0 && rq.Lift != z {
		return nil, request.ErrorAt(s.Line, "this is a .qc file with lifting size %d, but %s is %d; leave it out%s", z, rq.Option(request.OptionLift), rq.Lift, orBase)
	}
	rq.NoteIf(orBase != "" && rq.Format == "" && !rq.WantsPunctured, "line %d was read as the columns, rows and lifting size of a .qc file; check that%s", s.Line, orBase)
	b := build.New(rq, rows, columns, z, s.Line)
	b.Declared, s.Err = true, cmp.Or(s.Err, b.Err())
	if s.ReadRows(b); s.Next() {
		if len(s.Row) != columns || len(s.Terms) > 0 || slices.Min(s.Row) < 0 || slices.Max(s.Row) > 1 {
			return nil, request.ErrorAt(s.Line, "only a puncturing line of %d 0s and 1s may follow the %d rows of shifts; correct the line or the header", columns, rows)
		}
		notePuncturing(rq, s.Row, z, s.Line)
	}
	if s.Next() {
		s.Fail("more rows follow the puncturing line; correct the number of rows in the header")
	}
	if s.Err != nil {
		return nil, s.Err
	}
	rq.NoteIf(s.OctalLine != 0, "line %d was read as decimal, but "+table.MayBeOctal, s.OctalLine)
	return b.Graph()
}

func startsAsQC(t *table.Table) bool {
	return len(t.First) == 3 && t.First[0] == t.Rest.Width && t.First[1] > 0 && t.First[2] > 0
}

// fitsQC reports whether the rows are as many and as long as such a header says.
func fitsQC(t *table.Table) bool {
	return startsAsQC(t) && t.Rest.RaggedLine == 0 && (t.Rest.Rows == t.First[1] || t.Rest.Rows-1 == t.First[1])
}

func notePuncturing(rq *request.Request, sent []int, z, line int) {
	var blocks []int
	for block, keep := range sent {
		if keep == 0 {
			blocks = append(blocks, block)
		}
	}
	if rq.WantsPunctured {
		rq.Punctured = make([]int, len(blocks)*z)
		for i := range rq.Punctured {
			rq.Punctured[i] = blocks[i/z]*z + i%z
		}
		return
	}
	rq.NoteIf(len(blocks) == 0, "line %d is a puncturing pattern that keeps every column", line)
	rq.NoteIf(len(blocks) > 0, "line %d punctures %d of the %d columns (blocks %v of %d each, counting from 0); codewords keep those bits without %s",
		line, len(blocks)*z, len(sent)*z, blocks, z, rq.Option(request.OptionPunctured))
}
