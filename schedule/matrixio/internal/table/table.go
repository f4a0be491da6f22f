// Package table reads a literal as rows, and accounts for what they show besides
// numbers: headers, empty cells, declared sizes and remarks.
package table

import (
	"bytes"
	"iter"
	"math/bits"
	"slices"

	"github.com/ldpc/ldpc/internal/text"
	"github.com/ldpc/ldpc/schedule/matrixio/internal/build"
	"github.com/ldpc/ldpc/schedule/matrixio/internal/literal"
	"github.com/ldpc/ldpc/schedule/matrixio/internal/request"
	"github.com/ldpc/ldpc/schedule/tanner"
)

// A Table is what one pass learns about text that does not state its format or
// size. It keeps no rows but the first: a dialect judges the summary, and then
// scans the text again.
type Table struct {
	Literal *literal.Literal
	start   Scanner // before the first row
	End     Scanner // after the last
	First   []int
	All     summary
	Rest    summary // without the first row, which may be a header
}

// A summary describes consecutive rows. Each of its fields named …Line is the
// first line on which that was seen, or 0.
type summary struct {
	Rows, lines, Numbers int

	// Of the first of the rows.
	Line, Width int
	Layout      layout

	Side, Inner build.Span // the first number of each row, and all the others
	negative    bool       // some number is below 0, and not just NaN
	Step        int        // by which the first numbers go up, if they do so evenly

	RaggedLine, raggedWidth int // a row of another width
	SumLine                 int // a cell with several numbers
	mixedLine               int // a row with several kinds of separator
	Mixed                   separator

	unpaired bool // some cell has not two numbers
	falseSum bool // some cell adds a zero block, or the same shift, to its first
	earlySum bool // some cell of several numbers is not the last of its row

	GapLine   int  // a row whose empty cells are not where the first row's are
	Delimited bool // see layout
	offGrid   bool // the rows differ in width even with their empty cells
	tail      int  // the fewest empty cells that end a row

	Dashes, minusOnes int  // see layout
	minusRagged       bool // the rows would differ in width if "- 1" were one number
	Unsigned          bool // some dash is surely no sign: no number follows it, or the rows would differ in width

	skipped   build.Span // how many lines stand between two rows
	breakLine int        // the row after the most
	lastLine  int        // where the last row starts
	endLine   int        // and ends
}

// A Source is a literal that the dialects read, or try to.
type Source struct {
	Literal  *literal.Literal
	Surveyed *Table // once survey has succeeded
}

// IsPacked reports whether the first row is a run of bits with nothing between them.
func (src *Source) IsPacked() bool {
	lx := src.Literal.Tokens()
	for len(bytes.TrimSpace(lx.Rest)) == 0 && lx.NextLine() {
	}
	row := bytes.Trim(lx.Rest, " \t,;\"[]")
	return len(row) > 1 && len(bytes.Trim(row, "01")) == 0
}

// Survey returns the table, which it scans only once for all who ask. If packed,
// each digit is a number; that table is not kept.
func (src *Source) Survey(packed bool) (t *Table, err error) {
	s := ScanLiteral(src.Literal)
	if s.packed, s.Cells, s.skipRules = packed, !packed, true; packed {
		return Survey(src.Literal, *s)
	} else if src.Surveyed == nil {
		src.Surveyed, err = Survey(src.Literal, *s)
	}
	return src.Surveyed, err
}

// Survey scans l with s.
func Survey(l *literal.Literal, s Scanner) (*Table, error) {
	empty := summary{Side: build.NoSpan, Inner: build.NoSpan, skipped: build.NoSpan}
	t := &Table{Literal: l, start: s, All: empty, Rest: empty}
	if err := s.First(); err != nil {
		return nil, err
	}
	t.First = slices.Clone(s.Row)
	for more := true; more; more = s.Next() {
		if t.All.Rows > tanner.MaxChecks {
			return nil, request.ErrorAt(s.Line, "the file has more than %d rows, which is the limit", tanner.MaxChecks)
		}
		inner := build.NoSpan
		for _, x := range s.Row[1:] {
			inner = inner.With(x)
		}
		for _, term := range s.Terms {
			inner = inner.With(term.value)
		}
		if t.All.add(&s, inner); t.All.Rows > 1 {
			t.Rest.add(&s, inner)
		}
	}
	if s.Row, s.Terms = nil, nil; s.Err != nil {
		return nil, s.Err
	}
	t.End = s
	return t, nil
}

// WithListsSpread returns t, or if each row is so many numbers and then a list,
// as in {3, {17, 402, 655}}, the table in which the list's numbers are cells too.
func (t *Table) WithListsSpread(numbers int) *Table {
	if !t.End.HasCells || t.All.Width != numbers+1 || t.All.RaggedLine != 0 || t.All.earlySum {
		return t
	}
	s := t.start
	s.flat = true
	if spread, err := Survey(t.Literal, s); err == nil {
		return spread
	}
	return t
}

