package text

import (
	"bytes"
	"regexp"
	"unicode"
)

// A LineCount is what tells a row of numbers from a title and from program text.
type LineCount struct {
	Numbers, Words int
	Rows           int  // if brackets or semicolons part several
	Depth          int  // brackets opened, less those closed
	numberFirst    bool // no word stands before the first number
	BracketFirst   bool // it starts with [ or {
	assigns        bool // a word has an =
	program        bool // a table or a named value opens on the line, and counting stopped there
	Rule           bool // only dashes or the like: "-,-,-" or "|---|---|"
	setsHeader     bool
}

// CountLine counts the rest of the line.
func CountLine(lx Lexer) (c LineCount) {
	line := lx.Rest
	if c.Numbers = countPlain(line); c.Numbers > 0 {
		c.numberFirst = true
		return c
	}
	c.Rule, c.setsHeader = IsRule(line), IsSetsHeader(line)
	named, opensLine, last := false, false, End
	for t := lx.Next(); t.Kind != End && !c.program; t, last = lx.Next(), t.Kind {
		switch {
		case t.Kind == Open:
			opensLine = opensLine || c.Numbers+c.Words == 0
			c.BracketFirst = opensLine && (c.BracketFirst || t.Value != '(')
			c.program = named || c.Words > 0 && !c.numberFirst || opensLine && c.Depth > 0 && c.Numbers > 0
			c.Depth++
		case t.Kind == Close:
			if c.Depth--; last == Open { // an empty list
				c.Numbers++
			}
			if c.Depth == 0 {
				c.Rows++
			}
		case t.Kind == Mark:
			if t.Text[0] == ';' && lx.SemicolonEndsRow && len(bytes.Trim(lx.Rest, " \t,;")) > 0 {
				c.Rows, c.program = max(c.Rows, 1)+1, c.Depth > 0
			}
		case string(t.Text) == "/" && DataName(line[:len(line)-len(lx.Rest)-1]) != "":
			c.program = true
		case IsNumeric(t):
			c.Numbers, c.numberFirst, named = c.Numbers+1, c.numberFirst || c.Words == 0, bytes.HasSuffix(t.Text, []byte(":"))
		default:
			c.Words, named, c.assigns = c.Words+1, bytes.HasSuffix(t.Text, []byte(":")), c.assigns || bytes.IndexByte(t.Text, '=') >= 0
		}
	}
	c.program = c.program || opensLine && c.Depth > 0
	return c
}

// countPlain is a shortcut for a line of only digits, blanks and commas. For any other it returns 0.
func countPlain(line []byte) (numbers int) {
	inNumber := false
	for _, b := range line {
		if b != ' ' && b != ',' && b != '\t' && !isDigit(b) {
			return 0
		} else if isDigit(b) && !inNumber {
			numbers++
		}
		inNumber = isDigit(b)
	}
	return numbers
}

// Empty reports whether the line has nothing but separators.
func (c LineCount) Empty() bool { return c == LineCount{} }

// IsRow reports whether the line may start a bare run. Taking a mistyped row for a
// title would lose a check unseen, so a line that is mostly numbers is a row, and fails as such.
func (c LineCount) IsRow() bool {
	return !c.program && !c.Rule && c.Numbers > 0 && (c.Words == 0 || c.Numbers > max(c.Words, 4) && !c.setsHeader)
}

// CarriesOn reports whether the line is meant as a row below one of the given width.
func (c LineCount) CarriesOn(width int) bool {
	likeRow := c.Numbers > c.Words || c.numberFirst && c.Numbers == c.Words || c.Numbers > 0 && c.Numbers+c.Words == width
	return !c.program && !c.assigns && (likeRow || c.Words == 0 && c.Depth < 0)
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
func IsNumeric(t Token) bool {
	switch {
	case t.Kind == Number, string(t.Text) == "/":
		return true
	case !bytes.ContainsFunc(t.Text, unicode.IsLetter) && bytes.ContainsFunc(t.Text, unicode.IsDigit):
		return !dateOrName.Match(t.Text)
	}
	cell, _ := FailedCell(t.Text)
	return cell != nil || len(t.Text) > 1 && len(t.Text) < 5 && missingValue.Match(t.Text)
}

// IsSetsHeader knows a header that names a row and a column, and numbers 3GPP's eight sets.
func IsSetsHeader(line []byte) bool {
	return len(line) < 128 && bytes.IndexByte(line, '7') >= 0 && bytes.ContainsFunc(line, unicode.IsLetter) && setsHeader.Match(line)
}

// CutHeading returns the titles and comments with which decoded text starts, and a lexer for the rest.
func CutHeading(decoded []byte) (head []byte, rest Lexer) {
	rest = Lexer{Unread: decoded}
	for lx := rest; lx.NextLine() && !CountLine(lx).IsRow(); {
		rest, rest.Rest = lx, nil
	}
	return decoded[:len(decoded)-len(rest.Unread)], rest
}

var dataStatement = regexp.MustCompile(`(?i)^\s*data\s+(\w+)\s*$`)

// DataName returns NAME if the start of a line is Fortran's "data NAME", after
// which slashes serve as brackets. Otherwise it returns "".
func DataName(start []byte) string {
	if start = bytes.TrimLeft(start[:min(len(start), 256)], " \t"); len(start) == 0 || start[0]|0x20 != 'd' {
		return ""
	} else if m := dataStatement.FindSubmatch(start); m != nil {
		return string(m[1])
	}
	return ""
}
