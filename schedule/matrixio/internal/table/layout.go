package table

import (
	"bytes"

	"github.com/ldpc/ldpc/internal/text"
)

// A separator is a way to keep two numbers apart, or a set of such ways. Where
// a row mixes two, the earlier one in this list may stand inside a cell.
type separator uint8

const (
	inQuotes separator = 1 << iota // anything between the quotes of one cell
	byBlank
	byComma
	bySemicolon
	byTab
	byBar
)

// A spacing is the punctuation between two numbers.
type spacing struct {
	kinds      separator
	delimiters int // commas, semicolons and bars
	tabs       int
	joins      bool // it has & or +
	hasQuote   bool
	quoted     bool // a quote is open, from this spacing or an earlier one
}

var separators = [256]separator{' ': byBlank, '\t': byTab, ',': byComma, ';': bySemicolon, '|': byBar}

func (r *spacing) add(c byte) {
	switch r.kinds |= separators[c]; c {
	case '\t':
		r.tabs++
	case ',', ';', '|':
		r.delimiters++
	case '"':
		r.hasQuote, r.quoted = true, !r.quoted
	case '&', '+':
		r.joins = true
	}
}

// separator returns the one that counts: in ", " that is the comma.
func (r *spacing) separator() separator {
	if r.quoted && !r.hasQuote {
		return inQuotes
	}
	for _, by := range [...]separator{byBar, bySemicolon, byComma, byTab} {
		if r.kinds&by != 0 {
			return by
		}
	}
	return r.kinds
}

// A layout is what the text of a row shows besides its numbers.
type layout struct {
	separators separator // those between its cells; none are recorded for a plain row

	// The empty cells before the first number, among the numbers, and after the last.
	Lead, Inner, Tail int
	Gaps              uint64 // a hash of where the first two kinds are
	Delimited         bool   // some are between delimiters, and so not just a matter of tabs

	dashes    int // lone ones
	signs     int // those of them that blanks and a number follow
	minusOnes int // and those where the number is 1
}

// countDash counts a lone dash, and reports whether it could be the sign of what comes after.
func (l *layout) countDash(after []byte) bool {
	l.dashes++
	if after = bytes.TrimLeft(after, " "); len(after) == 0 || after[0]-'0' > 9 {
		return false
	}
	if l.signs++; after[0] == '1' && (len(after) == 1 || text.IsPunctuation(after[1])) {
		l.minusOnes++
	}
	return true
}

// recordSeparator records the spacing before a new cell.
func (s *Scanner) recordSeparator(by separator) {
	l, leading := &s.Layout, len(s.Row) == 0
	empty := s.spacing.delimiters
	if empty == 0 && s.Lexer.Tabbed && s.depth == 0 {
		empty = s.spacing.tabs
	}
	if !leading {
		l.separators |= by
	}
	if !leading || by == byBar { // Markdown opens a row with a bar
		empty--
	}
	if empty <= 0 || leading && s.depth > 0 {
		return
	}
	if leading {
		l.Lead = empty
	} else {
		l.Inner += empty
	}
	l.Delimited = l.Delimited || s.spacing.delimiters > 0
	l.Gaps = (l.Gaps+uint64(len(s.Row))<<32+uint64(empty))*0x9e3779b97f4a7c15 + 1
}

// endLine records the spacing with which a line ends its row.
func (s *Scanner) endLine() {
	by := s.spacing.separator()
	switch {
	case s.spacing.joins:
		s.Fail(misplacedSum)
	case s.depth > 0:
		s.Wrapped = s.Wrapped || by == byComma && s.Lexer.Line < s.lastLine && s.rowLength == 0
	case s.Layout.separators&by == 0:
	case by == byComma || by == bySemicolon:
		s.Layout.Tail = s.spacing.delimiters
	case by == byBar || by == byTab: // the first only closes the row
		s.Layout.Tail = max(s.spacing.delimiters, s.spacing.tabs) - 1
	}
}
