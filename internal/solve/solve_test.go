package solve

import (
	"errors"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ldpc/ldpc/internal/gf256"
	"github.com/ldpc/ldpc/internal/weighted"
	"github.com/ldpc/ldpc/schedule/tanner"
)

// The storage codes are kind to a solver. These matrices have empty columns, dependent
// rows and wide null spaces, and all of them have the word of ones as a codeword.
func randomMatrix(t *testing.T, rng *rand.Rand) *weighted.Matrix {
	n := 4 + rng.IntN(20)
	used := n
	if rng.IntN(8) == 0 {
		n += 150 // columns in no row
	}
	rows, coefficients := make([][]int, rng.IntN(used)), make([][]byte, n)
	for i := range rows {
		var sum byte
		for _, column := range rng.Perm(used)[:2+rng.IntN(3)] {
			c := byte(1 + rng.IntN(3))
			if len(rows[i]) > 0 && sum != 0 && rng.IntN(2) == 0 {
				c = sum
			}
			rows[i], coefficients[column], sum = append(rows[i], column), append(coefficients[column], c), sum^c
		}
		for column := 0; sum != 0; column++ {
			if column == n { // no column is left to balance the row
				return randomMatrix(t, rng)
			}
			if !slices.Contains(rows[i], column) {
				rows[i], coefficients[column], sum = append(rows[i], column), append(coefficients[column], sum), 0
			}
		}
	}
	g, err := tanner.New(n, rows)
	if err != nil {
		t.Fatal(err)
	}
	return weighted.New(g, coefficients)
}

// rankOf clears one row at a time, in all the columns that are left.
func rankOf(h *weighted.Matrix, columns []int) (rank int) {
	var vectors [][]byte
	for _, column := range columns {
		v := make([]byte, h.Rows())
		for row := range v {
			v[row] = h.At(row, column)
		}
		vectors = append(vectors, v)
	}
	for row := range h.Rows() {
		if i := slices.IndexFunc(vectors, func(v []byte) bool { return v[row] != 0 }); i >= 0 {
			pivot := slices.Clone(vectors[i])
			for _, v := range vectors {
				for r, factor := row, gf256.Div(v[row], pivot[row]); r < len(v) && factor != 0; r++ {
					v[r] ^= gf256.Mul(pivot[r], factor)
				}
			}
			rank++
		}
	}
	return rank
}

func TestSolveAgreesWithRanks(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	wideSuccesses := 0
	for trial := range 1500 {
		h := randomMatrix(t, rng)
		unknown := rng.Perm(h.Columns())[:1+rng.IntN(h.Columns())]
		rank := rankOf(h, unknown)
		var wanted, undetermined []int
		for i, column := range unknown {
			if len(h.Graph().Bit(column)) == 0 && trial%4 > 0 || rng.IntN(2) == 0 {
				continue
			}
			if rankOf(h, slices.Delete(slices.Clone(unknown), i, i+1)) < rank {
				wanted = append(wanted, column)
			} else if trial%2 == 0 {
				wanted, undetermined = append(wanted, column), append(undetermined, column)
			}
		}
		slices.Sort(wanted)
		slices.Sort(undetermined)
		p, err := Weighted(h, Loss{Unknown: unknown, Wanted: wanted})
		if undetermined != nil {
			if e := (*Undetermined)(nil); !errors.As(err, &e) || !slices.Equal(e.Columns, undetermined) || e.Missing != len(unknown)-rank {
				t.Fatalf("trial %d: got %v, want %v and %d more", trial, err, undetermined, len(unknown)-rank)
			}
			continue
		}
		if err != nil {
			t.Fatalf("trial %d: %v", trial, err)
		}
		if len(unknown)-rank > 64 && slices.ContainsFunc(p.Dst, p.IsTemp) {
			wideSuccesses++
		}

		values := slices.Repeat([]byte{1}, p.Values)
		for _, column := range unknown {
			values[column] = byte(2 + rng.IntN(254))
		}
		for op, dst := range p.Dst {
			var sum byte
			for i := p.Start[op]; i < p.Start[op+1]; i++ {
				sum ^= gf256.Mul(p.Coefs[i], values[p.Srcs[i]])
			}
			values[dst] = sum
		}
		for column := range h.Columns() {
			if want := slices.Contains(wanted, column) || !slices.Contains(unknown, column); want != (values[column] == 1) {
				t.Fatalf("trial %d: column %d is %d", trial, column, values[column])
			}
		}
	}
	if wideSuccesses == 0 {
		t.Error("no solution went through a wide null space")
	}
}

func TestRedundantAndSurvivedAgreeWithRanks(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	var space NullSpace
	for trial := range 200 {
		h := randomMatrix(t, rng)
		order := rng.Perm(h.Columns())
		survived := 0
		for survived < len(order) && rankOf(h, order[:survived+1]) > survived {
			survived++
		}
		if got := space.Survived(h, order, len(order)); got != survived {
			t.Fatalf("trial %d: survived %d losses, want %d", trial, got, survived)
		}

		unknown := order[:rng.IntN(min(len(order), 20))]
		got, err := Redundant(h, unknown)
		var want []int
		for column, rank := h.Columns()-1, rankOf(h, unknown); column >= 0; column-- {
			if len(h.Graph().Bit(column)) > 0 && rankOf(h, slices.Concat(unknown, want, []int{column})) > rank+len(want) {
				want = append(want, column)
			}
		}
		if err != nil || !slices.Equal(got, want) {
			t.Fatalf("trial %d: got %v, %v; want %v", trial, got, err, want)
		}
	}
}
