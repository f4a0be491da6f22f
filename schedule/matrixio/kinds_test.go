package matrixio

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/ldpc/ldpc/schedule/matrixio/internal/build"
	"github.com/ldpc/ldpc/schedule/matrixio/internal/request"
)

// flagOptions turns the flags of a command into options. A later flag replaces an earlier.
func flagOptions(t testing.TB, flags string) (options []Option) {
	for fields := strings.Fields(flags); len(fields) > 0; fields = fields[1:] {
		if fields[0] == "--transpose" {
			options = append(options, Transpose())
			continue
		}
		number, _ := strconv.Atoi(fields[1])
		option := map[string]Option{
			"--lift": Lift(number), "--length": Length(number), "--scale-from": ScaleFrom(number), "--index-base": IndexBase(number),
			"--matrix-format": As(fields[1]), "--variable": Variable(fields[1]),
		}[fields[0]]
		if option == nil {
			t.Fatalf("there is no flag %s", fields[0])
		}
		options, fields = append(options, option), fields[1:]
	}
	return options
}

// testdata/kinds has a small file for each way in which projects publish their
// matrices, and as NAME.plain.txt the matrix that it means.
func TestKindsOfPublishedFiles(t *testing.T) {
	files := samples(t, "kinds")
	for _, line := range strings.Split(strings.TrimSpace(files["INDEX.tsv"]), "\n")[1:] {
		fields := strings.Split(line, "\t")
		name, flags, want, words := fields[0], fields[1], fields[2], strings.Trim(fields[3], "-")
		t.Run(name, func(t *testing.T) {
			h, notes, err := readText(files[name], flagOptions(t, flags)...)
			switch {
			case want == "refuse":
				wantError(t, err, words)
			case err != nil || !strings.Contains(notes, words):
				t.Errorf("error %v and notes %q, want a note with %q", err, notes, words)
			case want == "read" && plain(h) != files[strings.TrimSuffix(name, filepath.Ext(name))+".plain.txt"]:
				t.Errorf("read as %s", request.Quote(plain(h)))
			}
		})
	}
}

const (
	sumsP     = "2&1 -1 0\n0 1&2 1\n"
	wantSums  = "9 6\n1 2 6\n0 2 7\n0 1 8\n0 4 5 7\n1 3 5 8\n2 3 4 6\n"
	wantBits  = "3 2\n0 1\n1 2\n"
	listsH    = "0 1 3\n1 2 4\n0 4 5\n2 3\n"
	pairsBits = "0 0\n0 1\n1 1\n1 2\n"
	// P as 3GPP would list it, with its shifts in set 1.
	setsP = "0 0 9 5 9 9 9 9 9 9\n0 2 9 3 9 9 9 9 9 9\n0 3 9 1 9 9 9 9 9 9\n1 0 9 0 9 9 9 9 9 9\n1 1 9 7 9 9 9 9 9 9\n1 3 9 2 9 9 9 9 9 9\n"

	octaveBits  = "\n# type: matrix\n# rows: 2\n# columns: 3\n1 1 0\n0 1 1\n"
	octaveOther = "\n# type: matrix\n# rows: 2\n# columns: 2\n1 1\n0 1\n"
	octaveCell  = "\n# type: cell\n# rows: 1\n# columns: 2\n# name: <cell-element>" + octaveOther + "# name: <cell-element>" + octaveBits
	octaveTree  = "# name: a\n# type: scalar struct\n# ndims: 2\n 1 1\n# length: 2\n# name: b\n# type: struct\n# ndims: 2\n 1 2\n# length: 1\n# name: H" + octaveCell +
		"# name: H" + octaveOther + "# name: c" + octaveCell + "# name: G" + octaveBits
)

