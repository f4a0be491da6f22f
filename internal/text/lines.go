package text

import "bytes"

// A Lexer splits decoded text into lines without comments, and those into
// tokens. It knows no language, only the spellings that many share. A copy
// goes on by itself from the same place.
type Lexer struct {
	Line    int    // the number of the current line
	Rest    []byte // what is left of it
	Comment []byte // that ends it
	Unread  []byte // the lines after it, as they stand

	// What the current line shows as a whole.
	Plain            bool // it has only digits and spaces, as nearly all of a large file does
	Continued        bool // it ends in MATLAB's "..." in the middle of a row
	Carried          bool // it ends in & or \, so its statement goes on
	Tabbed           bool // tabs separate its cells, and do not just indent it
	SemicolonEndsRow bool // 1 0; 0 1 is two rows, but 1;0;0;1 is one
	Grouped          bool // 1,024 could be one number or two
	decimalComma     bool // 1,0;0,0 is two numbers

	closer        string // what ends the block comment that is open
	endMark       byte   // what ends the list that opened without a bracket
	afterValue    bool   // the last token was a number or a closing bracket
	lastLine, cut int    // if not 0: the text ends so many bytes before the end of that line
}

// Until returns a lexer for the text from l to end.
func (l Lexer) Until(end Lexer) Lexer {
	l.lastLine, l.cut = end.Line, len(end.Rest)
	l.style()
	return l
}

// InComment reports whether a block comment is open.
func (l *Lexer) InComment() bool { return l.closer != "" && l.lastLine == 0 }

// NextLine moves to the next line, if there is one.
func (l *Lexer) NextLine() bool {
	if len(l.Unread) == 0 || l.lastLine != 0 && l.Line == l.lastLine {
		return false
	}
	rest, n := bytes.TrimLeft(l.Unread, "\n"), 0 // a run of empty lines is taken at once
	if empty := len(l.Unread) - len(rest); empty > 1 {
		l.Line, l.Unread = l.Line+empty-1, l.Unread[empty-1:]
	}
	for n < len(l.Unread) && (isDigit(l.Unread[n]) || l.Unread[n] == ' ') {
		n++
	}
	l.Plain = l.closer == "" && l.endMark == 0 && (n == len(l.Unread) || l.Unread[n] == '\n')
	l.Rest, l.Unread, _ = bytes.Cut(l.Unread, []byte{'\n'})
	l.Line, l.Comment, l.Continued, l.afterValue = l.Line+1, nil, false, false
	if !l.Plain {
		l.dropComments()
		l.respell()
		l.dropContinuation()
	} else {
		l.Carried = false
	}
	l.style()
	return true
}

// style works out what the punctuation in the rest of the line means.
func (l *Lexer) style() {
	if l.Line == l.lastLine && l.cut > 0 {
		l.Rest, l.Continued = l.Rest[:len(l.Rest)-l.cut], false
	}
	if l.Tabbed, l.SemicolonEndsRow, l.Grouped, l.decimalComma = false, false, false, false; l.Plain {
		return
	}
	inner := bytes.Trim(l.Rest, " \t,;")
	l.Tabbed = bytes.IndexByte(inner, '\t') >= 0
	if comma := bytes.IndexByte(inner, ','); comma >= 0 {
		if !l.Tabbed && bytes.IndexByte(inner, ' ') < 0 && bytes.IndexByte(inner, ';') < 0 && bytes.IndexByte(inner, '"') < 0 {
			inner = inner[:min(len(inner), comma+8)] // a single field, whose start tells all
		}
		l.decimalComma, l.Grouped = commaUse(inner, l.Line == l.lastLine && l.cut > 0 || bytes.ContainsAny(inner, "[]{}()/"))
	}
	if bytes.IndexByte(inner, ';') < 0 {
		return
	}
	for part := range bytes.SplitSeq(inner, []byte(";")) {
		part = bytes.Trim(part, " \t\"[]{}()")
		l.SemicolonEndsRow = l.SemicolonEndsRow || bytes.ContainsAny(part, " \t") || !l.decimalComma && bytes.IndexByte(part, ',') >= 0
	}
}

// commaUse tells whether the commas of a line are decimal marks: it is no program
// text, something else separates its fields, and each has at most one comma,
// before zeros. Where they are not, grouped tells whether they may still be no separators.
func commaUse(line []byte, program bool) (decimal, grouped bool) {
	fields, lists, fractions := 0, 0, 0
	for field := range bytes.FieldsFuncSeq(line, func(r rune) bool { return r == ' ' || r == '\t' || r == ';' || r == '"' }) {
		if string(field) == "," { // between quoted cells
			continue
		}
		fields++
		before, after, found := bytes.Cut(field, []byte(","))
		if !found {
			continue
		}
		// No list has "024" right after an unpadded number.
		if len(after) >= 3 && after[0] == '0' && isDigit(after[1]) && isDigit(after[2]) && len(before) < 3 && (len(after) == 3 || after[3] == ',') {
			return false, true
		}
		switch rest := bytes.TrimLeft(after, "0"); {
		case len(before) == 0 || len(after) == 0 || bytes.IndexByte(after, ',') >= 0:
			lists++
		case len(rest) == 0 || rest[0] == 'e' || rest[0] == 'E':
			decimal = true
		default:
			fractions++
		}
	}
	if fields < 2 || lists > 0 || program {
		return false, false
	}
	// 0,5;1,0 is as likely a row with a fraction as two rows.
	return decimal && fractions == 0, fractions > 0
}
