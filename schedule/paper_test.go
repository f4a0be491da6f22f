package schedule

import (
	"errors"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/ldpc/ldpc/internal/indexes"
	"github.com/ldpc/ldpc/internal/peel"
	"github.com/ldpc/ldpc/schedule/internal/algebra"
	"github.com/ldpc/ldpc/schedule/internal/decompose"
	"github.com/ldpc/ldpc/schedule/internal/lower"
	"github.com/ldpc/ldpc/schedule/internal/monitor"
	"github.com/ldpc/ldpc/schedule/internal/reference"
	"github.com/ldpc/ldpc/schedule/tanner"
)

// The paper's examples, with its numbers, which count from 1.
var (
	pseudoTree = [][]int{
		{1, 10, 5, 7}, {2, 5, 6, 12, 9}, {3, 5, 7, 11, 14, 8}, {4, 6, 8, 10, 9, 13},
		{6, 10, 15, 11, 13}, {9, 11, 12, 16, 13}, {11, 14, 15, 16},
	}
	stoppingSet = append(slices.Clip(pseudoTree), []int{1, 2, 3, 4}, []int{1, 2, 8, 16})
	code13x26   = [][]int{
		{1, 9, 13, 21, 22, 23}, {4, 8, 12, 16, 18, 23}, {3, 11, 15, 20, 25, 26}, {7, 8, 10, 14, 21, 24},
		{6, 15, 19, 20, 25, 26}, {5, 7, 12, 13, 17, 23}, {5, 9, 13, 14, 16, 18}, {3, 6, 11, 19, 24, 25, 26},
		{2, 4, 7, 16, 22, 24}, {2, 9, 10, 12, 14, 18}, {3, 6, 11, 15, 19, 20}, {1, 2, 8, 17, 21}, {1, 4, 5, 10, 17, 22},
	}
)

func fromOne(numbers ...int) []int {
	indexes := make([]int, len(numbers))
	for i, number := range numbers {
		indexes[i] = number - 1
	}
	return indexes
}

func paperGraph(t testing.TB, n int, checks [][]int) *tanner.Graph {
	var rows [][]int
	for _, check := range checks {
		rows = append(rows, fromOne(check...))
	}
	return reference.Graph(t, n, rows)
}

func TestPaperPseudoTree(t *testing.T) {
	h := paperGraph(t, 16, pseudoTree)
	r := rand.New(rand.NewPCG(1, 0))
	for name, method := range methods {
		given := compile(t, h, method, MessageAt(fromOne(14, 15, 16, 10, 12, 13, 5, 7, 8)))
		for _, p := range []*Program{given, compile(t, h, method, Fastest())} {
			if encodeRandom(t, r, p); p.XORs() > 21 {
				t.Errorf("%s: %d XORs, and the paper takes 21", name, p.XORs())
			}
		}
		want := []Piece{{Tiers: [][]Step{{{6, 10}}, {{4, 5}, {5, 8}}, {{0, 0}, {1, 1}, {2, 2}, {3, 3}}}}}
		if got := given.Decomposition().Pieces; !reflect.DeepEqual(got, want) {
			t.Errorf("%s: pieces %v, want the paper's tiers %v", name, got, want)
		}
	}
}

func correctBy(how lower.Correction) Option { return func(j *job) { j.Correction = how } }