// readings must give want, or if that is empty an error. Either way the notes
// or the error must have the words, and without words there must be no note.
var readings = []struct{ text, flags, want, words string }{
	// Program text.
	{"int H[2][3] =\n{\n1,1,0,0,\n1,1 };", "", wantBits, ""},
	{"#define N 3\nconst int M = 2;\nint H[M][N] = {1,1,0,0,1,1};", "", wantBits, ""},
	{"int H[][3] = {1,1,\n0,0,1,1};", "", wantBits, ""},
	{"int H[M][N] = {1,1,0,\n0,1,1};", "", wantBits, "one flat list"},
	{"H = [1,1,0,\n0,1,1]", "", wantBits, "one flat list"},
	{"std::array<std::array<int, 3>, 2> H = {{ {{1,1,0}}, {{0,1,1}} }};", "", wantBits, ""},
	{"const H: [[u8; 3]; 2] = [[1,1,0], [0,1,1]];", "", wantBits, ""},
	{"H = matrix(GF(2), [[1,1,0], [0,1,1]])", "", wantBits, ""},
	{"H = np.array(\n  [[1,1,0],\n   [0,1,1]],\n  dtype=int)", "", wantBits, ""},
	{"H = np.array([[1,1,0], [0,1,1]]) // 2", "", wantBits, "skipped as a comment"},
	{"int H[][3] = {\n#if A\n{1,1,0},\n#else\n{0,1,1},\n#endif\n};", "", wantBits, "line 2 was skipped as a comment"},
	{"H += [[1,1,0], [0,1,1]]", "", "", `"H +=" may change`},
	{"H = ~[1 1 0; 0 1 1];", "", "", `"H = ~" may change`},
	{"H(1:2, :) = [1 1 0; 0 1 1]", "", wantBits, "only a part"},
	{"const H: [[u8; 3]; 3] = [[1,1,0], [0,1,1]];", "", "", "declared as 3 by 3"},
	{"int H[2][4] = {{1,1,0}, {0,1,1}};", "", "", "declared as 2 by 4"},
	{"int H[3][3]\n  = {{1,1,0}, {0,1,1}};", "", "", "declared as 3 by 3"},
	{"int H[2*6] = {1,1,0,0,\n1,1,0,0,\n1,1,0,1};", "", "", "declared as 2 by 6"},
	{"int H[M][N] = {1,1,0,0,1,1};", "", "", "does not show where its rows end"},
	{"int P[2][2][2] = {{{1,2},{0}}, {{0,1},{1,2}}};", "--lift 3", "", "declared as 2 by 2 by 2"},
	{"H = np.transpose(\n[[1,1,0], [0,1,1]])", "", "", `"transpose" may change`},
	{"H = sparse(fliplr( ...\n[1 1 0; 0 1 1]));", "", "", `"fliplr" may change`},
	{"H = 1 - ...\n[1 1 0; 0 1 1];", "", "", `"H = 1 -" may change`},
	{"H = sparse([1 1 1], [1 1 1], [1 0 1]);", "", "", "has no table"},
	{"H = [1 1 0] - 1", "--lift 3", "", "follows a closing bracket"},
	{"H = logical([2 0 1; 0 1 2]);", "--lift 3", "", "would change the shifts"},
	{"H = [[1 0; 0 1], [1 1; 0 1]];", "", "", "side by side"},
	{"H = [[1 0], [0 1]; [1 1], [0 1]];", "", "", "side by side"},
	{"[1 1 1]\n[[1 1 0]\n [0 1 1]]", "", "", "several variables or tables"},
	{"[[1,1,0], [], [0,1,1]]", "", "", "the row has 1 entries"},
	{"[[[1,1],[0,1]], [[1,0],[0,1]]]", "", "", "base matrix"},
	{"{1,1,0]", "", "", "never opened"},

	// Names, rules, empty cells and second tables.
	{"row,c0,c1,c2\n0,1,1,0\n1,0,1,1\n", "", wantBits, "row numbers"},
	{"V1 V2 V3\n1 1 1 0\n2 0 1 1\n", "", wantBits, "row numbers"},
	{",a,b,c,d\n10,2,-1,0,1\n20,0,1,-1,2\n", "--lift 3", wantP, "row numbers"},
	{"| a | b | c |\n|---|---|---|\n| 1 | 1 | 0 |\n| 0 | 1 | 1 |\n", "", wantBits, "rule of dashes"},
	{"1 1 0\n-----\n0 1 1\n", "", wantBits, "rule of dashes"},
	{"c0,c2,c1\n1,1,0\n0,1,1\n", "", wantBits, "not in order"},
	{"u,c1,c2\n1,1,0\n0,1,1\n", "", wantBits, "unlike the others"},
	{"left,right\n1,1,0\n0,1,1\n", "", wantBits, "2 names for 3"},
	{"1\t\t1\t0\n0\t\t1\t1\n", "", wantBits, "empty in every row"},
	{"1,1,0,\n0,1,1,\n", "", wantBits, "empty in every row"},
	{"1 1 0 1 0 0\n0 1 1 0 1 0\n\n1 0 0 0 1 1\n0 0 1 1 0 0\n", "", wantH, "from line 4 on are set apart"},
	{"1 1, 0\n0 1, 1\n", "", wantBits, "mixes separators"},
	{"3,,-1,0\n,1,-1,0\n", "--lift 5", "", "empty cells"},
	{"first row: 1 1 0\nwords\n0 1 1\n", "", "", "mistyped row"},
	{"0 0 1 2\n0 2 -1 0\n1 0 1 -1\n", "--lift 3", "", "row and column count up"},
	{"1 NaN 0\n0 1 1\n", "--matrix-format dense", "", "row 1, column 2 holds NaN"},

	// Shifts.
	{sumsP, "--lift 3", wantSums, ""},
	{"2+1, NaN, 0\n0, 1 + 2, 1\n", "--lift 3", wantSums, ""},
	{"[[[2,1],[],[0]], [[0],[1,2],[1]]]", "--lift 3", wantSums, "innermost list"},
	{"P = [[(2,1), -1, 0],\n [0, (1,2), 1]]", "--lift 3", wantSums, "innermost list"},
	{"P = {[2 1], [], 0; 0, [1 2], 1};", "--lift 3", wantSums, "innermost list"},
	{"\"2, 1\",-1,0\n0,\"1, 2\",1\n", "--lift 3", wantSums, "mixes separators"},
	{"2 1\t0 2\n0 1\t1 2\n", "--lift 3", "", "may hold several shifts"},
	{"[2,1], [0,2]\n[0,1], [1,2]\n", "--lift 3", "", "rows or cells"},
	{"2 & 0 & 1\n0 & 1 & 2\n", "--lift 3", "", "joins the whole row"},
	{"1&4 0\n0 -1\n", "--lift 3", "", "shift 1 twice"},
	{"2 255 0 1\n255 1 255 2\n", "--lift 3", "", "seems to stand for a zero block"},
	{"x 2 x 0\n0 1 -1 2\n", "--lift 3", "", "mistyped row"},
	{"1& ,0\n0,-1\n", "--lift 3", "", "& or + may only"},
	{"Z = 4\n" + baseP, "--lift 3", wantP, `line 1 says "Z = 4"`},
	{"Z = 3\n" + baseP, "--lift 3", wantP, ""},
	{"3 -  1 5 0\n-  1 4 1 0\n", "--lift 7", "", "one entry or two"},
	{"2 4 3\n" + baseP, "--lift 3", wantP, "header"},
	{"3 4 2\n" + baseP, "", "", "--lift 3"},
	{"3 4 2\n" + baseP, "--lift 4", "", "header gives lifting size 3"},
	{"5 -1 1 2\n0 3 -1 4\n", "--lift 3 --scale-from 6", wantP, ""},
	{"4 2 6\n5 -1 1 2\n0 3 -1 4\n", "--lift 3 --scale-from 6", wantP, ""},
	{"6 -1 1 2\n0 3 -1 4\n", "--lift 3 --scale-from 6", "", "holds the shift 6"},
	{baseP, "--scale-from 96", "", "give it with --lift"},
	{"1 -1 0\n-1 1 1\n", "--lift 3", "9 6\n1 6\n2 7\n0 8\n4 7\n5 8\n3 6\n", "no entry is above 1"},
	{setsP, "--lift 3", wantP, "set 1"},
	{"i j 0 1 2 3 4 5 6 7\n" + setsP, "--lift 3", wantP, "set 1"},
	{"0 1 2 3 4 5 6 7 8 9\n" + setsP, "--lift 3", wantP, "header"},
	{strings.ReplaceAll(setsP, "\n0 ", "\nNaN "), "--lift 3", wantP, "set 1"},
	{"1 0\n", "--lift 3 --transpose", "3 6\n2\n0\n1\n0\n1\n2\n", "turns each shift"},
	{setsP, "", "", "--lift"},
	{setsP, "--lift 17", "", "17 is in none of them"},
	{setsP, "--lift 768", "", "768 is in none of them"},
	{setsP, "--lift 3 --scale-from 96", "", "not scaled"},
	{setsP + "1 3 9 2 9 9 9 9 9\n", "--lift 3", "", "a line must hold"},
	{setsP + setsP + setsP, "--lift 3", "", "listed twice"},
	{"1 1 2\n1 3 0\n1 4 1\n2 1 0\n2 2 1\n2 4 2\n", "--lift 3 --index-base 1", wantP, "the shift of one block"},
	{"1 1 2\n1 3 0\n1 4 1\n2 1 0\n2 2 1\n2 4 2\n", "--lift 3", "", "from 0 or from 1"},

	// Lists.
	{listsH, "--matrix-format rows", wantH, "counting from 0"},
	{"6 4\n" + listsH, "--matrix-format rows", wantH, "header"},
	{"3 0 1 3\n3 1 2 4\n3 0 4 5\n2 2 3\n", "--matrix-format rows", wantH, "count of the others"},
	{",0,1,2\n0,0,1,3\n1,1,2,4\n2,0,4,5\n3,2,3,\n", "--matrix-format rows", wantH, "header"},
	{"1 2 4\n2 3 5\n1 5 6\n3 4 0\n", "--matrix-format rows --index-base 1", wantH, "counting from 1"},
	{"1 2 4\n2 3 5\n1 5 6\n3 4 0\n", "--matrix-format rows", "", "from 0 or from 1"},
	{"1 2 4 0\n2 3 5 0\n1 5 6 0\n3 4 0\n", "--matrix-format rows --index-base 1", wantH, "counting from 1"},
	{columnsH, "--matrix-format columns --index-base 1", wantH, "rows of each column"},
	{rowsH, "", "", "--matrix-format rows and --index-base"},
	{listsH, "--matrix-format rows --index-base 1", "", "do not count from 1"},
	{listsH, "--matrix-format rows --index-base 2", "", "must be 0 or 1"},
	{listsH, "--matrix-format rows --length 5", "", "has 6 columns"},
	{"[[0, 2], [], [1]]", "--matrix-format rows --length 4", "4 3\n0 2\n\n1\n", "1 of the rows and 1 of the columns are empty"},
	{pairsBits, "--matrix-format pairs", wantBits, "counting from 0"},
	{"2 3 4\n1 1 1\n1 2 1\n2 2 1\n2 3 1\n", "--matrix-format pairs --index-base 1", wantBits, "header"},
	{"col,row\n" + strings.ReplaceAll(pairsBits, " ", ","), "--matrix-format pairs", wantBits, `names "col" first`},
	{pairsBits + "1 1\n", "--matrix-format pairs", "", "line 5: row 1, column 1 is repeated"},
	{denseH, "--index-base 0", "", "--index-base is only for"},
	{"3 10 400 500\n3 20 600 700\n3 30 650\n", "--length 1800", "", "line 3: the rows seem to start with their number"},

	// Formats that state their size.
	{"6 4 " + weightsH + columnsH + rowsH, "", wantH, ""},
	{"4 1 1 4\n1 1 1 1\n4\n1\n1\n1\n1\n1 2 3 4\n", "", "4 1\n0 1 2 3\n", ""},
	{alistH + "# positions\n2\n0 5\n", "", wantH, "2 message positions, which are not used unless the same file is given to --message-at"},
	{alistH + "2\n0 6\n", "", "", "more numbers follow"},
	{alistH + "3\n0 5\n", "", "", "more numbers follow"},
	{market + "coordinate real general\n1 2 1\n1 2 1.0D+00\n", "", "2 1\n1\n", ""},
	{octave + "matrix\n# rows: 2\n# columns: 4\n2 NaN 0 1\n0 1 NaN 2\n", "--lift 3", wantP, ""},
	{octaveTree, "--variable a.b(2).H", wantBits, ""},
	{octaveTree, "--variable c{2}", wantBits, ""},
	{octaveTree, "--variable G", wantBits, "generator"},
	{octaveTree, "--variable a.H", "2 2\n0 1\n1\n", ""},
	{octaveTree, "--variable H", "", `no variable "H"`},
	{octaveTree, "--variable c", "", `its members: "c{1}" (2×2), "c{2}" (2×3)`},
	{octaveTree, "", "", "several variables"},
	{octaveTree[:strings.Index(octaveTree, "# name: H"+octaveOther)], "", "", "has 1 of its 2 members"},
}

