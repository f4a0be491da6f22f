package words

import (
	"bytes"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
)

// widen encodes text below U+10000 in units of the given number of bytes.
func widen(text string, width int, bigEndian bool) string {
	var out []byte
	for _, r := range text {
		unit := []byte{byte(r), byte(r >> 8), 0, 0}[:width]
		if bigEndian {
			slices.Reverse(unit)
		}
		out = append(out, unit...)
	}
	return string(out)
}

// spellings all hold the words 011010 and 100111.
var spellings = map[string]string{
	"no final newline":   "011010\n100111",
	"CRLF":               "011010\r\n100111\r\n",
	"CR":                 "011010\r100111\r",
	"DOS end of file":    "011010\r\n100111\r\n\x1a",
	"joined with BOMs":   "\ufeff011010\n\ufeff100111\n",
	"UTF-16LE":           widen("\ufeff011010\r\n100111\r\n", 2, false),
	"UTF-16BE":           widen("\ufeff011010\n100111\n", 2, true),
	"UTF-16LE, no BOM":   widen("011010\n100111\n", 2, false),
	"UTF-16BE, no BOM":   widen("011010\n100111\n", 2, true),
	"UTF-32LE":           widen("\ufeff011010\n100111\n", 4, false),
	"UTF-32BE":           widen("\ufeff011010\n100111\n", 4, true),
	"blanks":             "\n  0 1 1 0 1 0 \n\n\t1\t0\t0\t1\t1\t1\n \n",
	"groups":             "011\u00a0010\n100 111\n",
	"CSV":                "0,1,1,0,1,0\n,,,,,\n1, 0, 0, 1, 1, 1,\n",
	"semicolons":         "sep=;\n0;1;1;0;1;0\n1;0;0;1;1;1\n",
	"quoted":             `"0","1","1","0","1","0"` + "\n'100111'\n",
	"comments":           "# 111111\n011010 % 1\n// caf\xe9\n100111#",
	"Markdown":           "```\n011010\n100111\n```\n",
	"floats":             "0.0 1.0 1. 0. 1.00 0\n1.000000000000000000e+00,0.000e+00,0E+00,1,1,1.0",
	"truth values":       "False,True,True,False,True,False\nTRUE FALSE FALSE true true true",
	"MATLAB":             "m = [0 1 1 0 1 0; 1 0 0 1 1 1];\n",
	"MATLAB, by lines":   "m = [\n0 1 1 0 1 0\n1 0 0 1 1 1\n];\n",
	"MATLAB, columns":    "[0;1;1;0;1;0]\n[1;0;0;1;1;1]\n",
	"MATLAB, displayed":  "ans =\n\n   0   1   1   0   1   0\n   1   0   0   1   1   1\n\n",
	"JSON":               "[[0,1,1,0,1,0],[1,0,0,1,1,1]]",
	"JSON, strings":      `["011010", "100111"]`,
	"NumPy, wrapped":     "[[0. 1. 1. 0.\n  1. 0.]\n [1. 0. 0. 1.\n  1. 1.]]\n",
	"NumPy, repr":        "array([[0, 1, 1, 0, 1, 0],\n       [1, 0, 0, 1, 1, 1]], dtype=uint8)\n",
	"PyTorch":            "torch.tensor([[0, 1, 1, 0, 1, 0], [1, 0, 0, 1, 1, 1]])\n",
	"tuples":             "(0, 1, 1, 0, 1, 0)\n{1, 0, 0, 1, 1, 1}\n",
	"title":              "Messages for run 1\n\n011010\n100111\n",
	"title with a digit": "5G test vectors\n011010\n100111\n",
	"column names":       "b0,b1,b2,b3,b4,b5\n0,1,1,0,1,0\n1,0,0,1,1,1\n",
}

func TestTextAsToolsWriteIt(t *testing.T) {
	want := store(Packed, []string{"011010", "100111"})
	for name, text := range spellings {
		for how, deliver := range deliveries {
			if got, _, err := readAll(deliver(strings.NewReader(text)), Text, 6); err != nil || !bytes.Equal(got, want) {
				t.Errorf("%s, %s: got %08b, error %v", name, how, got, err)
			}
		}
	}
}

