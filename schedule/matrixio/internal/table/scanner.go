package table

import (
	"bytes"
	"cmp"

	"github.com/ldpc/ldpc/internal/text"
	"github.com/ldpc/ldpc/schedule/matrixio/internal/literal"
	"github.com/ldpc/ldpc/schedule/matrixio/internal/request"
	"github.com/ldpc/ldpc/schedule/tanner"
)

const (
	maxRowNumbers = 2 * tanner.MaxBits // an alist row of index and value pairs
	maxRowTerms   = 1 << 20

	misplacedSum  = "& or + may only stand between the shifts of one block of a base matrix; correct it"
	DashedItems   = "the lines start with dashes, as the items of a YAML list do, which is not read; " + literal.WayOut
	MayBeOctal    = "a number with a leading zero is octal in C and its like, and decimal elsewhere; write it in decimal, without the zero"
	inParentheses = "a number in parentheses could be negative, or a remark; write it plainly"
)

// A Scanner yields the rows of a literal. Every text format reads through it,
// so all of them take the same separators and brackets. It refuses what it cannot
// account for, and records what else it saw, for the table to judge.
type Scanner struct {
	// The current row, overwritten by next.
	Row    []int  // the first number of each cell
	Terms  []term // the further numbers of cells such as 2&5
	Line   int    // where the row starts
	Layout layout
	Err    error

	// Settings.
	packed    bool      // each digit is a number: 0110
	Cells     bool      // a cell may hold several numbers, or NaN
	flat      bool      // brackets inside a row make no cell
	joining   separator // the separators that stay inside a cell
	skipRules bool      // a line of dashes is no row
	rowLength int       // if the list is flat and its rows have a declared length

	// What the rows so far have shown.
	PaddedLine     int  // the first number with a leading zero
	OctalLine      int  // the first in program text that C would read as another number
	ArithmeticLine int  // the first + or - that stands between numbers in brackets
	ruleLine       int  // the first rule that was skipped
	Lists          int  // the outermost pairs of brackets
	HasCells       bool // inner brackets make cells
	Wrapped        bool // a line in flat brackets ends in a comma, so lines need not be rows

	Lexer           text.Lexer
	member          bool // the rows stand inside a larger value
	bare            bool // no brackets enclose all rows, so each row's own set rowDepth
	depth, rowDepth int
	opener          byte    // of a bare row
	lastLine        int     // of the literal
	spacing         spacing // the punctuation since the last number
	justOpened      bool    // nothing has followed the last opening bracket
	cellFilled      bool    // the cell that is open has a number
}

// A term is a number that shares a cell with an earlier one.
type term struct{ cell, value int }

// ScanLines returns a scanner for the bare lines that are left in lx.
func ScanLines(lx text.Lexer) *Scanner { return &Scanner{Lexer: lx, bare: true} }

// ScanLiteral returns a scanner for the rows of l.
func ScanLiteral(l *literal.Literal) *Scanner {
	s := ScanLines(l.Tokens())
	if s.ruleLine, s.lastLine, s.member = l.RuleLine, l.After.Line, l.Member; l.RowDepth > 0 {
		s.bare, s.depth, s.Lists, s.rowDepth, s.rowLength = false, 1, 1, l.RowDepth, l.RowLength()
	}
	return s
}

// Next moves to the next row that is not empty. It returns false at the end
// of the text, or having set s.err.
func (s *Scanner) Next() bool {
	s.Row, s.Terms, s.Layout, s.spacing = s.Row[:0], s.Terms[:0], layout{}, spacing{}
	for ended := false; s.Err == nil; {
		if s.Lexer.Plain && s.bare && len(s.Row) == 0 && s.depth == 0 && !s.packed && s.joining == 0 && s.plainRow() {
			return true
		}
		switch t := s.Lexer.Next(); t.Kind {
		case text.End:
			if s.Lexer.Continued && s.depth != 1 {
				s.Fail(`"..." stands for entries that were left out; save the whole matrix`)
			}
			// NumPy wraps long rows, so inside inner brackets they go on.
			if len(s.Row) > 0 && !s.Lexer.Continued && s.depth <= 1 && s.rowLength == 0 || !s.nextLine() {
				s.endLine()
				return s.Err == nil && len(s.Row) > 0
			}
		case text.Open:
			s.open(byte(t.Value))
		case text.Close:
			ended = s.close(byte(t.Value))
		case text.Mark:
			ended = s.mark(t.Text[0])
		default:
			s.number(t)
			ended = s.rowLength > 0 && len(s.Row) == s.rowLength
		}
		if ended && s.Err == nil {
			return true
		}
	}
	return false
}

