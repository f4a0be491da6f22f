package words

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/ldpc/ldpc/cmd/internal/terminal"
	"github.com/ldpc/ldpc/internal/text"
)

// A textReader reads a word per line, or per row of a bracketed array. It never
// holds more than a chunk of a line, so a line may be of any length.
type textReader struct {
	Source
	r       io.Reader
	buf     []byte
	window  []byte // read but not yet parsed
	readErr error  // what follows the window

	line, column int64 // of the window's first character, from 1
	afterCR      bool  // the last character was \r, so a \n now is the same line end
	inComment    bool
	depth        int64 // open brackets
	bracketLine  int64 // of the outermost one

	digits   []byte // of the word so far
	run      int    // digits since the last separator
	row      int    // len(digits) at the last semicolon
	complete bool   // digits holds a word that has ended
	fillers  int    // that were skipped in the word so far
	dashed   bool   // one of them was a lone dash
	afterRow bool   // the word has all its bits and its row has ended, but fillers may follow

	// Under Pad, a word that is too short is held back until it proves to be the last.
	short    []byte
	shortErr error // should it not

	started    bool    // a word has been read, so there can be no more titles
	firstTitle error   // what is wrong with the first title, should no word follow it
	titleLines []int64 // skipped as titles
}

// errStarved says that the next thing in the window needs more input to be understood.
var errStarved = errors.New("more input is needed")

func newTextReader(r io.Reader, source Source) *textReader {
	return &textReader{Source: source, r: r, line: 1, column: 1, digits: make([]byte, 0, source.Bits)}
}

func (t *textReader) Read(dst []byte) (count int, err error) {
	size := Size(t.Bits)
	for len(dst) >= size {
		if !t.cleanLine(dst) {
			err := t.step()
			if err == errStarved && count == 0 {
				t.refill()
				continue
			} else if err == errStarved {
				break
			} else if err != nil {
				return count, err
			}
			if !t.complete {
				continue
			}
			pack(dst, t.digits, '0')
			t.newWord()
		}
		if t.shortErr != nil {
			return count, t.shortErr
		}
		t.begin()
		dst = dst[size:]
		count++
	}
	return count, nil
}

func (t *textReader) newWord() {
	t.digits, t.row, t.complete, t.fillers, t.dashed, t.afterRow = t.digits[:0], 0, false, 0, false, false
}

func (t *textReader) refill() {
	if t.buf == nil {
		t.buf = make([]byte, chunk)
		if t.r, t.readErr = text.NewReader(t.r); t.readErr != nil {
			return
		}
	}
	kept := copy(t.buf, t.window)
	n, err := t.r.Read(t.buf[kept:])
	t.window, t.readErr = t.buf[:kept+n], err
}

// canGrow reports whether a refill could show more than the window does.
func (t *textReader) canGrow() bool { return t.readErr == nil && len(t.window) < chunk }

// skip moves past n bytes of ASCII.
func (t *textReader) skip(n int) {
	t.window = t.window[n:]
	t.column += int64(n)
}

// cleanLine is the fast path: it packs a line that holds a word and nothing else.
func (t *textReader) cleanLine(dst []byte) bool {
	if t.column > 1 || t.position() > 0 || t.inComment || len(t.window) <= t.Bits ||
		!isLineEnd(t.window[t.Bits]) || !pack(dst, t.window[:t.Bits], '0') {
		return false
	}
	t.skip(t.Bits)
	t.nextLine()
	return true
}

func isLineEnd(c byte) bool { return c == '\n' || c == '\r' }

func (t *textReader) nextLine() {
	t.afterCR = t.window[0] == '\r'
	t.window = t.window[1:]
	t.line, t.column, t.run, t.inComment = t.line+1, 1, 0, false
}

// step parses one thing from the window.
func (t *textReader) step() error {
	if len(t.window) == 0 {
		return t.endOfWindow()
	}
	c := t.window[0]
	if afterCR := t.afterCR && t.column == 1; afterCR && c == '\n' {
		t.window, t.afterCR = t.window[1:], false
		return nil
	}
	switch {
	case isLineEnd(c):
		// In brackets a row may run over several lines, as NumPy and JSON print it.
		var err error
		if t.depth == 0 {
			err = t.endWord()
		} else if len(t.digits) == t.Bits {
			err = t.endRow()
		}
		t.nextLine()
		return err
	case t.inComment:
		line, _ := t.restOfLine()
		t.skip(len(line))
		return nil
	case c == '0' || c == '1' || c == ' ' || c == ',' || c == '\t':
		return t.bitsAndSeparators()
	case bytes.IndexByte([]byte(punctuation), c) >= 0:
		return t.punctuation(c)
	}
	return t.token()
}

func (t *textReader) endOfWindow() error {
	switch {
	case t.readErr == nil:
		return errStarved
	case t.readErr != io.EOF:
		return t.readErr
	case t.depth > 0:
		return t.errorf("the input ends inside the bracket that opens on line %d", t.bracketLine)
	case t.position() > 0:
		return t.endWord()
	case t.shortErr != nil:
		t.notePadding(len(t.short))
		t.digits = append(append(t.digits, t.short...), bytes.Repeat([]byte{'0'}, t.Bits-len(t.short))...)
		t.complete, t.shortErr = true, nil
		return nil
	case !t.started && t.firstTitle != nil:
		return t.firstTitle
	}
	return io.EOF
}

