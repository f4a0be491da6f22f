package literal

import (
	"bytes"
	"regexp"
	"unicode"

	"github.com/ldpc/ldpc/internal/text"
)

// A lineCount is what tells a row of numbers from a title and from program text.
type lineCount struct {
	numbers, words int
	rows           int  // if brackets or semicolons part several
	depth          int  // brackets opened, less those closed
	numberFirst    bool // no word stands before the first number
	bracketFirst   bool // it starts with [ or {
	assigns        bool // a word has an =
	program        bool // a table or a named value opens on the line, and counting stopped there
	rule           bool // only dashes or the like: "-,-,-" or "|---|---|"
	setsHeader     bool
}

// countLine counts the rest of the line.
func countLine(lx text.Lexer) (c lineCount) {
	line := lx.Rest
	if c.numbers = countPlain(line); c.numbers > 0 {
		c.numberFirst = true
		return c
	}
	c.rule, c.setsHeader = IsRule(line), IsSetsHeader(line)
	named, opensLine, last := false, false, text.End
	for t := lx.Next(); t.Kind != text.End && !c.program; t, last = lx.Next(), t.Kind {
		switch {
		case t.Kind == text.Open:
			opensLine = opensLine || c.numbers+c.words == 0
			c.bracketFirst = opensLine && (c.bracketFirst || t.Value != '(')
			c.program = named || c.words > 0 && !c.numberFirst || opensLine && c.depth > 0 && c.numbers > 0
			c.depth++
		case t.Kind == text.Close:
			if c.depth--; last == text.Open { // an empty list
				c.numbers++
			}
			if c.depth == 0 {
				c.rows++
			}
		case t.Kind == text.Mark:
			if t.Text[0] == ';' && lx.SemicolonEndsRow && len(bytes.Trim(lx.Rest, " \t,;")) > 0 {
				c.rows, c.program = max(c.rows, 1)+1, c.depth > 0
			}
		case IsNumeric(t):
			c.numbers, c.numberFirst, named = c.numbers+1, c.numberFirst || c.words == 0, bytes.HasSuffix(t.Text, []byte(":"))
		default:
			c.words, named, c.assigns = c.words+1, bytes.ContainsAny(t.Text[len(t.Text)-1:], ":=>"), c.assigns || bytes.IndexByte(t.Text, '=') >= 0
		}
	}
	c.program = c.program || opensLine && c.depth > 0
	return c
}

// countPlain is a shortcut for a line of only digits, blanks and commas. For any other it returns 0.
func countPlain(line []byte) (numbers int) {
	inNumber := false
	for _, b := range line {
		digit := b-'0' <= 9
		if b != ' ' && b != ',' && b != '\t' && !digit {
			return 0
		} else if digit && !inNumber {
			numbers++
		}
		inNumber = digit
	}
	return numbers
}

// empty reports whether the line has nothing but separators.
func (c lineCount) empty() bool { return c == lineCount{} }

// isRow reports whether the line may start a bare run. Taking a mistyped row for a
// title would lose a check unseen, so a line that is mostly numbers is a row, and fails as such.
func (c lineCount) isRow() bool {
	return !c.program && !c.rule && c.numbers > 0 && (c.words == 0 || c.numbers > max(c.words, 4) && !c.setsHeader)
}

// carriesOn reports whether the line is meant as a row below one of the given width.
func (c lineCount) carriesOn(width int) bool {
	likeRow := c.numbers > c.words || c.numberFirst && c.numbers == c.words || c.numbers > 0 && c.numbers+c.words == width
	return !c.program && !c.assigns && (likeRow || c.words == 0 && c.depth < 0)
}

// IsRule reports whether a line is only dashes or the like.
func IsRule(line []byte) bool {
	return len(bytes.TrimLeft(line, "-=_+:|,;\" \t")) == 0 && bytes.Count(line, []byte("-"))+bytes.Count(line, []byte("=")) > 1
}

var (
	dateOrName   = regexp.MustCompile(`^\d+([-./]\d+){2,}$`) // MacKay's codes have names like 96.33.964
	missingValue = regexp.MustCompile(`(?i)^-?(nan|inf|n/?a)$`)
	setsHeader   = regexp.MustCompile(`^[^\w(\[{]*\pL[\pL\s,;|"_]*0\W+1\W+2\W+3\W+4\W+5\W+6\W+7\W*$`)
)

// IsNumeric reports whether a token is a number, or a failed try at one such as 3/7 or N/A.
func IsNumeric(t text.Token) bool {
	switch {
	case t.Kind == text.Number, string(t.Text) == "/":
		return true
	case !bytes.ContainsFunc(t.Text, unicode.IsLetter) && bytes.ContainsFunc(t.Text, unicode.IsDigit):
		return !dateOrName.Match(t.Text)
	}
	cell, _ := text.FailedCell(t.Text)
	return cell != nil || len(t.Text) > 1 && len(t.Text) < 5 && missingValue.Match(t.Text)
}

// IsSetsHeader knows a header that names a row and a column, and numbers 3GPP's eight sets.
func IsSetsHeader(line []byte) bool {
	return len(line) < 128 && bytes.IndexByte(line, '7') >= 0 && bytes.ContainsFunc(line, unicode.IsLetter) && setsHeader.Match(line)
}

// CutHeading returns the titles and comments with which decoded text starts, and a lexer for the rest.
func CutHeading(decoded []byte) (head []byte, rest text.Lexer) {
	rest = text.Lexer{Unread: decoded}
	for lx := rest; lx.NextLine() && !countLine(lx).isRow(); {
		rest, rest.Rest = lx, nil
	}
	return decoded[:len(decoded)-len(rest.Unread)], rest
}