func (s *Scanner) nextLine() bool {
	if !s.Lexer.NextLine() {
		if s.bare && s.depth > 0 || s.Lexer.InComment() {
			s.Fail("%w", literal.ErrNeverClosed)
		}
		return false
	}
	if s.skipRules && s.depth == 0 && !s.Lexer.Plain && literal.IsRule(s.Lexer.Rest) {
		s.Lexer.Rest, s.ruleLine = nil, cmp.Or(s.ruleLine, s.Lexer.Line)
	}
	if s.spacing.quoted = false; len(s.Row) == 0 {
		s.spacing = spacing{}
	}
	return true
}

// plainRow takes a line of small, unpadded numbers in one pass. Otherwise it changes nothing.
func (s *Scanner) plainRow() bool {
	line, row, value, digits := s.Lexer.Rest, s.Row, 0, 0
	for i, c := range line {
		if c != ' ' {
			if digits == 9 || digits > 0 && value == 0 || len(row) == maxRowNumbers {
				s.Lexer.Plain = false
				return false
			}
			value, digits = value*10+int(c-'0'), digits+1
		}
		if digits > 0 && (c == ' ' || i == len(line)-1) {
			row, value, digits = append(row, value), 0, 0
		}
	}
	s.Row, s.Line, s.Lexer.Rest = row, s.Lexer.Line, nil
	return len(row) > 0
}

// Fail stops s with an error about the current line.
func (s *Scanner) Fail(format string, args ...any) {
	s.Err = cmp.Or(s.Err, request.ErrorAt(s.Lexer.Line, format, args...))
}

// First moves to the first row, which must exist.
func (s *Scanner) First() error {
	if !s.Next() {
		s.Fail("there is no row of numbers; check that this is the right file")
	}
	return s.Err
}

// Truncated returns the error that stopped s, or says that the text ended where it should not.
func (s *Scanner) Truncated(format string, args ...any) error {
	s.Fail("the file ends "+format+", so it is truncated; copy or save it again", args...)
	return s.Err
}

// MostEntries bounds how many entries of a sparse matrix the text that is left could hold.
func (s *Scanner) MostEntries() int { return len(s.Lexer.Unread) / len("1 1\n") }

func (s *Scanner) inCell() bool { return s.depth > s.rowDepth }

// mark reports whether the punctuation ends the row.
func (s *Scanner) mark(c byte) (ended bool) {
	if c == ';' && s.inCell() {
		s.Fail("a cell holds several rows; write the matrix out row by row")
	}
	if c == ';' && (s.Lexer.SemicolonEndsRow || s.depth > 0 && s.Layout.separators&^bySemicolon != 0) {
		return len(s.Row) > 0
	}
	if s.spacing.add(c); c == '+' {
		s.seeOperator()
	}
	return false
}

// seeOperator records a + or - that a program would take for arithmetic.
func (s *Scanner) seeOperator() {
	if s.depth > 0 && len(s.Row) > 0 && s.ArithmeticLine == 0 {
		s.ArithmeticLine = s.Lexer.Line
	}
}

func (s *Scanner) open(c byte) {
	if s.depth == 0 {
		s.Lists, s.opener = s.Lists+1, c
	}
	if s.bare {
		s.rowDepth = s.depth + 1
	}
	switch s.depth, s.justOpened = s.depth+1, true; {
	case s.inCell() && !s.Cells:
		s.Fail("the brackets are nested too deep for this format; write the matrix out row by row")
	case s.inCell():
		s.HasCells = true
	case len(s.Row) == 0:
		s.spacing = spacing{}
	case c == '(':
		s.Fail(inParentheses)
	case len(s.Row) == s.Layout.dashes:
		s.Fail("%s", DashedItems)
	default:
		s.Fail("a bracket opens in the middle of a row; write the matrix out row by row, and several shifts in a cell as 2&5")
	}
}

