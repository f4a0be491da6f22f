package erasure_test

import (
	"math"
	"slices"
	"sort"
	"testing"

	"github.com/ldpc/ldpc/engine/erasure"
	"github.com/ldpc/ldpc/internal/solve"
)

func TestTrialMatchesElimination(t *testing.T) {
	random := seeded(20)
	cutShort := 0
	for _, enc := range append(someCodes(t, random), mustNew(t, 1500, 600)) {
		var space solve.NullSpace
		survived := func(lost []int, limit int) int { return space.Survived(erasure.H(enc), lost, limit) }
		for range rounds(min(20, 3000/enc.TotalShards()+1)) {
			lost := random.Perm(enc.TotalShards())[:enc.ParityShards()+1]
			want := sort.Search(len(lost), func(i int) bool {
				_, dimension := eliminate(enc, lost[:i+1])
				return dimension > 0
			})
			if got := survived(lost, math.MaxInt); got != want {
				t.Fatalf("losing %v in turn: survived %d, want %d", lost, got, want)
			}
			if got := survived(lost, 2); got > want {
				t.Fatalf("losing %v in turn: the lower bound %d is above %d", lost, got, want)
			} else if got < want {
				cutShort++
			}
		}
	}
	if cutShort == 0 {
		t.Error("the bound on work was never reached")
	}
}

func TestSurvivalOfHammingCode(t *testing.T) {
	// Of the 35 sets of three columns, 7 are codewords.
	h := matrix(t, 7, []int{0, 1, 3, 4}, []int{0, 2, 3, 5}, []int{1, 2, 3, 6})
	enc := mustNew(t, 4, 3, erasure.WithMatrix(h))
	got := enc.Survival(4000, 1)
	if len(got) != 4 || got[0] != 1 || got[2] != 1 || math.Abs(got[3]-0.8) > 0.025 {
		t.Errorf("got %v, want about [1 1 1 0.8]", got)
	}
	if !slices.Equal(got, enc.Survival(4000, 1)) || slices.Equal(got, enc.Survival(4000, 2)) {
		t.Error("the result does not follow the seed")
	}
}

func TestSurvivalCorners(t *testing.T) {
	enc := mustNew(t, 3, 0)
	if got := enc.Survival(5, 1); !slices.Equal(got, []float64{1}) {
		t.Errorf("no parity: got %v", got)
	}
	if enc.Survival(0, 1) != nil || enc.Survival(-1, 1) != nil {
		t.Error("no trials, yet a result")
	}
}
