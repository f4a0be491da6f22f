package schedule

import (
	"errors"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ldpc/ldpc/internal/indexes"
	"github.com/ldpc/ldpc/schedule/internal/reference"
	"github.com/ldpc/ldpc/schedule/tanner"
)

// checkRepair checks that p restores just the wanted bits of the codewords, from known bits alone.
func checkRepair(t testing.TB, r *rand.Rand, p *Program, codewords []uint64, unknown, wanted []int) {
	t.Helper()
	words := make([]uint64, len(codewords))
	for i := range words {
		words[i] = r.Uint64()
	}
	for _, bit := range p.MessageBits() {
		words[bit] = codewords[bit]
	}
	for _, bit := range unknown {
		words[bit] = r.Uint64()
	}
	if written := execute(t, p, words); !slices.Equal(written, slices.Sorted(slices.Values(wanted))) {
		t.Fatalf("the program writes %v, want %v", written, wanted)
	}
	for _, bit := range wanted {
		if words[bit] != codewords[bit] {
			t.Fatalf("bit %d is wrong", bit)
		}
	}
}

// allBut lists the columns of h that are not in known.
func allBut(h *tanner.Graph, known []int) []int {
	return indexes.Where[int](indexes.Set(h.Bits(), known), false)
}

func TestSolveAgainstElimination(t *testing.T) {
	reference.ForSeeds(t, 1000, func(r *rand.Rand) {
		h := reference.RandomMatrix(t, r, 4<<r.IntN(6))
		codewords := make([]uint64, h.Bits())
		if p, err := Compile(h, PaperMethod()); err == nil {
			codewords = encodeRandom(t, r, p)
		}
		unknown := r.Perm(h.Bits())[:r.IntN(min(h.Bits(), 2*h.Checks())+1)]
		wanted := unknown[:r.IntN(len(unknown)+1)]
		method := []Option{nil, nil, PaperMethod()}[r.IntN(3)]

		// A bit is determined if no set of unknown columns with it in sums to zero.
		rank := reference.Rank(h, unknown)
		var determined, undetermined []int
		for i, bit := range wanted {
			if reference.Rank(h, slices.Concat(unknown[:i], unknown[i+1:])) < rank {
				determined = append(determined, bit)
			} else {
				undetermined = append(undetermined, bit)
			}
		}
		if slices.Sort(undetermined); len(undetermined) > 0 {
			_, err := Solve(h, unknown, wanted, method)
			var e *UndeterminedError
			ok := errors.As(err, &e)
			if !ok || !slices.Equal(e.Bits, undetermined) || e.Missing != len(unknown)-rank {
				t.Fatalf("got %v, want bits %v undetermined and %d missing", err, undetermined, len(unknown)-rank)
			}
		}
		for range 2 {
			p, err := Solve(h, unknown, determined, method)
			if err != nil {
				t.Fatal(err)
			}
			checkRepair(t, r, p, codewords, unknown, determined)
			unknown = allBut(h, p.MessageBits()) // what it read must be enough
		}
	})
}

func TestSolveReadsTheLightestCheck(t *testing.T) {
	h := reference.Graph(t, 120, reference.ColumnRegular(rand.New(rand.NewPCG(1, 0)), 120, 20, 5))
	for bit := range h.Bits() {
		lightest := h.Bits()
		for _, check := range h.Bit(bit) {
			lightest = min(lightest, len(h.Check(int(check))))
		}
		p, err := Solve(h, []int{bit, bit}, []int{bit, bit})
		if err != nil {
			t.Fatal(err)
		}
		if len(p.MessageBits()) != lightest-1 || p.XORs() != lightest-2 || p.Decomposition() != nil {
			t.Fatalf("bit %d: %d reads and %d XORs, with a check of weight %d", bit, len(p.MessageBits()), p.XORs(), lightest)
		}
	}
}

// Peeling stalls on bits 0 to 2. The few checks that determine them must be found
// without dense elimination of the rest, which is nearly all unknown.
func TestSolveWithFewBitsKnown(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 0))
	rows := append(reference.ColumnRegular(r, 3000, 500, 5), []int{0, 1, 10}, []int{1, 2, 11}, []int{0, 1, 2, 12})
	h := reference.Graph(t, 3000, rows)
	unknown, wanted := allBut(h, []int{10, 11, 12}), []int{0, 1, 2}
	p, err := Solve(h, unknown, wanted, WithDenseLimit(3))
	if err != nil {
		t.Fatal(err)
	}
	checkRepair(t, r, p, encodeRandom(t, r, compile(t, h, Fastest())), unknown, wanted)
}

// These losses need over a hundred key checks, and so several rounds of tables.
func TestSolveNearCapacity(t *testing.T) {
	reference.ForSeeds(t, 3, func(r *rand.Rand) {
		h := reference.Graph(t, 2000, reference.ColumnRegular(r, 2000, 1000, 7))
		codewords := encodeRandom(t, r, compile(t, h, PaperMethod(), Fastest()))
		lost := r.Perm(2000)[:970]
		for _, wanted := range [][]int{lost, lost[:300], lost[:9], lost[:1]} {
			p, err := Solve(h, lost, wanted)
			if err != nil {
				t.Fatal(err)
			}
			checkRepair(t, r, p, codewords, lost, wanted)
		}
	})
}

func TestUndeterminedErrorText(t *testing.T) {
	h := reference.Graph(t, 13, [][]int{{0}})
	all := allBut(h, nil)
	_, err := Solve(h, all, all)
	want := "the known bits do not determine these wanted bits: 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, and 2 more; to determine every bit, at least 12 more must be known"
	if err == nil || err.Error() != want {
		t.Errorf("error %v, want %s", err, want)
	}
}