func wantReading(t *testing.T, text, flags, want, words string) {
	if want == "" {
		_, _, err := readText(text, flagOptions(t, flags)...)
		wantError(t, err, words)
	} else if notes := wantMatrix(t, text, want, flagOptions(t, flags)...); !strings.Contains(notes, words) || words == "" && notes != "" {
		t.Errorf("the notes for %q are %q, want %q", text, notes, words)
	}
}

func TestReadings(t *testing.T) {
	for i, c := range readings {
		t.Run(fmt.Sprint(i), func(t *testing.T) { wantReading(t, c.text, c.flags, c.want, c.words) })
	}
}

func TestEveryLiftingSizeHasItsSet(t *testing.T) {
	want := map[int]int{}
	for set, z := range []int{2, 3, 5, 7, 9, 11, 13, 15} {
		for ; z <= 384; z *= 2 {
			want[z] = set + 1
		}
	}
	for z := -1; z < 1000; z++ {
		if got := build.LiftingSet(z); got != want[z]-1 {
			t.Errorf("%d is in set %d, want %d", z, got, want[z]-1)
		}
	}
}

func TestArraysOfShifts(t *testing.T) {
	var table []byte
	for _, field := range strings.Fields(setsP) {
		table = append(table, field[0]-'0')
	}
	wantMatrix(t, npyFile("|u1", "6, 10", string(table)), wantP, Lift(3))
	const nan, one = "\x00\x00\xc0\x7f", "\x00\x00\x80\x3f"
	wantMatrix(t, npyFile("<f4", "1, 2", nan+one), "4 2\n3\n2\n", Lift(2))
}

