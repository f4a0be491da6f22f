package arrays

import (
	"bytes"
	"cmp"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/ldpc/ldpc/schedule/matrixio/internal/build"
	"github.com/ldpc/ldpc/schedule/matrixio/internal/literal"
	"github.com/ldpc/ldpc/schedule/matrixio/internal/request"
	"github.com/ldpc/ldpc/schedule/matrixio/internal/table"
)

var marketBanner = regexp.MustCompile(`(?im)^[ \t",;]*%[% ]*matrixmarket((?:.*[^\w\n])?matrix\b.*)`)

// fieldComment is how QDistRnd's files name their field, which the entries need not show.
var fieldComment = regexp.MustCompile(`(?m)^%+\s*Field:\s*GF\(([\d^]{1,20})\)`)

// readMarket reads Matrix Market: a list of entries, or an array by columns.
func readMarket(rq *request.Request, decoded []byte) (*build.Builder, error) {
	head, body := literal.CutHeading(decoded)
	banner, line := "coordinate general", 0 // unless there is one, since the format may be named
	if at := marketBanner.FindSubmatchIndex(head); at != nil {
		banner, line = strings.ToLower(string(head[at[2]:at[3]])), 1+bytes.Count(head[:at[0]], []byte("\n"))
	}
	words := strings.FieldsFunc(banner, func(r rune) bool { return r != '-' && !unicode.IsLetter(r) })
	has := func(word string) bool { return slices.Contains(words, word) }
	array, symmetric := has("array"), has("symmetric")
	switch field := fieldComment.FindSubmatch(head); {
	case has("complex"):
		return nil, request.ErrorAt(line, "the entries are complex, so this is a non-binary code; only binary codes are supported, stored as pattern, integer or real")
	case field != nil && string(field[1]) != "2":
		return nil, request.ErrorAt(0, "this is a non-binary code over GF(%s); only binary codes are supported", field[1])
	case array == has("coordinate") || symmetric == has("general"):
		return nil, request.ErrorAt(line, "the Matrix Market banner must say coordinate or array, and general or symmetric; save the matrix so")
	}
	s := table.ScanLines(body)
	switch {
	case !s.Next():
		return nil, s.Truncated("before the matrix's size")
	case array && len(s.Row) != 2, !array && len(s.Row) != 3:
		return nil, request.ErrorAt(s.Line, "the size line must give rows, columns and, for coordinates, entries, but has %d numbers; correct it", len(s.Row))
	case symmetric && s.Row[0] != s.Row[1]:
		return nil, request.ErrorAt(s.Line, "a symmetric matrix must be square; correct the size or the banner")
	case array:
		return readColumns(rq, s, s.Row[0], s.Row[1], symmetric)
	}
	numbers := 3
	if has("pattern") {
		numbers = 2
	}
	return readEntries(rq, s, s.Row[0], s.Row[1], s.Row[2], numbers, symmetric)
}

// readEntries reads the rest of s as count entries, one to a line: a row and a
// column from 1, and if there are 3 numbers the value.
func readEntries(rq *request.Request, s *table.Scanner, rows, columns, count, numbers int, symmetric bool) (*build.Builder, error) {
	b := build.NewSparse(rq, rows, columns, count, s.Lexer.Line)
	s.Err = cmp.Or(b.Err(), s.Err)
	b.Reserve(min(count, s.MostEntries()), s.Line)
	for read := range count {
		if !s.Next() {
			return nil, s.Truncated("after %d of its %d entries", read, count)
		}
		if len(s.Row) != numbers {
			return nil, request.ErrorAt(s.Line, "the entry has %d numbers, not %d; the file is damaged or truncated, so copy or save it again", len(s.Row), numbers)
		}
		value := 1
		if numbers == 3 {
			value = s.Row[2]
		}
		setMirrored(b, s.Row[0]-1, s.Row[1]-1, value, s.Line, symmetric)
	}
	return finishAtEnd(b, s)
}

// readColumns reads the rest of s as every entry, column by column. A
// symmetric matrix has only those on and below the diagonal.
func readColumns(rq *request.Request, s *table.Scanner, rows, columns int, symmetric bool) (*build.Builder, error) {
	b := build.New(rq, rows, columns, rq.Lift, s.Lexer.Line)
	s.Cells = true // for NaN
	for j := range b.Columns {
		top := 0
		if symmetric {
			top = j
		}
		for i := top; i < rows; i++ {
			if !s.Next() {
				return nil, s.Truncated("in column %d of %d", j+1, columns)
			}
			// Several to a line could as well be the rows.
			if len(s.Row) != 1 || len(s.Terms) > 0 {
				return nil, request.ErrorAt(s.Line, "an array has one entry to a line, column by column, but here are %d; without its header it may read as dense text", len(s.Row))
			}
			setMirrored(b, i, j, s.Row[0], s.Line, symmetric)
		}
	}
	return finishAtEnd(b, s)
}

func setMirrored(b *build.Builder, row, column, value, line int, mirror bool) {
	if b.Set(row, column, value, line); mirror && row != column {
		b.Set(column, row, value, line)
	}
}

// finishAtEnd returns b if s has nothing more.
func finishAtEnd(b *build.Builder, s *table.Scanner) (*build.Builder, error) {
	if s.Next() {
		s.Fail("there are more entries than the header says; remove them, or correct the header")
	}
	return b, cmp.Or(b.Err(), s.Err)
}
