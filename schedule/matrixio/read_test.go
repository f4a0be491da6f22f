package matrixio

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/ldpc/ldpc/schedule/matrixio/internal/request"
	"github.com/ldpc/ldpc/schedule/tanner"
)

// The matrices of testdata/make.py, as plain prints them: H, and P lifted by 3.
const (
	wantH = "6 4\n0 1 3\n1 2 4\n0 4 5\n2 3\n"
	wantP = "12 6\n2 6 10\n0 7 11\n1 8 9\n0 4 11\n1 5 9\n2 3 10\n"

	denseH   = "1 1 0 1 0 0\n0 1 1 0 1 0\n1 0 0 0 1 1\n0 0 1 1 0 0\n"
	weightsH = "2 3\n2 2 2 2 2 1\n3 3 3 2\n"
	columnsH = "1 3\n1 2\n2 4\n1 4\n2 3\n3\n"
	rowsH    = "1 2 4\n2 3 5\n1 5 6\n3 4\n"
	alistH   = "6 4\n" + weightsH + columnsH + rowsH
	baseP    = "2 -1 0 1\n0 1 -1 2\n"
	qcP      = "4 2 3\n" + baseP
	dvbTable = "0 719 400\n1 500\n"
	market   = "%%MatrixMarket matrix "
	octave   = "# name: H\n# type: "
)

// flagName names options as the commands do, which keeps the tests' messages short.
func flagName(function, argument string) string {
	flag := map[string]string{
		"As": "--matrix-format", "IndexBase": "--index-base", "Length": "--length", "Lift": "--lift",
		"ReadPositions": "--message-at", "ScaleFrom": "--scale-from", "Transpose": "--transpose", "Variable": "--variable",
	}[function]
	return strings.TrimSpace(flag + " " + argument)
}

func readText(text string, opts ...Option) (h *tanner.Graph, notes string, err error) {
	opts = append(opts[:len(opts):len(opts)], Notes(func(note string) { notes += note + "\n" }), OptionNames(flagName))
	h, err = Read(strings.NewReader(text), "in", opts...)
	return h, notes, err
}

func wantMatrix(t testing.TB, text, want string, opts ...Option) (notes string) {
	t.Helper()
	h, notes, err := readText(text, opts...)
	if err != nil {
		t.Fatalf("%v\nin %s", err, request.Quote(text))
	}
	if got := plain(h); got != want {
		t.Fatalf("read %s as %q, want %q", request.Quote(text), got, want)
	}
	return notes
}

// samples returns the files in a folder of testdata, by name.
func samples(t testing.TB, folder string) map[string]string {
	entries, err := os.ReadDir(filepath.Join("testdata", folder))
	if err != nil || len(entries) == 0 {
		t.Fatalf("no samples in %s: %v", folder, err)
	}
	files := map[string]string{}
	for _, e := range entries {
		files[e.Name()] = string(readFile(t, "testdata", folder, e.Name()))
	}
	return files
}

func TestFilesOfOtherPrograms(t *testing.T) {
	for name, text := range samples(t, "h") {
		t.Run(name, func(t *testing.T) { wantMatrix(t, text, wantH) })
	}
	for name, text := range samples(t, "base") {
		t.Run(name, func(t *testing.T) {
			wantMatrix(t, text, wantP, Lift(3))
			_, _, err := readText(text)
			wantError(t, err, "--lift")
		})
	}
	const several = "choose one with --variable"
	causes := map[string]string{
		"complex.mat": "is complex", "dia.npz": "tocsr", "gf3.npz": "non-binary", "half.npy": "0.5",
		"octave.bin": "save -text", "pickled.npy": "save_npz", "repeated.npz": "row 0, column 1 is repeated",
		"two.mat": several, "two.npz": several, "two.txt": several,
		"v4.mat": "-v7", "vector.npy": "1-dimensional",
	}
	bad := samples(t, "bad")
	for name, cause := range causes {
		_, _, err := readText(bad[name])
		wantError(t, err, cause)
	}
	for name, variable := range map[string]string{"two.mat": "H", "two.npz": "Hx", "two.txt": "M"} {
		wantMatrix(t, bad[name], wantH, Variable(variable))
		_, _, err := readText(bad[name], Variable("nosuch"))
		wantError(t, err, `no variable "nosuch"`, `"`+variable+`" (4×6)`)
	}
}

