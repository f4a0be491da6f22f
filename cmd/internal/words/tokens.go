package words

import (
	"bytes"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/ldpc/ldpc/internal/text"
)

const (
	maxToken  = 128 // bytes; far more than any tool takes to print 1.0
	maxTitles = 4   // lines
	maxQuoted = 24  // bytes of input in an error
)

// wrapping matches what a programming language prints around an array: a name
// and = before anything but a number, a call, or NumPy's element type.
var wrapping = regexp.MustCompile(`^(?:(dtype=[\w.]+)|([A-Za-z_][\w.]* *= *)(?:[^ \d]|$)|((?:\w+\.)*(\w+))\()`)

func endsToken(r rune) bool {
	return text.IsBlank(r) || r == ',' || strings.ContainsRune(punctuation, r)
}

// token parses whatever is not a digit, a plain separator or punctuation.
func (t *textReader) token() error {
	if !utf8.FullRune(t.window) && t.canGrow() {
		return errStarved
	}
	if r, size := utf8.DecodeRune(t.window); text.IsBlank(r) {
		t.window, t.run = t.window[size:], 0
		if r != text.ByteOrderMark { // editors show no column for it
			t.column++
		}
		t.afterCR = false
		return nil
	}
	ahead, err := t.lookAhead()
	if err != nil {
		return err
	}
	if text.StartsComment(ahead) {
		t.inComment = true
		return nil
	}
	if len(t.Fillers) > 0 {
		if length := t.fillerLength(ahead); length > 0 {
			return t.filler(length)
		}
	}
	token := ahead
	if end := bytes.IndexFunc(ahead, endsToken); end >= 0 {
		token = ahead[:end]
	}
	if t.run > 0 {
		if t.run == 1 && len(token) < maxToken && text.ZeroFraction(token) == len(token) {
			t.skip(len(token))
			return nil
		}
		if token[0] != '.' { // one bad character among digits
			_, size := utf8.DecodeRune(token)
			token = token[:size]
		}
		return t.notABit(token)
	}
	if bit, ok := text.Truth(token); ok {
		if len(t.digits) == t.Bits {
			return t.tooLong()
		}
		t.digits = append(t.digits, '0'+bit)
		t.skip(len(token))
		return nil
	}
	if t.position() > 0 {
		return t.notABit(token)
	}
	if match := wrapping.FindSubmatch(ahead); match != nil && (match[4] == nil || string(match[4]) == "c" || text.EffectOf(string(match[4])) != text.Unknown) {
		t.skip(len(match[1]) + len(match[2]) + len(match[3]))
		return nil
	}
	return t.title(t.notABit(token))
}

// lookAhead returns the start of the window, once that holds a whole token.
func (t *textReader) lookAhead() ([]byte, error) {
	ahead := t.window[:min(len(t.window), maxToken)]
	if len(ahead) < maxToken && !bytes.ContainsAny(ahead, "\r\n") && t.canGrow() {
		return nil, errStarved
	}
	return ahead, nil
}

// spreadsheetError refuses a failed cell, which would otherwise pass for a
// comment and take its word away unseen.
func (t *textReader) spreadsheetError() error {
	ahead, err := t.lookAhead()
	if cell, more := text.FailedCell(ahead); more {
		return t.notABit(cell)
	}
	return err
}

func endsNumber(c byte) bool { return c == ' ' || c == ',' || c == '\t' || c == ';' || isLineEnd(c) }

// title skips the rest of the line if it is a title, and returns fault if not.
func (t *textReader) title(fault error) error {
	if t.started || t.depth > 0 || len(t.titleLines) == maxTitles {
		return fault
	}
	line, whole := t.restOfLine()
	if !whole && t.canGrow() {
		return errStarved
	}
	if !whole || !isTitle(line, t.Bits) {
		return fault
	}
	if t.firstTitle == nil {
		t.firstTitle = fault
	}
	t.titleLines = append(t.titleLines, t.line)
	t.skip(len(line))
	return nil
}

// begin marks that a word has been read. Only then is it sure that the lines
// before it were titles, and not an input of some other kind.
func (t *textReader) begin() {
	if t.started {
		return
	}
	t.started = true
	for _, line := range t.titleLines {
		t.Notef("%s: line %d: skipped as a title", t.Name, line)
	}
}

// isTitle reports whether line is prose or a row of column names, and could not
// be a damaged word of the given length.
func isTitle(line []byte, bits int) bool {
	fields := bytes.FieldsFunc(line, endsToken)
	var letters, bitLike, characters int
	for _, field := range fields {
		if _, ok := text.Truth(field); ok {
			return false
		}
		for _, r := range string(field) {
			switch characters++; {
			case unicode.IsControl(r):
				return false
			case r == '0' || r == '1':
				bitLike++
			case unicode.IsLetter(r):
				letters++
			}
		}
	}
	if len(fields) == bits && bits > 1 {
		return areNames(fields)
	}
	return letters >= 3 && letters > bitLike && 2*bitLike < bits && characters != bits
}

// areNames reports whether fields all start with a letter and all differ.
func areNames(fields [][]byte) bool {
	for _, field := range fields {
		if r, _ := utf8.DecodeRune(field); !unicode.IsLetter(r) {
			return false
		}
	}
	slices.SortFunc(fields, bytes.Compare)
	return len(slices.CompactFunc(fields, bytes.Equal)) == len(fields)
}
