package matrixio

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
)

const (
	matlabCases = "function H = code(rate)\n%{\nH = [1 1 1; 1 1 1];\n%}\nswitch rate\n  case '1/2'\n    H = ...\n      [...\n      1 0 1 ;\n      1 1 1 ;\n      ];\n" +
		"  case '2/3' % it's [the second\n    H = [1 1 0; 0 1 1];\nend\nfprintf('%d (rows\\n', size(H', 1));\nend\n"
	cStack     = "const int8_t P[2][2][4] = {\n {{0, 0, -1, 1}, {1, -1, 2, 0}},\n {{2, -1, 0, 1}, {0, 1, -1, 2}},\n};\n"
	cStructs   = "static const struct code codes[] = {\n {\"a\", 3, {{1, 0, 1}, {1, 1, 1}}},\n {\"b\", 3, {{1, 1, 0}, {0, 1, 1}}},\n};\n"
	pythonDict = "CODES = {\n 648: {'1/2': np.array([[1, 0, 1],\n [1, 1, 1]]),\n '2/3': np.array([[1, 1, 0],\n [0, 1, 1]], np.uint8)},\n}\n"
)

// sources are readings of program text, which holds more than the matrix.
var sources = []struct{ text, flags, want, words string }{
	// One table among other things.
	{"#include <a.h>\nenum { M = 2, N = 3 };\nint f(int x) { return x % 2; }\nstatic const uint8_t H[M][N] PROGMEM = {{1u, 1u, 0u}, {0u, 1u, 1u}};\nint g(int *a) { return a[0] + f(1, 2); }\n", "", wantBits, "passed over"},
	{"int main() {\n  std::vector<std::vector<int>> H {{1, 1, 0},\n {0, 1, 1}};\n}\n", "--variable H", wantBits, "passed over"},
	{"struct code c = {.z = 3, .shifts = {{2, -1, 0, 1}, {0, 1, -1, 2}}};", "--lift 3 --variable shifts", wantP, "passed over"},
	{"def h():\n    \"\"\"Returns H (2, 3).\"\"\"\n    return np.array([[1, 1, 0],\n        [0, 1, 1]]).astype(int)\n", "", wantBits, "passed over"},
	{"self.H: np.ndarray = np.array([[1, 1, 0], [0, 1, 1]], dtype=\"uint8\")\nprint(1)", "--variable self.H", wantBits, "passed over"},
	{"H = '''\n1 1 0\n0 1 1\n'''\n", "", wantBits, "passed over"},
	{"let h = vec![vec![1, 1, 0], vec![0, 1, 1]];", "", wantBits, ""},
	{"pub const H: &[&[u8]] = &[&[1, 1, 0], &[0, 1, 1]];", "--variable H", wantBits, ""},
	{"#=\nH = [1 1; 1 1]\n=#\nconst H = Bool[1 1 0; 0 1 1]\n", "", wantBits, ""},
	{"H = Matrix{Int}([1 1 0; 0 1 1])", "", wantBits, ""},
	{"module m #(parameter W = 8) (input [W-1:0] a);\nlocalparam logic signed [8:0] P [0:1][0:3] = '{'{9'd2, -9'sd1, 9'd0, 9'd1}, '{9'd0, 9'd1, -9'sd1, 9'd2}};\nendmodule\n", "--lift 3 --variable P", wantP, "passed over"},
	{"constant P : table := ( -- the shifts\n (2, -1, 0, 1), -- row 0\n (0, 1, -1, 2));\nend package;", "--lift 3 --variable P", wantP, "passed over"},
	{"integer, parameter :: h(6) = (/ 1, 1, 0, & ! first\n & 0, 1, 1 /)\n", "--variable h", wantBits, "one flat list"},
	{`{"url":"http://a/#b","name":"[[3,1],[2,2]]","shape":[2,3],"H":[[1,1,0],[0,1,1]]}`, "", wantBits, `"H" (2×3, line 1)`},
	{"H = [1 1 0; 0 1 1];\nx = [1 0 1];\nsnr = [0.5 1; 1.5 2];\n", "", wantBits, "passed over"},
	{"H = [1 1 0]\n    [0 1 1]\n", "", wantBits, ""},
	{"1 1 0\n0 1 1\nEnd of the table\n", "", wantBits, "passed over"},
	{"H = [1 1 0; 0 1 1];\nn = 3;\nH(1, 2) = 0;\n", "", wantBits, "line 3 assigns to the same variable"},

	{"f = glob('a/*.txt')\nprint(\"see b/*\")\nH = [[1, 1, 0], [0, 1, 1]]\n", "", wantBits, "passed over"},
	{"int H[2][3] __attribute__((aligned(32))) = {{1, 1, 0}, {0, 1, 1}};", "--variable H", wantBits, ""},
	{"H::Matrix{Int} = @SMatrix [1 1 0; 0 1 1]", "--variable H", wantBits, ""},
	{"#define H { \\\n {1, 1, 0}, \\\n {0, 1, 1} \\\n}\n", "--variable H", wantBits, ""},
	{"MatrixXi H(2, 3);\nH << 1, 1, 0,\n     0, 1, 1;\ncout << 1;\n", "--variable H", wantBits, "one flat list"},
	{"      DATA H /\n     1  1, 1, 0,\n     2  0, 1, 1/\n", "--variable H", wantBits, "one flat list"},
	{"data H / &\n     1, 1, 0, &\n     0, 1, 1/\n", "--variable H", wantBits, "one flat list"},
	{"H = np.matrix('1 1 0; 0 1 1')", "", wantBits, ""},
	{"constant H : t := (\n('1', '1', '0'), --0\n-- ('1', '1', '1'),\n('0', '1', '1'));", "", wantBits, ""},
	{"{\"n\": 4, \"H\": [\n\"1100\",\n\"0111\"]}", "", "4 2\n0 1\n1 2 3\n", "one flat list"},
	{"H = torch.tensor([[1, 1, 0], [0, 1, 1]], dtype=torch.long, device=gpu).to('cpu')", "", wantBits, ""},
	{"export const H = Object.freeze([[1, 1, 0], [0, 1, 1]] as const);", "", wantBits, ""},
	{"\"\"\"\n>>> f()\narray([1, 0, 1])\n\n\"\"\"\nH = [[1, 1, 0], [0, 1, 1]]\n", "", wantBits, "passed over"},
	{"P = [1 1 0; 0 1 1];\nH = [P eye(2)];\n", "", wantBits, "line 2 makes H from this table"},
	{"H = [[1, 1, 0], [0, 1, 1]]\nif flip: H = f(H)\n", "", wantBits, "line 2 assigns to the same variable"},
	{"localparam bit [1:0][2:0] H = '{'{1, 1, 0}, '{0, 1, 1}};", "", wantBits, "counts down"},
	{"{\n\"z\": 6,\n\"P\": [[2, -1, 0, 1], [0, 1, -1, 2]]}", "--lift 3", wantP, "but the lifting size is 3"},

	// Code before the table gets a note, but not its declaration, an import or a title.
	{"n = 3;\nH = [1 1 0; 0 1 1];\n", "", wantBits, "passed over"},
	{"np = other; H = np.array([[1, 1, 0], [0, 1, 1]])", "", wantBits, "passed over"},
	{"patch(np)\nH = np.array([[1, 1, 0], [0, 1, 1]])", "", wantBits, "passed over"},
	{"if short:\n  H = [[1, 1, 0], [0, 1, 1]]", "", wantBits, "passed over"},
	{"import numpy as np\nH = \\\n np.array(\n[[1, 1, 0], [0, 1, 1]])", "", wantBits, ""},
	{"extern int H[2][3];\nint H[2][3] =\n{{1, 1, 0}, {0, 1, 1}};", "", wantBits, ""},
	{"n = 3\nrate = third\n1 1 0\n0 1 1\n", "", wantBits, ""},

	// A leading zero, where it matters whether it means octal.
	{"int P[2][4] = {{2, -1, 0, 1},\n{0, 010u, -1, 2}};", "--lift 3", wantP, "line 2 was read as decimal"},
	{"{2, -1, 0, 010},\n{0, 1, -1, 2},\n", "--lift 3", wantP, "octal"},
	{"int P[2][4] = {{002, -01, 000, 001}, {000, 001, -01, 002}};", "--lift 3", wantP, ""},

	// Python's // and % look like comments.
	{"k = n // 2; H = [[1, 1, 0],\n [0, 1, 1]]\n", "", "", `line 1: "// 2; H = [[1, 1, 0]," was skipped as a comment`},
	{"k = f(n) % 2; H = [\n[1, 1, 0],\n[0, 1, 1],\n]\n", "", "", "skipped as a comment"},
	{"k = n // 2; H = [[1, 1, 0], [0, 1, 1]]\n", "", "", "skipped as a comment"},
	{"H = [[1, 1, 0],\n [0, 1, 2 // 2]]\n", "", "", `line 2: "// 2]]" was skipped as a comment`},

	// Several tables.
	{matlabCases, "", "", `"H@1" (2×3, line 8), "H@2" (2×3, line 13); choose one with --variable`},
	{matlabCases, "--variable H", "", `"H@1" (2×3, line 8), "H@2"`},
	{matlabCases, "--variable H@2", wantBits, "passed over"},
	{cStack, "--lift 3", "", `"P@1" (2×4, line 2), "P@2" (2×4, line 3)`},
	{cStack, "--lift 3 --variable P@2", wantP, "passed over"},
	{cStructs, "--variable codes@2", wantBits, "passed over"},
	{pythonDict, "--variable CODES.648.2/3", wantBits, "passed over"},
	{"H = {[1 0 1; 1 1 1], [1 1 0; 0 1 1]};", "--variable H@2", wantBits, "passed over"},
	{"H{1} = [1 0 1; 1 1 1];\nH{2} = [1 1 0; 0 1 1];\n", "--variable H{2}", wantBits, "passed over"},
	{"Rate 1/3\n1 0 1\n1 1 1\nThe other rate\n1 1 0\n0 1 1\n", "--variable table@2", wantBits, "passed over"},
	{"H = [[1, 0, X], [0, 1, 1]]\nG = [[1, 1, 1], [0, 0, 1]]\n", "", "", "several variables or tables"},
	{"int a[2][2] = {{1, 0}, {0, 1}};\nint h[] = {1, 1, 0, 0, 1, 1};\n", "", "", "several variables or tables"},
	{"1 0 1\nsome more words\n1 1 0\n0 1 1\n", "", "", "several variables or tables"},
	{"H(1:2, :) = [1 1 0; 0 1 1];\nH(3, :) = [1 0 1];\n", "", "", "several variables or tables"},

	// What is not read is named for what it is.
	{"H = [A, [1 1 0; 0 1 1]];", "", "", "only one item of a larger value"},
	{"H = lift(27, [1 1 0; 0 1 1]);", "", "", "only one item of a larger value"},
	{"H = np.array([[1, 1, 0], [0, 1, 1]]).T", "", "", `".T" after the closing bracket may change`},
	{"H = [1 1 0; 0 1 1] ...\n - 1;", "", "", `"- 1;" after the closing bracket may change`},
	{"H = A * [1 1 0; 0 1 1];", "", "", `"H = A *" may change`},
	{"H = 1 - \\\n  np.array([[1, 1, 0], [0, 1, 1]])", "", "", `"H = 1 -" may change`},
	{"H = A *\n  [1 1 0; 0 1 1]", "", "", `"H = A *" may change`},
	{"H = flip ? A :\n  [[1, 1, 0], [0, 1, 1]];", "", "", "may change"},
	{"H = [[1, 1, 0], [0, 1, 1]] \\\n  + more", "", "", `"+ more" after the closing bracket`},
	{"H = [[1, 1, 0], [0, 1, 1]]\n  .map(flip);", "", "", `".map(flip);" after the closing bracket`},
	{"P = np.array([[2, -1, 0, 1], [0, 1, -1, 2]], dtype=bool)", "--lift 3", "", "would change the shifts"},
	{"int H[2][6] = {\n[0] = {1, 1, 0, 1, 0, 0},\n[1] = {0, 1, 1, 0, 1, 0}};", "", "", "no table of several rows"},
	{"h = reshape((/ 1, 0, 1, &\n 1, 0, 1 /), (/ 2, 3 /))", "", "", `"reshape" may change`},
	{"H <- matrix(c(1, 1, 0,\n 0, 1, 1), nrow = 2)", "", "", "may change"},
	{"int P[2][4] = {{NO_CNCT, 2, 0, 1}, {0, 1, NO_CNCT, 2}};", "--lift 3", "", `"NO_CNCT" is not a number`},
	{"int P[2][4] = {{X, X, X, 1}, {X, 1, X, X}};", "--lift 3", "", `"X" is not a number`},
	{"assign h = {7'b1101000,\n 7'b0110100};", "", "", "binary notation"},
	{"H:\n  - [1, 1, 0]\n  - [0, 1, 1]\n", "", "", "have a program write it out"},
	{"H:\n- - 1\n  - 0\n- - 0\n  - 1\n", "", "", "YAML"},
	{"int masks[2] = {0x3,\n0x6};\nint n = 3;\n", "", "", "hexadecimal"},
	{"[[1 1 0], [0 1 1:]]\n[1 1 1]\n", "", "", "no table"},
	{"x = [1 0 1];\nH = build(x);\n", "", "", "no table"},
	{"1 1 0\n0 1 1\nx 1 x\n", "", "", `line 3: "x" is not a number`},
	{"[[1, 1, 0], [0, 1, 1], 5]", "", "", "beside the inner lists"},
	{"[1, 1, 0],\n[0, 1, 1]\n]\n", "", "", "never opened"},

	// Shifts that count from 1, and what else looks like a base matrix.
	{"3 0 1 2\n1 2 0 3\n", "--lift 3 --index-base 1 --matrix-format base", wantP, ""},
	{"3 -1 1 2\n1 2 -1 3\n", "--lift 3 --index-base 1", wantP, ""},
	{market + "coordinate integer general\n2 4 6\n1 1 3\n1 3 1\n1 4 2\n2 1 1\n2 2 2\n2 4 3\n", "--lift 3 --index-base 1", wantP, ""},
	{baseP, "--lift 3 --index-base 0", wantP, ""},
	{"0 1\n2 1\n0 2\n1 0\n", "--lift 3", "", "the 2 shifts of one block"},
	{"0 1\n1 0\n0 1\n", "--lift 2 --matrix-format base", "4 6\n0 3\n1 2\n1 2\n0 3\n0 3\n1 2\n", "the 2 shifts of one block"},
	{"302 -1 0 1\n0 1 -1 2\n", "--lift 3", wantP, "3 needs that of set 1, whose shifts are below 384"},
	{"1 NaN 0\n0 1 1\n", "", "", "row 1, column 2 holds NaN"},
}