// add takes in the current row of s, whose numbers after the first span inner.
func (m *summary) add(s *Scanner, inner build.Span) {
	l, width := s.Layout, len(s.Row)
	seen := func(line *int, found bool) {
		if found && *line == 0 {
			*line = s.Line
		}
	}
	if m.Rows == 0 {
		m.Line, m.Width, m.Layout, m.tail, m.Step = s.Line, width, l, l.Tail, 1
	} else {
		if step := s.Row[0] - m.Side.High; m.Rows == 1 {
			m.Step = step
		} else if step != m.Step {
			m.Step = 0
		}
		skipped := max(s.Line-m.endLine-1, 0)
		if skipped > m.skipped.High {
			m.breakLine = s.Line
		}
		m.skipped = m.skipped.With(skipped)
	}
	if s.Line != m.lastLine {
		m.lines++
	}
	m.Rows, m.Numbers, m.lastLine, m.endLine = m.Rows+1, m.Numbers+width+len(s.Terms), s.Line, s.Lexer.Line
	m.negative = m.negative || min(s.Row[0], inner.Low) < 0 && slices.ContainsFunc(s.Row, func(x int) bool { return x < 0 && x != text.NoValue })
	m.Side, m.Inner = m.Side.With(s.Row[0]), m.Inner.Join(inner)

	if width != m.Width && m.RaggedLine == 0 {
		m.RaggedLine, m.raggedWidth = s.Line, width
	}
	seen(&m.SumLine, len(s.Terms) > 0)
	m.unpaired = m.unpaired || len(s.Terms) != width
	for i, t := range s.Terms {
		m.unpaired = m.unpaired || t.cell != i
		m.falseSum = m.falseSum || min(s.Row[t.cell], t.value) < 0 || s.Row[t.cell] == t.value
		m.earlySum = m.earlySum || t.cell < width-1
	}
	// Inside brackets the language says what a mixture means: MATLAB's [1 0, 1].
	if bits.OnesCount8(uint8(l.separators)) > 1 && s.Lists == 0 {
		seen(&m.mixedLine, true)
		m.Mixed |= l.separators
	}

	seen(&m.GapLine, l.Gaps != m.Layout.Gaps)
	m.Delimited, m.tail = m.Delimited || l.Delimited, min(m.tail, l.Tail)
	m.offGrid = m.offGrid || l.Lead+l.Inner+width != m.Layout.Lead+m.Layout.Inner+m.Width

	m.Dashes, m.minusOnes = m.Dashes+l.dashes, m.minusOnes+l.minusOnes
	m.Unsigned = m.Unsigned || l.signs != l.dashes || l.signs != m.Layout.signs
	m.minusRagged = m.minusRagged || width-l.minusOnes != m.Width-m.Layout.minusOnes
}

// A Frame is what a spreadsheet or a data-frame library put around the matrix.
type Frame struct {
	Header bool // the first row of numbers numbers the columns, or states the size
	Index  bool // the first column numbers the rows
}

// Skip returns how many numbers of each row belong to the frame.
func (f Frame) Skip() int {
	if f.Index {
		return 1
	}
	return 0
}

// Body returns the summary of the rows inside the frame.
func (t *Table) Body(f Frame) *summary {
	if f.Header {
		return &t.Rest
	}
	return &t.All
}

// Values returns the span of the numbers inside the frame.
func (t *Table) Values(f Frame) build.Span {
	if f.Index {
		return t.Body(f).Inner
	}
	return t.Body(f).Inner.Join(t.Body(f).Side)
}

// Scan yields the scanner at each row inside the frame, with the row's number
// from 0. The row still has its index.
func (t *Table) Scan(f Frame) iter.Seq2[int, *Scanner] {
	return func(yield func(int, *Scanner) bool) {
		s := t.start
		if f.Header {
			s.Next()
		}
		for i := 0; s.Next() && yield(i, &s); i++ {
		}
	}
}

// ReadGrid reads what lies inside the frame, as bits or with a lifting size as shifts.
func ReadGrid(rq *request.Request, t *Table, f Frame) (*tanner.Graph, error) {
	body := t.Body(f)
	b := build.New(rq, body.Rows, body.Width-f.Skip(), rq.Lift, body.Line)
	for i, s := range t.Scan(f) {
		s.setRow(b, i, f.Skip())
	}
	return b.Graph()
}

// setRow gives b the current row, without its first skip cells.
func (s *Scanner) setRow(b *build.Builder, row, skip int) {
	for column, value := range s.Row[skip:] {
		if value != 0 || b.Lift != 0 { // else it is nearly all of a dense file
			b.Set(row, column, value, s.Line)
		}
	}
	for _, t := range s.Terms {
		if b.Set(row, t.cell-skip, t.value, s.Line); b.Lift == 0 {
			b.Fail(s.Line, misplacedSum)
		}
	}
}

// ReadRows reads every entry of b, a row to a line.
func (s *Scanner) ReadRows(b *build.Builder) {
	s.Cells = true
	for i := 0; i < b.Rows && s.Err == nil; i++ {
		if !s.Next() {
			s.Truncated("after %d of its %d rows", i, b.Rows)
		} else if len(s.Row) != b.Columns {
			s.Fail("the row has %d entries, but the header says %d; correct one or the other", len(s.Row), b.Columns)
		} else {
			s.setRow(b, i, 0)
		}
	}
}
