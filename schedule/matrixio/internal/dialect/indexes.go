package dialect

import (
	"slices"

	"github.com/ldpc/ldpc/schedule/matrixio/internal/build"
	"github.com/ldpc/ldpc/schedule/matrixio/internal/request"
	"github.com/ldpc/ldpc/schedule/matrixio/internal/table"
	"github.com/ldpc/ldpc/schedule/tanner"
)

// Index lists say where the ones are: the columns of each row, the rows of each
// column, or a row and a column for each one. Nothing in them tells which, so
// they are read only when their format is named.

// indexOrigin returns the number of the first row and column. Only a 0 among the
// indexes makes it certain: without one, the first column may just be empty.
func indexOrigin(rq *request.Request, hasZero bool, line int) (int, error) {
	switch {
	case rq.FromOne() && hasZero:
		return 0, request.ErrorAt(line, "an index is 0, so they do not count from 1; if it is padding write it as -1, and otherwise leave out %s", rq.Option(request.OptionIndexBase))
	case rq.IndexBase != nil:
		return *rq.IndexBase, nil
	case hasZero:
		return 0, nil
	}
	return 0, request.Lacks(line, "the file does not show whether its indexes count from 0 or from 1; give %s or %s", rq.OptionWith(request.OptionIndexBase, "0"), rq.OptionWith(request.OptionIndexBase, "1"))
}

// readIndexLists reads the columns of each row, or in the format "columns" the rows of each column.
func readIndexLists(rq *request.Request, src *table.Source) (*tanner.Graph, error) {
	byColumns, kind := rq.Format == "columns", "the columns of each row"
	l, err := listsOf(src.Surveyed)
	if err != nil {
		return nil, err
	}
	stated := l.statedIndexes()
	l.Header = l.Header || stated > 0
	body, c := l.Body(l.Frame), l.census()

	// Sorted lists of one length that share their first index look counted too.
	if c.counted == body.Rows && body.Rows > 1 && (c.zeroCounted == 0 || !rq.FromOne() && 2*c.zeroCounted < body.Rows) {
		if l.counted = l.counted || body.RaggedLine != 0 || c.padded > 0 || c.rising < body.Rows; !l.counted {
			rq.Notef("the first number of each list is the count of the others, but was read as an index; delete it if it is a count")
		}
	}
	rq.NoteIf(body.Rows > 2 && !l.Index && body.Numbered(), "the first numbers of the lists count up, and were read as indexes; delete them if they only number the lists")
	// A 0 at the end of a list that is as long as all others may be padding.
	mayPad := !l.counted && c.zeroInside == 0 && l.Values(l.Frame).Low == 0 && (body.RaggedLine == 0 || c.zeroRuns > 0 || c.zeroEnds == body.Rows)
	l.zeroPads = mayPad && (rq.IndexBase == nil || rq.FromOne())
	if err := checkLists(rq, l, "index"); err != nil {
		return nil, err
	}
	noteOddLists(rq, l)
	origin, err := indexOrigin(rq, l.span.Low == 0, body.Line)
	if err != nil {
		return nil, err
	}
	rows, columns := body.Rows, max(stated, max(l.span.High, 0)-origin+1)
	if byColumns {
		rows, columns, kind = columns, rows, "the rows of each column"
	}
	b, i := newIndexed(rq, rows, columns, origin, body.Line), 0
	if rq.Trial {
		return nil, b.Err()
	}
	for list, line := range l.lists() {
		for _, x := range list {
			if byColumns {
				b.Set(x-origin, i, 1, line)
			} else {
				b.Set(i, x-origin, 1, line)
			}
		}
		i++
	}
	return finishIndexed(rq, b, kind)
}

// noteOddLists reports a first line that may be a header, and a last index that may be padding.
func noteOddLists(rq *request.Request, l *listTable) {
	body, first := l.Body(l.Frame), l.First
	switch {
	case l.Header || l.counted || l.Rest.Rows < 3 || l.End.Lists > 0:
	case len(first) <= 4 && len(first) != l.Rest.Width && (slices.Contains(first, l.Rest.Rows) || slices.Max(first) > l.Values(table.Frame{Header: true}).High):
		rq.Notef("line %d was read as a list; delete it, and any like it, if it gives the size of the matrix", body.Line)
	case len(first) > 2 && first[0] == 0 && table.CountsUp(first):
		rq.Notef("line %d counts up, and was read as a list; delete it if it only numbers the columns", body.Line)
	}
	if body.RaggedLine != 0 || l.counted {
		return
	}
	for _, pad := range []int{0, l.Values(l.Frame).High} {
		ends := 0
		for list := range l.lists() {
			if len(list) > 1 && list[len(list)-1] == pad {
				ends++
			}
		}
		rq.NoteIf(ends > 2 && 5*ends > body.Rows, "%d of the %d lists end in %d, which was read as an index; if it is padding, write it as -1", ends, body.Rows, pad)
	}
}

// statedIndexes returns how many indexes there are to choose from, if the first
// line is the size of the matrix: the number of lists that follow, and a number
// that their largest index just reaches. Otherwise it returns 0.
func (l *listTable) statedIndexes() int {
	if len(l.First) != 2 || l.Header || l.Index || l.Rest.Rows < 2 || l.End.Lists > 0 {
		return 0
	}
	largest := l.Values(table.Frame{Header: true}).High
	for i, lists := range l.First {
		if size := l.First[1-i]; lists == l.Rest.Rows && (size == largest || size == largest+1) {
			return size
		}
	}
	return 0
}

// newIndexed starts a matrix of the size that its indexes reach, or as long as the Length option says.
func newIndexed(rq *request.Request, rows, columns, origin, line int) *build.Builder {
	bits := &columns
	if rq.Transpose {
		bits = &rows
	}
	*bits = max(*bits, rq.Length)
	b := build.New(rq, rows, columns, 0, line)
	if b.Origin = origin; rq.Length != 0 && rq.Length < *bits {
		b.Fail(line, "%s is %d, but the file has %d columns; correct it, or leave it out", rq.Option(request.OptionLength), rq.Length, *bits)
	}
	return b
}

// finishIndexed says how the lists were read, since nothing in them confirms it.
func finishIndexed(rq *request.Request, b *build.Builder, kind string) (*tanner.Graph, error) {
	h, err := b.Graph()
	if err != nil {
		return nil, err
	}
	seen := h
	if rq.Transpose {
		seen, kind = h.Transpose(), kind+", transposed"
	}
	rq.Notef("read as %s, counting from %d, which gives %d rows and %d columns", kind, b.Origin, seen.Checks(), seen.Bits())
	noteUnused(rq, seen)
	return h, nil
}

// noteUnused reports empty rows and columns, which listed indexes seldom mean to leave.
func noteUnused(rq *request.Request, h *tanner.Graph) {
	empty := func(g *tanner.Graph) (count int) {
		for i := range g.Checks() {
			if len(g.Check(i)) == 0 {
				count++
			}
		}
		return count
	}
	if rows, columns := empty(h), empty(h.Transpose()); rows+columns > 0 {
		rq.Notef("%d of the rows and %d of the columns are empty; check that the file is whole, and what its indexes count", rows, columns)
	}
}