func TestMatMembers(t *testing.T) {
	array := func(class, rows, columns uint32, values string) string {
		return matElement(matMatrix, matInts(class, 0)+matInts(rows, columns)+matElement(1, "")+values)
	}
	bits, other := array(matDoubleClass, 2, 3, matElement(2, "\x01\x00\x01\x01\x00\x01")), array(matDoubleClass, 2, 2, matElement(2, "\x01\x00\x01\x01"))
	fields := matInts(4) + matElement(1, "x\x00\x00\x00c\x00\x00\x00")
	cell := array(matCellClass, 1, 3, other+matElement(matMatrix, "")+bits)
	for _, compress := range []bool{false, true} {
		file := matFile(compress, matStructClass, 1, 2, fields+other+cell+bits+other)
		wantMatrix(t, file, wantBits, Variable("H(1).c{3}"))
		wantMatrix(t, file, wantBits, Variable("H(2).x"))
		_, _, err := readText(file)
		wantError(t, err, `"H(1).x" (2×2), "H(1).c{1}" (2×2), "H(1).c{3}" (2×3), "H(2).x" (2×3), "H(2).c" (2×2)`)
	}
}

func TestPositionsAfterAnAlist(t *testing.T) {
	if got, err := ReadPositions(strings.NewReader(alistH+"2\n5 0\n"), "in"); err != nil || !slices.Equal(got, []int{5, 0}) {
		t.Errorf("read %v, %v", got, err)
	}
	_, err := ReadPositions(strings.NewReader(alistH), "in")
	wantError(t, err, "no message positions")
}

