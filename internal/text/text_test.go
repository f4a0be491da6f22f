package text

import (
	"io"
	"slices"
	"strconv"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf16"
)

func TestEncodings(t *testing.T) {
	const want = "1 0 é 𝔽\n"
	utf16LE := func(s string) (out []byte) {
		for _, unit := range utf16.Encode([]rune(s)) {
			out = append(out, byte(unit), byte(unit>>8))
		}
		return out
	}
	var utf32LE []byte
	for _, r := range "\ufeff" + want {
		utf32LE = append(utf32LE, byte(r), byte(r>>8), byte(r>>16), 0)
	}
	swapped := func(data []byte, width int) []byte {
		data = slices.Clone(data)
		for unit := range slices.Chunk(data, width) {
			slices.Reverse(unit)
		}
		return data
	}
	for name, data := range map[string][]byte{
		"UTF-8":    []byte(want),
		"UTF-16LE": utf16LE("\ufeff" + want), "UTF-16LE, no mark": utf16LE(want),
		"UTF-16BE": swapped(utf16LE("\ufeff"+want), 2), "UTF-16BE, no mark": swapped(utf16LE(want), 2),
		"UTF-32LE": utf32LE, "UTF-32BE": swapped(utf32LE, 4),
	} {
		r, err := NewReader(iotest.OneByteReader(strings.NewReader(string(data))))
		if err != nil {
			t.Fatal(err)
		}
		if got, err := io.ReadAll(r); string(got) != want || err != nil || IsBinary(data) {
			t.Errorf("%s: read %q, %v", name, got, err)
		}
		if got, err := Decode(data); string(got) != want || err != nil {
			t.Errorf("%s: decoded %q, %v", name, got, err)
		}
	}
}

func TestDecode(t *testing.T) {
	const untidy, want = "\ufeff“1”\u00a0−1\r\n2\xa0–3\r\xfc\x1a", "\"1\" -1\n2 -3\n\xfc"
	if got, err := Decode([]byte(untidy)); string(got) != want || err != nil {
		t.Errorf("got %q, %v", got, err)
	}
	for data, want := range map[string]error{"\xff\xfe1\x00 ": ErrTruncated, "12\x00": ErrBinary, "1\x00\x00\x00\x01": ErrBinary} {
		if _, err := Decode([]byte(data)); err != want {
			t.Errorf("%q: got %v, want %v", data, err, want)
		}
	}
}

func TestFailedCell(t *testing.T) {
	for line, want := range map[string]struct {
		cell string
		more bool
	}{
		"#N/A,1": {"#N/A", true}, "#DIV/0! 1": {"#DIV/0!", true}, "#WERT!": {"#WERT!", false}, "#NV\n1": {"#NV", false},
		"# note": {}, "#NAME of the code": {}, "#NOTE! read this": {},
	} {
		if cell, more := FailedCell([]byte(line)); string(cell) != want.cell || more != want.more {
			t.Errorf("%q: got %q, %v", line, cell, more)
		}
	}
}

func TestLexer(t *testing.T) {
	for source, want := range map[string]string{
		"H='{-9'sd1,2u}; // c":          "H= { -1 2 {",
		"1,0;1,00e+00\n2+5 +5 - NaN":    "1 1 / 2 5 5 -1 NaN",
		"a /* 1\n2 */ 3 ... % 4\n%{\n5": "a / 3 / /",
		`{"u": "//#", "v": [0x1f, .5]}`: "{ u : //# v : [ ? ? [ {",
		"data x/ 1, & ! one\n & 2/":     "x = ( 1 / 2 (",
		"(/1/2 N/A/) vec![#N/A,1]":      "[ 1/2 N/A [ [ #N/A 1 [",
	} {
		var got []string
		for lx := (Lexer{Unread: []byte(source)}); lx.NextLine(); got = append(got, "/") {
			for token := lx.Next(); token.Kind != End; token = lx.Next() {
				switch {
				case token.Kind == Mark:
				case token.Kind == Open || token.Kind == Close:
					got = append(got, string(rune(token.Value)))
				case token.Kind == Number && token.Err != nil, string(token.Text) == "/":
					got = append(got, "?")
				case token.Kind == Word || token.Value == NoValue:
					got = append(got, string(token.Text))
				default:
					got = append(got, strconv.Itoa(token.Value))
				}
			}
		}
		if got := strings.Join(got[:len(got)-1], " "); got != want {
			t.Errorf("%q has the tokens %q, want %q", source, got, want)
		}
	}
}