// close reports whether the bracket ends a row.
func (s *Scanner) close(c byte) (ended bool) {
	switch {
	case s.depth == 0, s.bare && s.depth == 1 && c != s.opener:
		s.Fail("%w", literal.ErrNeverOpened)
		return false
	case s.spacing.joins:
		s.Fail(misplacedSum)
	case s.justOpened && s.depth >= s.rowDepth && s.Cells:
		s.put(text.NoValue)
	case c == '(' && s.depth == 1 && len(s.Row) == 1 && s.spacing.delimiters == 0:
		s.Fail(inParentheses)
	}
	wasCell := s.inCell()
	s.depth--
	s.justOpened, s.cellFilled, s.spacing = false, s.cellFilled && s.inCell(), spacing{}
	switch after := bytes.TrimLeft(s.Lexer.Rest, " \t,"); {
	case wasCell || len(after) == 0:
	case s.depth == 0 && c == '(' && len(s.Row) == 2 && len(after) < 32 && len(text.Fields(after)) == 1 && !text.IsPunctuation(after[0]):
		return false // a place and its value, as sparse matrices are displayed: (1,2) 1
	case s.depth == 0 && !text.IsPunctuation(after[0]), s.depth > 0 && bytes.HasPrefix(bytes.TrimLeft(s.Lexer.Rest, " \t"), []byte("[")):
		s.Fail(literal.SideBySide)
	}
	return !wasCell && len(s.Row) > 0
}

// number adds a token that should be a number to the row.
func (s *Scanner) number(t text.Token) {
	if s.packed && len(bytes.Trim(t.Text, "0123456789")) == 0 {
		for _, digit := range t.Text {
			s.put(int(digit - '0'))
		}
		return
	}
	if t.Value == text.NoValue && !s.Cells {
		t.Err = text.ErrNotNumber
	}
	switch {
	case t.Err != nil && s.Err == nil:
		s.Err = literal.ErrBadToken(s.Lexer.Line, t)
	case s.Lexer.Grouped:
		s.Fail("a comma may be a thousands separator or a decimal mark here; write the numbers without either, and several shifts in a cell as 2&5")
	case string(t.Text) == "-" && s.Layout.countDash(s.Lexer.Rest):
		s.seeOperator()
	case len(t.Text) > 1 && t.Text[0] == '0' && s.PaddedLine == 0 && len(bytes.Trim(t.Text, "0123456789")) == 0:
		s.PaddedLine = s.Lexer.Line
	}
	if s.OctalLine == 0 && (s.depth > 0 || s.member) && text.MayBeOctal(t.Text) {
		s.OctalLine = s.Lexer.Line
	}
	s.put(t.Value)
}

// put adds a number to the row, in a cell of its own or in the last one.
func (s *Scanner) put(value int) {
	if len(s.Row) == 0 {
		s.Line = s.Lexer.Line
	}
	by := s.spacing.separator()
	joined := s.spacing.joins || s.cellFilled && !s.flat || by&s.joining != 0 && len(s.Row) > 0
	switch {
	case s.depth > 0 && s.depth < s.rowDepth:
		s.Fail("a number stands beside the inner lists, in none of them; %s", literal.WayOut)
	case len(s.Row) == maxRowNumbers:
		s.Fail("the row has more than %d numbers, which is the limit", maxRowNumbers)
	case len(s.Terms) == maxRowTerms:
		s.Fail("more than %d numbers of the row share their cells, which is the limit", maxRowTerms)
	case joined && !s.Cells, s.spacing.joins && (len(s.Row) == 0 || s.spacing.delimiters > 0):
		s.Fail(misplacedSum)
	case joined:
		s.Terms = append(s.Terms, term{len(s.Row) - 1, value})
	default:
		s.recordSeparator(by)
		s.Row = append(s.Row, value)
	}
	s.cellFilled, s.justOpened, s.spacing = s.inCell(), false, spacing{quoted: s.spacing.quoted}
}