// dialects must read as want, with a note that has the given words or else none.
var dialects = []struct {
	name, text, want, note string
	option                 Option
}{
	{name: "alist", text: alistH, want: wantH},
	{name: "alist padded and unsorted", text: "6 4 2\n" + weightsH + "3 1\n1 2\n4 2\n1 4\n2 3\n3 0\n4 2 1\n2 3 5\n1 5 6\n3 4 0", want: wantH},
	{name: "alist wrapped", text: "6 4\n2 3\n2 2 2\n2 2 1\n3 3\n3 2\n" + columnsH + "1 2\n4\n2 3 5\n1 5 6\n3 4\n", want: wantH},
	{name: "alist with wrong maxima", text: "6 4\n1 9\n2 2 2 2 2 1\n3 3 3 2\n" + columnsH + rowsH, want: wantH},
	{name: "alist without rows", text: "6 4\n" + weightsH + columnsH, want: wantH, note: "row lists are missing"},
	{name: "alist from 0", text: "3 2\n2 2\n1 2 1\n2 2\n0 -1\n0 1\n1 -1\n0 1\n1 2\n", want: "3 2\n0 1\n1 2\n", note: "counts from 0"},
	{name: "alist with values", text: "3 2 2\n2 2\n1 2 1\n2 2\n1 1 0 0\n1 1 2 1\n2 1 0 0\n1 1 2 1\n2 1 3 1\n", want: "3 2\n0 1\n1 2\n"},
	{name: "alist with empty lists", text: "3 2\n1 1\n0 1 0\n0 1\n\n2\n0\n0\n2\n", want: "3 2\n\n1\n"},
	{name: "alist of two columns", text: "2 2\n2 2\n2 2\n2 2\n1 2\n1 2\n1 2\n1 2\n", want: "2 2\n0 1\n0 1\n"},
	{name: "alist transposed", text: "4 6\n3 2\n3 3 3 2\n2 2 2 2 2 1\n" + rowsH + columnsH, want: wantH, option: Transpose()},
	{name: "tall", text: "1 1\n1 0\n0 1\n", want: "2 3\n0 1\n0\n1\n", note: "may be transposed; if so, try --transpose"},
	{name: "made tall", text: "1 1 0\n", want: "1 3\n0\n0\n\n", note: "without --transpose", option: Transpose()},

	{name: "packed", text: "H:\n110100\n011010\n100011\n001100\n", want: wantH},
	{name: "size line", text: "4 6\n" + denseH, want: wantH, note: "header"},
	{name: "size line, n first", text: "6 4\n" + denseH, want: wantH, note: "header"},
	{name: "MATLAB on a line", text: "H = [1 1 0 1 0 0; 0 1 1 0 1 0; 1 0 0 0 1 1; 0 0 1 1 0 0];", want: wantH},
	{name: "MATLAB with commas", text: "[1,0;1,0]", want: "2 2\n0\n0\n"},
	{name: "MATLAB script", text: "%{\n1 1 1 1 1 1\n%}\nH = sparse([ ...\n\t1 1 0 ...\n1 0 0 % first\n0 1 1 0 1 0;...\n1 0 0 0 1 1\n0 0 1 1 0 0]);", want: wantH},
	{name: "rows by semicolons", text: "1,1,0;0,1,1", want: "3 2\n0 1\n1 2\n"},
	{name: "Python", text: "import numpy as np\nH = np.array([[1,1,0,1,0,0],[0,1,1,0,1,0],\n [1,0,0,0,1,1],[0,0,1,1,0,0],], dtype=np.uint8)", want: wantH},
	{name: "tuples", text: "((1, 1, 0), (0, 1, 1))", want: "3 2\n0 1\n1 2\n"},
	{name: "C", text: "/* 1 1 1\n0 0 0 */\nconst int H[2][3] = {\n {1, 1, /* x */ 0}, // a\n {0, 1, 1}\n};", want: "3 2\n0 1\n1 2\n"},
	{name: "Sage", text: "[1 1|0]\n[0 1|1]\n", want: "3 2\n0 1\n1 2\n"},
	{name: "Markdown", text: "```text\n" + denseH + "```\n", want: wantH},
	{name: "R", text: `"","V1","V2","V3"` + "\n\"1\",1,1,0\n\"2\",0,1,1\n", want: "3 2\n0 1\n1 2\n", note: "row numbers"},
	{name: "index that could be bits", text: ",a,b,c\n0,1,1,0\n1,0,1,1\n", want: "3 2\n0 1\n1 2\n", note: "row numbers"},
	{name: "bits that could be an index", text: "a,b,c,d\n0,1,1,0\n1,0,1,1\n", want: "4 2\n1 2\n0 2 3\n"},
	{name: "offset in a sheet", text: ",,,,\n,1,1,0,\n,0,1,1,\n", want: "3 2\n0 1\n1 2\n", note: "empty in every row"},
	{name: "decimal commas", text: "1,0\t1,0\t0,0\n0,0\t1,0\t1,000000e+00\n", want: "3 2\n0 1\n1 2\n"},
	{name: "comments like Octave's", text: "# name: mine\n# type: regular\n" + denseH, want: wantH},
	{name: "comment like a banner", text: "% MatrixMarket was the source\n" + denseH, want: wantH},

	{name: "base", text: baseP, want: wantP, option: Lift(3)},
	{name: "base from a PDF", text: "2 − 0 1\n0 1 –1 2\n", want: wantP, option: Lift(3)},
	{name: "base with uneven tabs", text: "\t\t2\t-1\t0\t\t1\n\t\t0\t\t1\t-1\t\t2\n", want: wantP, option: Lift(3)},
	{name: "base with tabs that may be empty cells", text: "2\t-1\t\t0\t1\n0\t\t1\t-1\t2\n", want: wantP, note: "empty cells", option: Lift(3)},
	{name: "base with two kinds of zero block", text: "2 -1 0 1\n0 1 -9 2\n", want: wantP, note: "more than one way", option: Lift(3)},
	{name: "base to reduce", text: "5 -1 3 1\n0 7 -1 2\n", want: wantP, note: "modulo", option: Lift(3)},
	{name: "base of bits", text: "0 1\n", want: "4 2\n0 3\n1 2\n", note: "read as a shift", option: Lift(2)},
	{name: "base that counts", text: "0 1 2\n", want: "9 3\n0 4 8\n1 5 6\n2 3 7\n", note: "counts up", option: Lift(3)},
	{name: "base of two columns", text: "2 1\n0 2\n", want: "6 6\n2 4\n0 5\n1 3\n0 5\n1 3\n2 4\n", note: "lists of indexes", option: Lift(3)},
	{name: "qc", text: qcP, want: wantP},
	{name: "qc with its own lift", text: qcP, want: wantP, option: Lift(3)},
	{name: "qc punctured", text: qcP + "\n1 0 1 1\n", want: wantP, note: "line 5 punctures 3 of the 12 columns (blocks [1]"},
	{name: "qc of two columns", text: "2 1 2\n1 -1\n", want: "4 2\n1\n0\n"},

	{name: "mtx symmetric", text: market + "coordinate pattern symmetric\n3 3 2\n1 1\n3 2\n", want: "3 3\n0\n2\n1\n"},
	{name: "mtx symmetric array", text: market + "array real symmetric\n3 3\n1\n0\n0\n0\n1\n0\n", want: "3 3\n0\n2\n1\n"},
	{name: "mtx with a stored zero", text: "%%matrixmarket MATRIX Coordinate Integer General\n1 2 2\n1 1 0\n1 2 1\n", want: "2 1\n1\n"},
	{name: "mtx without a banner", text: "1 2 1\n1 2 1\n", want: "2 1\n1\n", option: As("mtx")},
	{name: "Octave struct", text: "# name: code\n# type: scalar struct\n# ndims: 2\n 1 1\n# length: 1\n" + octave + "matrix\n# rows: 4\n# columns: 6\n" + denseH, want: wantH, note: `"code.H"`},
}