func TestTheLibraryNamesNoFlag(t *testing.T) {
	for _, c := range slices.Concat(readings, sources) {
		said := ""
		_, err := Read(strings.NewReader(c.text), "in", append(flagOptions(t, c.flags), Notes(func(note string) { said += note }))...)
		if said += fmt.Sprint(err); strings.Contains(said, " --") {
			t.Errorf("%q names a flag", said)
		}
	}
}

func TestAdmitComesBeforeTheMemory(t *testing.T) {
	full := errors.New("no room")
	admit := Admit(func(s Size) error {
		if s.Bytes > 1<<20 {
			return full
		}
		return nil
	})
	read := func(text string, option Option) func() error {
		return func() error { _, _, err := readText(text, option, admit); return err }
	}
	for i, try := range []func() error{
		read(market+"coordinate pattern general\n16777216 16777216 1\n1 1\n", nil),
		read(baseP, Lift(1<<22)),
		read(dvbTable, Length(360<<15)),
		read("0 16777215\n", As("rows")),
		read(gzipped(strings.Repeat(denseH, 1<<16)), nil),
		read(strings.Repeat(denseH, 1<<13), nil),
		func() error { _, err := Open("regular:n=16000000,dv=3,dc=6", admit); return err },
	} {
		var err error
		if taken := allocated(func() { err = try() }); !errors.Is(err, full) || taken > 4<<20 {
			t.Errorf("case %d took %d bytes to say %v", i, taken, err)
		}
	}
}

func TestConstructionsReportProgress(t *testing.T) {
	for _, spec := range []string{"peg:n=1200,m=600,dv=3", "regular:n=4000,dv=3,dc=6", "ira:n=4000,m=2000,dv=3"} {
		last, calls := 0, 0
		h, err := Open(spec, Progress(func(done, total int) {
			if done < last || done > total {
				t.Errorf("%s: %d of %d after %d", spec, done, total, last)
			}
			last, calls = done, calls+1
		}))
		if silent, _ := Open(spec); err != nil || calls < 3 || last == 0 || plain(h) != plain(silent) {
			t.Errorf("%s: %d reports, error %v", spec, calls, err)
		}
	}
}