func TestATitleIsReported(t *testing.T) {
	_, notes, _ := readAll(strings.NewReader("\nMy messages\n011010\n"), Text, 6)
	if want := []string{"in: line 2: skipped as a title"}; !slices.Equal(notes, want) {
		t.Errorf("notes %q, want %q", notes, want)
	}
}

func TestTextFaults(t *testing.T) {
	for text, want := range map[string]string{
		"011010\n0110":                  "line 2, column 5: a partial message: it ends after 4 of its 6 bits",
		"011\n010\n":                    "line 1, column 4: a partial message: it ends after 3 of its 6 bits",
		"011010\r\n\r\n01101\r\n":       "line 3, column 6: a partial message",
		"011010100111\n":                "line 1, column 7: a message has 6 bits, and this one has 12",
		"0,1,,0,1,0\n":                  "line 1, column 11: a partial message",
		"01x010\n011010\n":              `line 1, column 3: "x" is not a bit`,
		"\ufeff01é010\n":                `line 1, column 3: "é" is not a bit`,
		"0\u00a01 2 0 1 0\n":            `line 1, column 5: "2" is not a bit`,
		"1 -1 1 1 -1 1\n":               `line 1, column 3: "-1" is not a bit`,
		"0 1 0.5 0 1 0\n":               `line 1, column 6: ".5" is not a bit`,
		"0 1 0.01 0 1\n":                `line 1, column 6: ".01" is not a bit`,
		"0 1 10.0 1 0\n":                `line 1, column 7: ".0" is not a bit`,
		"0 1 1.0e+01 1 0 1\n":           `line 1, column 6: ".0e+01" is not a bit`,
		"0 1 1e0 1 0 1\n":               `line 1, column 6: "e" is not a bit`,
		"01\x1b[2J\n":                   `line 1, column 3: "\x1b" is not a bit`,
		"[0 1 1; 0 1 0]":                "line 1, column 7: a partial message",
		"[[0,1,1],[0,1,0]]":             "line 1, column 8: a partial message",
		`["011","010"]`:                 "line 1, column 6: a partial message",
		"[[0,1,1,0,1,0],\n":             "line 2, column 1: the input ends inside the bracket that opens on line 1",
		"011010]\n":                     `line 1, column 7: "]" closes no bracket`,
		"[0 1 1 ... 0 1 0]":             `line 1, column 8: "..." is not a bit`,
		"n=100111\n":                    `line 1, column 1: "n=100111" is not a bit`,
		"011010\nThe end\n":             `line 2, column 1: "The" is not a bit`,
		"Only some prose\n":             `line 1, column 1: "Only" is not a bit`,
		"O11010\n011010\n":              `line 1, column 1: "O11010" is not a bit`,
		"xxxxxx\n011010\n":              `line 1, column 1: "xxxxxx" is not a bit`,
		"message 011010\n100111\n":      `line 1, column 1: "message" is not a bit`,
		"NA NA NA NA NA NA\n011010\n":   `line 1, column 1: "NA" is not a bit`,
		"Ture False True\n011010\n":     `line 1, column 1: "Ture" is not a bit`,
		"0,1,2,3,4,5\n0,1,1,0,1,0\n":    `line 1, column 5: "2" is not a bit`,
		"#DIV/0!,1,1,0,1,0\n":           `line 1, column 1: "#DIV/0!" is not a bit`,
		"011010\n#N/A 1 1 0 1 0\n":      `line 2, column 1: "#N/A" is not a bit`,
		"011010 True\n":                 "line 1, column 8: a message has 6 bits, and this one has more",
		strings.Repeat("z", 200) + "\n": `line 1, column 1: "zzzzzzzzzzzzzzzzzzzzzzzz…" is not a bit`,
	} {
		for how, deliver := range deliveries {
			if _, _, err := readAll(deliver(strings.NewReader(text)), Text, 6); err == nil || !strings.HasPrefix(err.Error(), "in: "+want) {
				t.Errorf("%q, %s: error %v, want %q", text, how, err, want)
			}
		}
	}
}

// endless yields one byte for ever, and counts how much was taken.
type endless struct {
	fill  byte
	taken int
}

