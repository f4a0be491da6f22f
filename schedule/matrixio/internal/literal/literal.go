// Package literal finds the runs of numbers in a text, each with its name and
// what wraps it. It knows no language, and passes over all that is no literal.
package literal

import (
	"bytes"
	"errors"
	"slices"

	"github.com/ldpc/ldpc/internal/text"
	"github.com/ldpc/ldpc/schedule/matrixio/internal/request"
)

// A Literal is a run of numbers: a pair of brackets with all that is inside, or
// bare lines, each of which may have brackets of its own.
type Literal struct {
	Line        int
	Rows, Cells int   // as its punctuation shows them; the cells of all rows
	Fault       error // why it cannot be read as it stands
	Followed    bool  // the text holds more after it or around it, or other numbers before it
	CodeLine    int   // the first comment on it that may be program text

	binding
	shape

	// Of bare lines.
	Titles, Trailer []Title // the nearest lines of words above and below
	RuleLine        int     // a line of dashes above them

	above, start, After text.Lexer // at the end of the table before it, and at its own ends
}

// A Title is a line that is no part of a literal.
type Title struct {
	Text []byte
	Line int
}

const maxTitles = 64

// Tokens returns a lexer for l, without its outer brackets.
func (l *Literal) Tokens() text.Lexer { return l.start.Until(l.After) }

// IsTable reports whether l has several rows, and several cells in some.
func (l *Literal) IsTable() bool { return l.Rows > 1 && l.Cells > l.Rows }

// Remarks returns the last titles and comments between the table before l and the given line.
func (l *Literal) Remarks(before int) (lines []Title) {
	number := l.above.Line
	for line := range bytes.Lines(l.above.Unread) {
		if number++; number >= before {
			break
		}
		lines = append(lines[max(len(lines)-maxTitles, 0):], Title{bytes.TrimSpace(line[:min(len(line), 1<<12)]), number})
	}
	return lines
}

// A finder goes through the text once, and gathers its literals.
type finder struct {
	lx        text.Lexer
	found     []*Literal
	constants *constants

	run      *Literal // the bare lines that the next may carry on
	runWidth int      // the numbers on the last of them
	runEnd   text.Lexer

	// What has been passed over.
	statement []byte  // the last of it, without comments
	scopes    []scope // its brackets that are open
	titles    []Title
	gaveUp    bool // on brackets with several numbers in them
	ruleLine  int
	above     text.Lexer
}

// Find returns the literals of decoded text, of which there is at least one.
func Find(decoded []byte) ([]*Literal, error) {
	start := text.Lexer{Unread: decoded}
	f := &finder{lx: start, above: start, constants: &constants{text: decoded}}
	for f.lx.NextLine() && len(f.found) <= request.MaxVariables {
		f.takeLine()
	}
	switch f.endRun(); {
	case len(f.found) > request.MaxVariables:
		return nil, request.ErrorAt(f.lx.Line, "the file has more than %d lists of numbers, which is the limit; keep H alone in a file", request.MaxVariables)
	case f.lx.InComment():
		return nil, request.ErrorAt(f.lx.Line, "%w", ErrNeverClosed)
	case len(f.found) > 0:
		return f.found, nil
	case len(f.titles) == 0:
		return nil, request.ErrorAt(0, "the file is empty, or holds only comments; check that it is the right one")
	}
	richest := slices.MaxFunc(f.titles, func(a, b Title) int { return countNumbers(a.Text) - countNumbers(b.Text) })
	if countNumbers(richest.Text) > 1 {
		return nil, request.ErrorAt(richest.Line, "the file has no table: its numbers stand among words or operators, as in %s; %w", request.Quote(richest.Text), errNoTable)
	}
	return nil, request.ErrorAt(richest.Line, "%s is not a row of numbers, and none follows; %w", request.Quote(richest.Text), errNoTable)
}

func countNumbers(line []byte) int {
	return len(slices.DeleteFunc(text.Fields(line[:min(len(line), maxStatementBytes)]), func(t text.Token) bool { return !IsNumeric(t) }))
}

// WayOut is the advice for all that is not read.
const WayOut = "to read a matrix that is kept in another way, have a program write it out as rows of numbers, or as alist"

// The errors that [BlameComment] may know better.
var (
	errNoTable     = errors.New(WayOut)
	ErrNeverClosed = errors.New("a bracket or comment is never closed, so the file is truncated; copy or save it again")
	ErrNeverOpened = errors.New("a bracket closes that was never opened; correct it, and check that the file is whole")
)

// BlameComment returns err, unless it misses a table or a bracket that a doubtful comment may have hidden.
func BlameComment(decoded []byte, err error) error {
	if !errors.Is(err, ErrNeverClosed) && !errors.Is(err, ErrNeverOpened) && !errors.Is(err, errNoTable) {
		return err
	}
	if comment, line := text.OperatorComment(decoded); line != 0 {
		return request.ErrorAt(line, "%s was skipped as a comment, and no whole table is left; if it is program text, give the table lines of its own, with only numbers in it", request.Quote(comment))
	}
	return err
}

