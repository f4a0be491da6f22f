package solve

import (
	"errors"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ldpc/ldpc/internal/gf256"
)

// A rowSpace is a plain echelon form, one byte at a time.
type rowSpace [][]byte

// add reports whether the vector was outside s, which it then joins if keep is set.
func (s *rowSpace) add(vector []byte, keep bool) bool {
	vector = slices.Clone(vector)
	for _, row := range *s {
		pivot := firstNonzero(row)
		factor := gf256.Div(vector[pivot], row[pivot])
		for j := range vector {
			vector[j] ^= gf256.Mul(factor, row[j])
		}
	}
	isNew := firstNonzero(vector) >= 0
	if isNew && keep {
		*s = append(*s, vector)
	}
	return isNew
}

func TestFromGenerator(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 0))
	solved, refused := 0, 0
	for trial := range 400 {
		data, parity, sparseness := 1+rng.IntN(40), 1+rng.IntN(60), 1+rng.IntN(30)
		vectors := make([][]byte, data+parity) // each column in terms of the data
		var unknown, wanted, wantInputs, wantOpen []int
		var known rowSpace
		for column := range vectors {
			vectors[column] = make([]byte, data)
			for j := range data {
				if j == column {
					vectors[column][j] = 1
				} else if column >= data && rng.IntN(sparseness) == 0 {
					vectors[column][j] = byte(rng.IntN(256))
				}
			}
			if rng.IntN(4) == 0 {
				if unknown = append(unknown, column); rng.IntN(2) == 0 {
					wanted = append(wanted, column)
				}
			} else if known.add(vectors[column], true) {
				wantInputs = append(wantInputs, column)
			}
		}
		for _, column := range wanted {
			if known.add(vectors[column], false) {
				wantOpen = append(wantOpen, column)
			}
		}

		inputs, rows, err := FromGenerator(vectors[data:], data, unknown, wanted)
		if u := (*Undetermined)(nil); wantOpen != nil {
			if refused++; !errors.As(err, &u) || !slices.Equal(u.Columns, wantOpen) || u.Missing != data-len(known) {
				t.Fatalf("trial %d: error %+v, want columns %v and %d missing", trial, u, wantOpen, data-len(known))
			}
			continue
		}
		if solved++; err != nil || !slices.Equal(inputs, wantInputs) {
			t.Fatalf("trial %d: inputs %v and error %v, want %v", trial, inputs, err, wantInputs)
		}
		for i, column := range wanted {
			sum := make([]byte, data)
			for j, input := range inputs {
				for n := range sum {
					sum[n] ^= gf256.Mul(rows[i][j], vectors[input][n])
				}
			}
			if !slices.Equal(sum, vectors[column]) {
				t.Fatalf("trial %d: the row for column %d is wrong", trial, column)
			}
		}
	}
	if min(solved, refused) < 50 {
		t.Errorf("only %d losses were solved and %d refused", solved, refused)
	}
}
