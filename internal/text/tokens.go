package text

import "bytes"

// A Kind is a class of tokens.
type Kind uint8

const (
	End    Kind = iota // of the line
	Number             // or what is clearly meant as one, such as 0.5 or 0xff
	Word               // anything else up to the next punctuation, operators included
	Open
	Close
	Mark // a blank, a tab, a double quote, or one of , ; | & +
)

// A Token is a piece of a line.
type Token struct {
	Kind  Kind
	Text  []byte
	Value int   // of a Number; for Open and Close, the plain opening bracket of the pair
	Err   error // why a Number or Word has no value
}

// punctuation has the kind of each byte that ends a number or word.
var punctuation = [256]Kind{' ': Mark, '\t': Mark, ',': Mark, ';': Mark, '|': Mark, '"': Mark, '&': Mark,
	'[': Open, '{': Open, '(': Open, ']': Close, '}': Close, ')': Close}

// IsPunctuation reports whether c ends a number or word.
func IsPunctuation(c byte) bool { return punctuation[c] != End }

// bracketAt returns the bracket that b starts with, which SystemVerilog, Rust
// and Fortran may spell with several characters. Otherwise its length is 0.
func bracketAt(b []byte) (kind Kind, length int, plain byte) {
	switch c := b[0]; {
	case c == '\'' && hasPrefix(b, "'{"), c == '&' && hasPrefix(b, "&["):
		return Open, 2, b[1]
	case c == 'v' && hasPrefix(b, "vec!["):
		return Open, 5, '['
	case c == '(' && hasPrefix(b, "(/"):
		return Open, 2, '['
	case c == '/' && hasPrefix(b, "/)"):
		return Close, 2, '['
	case punctuation[c] == Open:
		return Open, 1, c
	case punctuation[c] == Close:
		return Close, 1, "[{("[bytes.IndexByte([]byte("]})"), c)]
	}
	return End, 0, 0
}

// Next takes the next token from the current line.
func (l *Lexer) Next() (t Token) {
	b, length := l.Rest, 1
	if len(b) == 0 {
		return t
	}
	var plain byte
	if c := b[0]; punctuation[c] == Mark && c != '&' {
		t.Kind = Mark
	} else if isDigit(c) {
		t.Kind, length = l.scalar(&t)
	} else if t.Kind, length, plain = bracketAt(b); length > 0 {
		t.Value = int(plain)
	} else if c == '&' || c == '+' && (l.afterValue || hasPrefix(b, "+ ")) { // 2+5, but not +5
		t.Kind, length = Mark, 1
	} else {
		t.Kind, length = l.scalar(&t)
	}
	t.Text, l.Rest, l.afterValue = b[:length], b[length:], t.Kind == Number || t.Kind == Close
	return t
}

// scalar measures the number or word that starts the rest of the line, and gives t its value.
func (l *Lexer) scalar(t *Token) (kind Kind, length int) {
	b, digits := l.Rest, 0
	for ; digits < min(len(b), 9) && isDigit(b[digits]); digits++ { // more could overflow 32 bits
		t.Value = 10*t.Value + int(b[digits]-'0')
	}
	for length = max(digits, 1); length < len(b) && b[length] != ' ' && !l.endsWord(b, length); {
		length++
	}
	if length > digits && (digits == 0 || digits+ZeroFraction(b[digits:length]) < length) {
		t.Value, t.Err = ParseNumber(b[:length])
	}
	if t.Err == ErrNotNumber {
		return Word, length
	}
	return Number, length
}

// endsWord reports whether b[i] is the first byte after the number or word that starts b.
func (l *Lexer) endsWord(b []byte, i int) bool {
	switch c, last := b[i], b[i-1]; c {
	case ',':
		return !l.decimalComma
	case '+':
		return isDigit(last)
	case '\'', 'v', '/':
		_, n, _ := bracketAt(b[i:])
		return n > 0
	default:
		return punctuation[c] != End
	}
}

// Fields returns the numbers and words of a line without comments.
func Fields(line []byte) (fields []Token) {
	l := Lexer{Rest: line}
	for t := l.Next(); t.Kind != End; t = l.Next() {
		if t.Kind == Number || t.Kind == Word {
			fields = append(fields, t)
		}
	}
	return fields
}