func (f *finder) takeLine() {
	line, c := Title{bytes.Trim(f.lx.Rest, " "), f.lx.Line}, countLine(f.lx)
	switch {
	case c.rule && f.run == nil:
		f.ruleLine = line.Line
	case c.rule, f.run != nil && c.carriesOn(f.runWidth) && (c.depth >= 0 || len(f.scopes) == 0 || c.numbers > 0):
		f.extendRun(c)
	case c.isRow() && !(c.bracketFirst && f.endsIn("=(")): // else it is the value of the line above
		f.endRun()
		f.startRun(f.bindLines(), c)
		f.run.Titles, f.run.RuleLine, f.titles, f.ruleLine = f.titles, f.ruleLine, nil, 0
	case c.empty():
	default:
		if f.run != nil {
			f.run.Trailer = []Title{line}
			f.endRun()
		}
		f.titles = append(f.titles[max(len(f.titles)-maxTitles+1, 0):], line)
		f.takeProgram()
	}
}

func (f *finder) add(l *Literal) {
	f.passOver()
	l.above, l.Followed = f.above, len(f.scopes) > 0 || f.gaveUp
	f.found = append(f.found, l)
}

// passOver records that something follows the last literal.
func (f *finder) passOver() {
	if len(f.found) > 0 {
		f.found[len(f.found)-1].Followed = true
	}
}

func (f *finder) startRun(b binding, c lineCount) {
	f.run = &Literal{start: f.lx, Line: f.lx.Line, binding: b}
	f.add(f.run)
	f.extendRun(c)
}

// extendRun adds the rest of the line to the run.
func (f *finder) extendRun(c lineCount) {
	if !c.rule {
		f.run.Rows, f.run.Cells, f.runWidth = f.run.Rows+max(c.rows, 1), f.run.Cells+c.numbers, c.numbers
	}
	f.lx.Rest, f.statement = nil, f.statement[:0]
	f.runEnd = f.lx
}

func (f *finder) endRun() {
	if l := f.run; l != nil {
		l.After, f.above, f.run = f.runEnd, f.runEnd, nil
		if l.Member && !l.IsTable() {
			f.found, f.titles = f.found[:len(f.found)-1], l.Titles
		}
	}
}

// takeProgram goes through a line of words, and through the brackets that open on it.
func (f *finder) takeProgram() {
	for first := true; len(f.found) <= request.MaxVariables; {
		at := f.lx
		t := f.lx.Next()
		switch {
		case t.Kind == text.End:
			f.endStatementLine()
			return
		case t.Kind == text.Open && t.Value != '(' && first && f.endsIn("="):
			// A named row may be the first of several: H = [1 0 1], and then [0 1 1].
			first = false
			if c := countLine(at); c.isRow() && c.words == 0 && c.depth == 0 && len(f.bind(byte(t.Value)).Sizes) < 2 {
				f.startRun(f.bind(byte(t.Value)), c)
				f.run.start = at
				return
			}
			fallthrough
		case t.Kind == text.Open:
			if f.takeBrackets(t) {
				continue
			}
		case t.Kind == text.Close:
			f.closeScope(byte(t.Value))
		case (t.Text[0] == '"' || t.Text[0] == '\'') && len(bytes.TrimSpace(f.lastLine())) > 0 && f.endsIn("=:,([{"): // a string, if it ends on the line
			n := bytes.IndexByte(at.Rest[1:], t.Text[0]) + 2
			t.Text, f.lx.Rest = at.Rest[:n], at.Rest[n:]
		case t.Kind != text.Mark:
			f.passOver()
		}
		f.remember(t.Text)
	}
}

// takeBrackets takes the literal that t opens, if it opens one.
func (f *finder) takeBrackets(t text.Token) bool {
	opener, inside := byte(t.Value), f.lx
	if !f.mayOpenLiteral(opener) {
		f.openScope(opener, false)
		return false
	}
	g := scanGroup(&f.lx, opener)
	if g.isContainer() {
		f.lx, f.gaveUp = inside, f.gaveUp || g.numbers > 2
		f.openScope(opener, true)
		return false
	}
	l := &Literal{start: inside, After: g.end, Line: inside.Line, CodeLine: g.codeLine}
	l.shape, l.Rows, l.Cells, l.Fault = g.plan()
	// Subscripts, arguments and pieces are of no interest, unless they are tables.
	if l.IsTable() || l.Cells > 1 && f.startsValue(opener) {
		l.binding = f.bind(opener)
		for range l.readSuffix(&f.lx) {
			f.closeScope('(')
		}
		if l.RowLength() > 0 {
			l.Rows = (l.Cells + l.RowLength() - 1) / l.RowLength()
		}
	}
	if l.IsTable() || l.bound && !l.Member && (l.Fault == nil && l.Changed == nil || l.Cells > 4 || l.Rows > 1 || l.Changed == nil && g.words == 0) {
		if f.add(l); l.IsTable() {
			f.above, f.titles = f.lx, nil
		}
	} else {
		f.passOver()
	}
	// A declaration needs its sizes, and nothing else needs what stood in brackets.
	if f.remember(t.Text); f.lx.Line == l.Line && !l.IsTable() && !l.bound {
		f.remember(inside.Rest[:len(inside.Rest)-len(f.lx.Rest)])
	} else {
		f.remember([]byte(")"))
	}
	return true
}