func TestPaperStoppingSet(t *testing.T) {
	h := paperGraph(t, 16, stoppingSet)
	message := fromOne(14, 15, 16, 10, 12, 13, 7)
	// The paper's own decomposition: key checks C8 and C9, reevaluated bits x5 and x8.
	segment := decompose.Segment{Leftover: []int32{7, 8}, Free: []int32{4, 7}}
	for _, s := range [][2]int32{{6, 10}, {4, 5}, {5, 8}, {0, 0}, {1, 1}, {2, 2}, {3, 3}} {
		segment.Steps = append(segment.Steps, peel.Step{Check: s[0], Bit: s[1]})
	}
	whole := decompose.Core{Graph: h, Checks: indexes.Where[int32](make([]bool, 9), false), Bits: indexes.Where[int32](make([]bool, 16), false)}
	printed := &decompose.Candidate{System: &decompose.System{Cores: []decompose.Core{whole}}, Segments: [][]decompose.Segment{{segment}}, Sizes: []int{2}}
	plan, err := algebra.Invert(monitor.Monitor{DenseLimit: 2}, printed)
	if err != nil {
		t.Fatal(err)
	}
	roles := slices.Repeat([]lower.Role{lower.Output}, 16)
	for _, bit := range message {
		roles[bit] = lower.Input
	}

	for _, how := range []lower.Correction{lower.Recompute, lower.Flip} {
		ops, flipped, err := lower.Lower(monitor.Monitor{}, h, plan, roles, lower.Style{Correction: how})
		if err != nil {
			t.Fatal(err)
		}
		ops.Finish()
		asPrinted := &Program{h: h, message: message, labels: message, ops: *ops, plan: plan, flipped: flipped}
		found := compile(t, h, PaperMethod(), MessageAt(message), correctBy(how))
		for _, p := range []*Program{asPrinted, found} {
			d := p.Decomposition()
			if !slices.ContainsFunc(d.Pieces, func(piece Piece) bool { return len(piece.KeyChecks) > 0 && piece.Flip == (how == lower.Flip) }) {
				t.Fatalf("correction %d was not used in %+v", how, d.Pieces)
			}
			for number := range uint64(1 << 7) {
				words := make([]uint64, 16)
				for i, bit := range message {
					words[bit] = number >> i & 1
				}
				execute(t, p, words)
				checkCodewords(t, h, words)
			}
		}
	}
}

func TestPaper13x26(t *testing.T) {
	h := paperGraph(t, 26, code13x26)
	message := fromOne(9, 13, 22, 23, 5, 16, 4, 12, 17, 11, 15, 19, 25)
	for name, method := range methods {
		words := make([]uint64, 26)
		for i, digit := range "0111011001011" {
			words[message[i]] = uint64(digit - '0')
		}
		execute(t, compile(t, h, method, MessageAt(message)), words)
		var got []byte
		for _, word := range words {
			got = append(got, '0'+byte(word))
		}
		if want := "11110100011011010110011011"; string(got) != want {
			t.Errorf("%s: codeword %s, want %s", name, got, want)
		}
	}
}

// The paper cuts its example into stopping sets of 9 and 4 checks, each at most 2-fold.
func TestPaper13x26Pieces(t *testing.T) {
	d, err := Decompose(paperGraph(t, 26, code13x26), PaperMethod(), Fastest())
	if err != nil {
		t.Fatal(err)
	}
	var got [][]int
	for _, piece := range d.Pieces {
		checks := slices.Clone(piece.KeyChecks)
		for _, s := range slices.Concat(piece.Tiers...) {
			checks = append(checks, s.Check)
		}
		slices.Sort(checks)
		if got = append(got, checks); len(piece.KeyChecks) > 2 {
			t.Errorf("%d key checks in one piece", len(piece.KeyChecks))
		}
	}
	if want := [][]int{fromOne(1, 2, 4, 6, 7, 9, 10, 12, 13), fromOne(3, 5, 8, 11)}; !reflect.DeepEqual(got, want) {
		t.Errorf("the pieces have checks %v, want %v", got, want)
	}
}