func TestSources(t *testing.T) {
	for i, c := range sources {
		t.Run(fmt.Sprint(i), func(t *testing.T) { wantReading(t, c.text, c.flags, c.want, c.words) })
	}
}

// Whatever statements stand round a table, its name finds it, and without its
// name it is read with a note or not at all.
func TestCodeRoundATable(t *testing.T) {
	statements := []string{
		"x = a(1, 2) % b;", "int f(int a[3]) {", "}", "for (i = 0; i < n; i++)", "disp('it''s [');", `s = "a ] b // c";`, "end", "y = [4 5 6];", "z = A';",
		"if n == 648:", "/* {1, 2},\n{3, 4} */", "other = [[1, 2], [3, 4]]", "case 3: k = 5; break;", "#define N 24", "w = {'a': [1, 2], 'b': 3}", "f(1,\n2,\n3);", "",
	}
	rng := rand.New(rand.NewPCG(26, 1))
	some := func() (text string) {
		for range rng.IntN(6) {
			text += pick(rng, statements...) + "\n"
		}
		return text
	}
	for range rounds(1000) {
		s, _ := randomBits(rng)
		rows := strings.TrimSpace(lines(cells(s.dense(), 0), ", "))
		table := pick(rng,
			"H = ["+rows+"];",
			"H = np.array([["+strings.ReplaceAll(rows, "\n", "],\n[")+"]], dtype=int)",
			fmt.Sprintf("static int H[][%d] = {%s};", s.n, strings.ReplaceAll(rows, "\n", ", ")),
			"localparam int H [M][W] = '{'{"+strings.ReplaceAll(rows, "\n", "},\n'{")+"}};",
			"data H/ &\n"+strings.ReplaceAll(rows, "\n", ", &\n")+"/",
		)
		want, _, _ := readText(rows)
		text := some() + table + "\n" + some()
		wantMatrix(t, text, plain(want), Variable("H"))
		if h, _, err := readText(text); err == nil && plain(h) != plain(want) {
			t.Fatalf("misread\n%s", text)
		}
	}
}

func TestLeadingZeros(t *testing.T) {
	want, _, _ := readText("10 -1 0\n3 12 -1\n", Lift(13))
	if h, notes, err := readText("010 -01 000\n003 012 -01\n", Lift(13)); err != nil || len(notes) > 0 || plain(h) != plain(want) {
		t.Errorf("a padded plain table gives the notes %q and the error %v, or another matrix", notes, err)
	}
	if _, err := ReadPositions(strings.NewReader("int at[] = {1, 010, 3};"), ""); err == nil || !strings.Contains(err.Error(), "octal") {
		t.Errorf("positions that may be octal give the error %v", err)
	}
}