func TestDialects(t *testing.T) {
	for _, c := range dialects {
		t.Run(c.name, func(t *testing.T) {
			if notes := wantMatrix(t, c.text, c.want, c.option); !strings.Contains(notes, c.note) || c.note == "" && notes != "" {
				t.Errorf("the notes are %q, want %q", notes, c.note)
			}
		})
	}
}

func TestPunctured(t *testing.T) {
	for text, want := range map[string][]int{qcP + "1 0 1 0\n": {3, 4, 5, 9, 10, 11}, qcP + "1 1 1 1\n": {}, qcP: nil} {
		var got []int
		notes := wantMatrix(t, text, wantP, Punctured(func(columns []int) { got = columns }))
		if !slices.Equal(got, want) || (got == nil) != (want == nil) || notes != "" {
			t.Errorf("%q punctures %v, with the notes %q", text, got, notes)
		}
	}
	_, _, err := readText(qcP+"1 0 1 1\n", Transpose(), Punctured(func([]int) { t.Error("a failed read reported columns") }))
	wantError(t, err, "puncturing line")
}

func TestDVB(t *testing.T) {
	h, notes, err := readText(dvbTable, Length(1440), As("dvb"))
	if err != nil || notes != "" || h.Bits() != 1440 || h.Checks() != 720 {
		t.Fatalf("notes %q, error %v", notes, err)
	}
	for column, want := range map[int][]int32{ // q = 2
		0: {0, 400, 719}, 1: {1, 2, 402}, 359: {398, 717, 718}, 360: {1, 500}, 719: {498, 719},
		720: {0, 1}, 1438: {718, 719}, 1439: {719},
	} {
		if got := h.Bit(column); !slices.Equal(got, want) {
			t.Errorf("column %d is %v, want %v", column, got, want)
		}
	}
	if _, notes, _ := readText("0,719,400\n1,,500\n", Length(1440)); !strings.Contains(notes, "line 2 has an empty cell") {
		t.Errorf("the notes for a missing address are %q", notes)
	}
	if _, notes, _ := readText(dvbTable, Length(16200)); !strings.Contains(notes, "the length may be wrong") {
		t.Errorf("the notes for a wrong length are %q", notes)
	}
}