func (e *endless) Read(p []byte) (int, error) {
	e.taken += copy(p, bytes.Repeat([]byte{e.fill}, len(p)))
	return len(p), nil
}

func TestAnEndlessLineIsRefusedAtOnce(t *testing.T) {
	for _, fill := range []byte{'1', 'a', 0, 0xff, '.'} {
		r := &endless{fill: fill}
		if _, _, err := readAll(r, Text, 100); err == nil || r.taken > 2*chunk {
			t.Errorf("%q: error %v after %d bytes", fill, err, r.taken)
		}
	}
}

func TestLinesMayBeLongerThanTheBuffer(t *testing.T) {
	text := "#" + strings.Repeat("x", chunk) + "\n01" + strings.Repeat(" ", chunk) + "1\n"
	if got, _, err := readAll(strings.NewReader(text), Text, 3); err != nil || !bytes.Equal(got, []byte{0b011_00000}) {
		t.Errorf("got %08b, error %v", got, err)
	}
}

// The result must not depend on where a pipe happens to cut the text. One byte
// at a time also keeps the reader off its fast paths.
func FuzzText(f *testing.F) {
	for _, text := range spellings {
		f.Add([]byte(text), uint8(5), false)
	}
	f.Add([]byte("[[0 NULL 1 1\n -1]; 0-111−1\n1]"), uint8(2), true)
	f.Add([]byte("0-11-\n0-11 -1\n"), uint8(2), true)
	f.Fuzz(func(t *testing.T, text []byte, size uint8, fillAndPad bool) {
		s := source(Text, int(size)+1, new([]string))
		if fillAndPad {
			s.Pad, s.Fillers = true, []int{s.Bits / 2, s.Bits + 1}
		}
		read := func(r io.Reader) ([]byte, string) {
			packed, err := readWith(r, s)
			if err == nil {
				return packed, ""
			}
			return packed, strings.SplitN(err.Error(), ":", 3)[1]
		}
		whole, wholeFault := read(bytes.NewReader(text))
		cut, cutFault := read(iotest.OneByteReader(bytes.NewReader(text)))
		if !bytes.Equal(whole, cut) || wholeFault != cutFault {
			t.Errorf("whole: %x, fault at%s; byte by byte: %x, fault at%s", whole, wholeFault, cut, cutFault)
		}
	})
}

func TestDashesAreFillers(t *testing.T) {
	for _, c := range []struct {
		text    string
		fillers []int
		want    []string
	}{
		{"00101---\n01100---\n", []int{5, 6, 7}, []string{"00101", "01100"}},
		{"0 0 1 - - 1 1\n001--11\n001−−10\n001-1-1 11\n", []int{3, 4}, []string{"00111", "00111", "00110", "00111"}},
		{"0010-1\n0010-1 0\n", []int{4}, []string{"00101", "00100"}},
		{"-0-1011\n", []int{0, 2}, []string{"01011"}},
	} {
		for how, deliver := range deliveries {
			s := source(Text, 5, new([]string))
			s.Fillers = c.fillers
			if got, err := readWith(deliver(strings.NewReader(c.text)), s); err != nil || !bytes.Equal(got, store(Packed, c.want)) {
				t.Errorf("%q, %s: got %08b, error %v", c.text, how, got, err)
			}
		}
	}
}

func TestOtherWaysToKeepWordsAreNamed(t *testing.T) {
	const columns, signs = "is a column", "+1 and -1"
	for text, want := range map[string]string{
		"0\n1\n1\n0\n1\n1\n0\n1\n":         columns,
		strings.Repeat("0,1,1\r\n", 8):     columns,
		strings.Repeat("0110100110\n", 8):  columns,
		"1 -1 1 1 -1 1 1 1\n":              signs,
		"+1 +1 -1 +1 -1 +1 +1 +1\n":        signs,
		"01101---\n":                       "--shorten",
		"0\n1\n1\n":                        "1 of its 8 bits\n",
		"01101001\n0\n1\n1\n0\n1\n1\n0\n1": "1 of its 8 bits\n",
	} {
		if _, _, err := readAll(strings.NewReader(text), Text, 8); !strings.Contains(fmt.Sprintln(err), want) {
			t.Errorf("%q: error %v, want %q", text, err, want)
		}
	}
}