// bitsAndSeparators parses a stretch of what most of any input consists of.
func (t *textReader) bitsAndSeparators() error {
	window, digits, have, run := t.window, t.digits[:t.Bits], len(t.digits), t.run
	n := 0
	for ; n < len(window); n++ {
		if c := window[n]; c&^1 == '0' && have < len(digits) {
			digits[have] = c
			have++
			run++
		} else if c == ' ' || c == ',' || c == '\t' || c == ';' && t.depth == 0 {
			run = 0
		} else if end := n + text.ZeroFraction(window[n:]); run == 1 && end > n && end-n < maxToken && end < len(window) && endsNumber(window[end]) {
			n = end - 1
		} else {
			break
		}
	}
	t.digits, t.run = digits[:have], run
	t.skip(n)
	if n == 0 {
		return t.tooLong()
	}
	return nil
}

const punctuation = `;"'[]{}()#%`

func (t *textReader) punctuation(c byte) (err error) {
	switch c {
	case '#':
		if err := t.spreadsheetError(); err != nil {
			return err
		}
		t.inComment = true
	case '%':
		t.inComment = true
	case ';':
		// In brackets it ends a MATLAB row, unless the rows are single bits.
		if t.depth > 0 && (len(t.digits) == t.Bits || len(t.digits) > t.row+1) {
			err = t.endRow()
		}
		t.row = len(t.digits)
	case '"', '\'':
		if t.depth > 0 && t.run > 1 { // a list of strings
			err = t.endWord()
		}
	case '[', '{', '(':
		if t.position() > 0 {
			return t.notABit(t.window[:1])
		}
		if t.depth++; t.depth == 1 {
			t.bracketLine = t.line
		}
	default:
		if t.depth == 0 {
			return t.errorf("%q closes no bracket", string(c))
		}
		t.depth--
		err = t.endWord()
	}
	t.run = 0
	t.skip(1)
	return err
}

// endWord ends the word so far, if there is one.
func (t *textReader) endWord() error {
	switch {
	case t.position() == 0:
	case len(t.digits) < t.Bits:
		err := t.errorf("a partial %s: it ends after %d of its %d bits%s", t.Noun, len(t.digits), t.Bits, t.columnsHint())
		if !t.Pad || t.shortErr != nil || t.fillers > 0 {
			return cmp.Or(t.shortErr, err)
		}
		t.short, t.shortErr = bytes.Clone(t.digits), fmt.Errorf("%w, and only the last can be padded", err)
		t.newWord()
	case t.fillers > 0 && t.fillers < len(t.Fillers):
		return t.missingFiller()
	default:
		t.complete = true
	}
	return nil
}

// restOfLine returns the window up to a line end, and whether that is all of the line.
func (t *textReader) restOfLine() (line []byte, whole bool) {
	if end := bytes.IndexAny(t.window, "\r\n"); end >= 0 {
		return t.window[:end], true
	}
	return t.window, t.readErr == io.EOF
}

func (t *textReader) tooLong() error {
	if t.afterRow {
		return t.endWord() // the bit belongs to the next word
	}
	has, advice := "more", ""
	if len(t.Fillers) > 0 {
		advice = "; shortened bits are left out, or written as -1"
	}
	if rest, whole := t.restOfLine(); !whole && t.depth == 0 && t.canGrow() {
		return errStarved
	} else if whole && t.depth == 0 && len(bytes.Trim(rest, "01 ,;\t")) == 0 {
		has = fmt.Sprint(t.Bits + bytes.Count(rest, []byte("0")) + bytes.Count(rest, []byte("1")))
	}
	return t.errorf("a %s has %s, and this one has %s%s", t.Noun, terminal.Count(t.Bits, "bit"), has, cmp.Or(t.columnsHint(), advice))
}

func (t *textReader) notABit(token []byte) error {
	hint := signsHint(token)
	if len(t.Fillers) == 0 && markLength(token)+dashLength(token) > 0 {
		hint = "; if it is a filler, name its column with --shorten" + hint
	}
	return t.errorf("%s is not a bit%s", text.Quote(token, maxQuoted), cmp.Or(hint, t.hint(t.window[:min(len(t.window), sampleSize)])))
}

// columnsHint explains a first line of the wrong length if the lines after it,
// as far as they have been read, are alike and as many as whole words have bits.
func (t *textReader) columnsHint() string {
	lines := bytes.FieldsFunc(t.window[len(bytes.SplitN(t.window, []byte("\n"), 2)[0]):], func(r rune) bool { return r == '\n' || r == '\r' })
	single := len(t.digits) == 1 && len(t.window) > 1<<10 // a bit to a line, of which the window need not hold all
	if single && len(lines) > 0 {
		lines = lines[:len(lines)-1]
	}
	unlike := func(line []byte) bool { return len(line) != len(lines[0]) }
	if t.started || len(lines) == 0 || !single && (len(lines)+1)%t.Bits != 0 || slices.ContainsFunc(lines, unlike) {
		return ""
	}
	return fmt.Sprintf("; if each %s is a column, as MATLAB keeps them, save the transpose, with a %[1]s on each line", t.Noun)
}

func (t *textReader) errorf(format string, args ...any) error {
	return fmt.Errorf("%s: line %d, column %d: %s", t.Name, t.line, t.column, fmt.Sprintf(format, args...))
}
