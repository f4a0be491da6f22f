package table

import (
	"bytes"
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/ldpc/ldpc/schedule/matrixio/internal/literal"
	"github.com/ldpc/ldpc/schedule/matrixio/internal/request"
)

// CountsUp reports whether numbers are 0, 1, 2, … or 1, 2, 3, ….
func CountsUp(numbers []int) bool {
	for i, x := range numbers {
		if x != numbers[0]+i {
			return false
		}
	}
	return len(numbers) > 0 && (numbers[0] == 0 || numbers[0] == 1)
}

// Numbered is CountsUp for the first column.
func (m *summary) Numbered() bool { return m.Step == 1 && (m.Side.Low == 0 || m.Side.Low == 1) }

// statesSize reports whether the first row is the matrix's size, in either order.
func (t *Table) statesSize() bool {
	return len(t.First) == 2 && t.Rest.Width > 2 && slices.Contains(t.First, t.Rest.Width)
}

// NumberedBothWays reports whether the first row and column count up around a
// corner that is missing, as pandas writes them.
func (t *Table) NumberedBothWays() bool {
	return len(t.First) == t.Rest.Width-1 && CountsUp(t.First) && t.Rest.Numbered()
}

// NumberedAroundZero is NumberedBothWays with a 0 in the corner.
func (t *Table) NumberedAroundZero() bool {
	return len(t.First) > 2 && t.First[0] == 0 && CountsUp(t.First[1:]) && t.Rest.Numbered()
}

// CertainFrame returns the frame that shows in the table's shape and column
// names, whatever the matrix may hold.
func (t *Table) CertainFrame() Frame {
	switch {
	case t.statesSize():
		return Frame{Header: true}
	case t.NumberedBothWays():
		return Frame{Header: true, Index: true}
	}
	return Frame{Index: t.NamedIndex()}
}

// NamedIndex reports whether the column names show the first column to be row numbers.
func (t *Table) NamedIndex() bool {
	h, width := t.Heading(), t.All.Width
	switch {
	case width < 2 || t.All.Layout.Lead > 0:
		return false
	case h.corner:
		return t.All.Numbered() || len(h.Names) == width-1
	case len(h.Names) == width-1: // R's write.table leaves the corner out
		return h.series && t.All.Numbered()
	}
	return len(h.Names) == width && h.indexName && t.All.Numbered() && (t.All.Rows > 2 || indexWords.MatchString(h.Names[0]))
}

// A heading is the last title, seen as the names of columns.
type heading struct {
	literal.Title
	Names     []string
	by        separator
	corner    bool // its first cell is empty, as above the row numbers of pandas and R
	series    bool // the names are like c0, c1, c2 or a, b, c
	indexName bool // but for the first, which is more like "row"
}

// maxSpareNames bounds the names that are kept beyond the number of columns.
const maxSpareNames = 1 << 16

var indexWords = regexp.MustCompile(`(?i)^(rows?|checks?|layer|index|idx|id|no\.?|nr\.?|name|unnamed: 0)$`)

func (t *Table) Heading() (h heading) {
	if len(t.Literal.Titles) == 0 || t.End.Lists > 0 {
		return h
	}
	h.Title = t.Literal.Titles[len(t.Literal.Titles)-1]
	mark := " "
	h.by = byBlank
	for i, c := range []string{",", ";", "\t", "|"} {
		if by := byComma << i; bytes.Contains(h.Text, []byte(c)) && (h.by == byBlank || t.All.Layout.separators&by != 0) {
			mark, h.by = c, by
		}
	}
	i, quoted := 0, false
	for cell := range strings.SplitSeq(strings.Trim(string(h.Text), "|"), mark) {
		name, inside := strings.Trim(cell, " \t\""), quoted
		quoted = quoted != (strings.Count(cell, `"`)%2 == 1)
		if name != "" && !inside && len(h.Names) <= t.All.Width+maxSpareNames {
			h.Names = append(h.Names, name)
		}
		h.corner, i = h.corner || i == 0 && name == "", i+1
	}
	if len(h.Names) > 1 {
		whole := IsSeries(h.Names)
		h.series = whole || len(h.Names) > 2 && IsSeries(h.Names[1:])
		h.indexName = h.series && !whole || indexWords.MatchString(h.Names[0])
	}
	return h
}

