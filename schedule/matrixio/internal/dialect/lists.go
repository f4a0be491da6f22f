package dialect

import (
	"iter"
	"regexp"
	"slices"

	"github.com/ldpc/ldpc/schedule/matrixio/internal/build"
	"github.com/ldpc/ldpc/schedule/matrixio/internal/request"
	"github.com/ldpc/ldpc/schedule/matrixio/internal/table"
	"github.com/ldpc/ldpc/schedule/tanner"
)

// A listTable is a table whose rows are lists of any length: the addresses of a
// DVB table, or the indexes of a row or column.
type listTable struct {
	*table.Table
	table.Frame
	counted  bool // each list starts with its length
	zeroPads bool // zeros at the end of a list are padding, as negative numbers always are
}

// listsOf returns the lists of t. The caller may change the result before it calls checkLists.
func listsOf(t *table.Table) (*listTable, error) {
	if l := (&listTable{Table: t.WithListsSpread(1), counted: true}); l.Table != t && l.All.SumLine == 0 && l.census().counted == l.All.Rows {
		return l, nil
	}
	if line := t.All.SumLine; line != 0 {
		return nil, request.ErrorAt(line, "a cell holds several numbers, which only a base matrix may; write a list to a line")
	}
	l := &listTable{Table: t, Frame: table.Frame{Index: t.NamedIndex()}}
	if t.NumberedBothWays() && t.All.Layout.Lead > 0 {
		l.Frame = table.Frame{Header: true, Index: true}
	}
	// Lists that start with their number and their length are out of order as they stand.
	if inner := (&listTable{Table: t, Frame: table.Frame{Index: true}, counted: true}); t.All.Rows > 2 && t.All.Numbered() && inner.census().counted == t.All.Rows {
		for list := range l.lists() {
			if !slices.IsSorted(list) || len(slices.Compact(list)) < len(list) {
				return inner, nil
			}
		}
	}
	return l, nil
}

// lists yields each list without its frame, count and padding, and its line.
func (l *listTable) lists() iter.Seq2[[]int, int] {
	return func(yield func([]int, int) bool) {
		for _, s := range l.Scan(l.Frame) {
			list := s.Row[l.Skip():]
			if l.counted {
				list = list[1 : 1+list[0]]
			}
			for n := len(list); n > 0 && !l.counted && (list[n-1] < 0 || list[n-1] == 0 && l.zeroPads); n-- {
				list = list[:n-1]
			}
			if !yield(list, s.Line) {
				return
			}
		}
	}
}

// A census counts the lists of a listTable that show each sign.
type census struct {
	counted     int // the first number is the count of the others, padding aside
	zeroCounted int // but only if a 0 at the end is counted too
	nearCounted int // the first number is within one of that count
	miscounted  int // the first line on which it is not
	rising      int // the first number is below the second
	padded      int // something is negative or 0 at the end
	zeroEnds    int // the last number is 0
	zeroRuns    int // the last two are
	zeroInside  int // there is a 0 before some other index, or alone
}

func (l *listTable) census() (c census) {
	tally := func(count *int, found bool) {
		if found {
			*count++
		}
	}
	for _, s := range l.Scan(l.Frame) {
		list := s.Row[l.Skip():]
		if len(list) == 0 {
			continue
		}
		n, end := len(list), len(list) // end is where any padding starts
		for end > 0 && list[end-1] <= 0 {
			end--
		}
		count := list[0]
		counted := count >= 0 && count < n && count+1 >= end && count <= end && !slices.ContainsFunc(list[1:1+count], func(x int) bool { return x < 0 })
		if tally(&c.counted, counted); !counted && c.miscounted == 0 {
			c.miscounted = s.Line
		}
		tally(&c.zeroCounted, counted && count == end)
		tally(&c.nearCounted, count > 1 && count >= end-2 && count <= end)
		tally(&c.rising, n > 1 && list[0] < list[1])
		tally(&c.padded, end < n)
		tally(&c.zeroEnds, list[n-1] == 0)
		tally(&c.zeroRuns, n > 1 && list[n-1] == 0 && list[n-2] == 0)
		tally(&c.zeroInside, slices.Contains(list[:end], 0))
	}
	return c
}

// checkLists is CheckTable for lists, none of which may hold a number twice.
// noun says what the numbers are.
func checkLists(rq *request.Request, l *listTable, noun string) error {
	var sorted []int
	for list, line := range l.lists() {
		sorted = append(sorted[:0], list...)
		slices.Sort(sorted)
		for i, x := range sorted {
			if x < 0 {
				return request.ErrorAt(line, "an %s is negative or missing, and not at the end of its list, where it would be padding; correct it", noun)
			}
			if i > 0 && x == sorted[i-1] {
				return request.ErrorAt(line, "%s %d is repeated, which could mean 1 or 1+1 = 0; list it once, and write any padding as -1", noun, x)
			}
		}
	}
	body := l.Body(l.Frame)
	if line := body.GapLine; body.Delimited {
		if body.Layout.Gaps != 0 {
			line = body.Line
		}
		rq.Notef("line %d has an empty cell; check that no %s is missing", line, noun)
	}
	rq.NoteIf(l.counted, "the first number of each list is the count of the others, and was not read as an %s", noun)
	return table.CheckTable(rq, l.Table, l.Frame)
}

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
	indexes := build.NoSpan
	for list := range l.lists() {
		for _, x := range list {
			indexes = indexes.With(x)
		}
	}
	origin, err := indexOrigin(rq, indexes.Low == 0, body.Line)
	if err != nil {
		return nil, err
	}
	rows, columns := body.Rows, max(stated, max(indexes.High, 0)-origin+1)
	if byColumns {
		rows, columns, kind = columns, rows, "the rows of each column"
	}
	b, err := newIndexed(rq, rows, columns, body.Line)
	if err != nil || rq.Trial {
		return nil, err
	}
	i := 0
	b.Origin = origin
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
	b, err := newIndexed(rq, m, n, body.Line)
	if err != nil {
		return nil, err
	}
	b.Origin = origin
	for _, s := range l.Scan(l.Frame) {
		b.Set(s.Row[l.Skip()]-origin, s.Row[l.Skip()+1]-origin, 1, s.Line)
	}
	return finishIndexed(rq, b, "pairs of a row and a column")
}

// newIndexed starts a matrix of the size that its indexes reach, or as long as the Length option says.
func newIndexed(rq *request.Request, rows, columns, line int) (*build.Builder, error) {
	bits := &columns
	if rq.Transpose {
		bits = &rows
	}
	if rq.Length != 0 {
		if rq.Length < *bits {
			return nil, request.ErrorAt(line, "%s is %d, but the file has %d columns; correct it, or leave it out", rq.Option(request.OptionLength), rq.Length, *bits)
		}
		*bits = rq.Length
	}
	return build.New(rq, rows, columns, 0, line)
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