// refusals must fail with an error that has the given words.
var refusals = []struct {
	text, want string
	option     Option
}{
	{"", "empty", nil},
	{"# nothing\n", "empty", nil},
	{"<html>\n<b>Not Found</b>\n", `is not a row`, nil},
	{"\x00\x00\x00\x00", "neither text", nil},
	{"MATLAB 7.3 MAT-file\x00", "v7.3 (HDF5) file, which is not supported; save it again with", nil},
	{"\xff\xfe1\x00 ", "middle of a character", nil},
	{"1 0 1\n0 \x1b[31m 1\n", `line 2: "\x1b" is not a number`, nil},

	{baseP, "line 1: this is a base matrix; give its lifting size with --lift", nil},
	{"3 1 4 1\n5 9 2 6\n", "--lift", nil},
	{dvbTable, "it reads as a DVB address table with --length, or as the columns of each row with --matrix-format rows, or", nil},
	{dvbTable, "line 1: this looks like a DVB address table; give its codeword length with --length", As("dvb")},
	{"0 719 400\n1 500 3\n", "--length", nil},
	{dvbTable, "needs a multiple of 360 above 720", Length(1000)},
	{dvbTable, "line 1: address 719 is out of range", Length(1080)},
	{"0 719 400\n1 500 0 0\n", "line 2: address 0 is repeated", Length(1440)},
	{",0,1,2\n0,1,1,\n1,0,1,\n2,1,0,\n", "line 1: the header does not line up", nil},
	{"0 1 2 3\n" + baseP, "line 1: the first row counts up", Lift(3)},
	{"0 2 -1\n1 0 1\n2 -1 0\n", "the first column counts up", Lift(3)},

	{alistH, "an alist file, and --lift is only for base matrices", Lift(3)},
	{alistH, "--length is only for", Length(360)},
	{denseH, "--length is only for", Length(3600)},
	{baseP, "--length is only for", Length(3600)},
	{dvbTable, "does not apply to the file as it stands, which reads as a DVB", Lift(3)},
	{denseH, `no variable "H"`, Variable("H")},
	{market + "coordinate pattern general\n1 1 0\n", "--variable is only for", Variable("H")},
	{qcP, "lifting size 3, but --lift is 4", Lift(4)},
	{market + "coordinate integer general\n1 1 1\n1 1 1\n", "stored sparse", Lift(3)},
	{baseP, "--lift is -1", Lift(-1)},
	{dvbTable, "--length is -1", Length(-1)},
	{denseH, "the formats are alist, atsc, base, columns, dense, dvb, mat, mtx, npy, npz, octave, pairs, pchk, qc, rows, sets", As("csv")},
	{denseH, "does not start as a .npy file does", As("npy")},
	{denseH, "line 1: an alist starts with", As("alist")},
	{"3 0\n0 0\n0 0 0\n", "no rows", Transpose()},

	{"6 4 4\n" + weightsH + columnsH + rowsH, "line 1: this is the alist of a non-binary code over GF(4)", nil},
	{"3 1\n1 3\n1 1 1\n3\n1 2\n1 3\n1 1\n", "line 5: column 1 lists twice as many", nil},
	{"5 4\n" + weightsH + columnsH + rowsH, "line 3: there are 6 column weights, but the header says 5", nil},
	{strings.Replace(alistH, "\n2 4\n", "\n2 5\n", 1), "line 7: row 5, column 3 is out of range", nil},
	{strings.Replace(alistH, "\n2 4\n", "\n2 2\n", 1), "line 7: row 2, column 3 is repeated", nil},
	{strings.Replace(alistH, "\n2 4\n", "\n2\n", 1), "line 7: column 3 lists 1 entries, but its weight is 2", nil},
	{strings.Replace(alistH, "1 5 6", "1 4 6", 1), "line 13: the halves of the alist disagree: row 3 lists column 4", nil},
	{strings.Replace(alistH, "1 5 6", "1 5 7", 1), "line 13: column 7 is out of the range", nil},
	{strings.Replace(alistH, "1 5 6", "1 5 5", 1), "line 13: row 3 repeats column 5", nil},
	{"6 4\n" + weightsH + strings.Replace(columnsH, "2 4", "2 1", 1), "disagree: row 1 has weight 3, but 4 columns", nil},
	{strings.TrimSuffix(alistH, "3 4\n"), "line 13: the file ends after 3 of the alist's 4 row lists", nil},
	{alistH + "1 2\n", "line 15: more numbers follow", nil},
	{qcP + "1 2 1 1\n", "line 4: only a puncturing line", nil},
	{"4 3 3\n" + baseP, "ends after 2 of its 3 rows", nil},
	{market + "coordinate pattern general\n2 2 2\n1 1\n1 1\n", "line 4: row 1, column 1 is repeated", nil},
	{market + "coordinate pattern general\n2 2 1\n0 1\n", "line 3: row 0, column 1 is out of range", nil},
	{market + "coordinate pattern general\n2 2 1\n1 1\n2 2\n", "line 4: there are more entries", nil},
	{market + "coordinate integer general\n% Field: GF(3)\n1 1 1\n1 1 1\n", "GF(3)", nil},
	{market + "coordinate integer skew-symmetric\n2 2 1\n2 1 1\n", "general or symmetric", nil},
	{market + "array integer general\n2 2\n1 1\n0 1\n", "line 3: an array has one entry to a line", nil},
	{octave + "sparse matrix\n# rows: 2\n# columns: 2\n1 1 1\n", "size is missing", nil},

	// Each of these would otherwise lose or move entries unseen.
	{"1 1 O 1 0 0\n" + denseH, `line 1: "O" is not a number`, nil},
	{"1 l 0\n0 1 1\n", "line 1: \"1 l 0\" could be a title or a mistyped row", nil},
	{"1 1 0 first of the rows\n0 1 1\n", "could be a title", nil},
	{"11O100\n011010\n", "could be a title", nil},
	{"#REF!,1,0\n0,1,1\n", `line 1: "#REF!" is not a number`, nil},
	{"1,1,#N/A\n0,1,#N/A\n", `line 1: "#N/A" is not a number`, nil},
	{"1/2 0/1\n0 1\n", `line 1: "1/2" is not a number`, Lift(3)},
	{"2,(1),0\n0,1,(1)\n", "line 1: a number in parentheses", Lift(3)},
	{"1,1,,\n,1,1,\n,,1,1\n", "empty cells", nil},
	{"2\t\t0\n\t1\t2\n", "empty cells", Lift(3)},
	{"1 0.5\n", `"0.5" is not a whole number`, nil},
	{"1,0;0,5\n", "decimal mark", nil},
	{"1,008 504\n", "thousands separator", nil},
	{"1 0 1\n0 2 1\n", "line 2: row 2, column 2 holds 2", nil},
	{"1 0 1\n0 1 1\n1 1", "line 3: the row has 2 entries, but line 1 has 3", nil},
	{"5 6\n" + denseH, "the size is given as 5 by 6, but 4 rows", nil},
	{"[[1 0 ... 0 1]\n [0 1 ... 1 0]]", `"..." is not a number`, nil},
	{"1 0 1 ...\n0 1 1 ...\n", "left out", nil},
	{"[[1 0 1]\n [0 1 1]\n", "never closed", nil},
	{"H = [1 0 1; 0 1 1]'", "after the closing bracket may change", nil},
	{"[[1 0 1]\n [0 1 1]]\n[[1 1 1]]", `"table@2" (1×3, line 3)`, nil},
	{"[[1 0] [0 1]; [1 1] [0 1]]", "side by side", nil},
}

func TestRefusals(t *testing.T) {
	for _, c := range refusals {
		t.Run(c.want, func(t *testing.T) {
			_, notes, err := readText(c.text, c.option)
			wantError(t, err, "in: ", c.want)
			if notes != "" {
				t.Errorf("a failed read gave the notes %q", notes)
			}
		})
	}
}

func TestTooManyOctaveVariables(t *testing.T) {
	_, _, err := readText(octave + "matrix\n" + strings.Repeat("#name:\n", request.MaxVariables))
	wantError(t, err, "more than 65536 variables")
}

func TestAsKeepsNumbering(t *testing.T) {
	wantMatrix(t, "0 1 2\n-1 0 -1\n", "3 2\n0 1 2\n1\n", Lift(1), As("base"))
}
