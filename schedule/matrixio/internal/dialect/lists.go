package dialect

import (
	"iter"
	"slices"

	"github.com/ldpc/ldpc/schedule/matrixio/internal/build"
	"github.com/ldpc/ldpc/schedule/matrixio/internal/request"
	"github.com/ldpc/ldpc/schedule/matrixio/internal/table"
)

// A listTable is a table whose rows are lists of any length: the addresses of a
// DVB table, or the indexes of a row or column.
type listTable struct {
	*table.Table
	table.Frame
	counted  bool       // each list starts with its length
	zeroPads bool       // zeros at the end of a list are padding, as negative numbers always are
	span     build.Span // of the numbers in the lists, once checkLists has seen them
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
	l.span = build.NoSpan
	for list, line := range l.lists() {
		sorted = append(sorted[:0], list...)
		slices.Sort(sorted)
		for i, x := range sorted {
			l.span = l.span.With(x)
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