// Corollaries 2 to 4.
func TestNoKeyChecks(t *testing.T) {
	kinds := map[string]func(r *rand.Rand, m int) (n int, rows [][]int){
		"tree": func(r *rand.Rand, m int) (n int, rows [][]int) {
			for n = 1; len(rows) < m; {
				row := []int{r.IntN(n)}
				for range 1 + r.IntN(4) {
					row = append(row, n)
					n++
				}
				rows = append(rows, row)
			}
			return n, rows
		},
		"cycle code": func(r *rand.Rand, m int) (int, [][]int) { return 2 * m, reference.ColumnRegular(r, 2*m, m, 2) },
		"triangular": func(r *rand.Rand, m int) (n int, rows [][]int) {
			for i := range m {
				rows = append(rows, append(r.Perm(m + i)[:r.IntN(min(m, 8))], m+i))
			}
			return 2 * m, rows
		},
	}
	for kind, build := range kinds {
		reference.ForSeeds(t, 30, func(r *rand.Rand) {
			n, rows := build(r, 2+r.IntN(100))
			order := r.Perm(n)
			for _, row := range rows {
				for i, bit := range row {
					row[i] = order[bit]
				}
			}
			r.Shuffle(len(rows), func(a, b int) { rows[a], rows[b] = rows[b], rows[a] })
			for name, method := range methods {
				p := compile(t, reference.Graph(t, n, rows), Fastest(), method)
				if encodeRandom(t, r, p); p.Decomposition().KeyChecks() != 0 {
					t.Errorf("%s, %s: %d key checks", kind, name, p.Decomposition().KeyChecks())
				}
			}
		})
	}
}

// The paper claims two key checks at most; the repair must merge pieces.
func TestPaperMethodMerges(t *testing.T) {
	p := compile(t, regular(t, 1000, 3, 6), PaperMethod(), Fastest())
	encodeRandom(t, rand.New(rand.NewPCG(1, 0)), p)
	if !slices.ContainsFunc(p.Decomposition().Pieces, func(piece Piece) bool { return len(piece.KeyChecks) > 2 }) {
		t.Error("no piece has more than two key checks")
	}
}

func TestBothCorrections(t *testing.T) {
	h := regular(t, 200, 3, 6)
	xors := map[lower.Correction]int{}
	for _, how := range []lower.Correction{lower.Recompute, lower.Flip} {
		reference.ForSeeds(t, 50, func(r *rand.Rand) {
			checkCompile(t, r, reference.RandomMatrix(t, r, 8<<r.IntN(6)), correctBy(how))
		})
		// Either gives the right codewords, so those cannot tell which one ran.
		p := compile(t, h, correctBy(how))
		xors[how] = p.XORs()
		for _, piece := range p.Decomposition().Pieces {
			if len(piece.KeyChecks) > 0 && piece.Flip != (how == lower.Flip) {
				t.Errorf("correction %d was asked for, and a stopping set has Flip = %t", how, piece.Flip)
			}
		}
	}
	if xors[lower.Recompute] == xors[lower.Flip] {
		t.Errorf("both corrections take %d XORs, as if they were one", xors[lower.Flip])
	}
}

// The search takes time in the square of the rows when the columns are heavy,
// unless it stops once no new bit can come.
func TestPaperMethodStopsEarly(t *testing.T) {
	impatient := func(j *job) { j.Paper, j.PaperMoves = true, 0 }
	reference.ForSeeds(t, 100, func(r *rand.Rand) { checkCompile(t, r, reference.RandomMatrix(t, r, 8<<r.IntN(4)), impatient) })

	r := rand.New(rand.NewPCG(1, 0))
	rows := make([][]int, 2000)
	for i := range rows {
		rows[i] = r.Perm(12)[:4]
	}
	searches := 0
	encodeRandom(t, r, compile(t, reference.Graph(t, 12, rows), Fastest(), impatient, WithProgress(func(stage string, _, _ int) {
		if stage == "finding stopping sets" {
			searches++
		}
	})))
	if searches > len(rows)/10 {
		t.Errorf("%d searches for stopping sets among 12 bits", searches)
	}
}

func TestPaperMethodRefusesEarly(t *testing.T) {
	h := regular(t, 2000, 3, 6)
	reports := 0
	count := WithProgress(func(stage string, _, _ int) {
		if stage == "finding stopping sets" {
			reports++
		}
	})
	compile(t, h, Fastest(), PaperMethod(), count)
	whole := reports
	reports = 0
	if _, err := Compile(h, Fastest(), PaperMethod(), count, WithDenseLimit(2)); !errors.Is(err, ErrTooDense) || reports >= whole {
		t.Errorf("error %v after %d of the search's %d steps", err, reports, whole)
	}
}
