package matrixio

import (
	"encoding/binary"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/ldpc/ldpc/schedule/tanner"
)

func TestSpecs(t *testing.T) {
	built := func(h *tanner.Graph, err error) string {
		if err != nil {
			t.Fatal(err)
		}
		return plain(h)
	}
	for spec, want := range map[string]string{
		"regular:n=96,dv=3,dc=6,seed=18446744073709551615": built(tanner.Regular(96, 3, 6, 1<<64-1)),
		"Regular: dc=6, N=96, dv=3":                        built(tanner.Regular(96, 3, 6, 1)),
		"peg:n=96,m=40,dv=3,seed=0":                        built(tanner.PEG(96, 40, 3, 0)),
		"ira:n=96,m=40,dv=3,seed=5":                        built(tanner.IRA(96, 40, 3, 5)),
		"staircase:k=96,m=40,n1=5,seed=9":                  built(tanner.Staircase(96, 40, 5, 9)),
		"storage:data=20,parity=8":                         built(tanner.Storage(20, 8)),
	} {
		if built(Open(spec)) != want {
			t.Errorf("%s gives another matrix than its function", spec)
		}
	}
	for _, c := range constructions {
		if _, err := Open(c.example); err != nil {
			t.Error(err)
		}
	}
	for spec, want := range map[string]string{
		"regluar:n=96,dv=3,dc=6":             "regular:n=8000,dv=3,dc=6,seed=1 or peg:",
		"regular":                            " or storage:data=",
		"regular:n=96,dv=3":                  "dc is missing; write it as regular:n=",
		"regular:n=96,dv=3,dc=6,m=48":        `no parameter "m"`,
		"regular:n=96,n=96,dv=3,dc=6":        "n is given twice",
		"regular:n=1e3,dv=3,dc=6":            `n is "1e3"`,
		"regular:n=-96,dv=3,dc=6":            `n is "-96"`,
		"regular:n=4294967392,dv=3,dc=6":     "limit",
		"regular:n=97,dv=3,dc=6":             "no multiple",
		"storage:data=20,parity=8,seed=1":    `no parameter "seed"`,
		"storage:data=2000000000,parity=100": "storage:",
	} {
		_, err := Open(spec)
		wantError(t, err, spec+": ", want)
	}
	for flag, option := range map[string]Option{"matrixio.Lift": Lift(2), "matrixio.Length": Length(2), "matrixio.Variable": Variable("H"), "matrixio.As": As("alist"), "matrixio.IndexBase": IndexBase(0), "matrixio.ScaleFrom": ScaleFrom(2)} {
		_, err := Open("regular:n=96,dv=3,dc=6", option)
		wantError(t, err, flag)
	}
}

func TestOpen(t *testing.T) {
	dir := t.TempDir()
	_, err := Open(filepath.Join(dir, "nosuch.alist"))
	if wantError(t, err, "nosuch.alist", "regular:", "peg:", "ira:", "storage:"); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("%v does not match fs.ErrNotExist", err)
	}
	_, err = Open(dir)
	wantError(t, err, dir)
	_, err = Open("a\x1b[2J\nb")
	wantError(t, err, `"a\x1b[2J\nb"`)

	f, err := os.Open(filepath.Join("testdata", "h", "octave_zip.gz"))
	if err != nil {
		t.Fatal(err)
	}
	defer f.Close()
	defer func(stdin *os.File) { os.Stdin = stdin }(os.Stdin)
	os.Stdin = f
	if h, err := Open("-", nil, Notes(nil), Lift(0), Length(0), As(""), Variable("")); err != nil || plain(h) != wantH {
		t.Errorf("standard input: %v", err)
	}
}

func TestReadErrorsComeThrough(t *testing.T) {
	broken := errors.New("bad disk")
	for _, repeats := range []int{1, 100} {
		r := io.MultiReader(strings.NewReader(strings.Repeat(denseH, repeats)), iotest.ErrReader(broken))
		if _, err := Read(r, "in"); !errors.Is(err, broken) {
			t.Errorf("got %v", err)
		}
	}
	_, err := Read(nil, "in")
	wantError(t, err, "nil")
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, io.ErrShortWrite }

