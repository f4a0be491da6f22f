package dialect

import (
	"regexp"
	"slices"

	"github.com/ldpc/ldpc/schedule/matrixio/internal/build"
	"github.com/ldpc/ldpc/schedule/matrixio/internal/request"
	"github.com/ldpc/ldpc/schedule/matrixio/internal/table"
	"github.com/ldpc/ldpc/schedule/tanner"
)

var columnFirst = regexp.MustCompile(`(?i)^(col|bit|var|vn)`)

// readPairs reads a row and a column from each line, and perhaps the value 1.
func readPairs(rq *request.Request, src *table.Source) (*tanner.Graph, error) {
	l, err := listsOf(src.Surveyed)
	if err != nil {
		return nil, err
	}
	// A first line of the size and the number of ones, as in Matrix Market.
	l.Header = l.Header || len(l.First) == 3 && l.First[2] == l.Rest.Rows && l.Rest.Rows > 1
	stated := l.Header && !l.Index
	body := l.Body(l.Frame)
	rows, columns := build.NoSpan, build.NoSpan
	for _, s := range l.Scan(l.Frame) {
		pair := s.Row[l.Skip():]
		if len(pair) != 2 && (len(pair) != 3 || pair[2] != 1) || len(s.Row) != body.Width || min(pair[0], pair[1]) < 0 || s.Layout.Gaps != body.Layout.Gaps && s.Layout.Delimited {
			return nil, request.ErrorAt(s.Line, "each line must hold a row and a column, and then nothing or the value 1; correct the line, or name another format")
		}
		rows, columns = rows.With(pair[0]), columns.With(pair[1])
	}
	if err := table.CheckTable(rq, l.Table, l.Frame); err != nil {
		return nil, err
	}
	if h := l.Heading(); len(h.Names) > 1 && columnFirst.MatchString(h.Names[0]) && !rq.Transpose {
		rq.Notef("line %d names %s first, but each pair was read as a row and then a column; if that is wrong, use %s", h.Line, request.Quote(h.Names[0]), rq.Option(request.OptionTranspose))
	}
	if len(l.First) == 2 && !l.Header && body.Rows > 2 && slices.Min(l.First) >= min(l.Rest.Side.High, l.Rest.Inner.High) && slices.Max(l.First) >= max(l.Rest.Side.High, l.Rest.Inner.High) {
		rq.Notef("line %d was read as a pair; delete it if it is the size of the matrix", body.Line)
	}
	origin, err := indexOrigin(rq, min(rows.Low, columns.Low) == 0, body.Line)
	if err != nil {
		return nil, err
	}
	m, n := rows.High-origin+1, columns.High-origin+1
	if stated {
		m, n = l.First[0], l.First[1]
	}
	b := newIndexed(rq, m, n, origin, body.Line)
	for _, s := range l.Scan(l.Frame) {
		b.Set(s.Row[l.Skip()]-origin, s.Row[l.Skip()+1]-origin, 1, s.Line)
	}
	return finishIndexed(rq, b, "pairs of a row and a column")
}