// IsSeries reports whether names differ only in a final number, or are letters in turn.
func IsSeries(names []string) bool {
	stem := func(name string) string { return strings.TrimRight(name, "0123456789") }
	numbered, lettered := true, true
	for i, name := range names {
		numbered = numbered && stem(name) != name && stem(name) == stem(names[0])
		lettered = lettered && len(name) == 1 && int(name[0]) == int(names[0][0])+i
	}
	return numbered || lettered
}

// InOrder reports whether the names of a series rise.
func InOrder(names []string) bool {
	return slices.IsSortedFunc(names, func(a, b string) int { return cmp.Or(cmp.Compare(len(a), len(b)), cmp.Compare(a, b)) })
}

// checkNames compares the column names, if there are any, with the columns. A
// title with a comma in it may look like names, so only a series is held to its count.
func checkNames(rq *request.Request, t *Table, f Frame) error {
	h, columns := t.Heading(), t.All.Width-f.Skip()
	count := len(h.Names)
	alike := h.by != byBlank && t.All.Layout.separators&h.by != 0
	switch {
	case f.Header || count < 2 || !h.series && !alike:
	case count == columns && h.indexName && !f.Index:
		rq.Notef("the first column is named %s, unlike the others, and was read as part of the matrix; delete it if it only names the rows", request.Quote(h.Names[0]))
	case count == columns && count > 3 && !h.series && IsSeries(h.Names[:count-1]):
		rq.Notef("the last column is named %s, unlike the others, and was read as part of the matrix; delete it if it is a total or a remark", request.Quote(h.Names[count-1]))
	case count == columns && h.series && !h.indexName && !InOrder(h.Names):
		rq.Notef("the names on line %d are not in order, and the columns were read as they stand", h.Line)
	case count == columns, f.Index && count == columns+1 && !h.corner:
	case h.series && (alike || count > 2):
		return request.ErrorAt(h.Line, "the line names %d columns, but the rows have %d entries; write a number in every cell, or correct the names", count, columns)
	default:
		rq.Notef("line %d was skipped as a title; if it names the columns, it has %d names for %d", h.Line, count, columns)
	}
	return nil
}

// BitFrame is CertainFrame for a matrix of bits, where a 2 gives numbering away.
func (t *Table) BitFrame() Frame {
	f := t.CertainFrame()
	if f.Header || f.Index {
		return f
	}
	if t.All.Rows > 1 && t.All.RaggedLine == 0 {
		f.Header = CountsUp(t.First) && t.First[len(t.First)-1] > 1 || t.NumberedAroundZero() && t.First[len(t.First)-1] > 1 && t.Rest.Rows > 2
	}
	f.Index = t.All.Width > 1 && t.Body(f).Numbered() && t.Body(f).Side.High > 1
	return f
}

// HoldsBits reports whether the table has only 0s, 1s and NaN inside its frame.
func (t *Table) HoldsBits() bool {
	values := t.Values(t.BitFrame())
	return (values.Low >= 0 || !t.All.negative) && values.High <= 1 && t.All.SumLine == 0
}

// BaseFrame is CertainFrame, but also knows a header that has the lifting size
// before or after the numbers of rows and columns. It returns that size, or 0.
func (t *Table) BaseFrame() (f Frame, lift int) {
	rows, columns := t.Rest.Rows, t.Rest.Width
	isSize := func(a, b int) bool { return a == rows && b == columns || a == columns && b == rows }
	switch first := t.First; {
	case len(first) != 3 || columns == 3 || rows == 0 || slices.Min(first) < 1:
	case isSize(first[0], first[1]):
		return Frame{Header: true}, first[2]
	case isSize(first[1], first[2]):
		return Frame{Header: true}, first[0]
	}
	return t.CertainFrame(), 0
}