func TestWrite(t *testing.T) {
	h, _, _ := readText("1 1 1\n0 1 0\n")
	for format, want := range map[string]string{
		"alist": "3 2\n2 3\n1 2 1\n3 1\n1 0\n1 2\n1 0\n1 2 3\n2 0 0\n",
		"mtx":   market + "coordinate integer general\n2 3 4\n1 1 1\n1 2 1\n1 3 1\n2 2 1\n",
		"dense": "1 1 1\n0 1 0\n",
		"pchk":  words(binary.LittleEndian, 0x5080, 2, 3, 1<<32-1, 1, 2, 3, 1<<32-2, 2, 0),
	} {
		if got := written(t, h, format); got != want {
			t.Errorf("%s is %q, want %q", format, got, want)
		}
		if got, err := FormatFor("a.b/H." + strings.ToUpper(format)); got != format {
			t.Errorf("the format for .%s is %q, %v", format, got, err)
		}
		if err := Write(fullDisk{}, h, format); !errors.Is(err, io.ErrShortWrite) {
			t.Errorf("%s on a full disk: %v", format, err)
		}
	}
	_, err := FormatFor("H.npz")
	wantError(t, err, "H.npz", ".alist, .dense, .mtx, .pchk, .txt")
	wantError(t, Write(io.Discard, h, "npz"), "alist, dense, mtx, pchk")
	wantError(t, Write(nil, h, "alist"), "writer")
	wantError(t, Write(io.Discard, nil, "alist"), "matrix")
	wantError(t, Write(io.Discard, new(tanner.Graph), "alist"), "matrix")

	// One full row among many empty ones: too large dense, and too large padded.
	const n = 1 << 15
	checks := make([][]int, n)
	for j := range n {
		checks[0] = append(checks[0], j)
	}
	h, _ = tanner.New(n, checks)
	wantError(t, Write(io.Discard, h, "dense"), "limit", "write alist")
	if text := written(t, h, "alist"); len(text) > 20*n {
		t.Errorf("the alist has %d bytes", len(text))
	} else {
		wantMatrix(t, text, plain(h))
	}
}

func TestReadPositions(t *testing.T) {
	want := []int{5, 1200, 0, 7}
	check := func(text string) {
		if got, err := ReadPositions(strings.NewReader(text), "in"); err != nil || !slices.Equal(got, want) {
			t.Fatalf("read %q as %v, %v", text, got, err)
		}
	}
	eachUntidy("5\n1200\n0\n7\n", check)
	eachUntidy("5 1200 0\n7\n", check)
	check("bits = np.array([5, 1200,\n 0, 7])")
	check("[5; 1200; 0; 7]")
	check(",0\n0,5\n1,1200\n2,0\n3,7\n")
	check(",position\n0,5\n1,1200\n2,0\n3,7\n")
	if got, _ := ReadPositions(strings.NewReader("10\n11\n"), ""); !slices.Equal(got, []int{10, 11}) {
		t.Errorf("positions that look like bits read as %v", got)
	}
	if got, _ := ReadPositions(strings.NewReader("0\n1 2\n"), ""); !slices.Equal(got, []int{0, 1, 2}) {
		t.Errorf("positions that look like a frame read as %v", got)
	}
	for text, want := range map[string]string{
		"[1] 5 7\n":              "follows a closing bracket",
		"":                       "empty",
		"1\n-2\n":                "line 2: position -2 is out of range",
		"16777216":               "out of range",
		"1\n2\n1\n":              "line 3: position 1 is repeated",
		"1\n2.5\n":               `line 2: "2.5" is not a whole number`,
		"0-9\n12\n":              "line 1",
		"NaN\n12\n":              "line 1",
		"5\n1,024\n":             "line 2: a comma may be a thousands separator",
		"0 5\n1 6\n2 7\n":        "row numbers",
		npyFile("|u1", "1,", ""): "not text",
	} {
		_, err := ReadPositions(strings.NewReader(text), "in")
		wantError(t, err, "in: ", want)
	}
}
