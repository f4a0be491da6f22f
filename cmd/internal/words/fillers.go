package words

import (
	"bytes"
	"regexp"
	"unicode/utf8"
)

// fillerMark matches how MATLAB and the 3GPP specifications write a filler bit.
var fillerMark = regexp.MustCompile(`^(?:[-−]1(?:\.0*)?(?:[eE][-+]0+)?|(?i:NULL|<NULL>))`)

// markLength returns the length of the -1 or NULL that b starts with, or 0.
func markLength(b []byte) int {
	n := len(fillerMark.Find(b))
	if next, _ := utf8.DecodeRune(b[n:]); n == len(b) || endsToken(next) || fillerMark.Match(b[n:]) {
		return n
	}
	return 0
}

// dashLength returns the length of the dash that b starts with, if only a bit, a dash or a separator follows it.
func dashLength(b []byte) int {
	dash, n := utf8.DecodeRune(b)
	if next, _ := utf8.DecodeRune(b[n:]); (dash == '-' || dash == '−') && (n == len(b) || endsToken(next) || next == dash || next == '0' || next == '1') {
		return n
	}
	return 0
}

// fillerLength returns the length of the filler that b starts with, or 0. In a
// word with lone dashes, or one that would end a bit short, "-1" is a dash and a 1.
func (t *textReader) fillerLength(b []byte) int {
	mark, dash := markLength(b), dashLength(b)
	lastBit := t.run > 0 && mark == dash+1 && len(t.digits) == t.Bits-1 && (mark == len(b) || isLineEnd(b[mark]))
	signed := t.run == 0 && !t.dashed && t.position() > 0 && dash < len(b) && b[dash]&^1 == '0' // a number such as -10
	if dash == 0 || signed || mark > 0 && !t.dashed && !lastBit || t.position() == 0 && !t.fillerIsDue() {
		return mark
	}
	t.dashed = true
	return dash
}

// position returns how many bits and fillers the word has so far.
func (t *textReader) position() int { return len(t.digits) + t.fillers }

// fillerIsDue reports whether the word may go on with a filler.
func (t *textReader) fillerIsDue() bool {
	return t.fillers < len(t.Fillers) && t.Fillers[t.fillers] == t.position()
}

// filler skips a filler of that length, if it stands where one belongs.
func (t *textReader) filler(length int) error {
	switch {
	case t.fillerIsDue():
		t.fillers++
		t.column += int64(utf8.RuneCount(t.window[:length]))
		t.window, t.run, t.afterRow = t.window[length:], 0, false
		return nil
	case t.afterRow:
		return t.endWord() // it belongs to the next word
	case t.fillers < len(t.Fillers) && t.Fillers[t.fillers] < t.position():
		return t.missingFiller()
	}
	return t.errorf("a filler at position %d of the %s, which is not shortened%s", t.position(), t.Noun, signsHint(t.window[:length]))
}

func (t *textReader) missingFiller() error {
	return t.errorf("position %d of the %s is shortened, but holds no filler; write -1 at all the shortened positions, or leave them all out",
		t.Fillers[t.fillers], t.Noun)
}

// endRow ends the word at a line end or a semicolon within brackets. If fillers
// may yet follow, that waits for what comes next.
func (t *textReader) endRow() error {
	if t.afterRow = len(t.digits) == t.Bits && t.fillerIsDue(); t.afterRow {
		return nil
	}
	return t.endWord()
}

// signsHint explains a token of 1 with a sign, since the two ways to map ±1 to bits are both in use.
func signsHint(token []byte) string {
	if digits := bytes.TrimLeft(token, "+-−"); len(digits) < len(token) && bytes.HasPrefix(digits, []byte("1")) {
		return "; if the bits are written as +1 and -1, write them as 0 and 1"
	}
	return ""
}
