package matrixio

import (
	"strings"
	"testing"
)

// Each file could mean another matrix, and must get a note with the words. Its
// twin differs only in what raised the doubt, and must read without that note.
func TestDoubtsGetNotes(t *testing.T) {
	const (
		bits   = "1 1 0\n0 1 1\n"
		shifts = "-1 6 3 0 -1\n5 -1 2 0 0\n4 6 -1 -1 0\n"
		lift   = "--lift 7"
	)
	for _, c := range []struct {
		text, twin, flags, words string
		same                     bool // both are read as one matrix
	}{
		{"# Z = 48\n" + shifts, "# Z = 48 or Z = 7\n" + shifts, lift, `line 1 says "Z = 48"`, true},
		{"% a code\n% 4 x 5\n" + shifts, "% 21x35\n" + shifts, lift, `line 2 says "4 x 5", but 3 rows of 5`, true},
		{"# 3-by-6\n" + shifts, "# blocks of 7x7\n" + shifts, lift, "3 rows of 5", true},
		{"# 3x3\n" + bits, "# 3x2, seed 0x12\n" + bits, "", "2 rows of 3", true},
		{"# H transposed\n" + bits, "# H\n" + bits, "", "if the rows are bits", true},
		{"Generator matrix\n" + bits, "Parity-check matrix, from the generator matrix\n" + bits, "", "read as a parity-check matrix", true},
		{"# c0,c1,c2,c3\n" + bits, "# c0,c1,c2\n" + bits, "", "4 names for 3", true},
		{"H = 1 1\n0 1\n1 0\n", "Table 1\n0 1\n1 0\n", "", "if it is the first row", true},

		{"G = [1 1 0; 0 1 1];", "BG = [1 1 0; 0 1 1];", "", "generator", true},
		{"int gen_matrix[2][3] = {1,1,0,0,1,1};", "int H[G][3] = {1,1,0,0,1,1};", "", "generator", true},
		{"# name: G" + octaveBits, "# name: H" + octaveBits, "", "generator", true},
		{"# name: H" + octaveOther + "# name: H" + octaveBits, "# name: A" + octaveOther + "# name: H" + octaveBits, "--variable H", `"H" 2 times`, true},
		{"H = {{1, 1, 0}, {0, 1, 1}} // Transpose", "H = {{1, 1, 0}, {0, 1, 1}} // MatrixForm", "", "program text", true},
		{"{{1, 1, 0},\n{0, 1, 1}} // Mod[# + 1, 2] &", "{{1, 1, 0},\n{0, 1, 1}} // Rest of the rows", "", "end of line 2", true},
		{"H = [[1 1 0], [0 1 1]];", "H = [[1 1 0],\n[0 1 1]];", "", "side by side", true},
		{"H = [[1 1 0], [0 1 1]];", "H = [[1, 1, 0], [0, 1, 1]]", "", "side by side", true},
		{"H = [[1 1 0], [0 1 1]];", "H = [[1 1 0]; [0 1 1]];", "", "side by side", true},
		{"H = [1;1;0;1]", "1;1;0;1", "", "if each ends a row", true},
		{"H = [4 + 2 3 -1; 1 0 5];", "H = [4&2 3 -1; 1 0 5];", lift, "arithmetic", true},
		{"H = [4 - 2 3; 1 6 - 5];", "H = [4, -, 2, 3; 1, 6, -, 5];", lift, "arithmetic", true},

		{"3 - 11 5 0\n- 11 4 1 0\n", "3 - 11 5 0\n11 4 1 0 -\n", "--lift 12", "that number's sign", false},
		{"001 000\n000 001\n", "1 0\n0 1\n", "", "line 1 has digits with a leading zero", true},
		{"1 0 1\n0 1 1\n0 01 0\n", "101\n011\n010\n", "", "line 3 has digits with a leading zero", true},
		{"1 1 0 | 0\n0 1 1 | 0\n", "1 1 0 0\n0 1 1 0\n", "", "totals them", true},
		{"1\t-1 6 3\n2\t5 -1 0\n", "1\t-1\t6\t3\n2\t5\t-1\t0\n", lift, "only names the rows", true},
		{shifts + "0 1 2 3 4\n", shifts + "0 1 2 3 5\n", lift, "last row counts up", false},
		{shifts + "2 2 2 2 2\n", shifts + "2 2 2 2 3\n", lift, "last row counts the other blocks", false},
		{"2 2 2 2 2\n" + shifts, "2 2 2 2 1\n" + shifts, lift, "first row counts the other blocks", false},
		{"-1 6 3 1\n5 -1 2 2\n4 6 0 3\n", "1 6 3 1\n5 1 2 2\n4 6 0 3\n", lift, "last column counts up", false},
		{"2 -1 6 3\n1 5 -1 -1\n3 4 6 0\n", "2 -1 6 3\n2 5 -1 -1\n3 4 6 0\n", lift, "first column counts the other blocks", false},
		{"0 5 700\n360 2 91\n720 33 8\n", "0 5 700\n360 2 91\n721 33 8\n", "--length 2160", "go up by 360", false},
	} {
		h, notes, err := readText(c.text, flagOptions(t, c.flags)...)
		if err != nil || !strings.Contains(notes, c.words) {
			t.Errorf("%q: error %v and notes %q, want a note with %q", c.text, err, notes, c.words)
			continue
		}
		twin, notes, err := readText(c.twin, flagOptions(t, c.flags)...)
		if err != nil || strings.Contains(notes, c.words) {
			t.Errorf("%q: error %v and notes %q, want no note with %q", c.twin, err, notes, c.words)
		} else if (plain(h) == plain(twin)) != c.same {
			t.Errorf("%q and its twin read as %q and %q", c.text, plain(h), plain(twin))
		}
	}
}
